import pytest
from django.utils import timezone

from planning.rulebook.saying import Refused, code_of
from shopfloor.floor.agenda import open_steps
from shopfloor.office.results.measures import Tally, deviations
from shopfloor.terminal.cards.now import Now
from tests.bookings.floor import (
    API,
    do,
    feed,
    follow_the_plan,
    leave_for_the_night,
    load_of,
    replan_asked,
    states,
    step,
    stored_state,
    undo_last,
    work,
)
from tests.shop import MONDAY, at, make_released, operation, plan_now


@pytest.fixture
def load(cell, clock):
    """It has cut for 40 of its 60 minutes, and another stands ready."""
    order = make_released(cell, "A")
    work(order, "clamp start_load")
    work(make_released(cell, "B", operations=[operation(tools=["T2"])]), "clamp")
    plan_now(cell)
    clock.move_to(at("2027-01-11 08:40"))
    return load_of(order)


def decide(load, decision):
    do(load.cell, "tool-broken", tool="T1")
    do(load.cell, "stopped-load", load=load.pk, decision=decision)
    plan_now(load.cell)


def test_a_tool_that_breaks_stops_its_load_and_the_terminal_asks(cell, load, signed_in, api):
    before = stored_state(cell)
    do(cell, "tool-broken", tool="T1")

    screen = signed_in("operator").get("/cells/C1/terminal/").text
    assert all(
        text in screen for text in ("Take it out of pocket 1", "Resume", "Cut again", "Scrap it", "machine down")
    )
    assert [(one["id"], one["minutes_left"]) for one in api.get(f"{API}/floor/").json()["stopped"]] == [(load.pk, 20)]
    undo_last(cell)
    assert stored_state(cell) == before


def test_it_is_resumed_once_the_replacement_is_in(cell, load, clock):
    decide(load, "resume")

    own = [(one.kind, one.start) for one in open_steps(cell).filter(load=load)[:4]]
    assert [kind for kind, _ in own] == ["prepare_tool", "change_tool", "start_load", "end_load"]
    assert [start for _, start in own[2:]] == [at("2027-01-11 08:50"), at("2027-01-11 09:10")]
    assert Now(cell, timezone.now()).card.done_label == "Tools done, and resumed"
    follow_the_plan(cell, clock)
    assert Tally(cell, MONDAY, MONDAY, timezone.now()).days[0].spindle_hours == pytest.approx(2)


def test_cut_again_it_takes_its_whole_time_and_lets_a_ready_load_go_first(cell, load):
    decide(load, "cut-again")

    assert step(cell, "start_load").load != load
    assert step(cell, "end_load", load=load).start - step(cell, "start_load", load=load).start == load.length


def test_scrap_is_told_to_the_erp_at_once_and_its_pallet_is_cleared_by_a_task(cell, load):
    decide(load, "scrap")
    assert (feed(cell)[-2:], cell.bookings.get(kind="scrap").reason) == (["scrapped", "finished"], "Tool T1 broke")

    booking = do(cell, "task", task=step(cell, "unclamp", load=load).pk)

    assert booking.text == "Took the scrap of A · op 10 · part 1 off pallet 1"
    assert (states([load]), feed(cell)[-1]) == (["cancelled"], "finished")
    undo_last(cell)
    assert states([load]) == ["machined"]


def test_a_clamp_in_place_of_scrap_implies_that_it_was_taken_off(cell, load):
    decide(load, "scrap")
    work(make_released(cell, "C"), "clamp")
    assert states([load]) == ["cancelled"]


@pytest.mark.parametrize("report", [{"tool": "T2"}, {"tool": "T1", "stop": False}])
def test_the_load_cuts_on_if_it_does_not_need_the_tool(cell, load, report):
    do(cell, "tool-broken", **report)
    assert states([load]) == ["running"]
    with pytest.raises(Refused, match="is not stopped in the cut"):
        do(cell, "stopped-load", load=load.pk, decision="resume")


def test_without_a_replacement_other_work_goes_on(cell, load):
    do(cell, "tool-broken", tool="T1", replacement=False)
    assert [entry.order for entry in plan_now(cell).plan.unplanned] == ["A"]
    assert step(cell, "start_load").start == timezone.now()


def test_a_night_that_an_alarm_ended_halfway_is_filed_as_stopped(cell, clock, signed_in):
    first, second, third = leave_for_the_night(cell, clock, minutes=100)
    clock.move_to(at("2027-01-12 06:00"))
    form = {first.pk: "made", second.pk: "stopped halfway", third.pk: "not run", "reason": "Machine alarm"}

    signed_in("operator").post("/cells/C1/terminal/morning/", form)

    assert states([first, second, third]) == ["machined", "clamped", "clamped"]
    assert [(one, one.minutes_left) for one in Now(cell, timezone.now()).stopped] == [(second, 50)]
    assert deviations(cell, MONDAY, timezone.now().date()) == [
        {"what": "Night stopped early", "reason": "Machine alarm", "count": 1}
    ]
    assert replan_asked(cell)


@pytest.mark.parametrize(("decision", "left"), [("resume", 70), ("cut-again", 50)])
def test_its_other_tools_wear_only_for_what_they_cut(cell, clock, decision, left):
    cell.tools.filter(code="T2").update(life_minutes=100)
    order = make_released(cell, "A", operations=[operation(tools=["T1", "T2"], tool_minutes={"T2": 30})])
    work(order, "clamp start_load")
    clock.move_to(at("2027-01-11 08:40"))

    decide(load_of(order), decision)
    follow_the_plan(cell, clock)

    assert cell.magazine.get(tool__code="T2").life_left == pytest.approx(left)


def test_why_a_load_was_stopped_keeps_its_code_through_an_undo(cell):
    order = make_released(cell, "Z")
    work(order, "clamp start_load")
    do(cell, "tool-broken", tool="T1")
    do(cell, "stopped-load", load=load_of(order).pk, decision="resume")
    assert code_of(load_of(order).stopped_by) is None

    undo_last(cell)

    assert code_of(load_of(order).stopped_by)["code"] == "bookings.broke_in_cut"
