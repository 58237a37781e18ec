import pytest
from django.utils import timezone

from planning.rulebook.saying import Refused
from shopfloor.terminal.cards.now import Now
from tests.bookings.floor import API, do, leave_for_the_night, load_of, replan_asked, step, work
from tests.shop import at, make_released, plan_now


def test_an_operator_who_is_away_gets_no_task_until_they_are_back(cell, api, clock, signed_in):
    make_released(cell, "A")
    assert api.post(f"{API}/disturbances/away/", {"minutes": 30}).status_code == 201
    plan_now(cell)
    assert step(cell, "clamp").start == at("2027-01-11 08:30")
    assert "Away until 08:30" in signed_in("operator").get("/cells/C1/terminal/").text

    clock.move_to(at("2027-01-11 08:10"))
    do(cell, "back")
    plan_now(cell)

    assert step(cell, "clamp").start == at("2027-01-11 08:10")
    with pytest.raises(Refused, match="Nobody is away"):
        do(cell, "back", operator="")


def test_of_two_operators_one_stays_and_the_shift_stays_one_shift(cell):
    cell.shift_patterns.filter(operators=1).update(operators=2)
    for number in "AB":
        make_released(cell, number)
    do(cell, "away", minutes=30)

    run = plan_now(cell)

    assert [task.start.minute for task in run.plan.tasks if task.kind == "clamp"] == [0, 10]
    assert cell.shift_targets.count() == 1


def test_nobody_can_be_away_at_night(cell, clock):
    clock.move_to(at("2027-01-11 23:00"))
    with pytest.raises(Refused, match="No operator is on shift"):
        do(cell, "away")


@pytest.mark.parametrize(
    ("time", "replanned", "expected"), [("22:03", True, "made"), ("22:45", True, "made"), ("22:03", False, "not run")]
)
def test_a_pallet_clamped_after_the_night_began_is_planned_and_on_the_mornings_form(
    cell, clock, time, replanned, expected
):
    clock.move_to(at("2027-01-11 21:55"))
    order = make_released(cell, "A")
    plan_now(cell)
    clock.move_to(at(f"2027-01-11 {time}"))

    work(order, "clamp")

    assert replan_asked(cell)
    if replanned:
        plan_now(cell)
    clock.move_to(at("2027-01-12 06:00"))
    assert [(one.load, one.expected) for one in Now(cell, timezone.now()).morning.loads] == [(load_of(order), expected)]


@pytest.mark.parametrize(
    ("time", "told"), [("00:30", "load 2 of 3. It stops at 02:35"), ("03:00", "3 loads, by 02:35")]
)
def test_a_supervisor_sees_whether_the_night_should_be_running(cell, clock, signed_in, time, told):
    leave_for_the_night(cell, clock, minutes=100)
    assert "night-watch" not in signed_in("viewer").get("/").text
    clock.move_to(at(f"2027-01-12 {time}"))

    for page in ("/", "/cells/C1/plan/", "/cells/C1/terminal/"):
        assert told in signed_in("viewer").get(page).text, page


def test_a_spindle_that_stands_beside_a_ready_load_asks_for_a_plan(cell, clock):
    first, slow, ready = (make_released(cell, number) for number in "ABC")
    work(first, "clamp start_load")
    work(ready, "clamp")
    plan_now(cell)
    do(cell, "pin", load=load_of(slow).pk, place=1)
    plan_now(cell)
    clock.move_to(at("2027-01-11 09:00"))

    work(first, "end_load")

    assert replan_asked(cell)
