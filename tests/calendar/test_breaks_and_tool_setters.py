from datetime import timedelta

import pytest

from planning.calendar import WorkCalendar
from shopfloor.floor.agenda import open_steps
from shopfloor.terminal.cards.now import Now
from tests.bookings.floor import do, follow_the_plan, replan_asked, step
from tests.masterdata.calls import API, SETUP
from tests.shop import at, make_released, operation, plan_now

LUNCH = [{"start": "12:00", "end": "12:30"}]


def first_shift(cell):
    return cell.shift_patterns.get(weekday=0, start="06:00")


def enter_as_a_break(cell):
    cell.shift_patterns.filter(start="06:00").update(breaks=LUNCH)


def enter_as_a_shift(cell):
    cell.shift_patterns.filter(start="06:00").update(end="12:00")
    cell.shift_patterns.create(weekday=0, name="lunch", start="12:00", end="12:30", operators=0)
    cell.shift_patterns.create(weekday=0, name="first", start="12:30", end="14:00")


@pytest.mark.parametrize("enter", [enter_as_a_break, enter_as_a_shift])
def test_a_lunch_break_is_not_the_night(cell, clock, signed_in, enter):
    enter(cell)
    clock.move_to(at("2027-01-11 11:00"))
    for number in range(12):
        make_released(cell, str(number), operations=[operation(minutes=100, fixture="AB"[number % 2])])
    plan = plan_now(cell).plan
    lunch = at("2027-01-11 12:00"), at("2027-01-11 12:30")

    assert not [task for task in plan.tasks if task.start < lunch[1] and task.end > lunch[0]]
    assert any(load.start < lunch[0] and lunch[1] < load.end for load in plan.loads)
    assert plan.figures.first_night_minutes > 240
    browser = signed_in("operator")
    assert "22:00" in browser.get("/cells/C1/terminal/night/").text
    assert "until 12:30" in browser.get("/cells/C1/plan/timeline/").text
    clock.move_to(lunch[1] + timedelta(minutes=5))
    assert "Confirm what the night made" not in browser.get("/cells/C1/terminal/").text


def test_breaks_and_tool_setters_are_typed_on_the_shift(cell, signed_in):
    shift = {"weekday": 0, "name": "first", "start": "06:00", "end": "14:00", "operators": 1}
    crew = {"breaks": "9.00-9.15, 12:00 – 12:30", "tool_setters": 1, "setters_from": "08:00", "setters_until": "16:30"}
    signed_in("planner").post(f"{SETUP}shifts/{first_shift(cell).pk}/", shift | crew)

    pieces = WorkCalendar.of(cell).pieces(at("2027-01-11 07:00"), at("2027-01-11 13:00"))
    assert [(f"{one.start.astimezone(cell.zone):%H:%M}", one.operators, one.tool_setters) for one in pieces] == [
        ("06:00", 1, 0),
        ("08:00", 1, 1),
        ("09:00", 0, 0),
        ("09:15", 1, 1),
        ("12:00", 0, 0),
        ("12:30", 1, 1),
    ]


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"breaks": [{"start": "13:45", "end": "14:15"}]}, "does not lie within the shift"),
        ({"breaks": [{"start": "10:00", "end": "12:00"}]}, "two hours or more"),
        ({"breaks": [*LUNCH, {"start": "12:15", "end": "12:45"}]}, "overlap"),
        ({"setters_from": "08:00"}, "both ends"),
        ({"setters_from": "15:00", "setters_until": "17:00"}, "outside the shift"),
    ],
)
def test_hours_that_cannot_be_are_refused(cell, api, change, cause):
    assert cause in api.patch(f"{API}shifts/{first_shift(cell).pk}/", change).json()["detail"]


def test_a_plan_made_on_sunday_fills_mondays_night(cell, clock):
    clock.move_to(at("2027-01-10 06:00"))
    for number in range(40):
        steps = [operation(minutes=(30, 120)[number < 6], fixture="AB"[number % 2], unattended=number < 6)]
        make_released(cell, str(number), operations=steps)
    assert plan_now(cell).plan.figures.first_night_minutes >= 360


@pytest.fixture
def with_setter(cell):
    cell.shift_patterns.filter(start="06:00").update(tool_setters=1)
    make_released(cell, "A", operations=[operation(tools=["T3", "T4"])])
    plan_now(cell)
    return cell


def test_the_tool_setter_prepares_while_the_operator_clamps(with_setter, clock):
    preparing = open_steps(with_setter).filter(kind="prepare_tool")
    assert preparing[0].start == step(with_setter, "clamp").start
    assert preparing[0].tool_setter
    now = Now(with_setter, at("2027-01-11 08:00"))
    assert (now.next_step.kind, now.early) == ("clamp", [])
    follow_the_plan(with_setter, clock)
    assert with_setter.orders.get().status == "finished"


def test_an_operator_who_has_the_tool_need_not_wait_for_the_tool_room_to_book_it(with_setter):
    change = step(with_setter, "change_tool", tool=step(with_setter, "prepare_tool", tool_setter=True).tool)
    do(with_setter, "task", task=change.pk)
    assert step(with_setter, "prepare_tool", tool=change.tool) is None


def test_the_tool_room_books_a_tool_as_ready(with_setter, signed_in):
    task, browser = step(with_setter, "prepare_tool", tool_setter=True), signed_in("operator")
    address = f"/cells/C1/tool-room/{task.pk}/ready/"

    browser.post(address)
    browser.post(address)

    assert (with_setter.prepared_tools.get().tool.code, replan_asked(with_setter)) == (task.tool, False)
