from datetime import date, time

import pytest

from planning.calendar import WorkCalendar
from planning.rulebook.saying import Refused
from tests.shop import MONDAY, at

FRIDAY = date(2027, 1, 15)


def hours_on(cell, day):
    return [(shift.name, shift.hours) for shift in WorkCalendar.of(cell).shifts_on(day)]


def test_a_night_is_one_shift_of_the_day_it_began(cell):
    night = WorkCalendar.of(cell).shift_at(at("2027-01-12 05:50"))
    assert (night.name, night.day, night.hours) == ("night", MONDAY, 8)


@pytest.mark.parametrize(("saturday", "hours"), [(date(2027, 3, 27), 7), (date(2027, 10, 30), 9)])
def test_the_night_in_which_the_clocks_change_has_its_true_length(cell, saturday, hours):
    cell.shift_patterns.create(weekday=5, name="night", start=time(22), end=time(6), operators=0)
    assert hours_on(cell, saturday) == [("night", hours)]


def test_working_days_skip_weekends_and_holidays(cell):
    assert WorkCalendar.of(cell).add_working_days(FRIDAY, 2) == date(2027, 1, 19)
    cell.holidays.create(day=date(2027, 1, 18))
    assert WorkCalendar.of(cell).add_working_days(FRIDAY, 2) == date(2027, 1, 20)
    assert hours_on(cell, date(2027, 1, 18)) == []


def test_work_due_on_a_short_friday_is_due_when_the_operator_leaves(cell):
    cell.shift_patterns.filter(weekday=4, name="second").update(end=time(17))
    calendar = WorkCalendar.of(cell)
    assert calendar.due_moment(FRIDAY) == at("2027-01-15 17:00")
    assert calendar.due_moment(MONDAY) == at("2027-01-11 22:00")


def test_overtime_takes_its_hours_from_the_night(cell):
    cell.extra_shifts.create(start=at("2027-01-11 22:00"), end=at("2027-01-12 00:30"))
    assert hours_on(cell, MONDAY) == [("first", 8), ("second", 8), ("overtime", 2.5), ("night", 5.5)]


def test_an_extra_saturday_does_not_pull_due_days_forward(cell):
    cell.extra_shifts.create(start=at("2027-01-16 06:00"), end=at("2027-01-16 14:00"))
    assert WorkCalendar.of(cell).add_working_days(FRIDAY, 1) == date(2027, 1, 18)


@pytest.mark.parametrize(
    ("now", "day"),
    [
        ("2027-01-11 05:00", MONDAY),
        ("2027-01-11 21:59", MONDAY),
        ("2027-01-10 12:00", MONDAY),
        ("2027-01-14 23:00", FRIDAY),
    ],
)
def test_day_x_is_the_working_day_whose_operators_have_not_left(cell, now, day):
    assert WorkCalendar.of(cell).day_x(at(now)) == day


def test_a_calendar_without_shifts_says_so(cell):
    cell.shift_patterns.all().delete()
    with pytest.raises(Refused, match="no weekly shift"):
        WorkCalendar.of(cell).add_working_days(MONDAY, 2)
