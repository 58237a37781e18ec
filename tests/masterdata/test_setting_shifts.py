from datetime import date, timedelta

import pytest

from planning.calendar import WorkCalendar
from tests.masterdata.calls import API, SETUP, last_action, replans
from tests.shop import make_released


def shift(weekday, start, end):
    return {"weekday": weekday, "name": "new", "start": start, "end": end, "operators": 1}


def hours_of(cell, weekday):
    return [(row.start.hour, row.end.hour) for row in cell.shift_patterns.filter(weekday=weekday)]


@pytest.mark.parametrize(
    ("values", "other"),
    [
        (shift(0, "13:00", "13:30"), "Monday first"),
        (shift(5, "05:00", "09:00"), "Friday night"),
        (shift(6, "22:00", "06:01"), "Monday first"),
        (shift(6, "07:00", "07:00"), "Monday first"),
    ],
)
def test_overlaps_are_refused_also_across_midnight_and_the_weekend(cell, api, signed_in, values, other):
    assert other in api.post(f"{API}shifts/", values).json()["detail"]
    assert other in signed_in("planner").post(f"{SETUP}shifts/new/", values).text
    assert cell.shift_patterns.count() == 15


def test_a_shift_may_touch_its_neighbours(cell, api):
    make_released(cell, "A")
    reply = api.post(f"{API}shifts/", shift(6, "22:00", "06:00"))
    assert (reply.status_code, reply.json()["start"]) == (201, "22:00")
    assert last_action(cell) == ("mapics", "Added shift Sunday new 22:00–06:00")
    assert replans(cell) == ["Shifts changed"]


def test_friday_can_be_made_short(cell, signed_in):
    first, second, night = cell.shift_patterns.filter(weekday=4)
    planner = signed_in("planner")
    planner.post(f"{SETUP}shifts/{second.pk}/", shift(4, "14:00", "17:00"))
    planner.post(f"{SETUP}shifts/{night.pk}/delete/")
    assert hours_of(cell, 4) == [(first.start.hour, 14), (14, 17)]


def test_copying_a_day_replaces_the_shifts_of_the_others(cell, signed_in):
    cell.shift_patterns.filter(weekday=0, name="second").delete()
    signed_in("planner").post(f"{SETUP}shifts/", {"form": "copy", "copy-source": 0, "copy-targets": [0, 1, 5]})
    assert hours_of(cell, 0) == hours_of(cell, 1) == hours_of(cell, 5) == [(6, 14), (22, 6)]
    assert len(hours_of(cell, 2)) == 3


def test_a_copy_that_overlaps_changes_nothing(cell, api):
    api.post(f"{API}shifts/", shift(6, "04:00", "12:00"))
    assert api.post(f"{API}shifts/copy/", {"weekday": 6, "to": [2]}).status_code == 409
    assert len(hours_of(cell, 2)) == 3


def test_the_usual_week_only_fills_an_empty_one(cell, signed_in):
    planner = signed_in("planner")
    cell.shift_patterns.exclude(weekday=0).delete()
    planner.post(f"{SETUP}shifts/usual-week/")
    assert cell.shift_patterns.count() == 3
    cell.shift_patterns.all().delete()
    planner.post(f"{SETUP}shifts/usual-week/")
    assert planner.get(f"{SETUP}shifts/").context["attended_hours"] == 80


@pytest.mark.parametrize(
    ("week", "open_hours", "attended_hours"),
    [
        ("day-and-night", 120, 45),
        ("day-night-and-weekend", 168, 45),
        ("day", 45, 45),
        ("two-shifts", 80, 80),
        ("three-shifts", 120, 120),
        ("every-day", 168, 112),
        ("no-such-week", 0, 0),
    ],
)
def test_a_week_is_chosen_from_the_usual_ones(cell, signed_in, week, open_hours, attended_hours):
    planner = signed_in("planner")
    cell.shift_patterns.all().delete()
    planner.post(f"{SETUP}shifts/usual-week/", {"week": week})
    shown = planner.get(f"{SETUP}shifts/").context
    assert (shown["open_hours"], shown["attended_hours"]) == (open_hours, attended_hours)


@pytest.mark.parametrize(
    ("stands", "hours"), [({}, [15, 24, 24, 24, 24]), ({"holiday-stands": "on"}, [15, 0, 24, 24, 0])]
)
def test_a_machine_that_runs_through_the_weekend_runs_through_a_holiday(cell, signed_in, stands, hours):
    planner, thursday = signed_in("planner"), date(2027, 3, 25)  # Before Easter.
    cell.shift_patterns.all().delete()
    cell.time_zone = "UTC"
    cell.save()
    planner.post(f"{SETUP}shifts/usual-week/", {"week": "day-night-and-weekend"})
    for day in ("2027-03-26", "2027-03-29"):
        planner.post(f"{SETUP}shifts/", {"form": "holiday", "holiday-day": day, **stands})
    calendar, days = WorkCalendar.of(cell), [thursday + timedelta(days=later) for later in range(6)]
    assert [sum(one.hours for one in calendar.shifts_on(day) if one.is_night) for day in days[:5]] == hours
    assert calendar.add_working_days(thursday, 1) == calendar.first_due_day(calendar.moment(days[2])) == days[5]
