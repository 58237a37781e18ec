"""An order's date as the pages get it."""

from datetime import date, timedelta

from django.template.loader import render_to_string
from django.test import RequestFactory
from django.utils import timezone

from planning.calendar import WorkCalendar
from planning.changes import record
from planning.forecast.expected import expected_of
from planning.release.daily_list import DailyList
from shopfloor.forecast.renewing import renew
from tests.shop import MONDAY, at, make_order


def age_shown(cell):
    request = RequestFactory().get("/")
    request.cell = cell
    return " ".join(render_to_string("components/forecast_age.html", {"request": request}).split())


def test_an_order_that_the_forecast_does_not_have_as_it_is_has_no_date(cell):
    order = make_order(cell, "W1")
    assert expected_of(cell, order).is_pending
    renew(cell)
    assert expected_of(cell, order).is_on_time
    order.quantity = 500
    assert (expected_of(cell, order).day, expected_of(cell, order).reason) == (None, "Its date is being worked out")


def test_a_date_is_held_against_the_erps_date_of_now_in_working_days(cell):
    order, calendar = make_order(cell, "W1", 100, due=date(9999, 12, 31)), WorkCalendar.of(cell)
    day = renew(cell).forecast.orders["W1"].day
    order.due = calendar.add_working_days(day, 7)
    assert expected_of(cell, order).days_to_spare == 7
    cell.holidays.create(day=calendar.add_working_days(day, 1))
    assert expected_of(cell, order).days_to_spare == 6
    order.due = MONDAY
    late = expected_of(cell, order)
    assert (late.is_late, late.reason) == (True, "The ERP's date has moved since the forecast")
    assert calendar.add_working_days(MONDAY, late.days_late) == day


def test_a_day_that_has_passed_is_not_given(cell, clock):
    order = make_order(cell, "W1")
    renew(cell)
    clock.move_to(at("2027-01-25 08:00"))
    assert expected_of(cell, order).is_pending


def test_a_list_reads_the_forecast_once(cell, django_assert_num_queries):
    for number in range(5):
        make_order(cell, f"W{number}", held=number == 0)
    renew(cell)
    daily = DailyList(cell, timezone.now())
    with django_assert_num_queries(1):
        assert [one.is_on_time for _, one in sorted(daily.expected.items())] == [False, True, True, True, True]
    assert daily.expected["W0"].if_ready


def test_working_days_are_counted_as_they_are_added(cell):
    cell.holidays.create(day=date(2027, 1, 16))
    cell.holidays.create(day=date(2027, 1, 19))
    calendar, first = WorkCalendar.of(cell), date(2027, 1, 14)
    for days in range(-1, 16):
        counted = sum(calendar.is_working_day(first + timedelta(offset + 1)) for offset in range(days))
        assert calendar.working_days_between(first, first + timedelta(days)) == counted


def test_the_age_says_how_far_the_forecast_can_be_trusted(cell, clock):
    assert "There is no forecast yet. It is being worked out." in age_shown(cell)
    renew(cell)
    clock.shift(timedelta(minutes=7))
    assert "7 min ago. </p>" in age_shown(cell)
    record(cell, "planner", "hold", "Put on hold")
    assert "It is being renewed." in age_shown(cell)
    clock.shift(timedelta(minutes=3))
    assert "It is out of date" in age_shown(cell)


def test_an_order_that_outlasts_the_forecast_is_late_if_it_is_due_within_it(cell):
    for number, due in (("soon", date(2027, 3, 1)), ("never", date(9999, 12, 31))):
        make_order(cell, number, 50_000, due=due)
    renew(cell)
    dates = DailyList(cell, timezone.now()).expected
    assert [(dates[number].day, dates[number].is_late) for number in ("soon", "never")] == [(None, True), (None, False)]
