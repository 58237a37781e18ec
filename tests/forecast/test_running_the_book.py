"""The model by itself. Each case is small enough to count by hand, at a pace that loses nothing."""

from dataclasses import replace
from datetime import timedelta

import pytest

from planning.rulebook.forecast.book import Book, DueDay, Limit, Pace
from planning.rulebook.forecast.dates import forecast
from planning.rulebook.forecast.running import USUAL_DAY, USUAL_NIGHT
from planning.rulebook.model.problem import Order, Span, TaskMinutes
from shopfloor.simulation.floor import empty_cell
from shopfloor.simulation.pacing import measured_pace
from shopfloor.simulation.week import Calendar
from tests.shop import operation
from tests.simulation.cells import MACHINE, SMALL

CALENDAR = Calendar(SMALL.week)  # 16 attended hours on weekdays, and a night of 8.
QUICK = replace(SMALL, task_minutes=TaskMinutes(0, 0, 0, 0))
WATCHED = operation(unattended=False)


def order(number, quantity, *steps, due=50, **more):
    evening = CALENDAR.day(due).evening
    return Order(number, quantity, evening, steps or (WATCHED,), erp_due=evening, **more)


def book(*orders, scenario=QUICK, **more):
    days = tuple(DueDay(day.morning.date(), day.evening) for day in map(CALENDAR.day, range(60)))
    start = CALENDAR.day(0).morning
    cell = empty_cell(scenario, start, CALENDAR.shifts(start, days[-1].end))
    return Book(cell, orders, days, 40, pace=Pace(1 / USUAL_DAY, 1 / USUAL_NIGHT), **more)


def hours(found, number):
    return [round(day.hours.get(number, 0), 1) for day in found.days if number in day.hours]


def day_of(found, number):
    return [day.day for day in found.days].index(found.orders[number].day)


def test_a_lot_that_needs_an_operator_gets_the_days_and_its_date_has_a_day_in_hand():
    found = forecast(book(order("A", 72)))
    assert (hours(found, "A"), day_of(found, "A")) == ([16, 16, 16, 16, 8], 5)


def test_a_night_cuts_one_load_for_each_set_up_that_has_a_fixture():
    assert hours(forecast(book(order("A", 60, operation(setups=5)))), "A") == [16, 18, 18, 8]


def test_a_near_date_takes_the_day_in_hand_except_under_the_rule():
    assert day_of(forecast(book(order("A", 72, due=4))), "A") == 4
    assert day_of(forecast(book(order("A", 72, due=4), by_rule=True)), "A") == 5


def test_the_margin_of_an_order_that_has_room_today_ends_on_its_cell_due_day():
    found = forecast(book(order("A", 38, due=20), order("B", 4, due=21)))
    assert (day_of(found, "A"), day_of(found, "B")) == (2, 3)


def test_orders_go_by_date_and_short_ones_first_once_they_are_urgent():
    relaxed = forecast(book(order("long", 48, due=20), order("short", 8, due=21)))
    urgent = forecast(book(order("long", 48, due=0), order("short", 8, due=1)))
    assert (list(relaxed.days[0].hours), list(urgent.days[0].hours)) == (["long"], ["short", "long"])


@pytest.mark.parametrize(
    ("late", "reason"),
    [
        (order("A", 4, due=3, ready_at=CALENDAR.day(6).morning), "Its material comes on Tue 12 Jan"),
        (order("A", 160, due=3), "Its own 160 h take 10 working days"),
        (order("A", 2, WATCHED, operation("20", wait_minutes=9 * 1440), due=3), "Its parts wait 9 days between"),
        (order("A", 4, due=-2), "The ERP's date has passed"),
    ],
)
def test_a_late_order_has_its_cause(late, reason):
    assert forecast(book(late)).orders["A"].reason.startswith(reason)


def test_one_that_is_overtaken_after_it_has_begun_blames_the_others():
    others = (order(f"B{number}", 8, due=2, ready_at=CALENDAR.day(1).morning) for number in range(10))
    assert forecast(book(order("A", 30, due=3), *others)).orders["A"].reason == "80 h of other work go first"


def test_nothing_follows_a_first_article_until_it_has_passed():
    found = forecast(book(order("A", 9, operation(inspect_minutes=48 * 60))))
    assert [(place, day.hours) for place, day in enumerate(found.days) if day.hours] == [(0, {"A": 1}), (2, {"A": 8})]


def test_one_that_is_not_ready_takes_its_room_and_gets_no_date():
    alone, beside = (
        forecast(book(*more, order("A", 160))) for more in ((), (order("B", 32, due=9, blocked="On hold"),))
    )
    assert (beside.orders["B"].day, beside.orders["B"].reason) == (None, "On hold")
    assert beside.orders["B"].if_ready < beside.orders["A"].day
    assert day_of(beside, "A") == day_of(alone, "A") + 2


def test_work_beyond_the_last_day_gets_none():
    found = forecast(book(order("A", 1000))).orders["A"]
    assert (found.day, found.reason) == (None, "It is not done by Fri 26 Mar, where the forecast ends")


def test_a_machine_that_is_down_cuts_nothing():
    given = book(order("A", 16, due=2))
    down = (Span(given.cell.start, CALENDAR.day(3).morning),)
    found = forecast(replace(given, cell=replace(given.cell, downtime=down)))
    assert [bool(day.hours) for day in found.days][:4] == [False, False, False, True]
    assert found.orders["A"].reason == "A machine is down until Thu 07 Jan 06:00"


def test_nothing_is_promised_for_this_evening_that_first_needs_its_tools():
    slow = replace(QUICK, task_minutes=TaskMinutes(0, 0, 120, 60))
    steps = (replace(WATCHED, tools=tools) for tools in (("T1",), ("T3", "T4", "T5")))
    assert [day_of(forecast(book(order("A", 8, step, due=0), scenario=slow)), "A") for step in steps] == [0, 1]


@pytest.mark.parametrize(("hour", "due", "day"), [(12, 9, 0), (15.5, 9, 1), (15.5, 0, 0)])
def test_released_work_that_the_plan_only_just_ends_today_is_expected_tomorrow(hour, due, day):
    given = book()
    released = replace(order("A", 4, due=due), due=CALENDAR.day(0).evening)
    planned = {"A": given.cell.start + timedelta(hours=hour)}
    assert day_of(forecast(replace(given, cell=replace(given.cell, orders=(released,)), planned=planned)), "A") == day


POOL = replace(
    QUICK, machines=(replace(MACHINE, id="M1"), replace(MACHINE, id="M2")), fixtures={"A": 4}, pallet_places=4
)
ON_M2, ON_B = replace(WATCHED, machines=("M2",), setups=2), replace(WATCHED, fixture="B", minutes=20)


@pytest.mark.parametrize(
    ("scenario", "step", "named"),
    [
        (QUICK, WATCHED, (Limit.MACHINE, "")),
        (POOL, ON_M2, (Limit.MACHINE, "M2")),
        (SMALL, ON_B, (Limit.FIXTURE, "B")),
        (replace(SMALL, task_minutes=TaskMinutes(60, 30)), replace(WATCHED, setups=2), (Limit.OPERATORS, "")),
    ],
)
def test_the_bottleneck_is_named(scenario, step, named):
    found = forecast(book(order("A", 100, step), order("B", 100, step), scenario=scenario)).bottleneck
    assert (found.kind, found.name) == named


def test_the_pace_is_what_the_cells_own_plans_reach():
    """Two lots that never fit the magazine together, with slow changes that stop the machine."""
    steps = operation(tools=["T2", "T3", "T4", "T5"], setups=2), operation(tools=["W", "T6"], setups=2)
    orders = [order(f"{number:02}", 6, steps[number % 2], due=number) for number in range(26)]
    slow = replace(
        SMALL, machines=(replace(MACHINE, change_stops_machine=True),), task_minutes=TaskMinutes(1, 1, 0, 60)
    )
    quick, hindered = (measured_pace(one, "due-date", book(*orders, scenario=one)) for one in (QUICK, slow))
    assert hindered.by_day < 0.85 < quick.by_day


def test_a_small_book_keeps_the_pace_that_it_has():
    given = book(order("A", 20))
    assert measured_pace(QUICK, "best", given) is given.pace
