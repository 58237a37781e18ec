"""A plan arrives even if something is booked during every search."""

from datetime import timedelta

import pytest

from planning.changes import changed, locked
from shopfloor.engine import solver
from shopfloor.floor.agenda import open_steps, run_in_force
from shopfloor.models import Pulse
from shopfloor.runs.pulses import OVERDUE, note_pulse, planning_trouble
from shopfloor.runs.queue import request_plan
from shopfloor.runs.running import CATCH_UP_SECONDS, carry_out, claim
from tests.bookings.floor import API, do, follow_the_plan, replan_asked, undo_last, work
from tests.shop import MONDAY, add_machine, make_cell, make_released, operation, plan_now

SEARCHES = 1 + len(CATCH_UP_SECONDS)


@pytest.fixture
def plan_while(cell, clock, monkeypatch):
    """Carries out a run in which the cell changes during each search, and during the last by that function."""

    def plan(in_the_last_search, seconds_a_search=0):
        solve, searches = solver.solve, []

        def disturbed(*arguments, **options):
            searches.append(solve(*arguments, **options))
            clock.shift(seconds_a_search)
            if len(searches) == SEARCHES:
                in_the_last_search()
            with locked(cell):
                changed(cell)
            return searches[-1]

        run = request_plan(cell, "Test", "due-date")
        with monkeypatch.context() as patched:
            patched.setattr(solver, "solve", disturbed)
            carry_out(run.pk)
        run.refresh_from_db()
        return run

    return plan


def still_to_do(cell):
    return [step.work for step in open_steps(cell)]


@pytest.mark.parametrize("control_chooses_pockets", [False, True])
@pytest.mark.parametrize("booked", [1, 3, 4, 9])
def test_it_comes_into_force_with_the_work_of_meanwhile_ticked_off(
    cell, clock, plan_while, booked, control_chooses_pockets
):
    cell.control_chooses_pockets = control_chooses_pockets
    cell.save()
    make_released(cell, "A", 2, [operation(tools=["T3"])])
    make_released(cell, "B", 1, [operation(tools=["T4"], fixture="B")])
    plan_now(cell, "due-date")
    whole = still_to_do(cell)

    run = plan_while(lambda: [do(cell, "task", task=step.pk) for step in open_steps(cell)[:booked]])

    assert (run_in_force(cell), still_to_do(cell), replan_asked(cell)) == (run.pk, whole[booked:], True)
    assert "T3" not in run.problem.magazine
    undo_last(cell)
    assert still_to_do(cell) == whole[booked - 1 :]
    follow_the_plan(cell, clock)
    assert set(cell.orders.values_list("status", flat=True)) == {"finished"}


def test_work_that_no_plan_had_is_ticked_off_and_what_was_undone_is_not(cell, plan_while):
    order = make_released(cell, "A")

    plan_while(lambda: (work(order, "clamp start_load end_load"), undo_last(cell)))

    assert [step.kind for step in open_steps(cell)] == ["end_load", "unclamp"]


def test_a_plan_that_rests_on_an_undone_booking_is_made_once_more(cell, plan_while):
    work(make_released(cell, "A"), "clamp")

    run = plan_while(lambda: undo_last(cell))

    assert (run_in_force(cell), open_steps(cell).first().kind) == (run.pk, "clamp")


def test_so_is_one_that_has_other_tools_go_in_first(cell, clock, plan_while):
    make_released(cell, "A", operations=[operation(tools=["T3"])])
    plan_now(cell, "due-date")
    make_released(cell, "RUSH", operations=[operation(tools=["T4"], fixture="B")], cell_due=MONDAY)
    as_before = list(open_steps(cell).filter(tool="T3"))

    run = plan_while(lambda: [do(cell, "task", task=step.pk) for step in as_before])

    assert (run_in_force(cell), "T3" in run.problem.magazine) == (run.pk, True)
    follow_the_plan(cell, clock)


def test_a_load_that_ran_at_the_snapshot_is_not_started_again(cell, plan_while):
    order = make_released(cell, "A")
    work(order, "clamp start_load")

    plan_while(lambda: work(order, "end_load"))
    undo_last(cell)

    assert [step.kind for step in open_steps(cell)] == ["end_load", "unclamp"]


def test_an_order_that_was_withdrawn_meanwhile_is_not_offered(cell, plan_while, api, signed_in):
    for number in "AB":
        make_released(cell, number, operations=[operation(tools=["T3"] if number == "A" else ["T1"])])

    run = plan_while(lambda: (api.delete(f"{API}/release/A/"), cell.tools.filter(code="T3").delete()))

    assert (run.status, {step.load.order.number for step in open_steps(cell)}) == ("done", {"B"})
    browser = signed_in("planner")
    answers = browser.get("/cells/C1/plan/"), browser.get("/cells/C1/terminal/"), api.get(f"{API}/plans/current/")
    assert {answer.status_code for answer in answers} == {200}


def test_where_catching_up_is_slow_it_is_tried_only_once(cell, plan_while):
    make_released(cell, "A")

    run = plan_while(pytest.fail, seconds_a_search=10)

    assert (run.status, run.finished_at - run.started_at) == ("done", timedelta(seconds=20))


def test_a_plan_for_other_machines_is_left_to_the_next_run(cell, plan_while):
    make_released(cell, "A")

    run = plan_while(lambda: add_machine(cell))

    assert (run.status, run_in_force(cell), replan_asked(cell)) == ("superseded", None, True)


@pytest.mark.parametrize("taken", [False, True])
def test_health_and_the_screens_tell_of_a_plan_that_is_overdue(cell, clock, client, taken):
    def told_after(minutes):
        clock.shift(timedelta(minutes=minutes))
        note_pulse(Pulse.Job.PLANS)
        answer = client.get("/healthz")
        return answer.status_code, answer.json()["plans"], planning_trouble(cell)

    run = request_plan(cell, "Test")
    request_plan(make_cell("PATIENT", search_seconds=300), "Test")
    if taken:
        claim(run.pk)
        request_plan(cell, "Again")

    assert told_after(4) == (200, "ok", "")
    assert told_after(2) == (503, "overdue in 1 cell", OVERDUE)
    assert told_after(10)[1] == "overdue in 2 cells"
    type(run).objects.update(status="failed")
    assert told_after(0) == (200, "ok", "")
