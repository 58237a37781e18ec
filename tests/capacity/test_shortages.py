"""Capacity is short exactly where the forecast has an order late, and its shifts are tried on that."""

from datetime import date

import pytest

from planning.capacity.overtime import find_remedy
from planning.forecast.kept import kept_forecast
from shopfloor.forecast.renewing import renew
from tests.forms.paper import forms_in
from tests.release.morning import API, X1, X2, X, daily_list, order_of
from tests.shop import at

PAGE = "/cells/C1/capacity/"
FRIDAY, NEXT_MONDAY = date(2027, 1, 15), date(2027, 1, 18)


def capacity(cell, api):
    renew(cell)
    return api.get(f"{API}capacity/").json()


def short(found, view="days"):
    return [period["short_hours"] for period in found[view]]


def heading(client, page=PAGE):
    return " ".join(client.get(page).text.split("<h1>")[1].split("</h1>")[0].split())


@pytest.fixture
def viewer(signed_in):
    return signed_in("viewer")


def test_it_is_short_from_an_orders_date_until_its_expected_day(cell, api, viewer):
    order_of(cell, "1", 45, due=X1)
    found, kept = capacity(cell, api), kept_forecast(cell)
    days, expected = [date.fromisoformat(day["day"]) for day in found["days"]], daily_list(cell).expected["1"].day
    assert [bool(hours) for hours in short(found)] == [X1 <= day < expected for day in days]
    assert short(found)[1] == short(found, "weeks")[0] == pytest.approx(kept.forecast.hours_left("1", X1))
    assert heading(viewer) == f"{short(found)[1]:.1f} h short by Tuesday 12 January"


def test_a_missed_cell_due_day_is_no_shortage_while_the_erps_date_is_met(cell, api, viewer):
    order_of(cell, "1", 30, X)
    found = capacity(cell, api)
    assert (short(found), short(found, "weeks"), found["suggested_shifts"]) == ([0] * 5, [0] * 8, [])
    assert heading(viewer) == "No ERP date is missed in the next five working days"


def test_an_order_that_is_late_through_its_material_is_short_and_no_shift_helps(cell, api, viewer):
    order_of(cell, "1", 2, due=X2, ready_at=at("2027-01-14 08:00"))
    found = capacity(cell, api)
    assert (short(found)[:3], found["suggested_shifts"]) == ([0, 0, 2], [])
    assert "No extra shift in these days helps" in viewer.get(f"{PAGE}remedy/").text


def test_overdue_work_is_told_apart_and_asks_for_no_shift(cell, api, viewer):
    order_of(cell, "1", 3, due=date(2027, 1, 4))
    found = capacity(cell, api)
    assert (short(found), found["days"][0]["overdue_hours"], found["suggested_shifts"]) == ([3, 0, 0, 0, 0], 3, [])
    assert heading(viewer) == heading(viewer, f"{PAGE}weeks/") == "1 order is overdue"


def test_orders_without_a_date_and_late_ones_of_later_weeks_are_named(cell, api, viewer):
    order_of(cell, "held", 3, due=X1, held=True)
    order_of(cell, "large", 300, due=date(2027, 1, 20))
    assert short(capacity(cell, api)) == [0] * 5
    assert heading(viewer) == "No order with a date is late in the next five working days"
    text = viewer.get(PAGE).text
    assert "1 order</a> has no expected day" in text
    assert "1 order</a> due later is expected late" in text


def test_an_order_that_is_not_done_where_the_forecast_ends_is_short_of_all_that_is_not_cut(cell, api):
    order_of(cell, "1", 20_000, due=X1)
    assert 19_950 < short(capacity(cell, api))[1] < 20_000


def test_an_order_made_elsewhere_is_no_shortage_even_before_the_next_forecast(cell, api):
    order_of(cell, "1", 45, due=X1)
    renew(cell)
    cell.orders.update(status="subcontracted")
    assert short(api.get(f"{API}capacity/").json()) == [0] * 5


def test_without_a_forecast_the_pages_say_so_and_the_api_makes_one(cell, api, viewer):
    order_of(cell, "1", 45, due=X1)
    assert heading(viewer) == "Shortages are not known yet"
    assert heading(viewer, f"{PAGE}orders/") == "The orders have no dates yet"
    assert short(api.get(f"{API}capacity/").json())[1] > 0


@pytest.mark.parametrize(
    ("now", "due", "first"),
    [("2027-01-11 08:00", FRIDAY, "overtime"), ("2027-01-15 08:00", NEXT_MONDAY, "weekend")],
)
def test_the_suggested_shifts_close_the_gap(cell, api, clock, signed_in, now, due, first):
    clock.move_to(at(now))
    order, planner = order_of(cell, "1", 48 if due == FRIDAY else 12, due=due), signed_in("planner")
    while renew(cell).forecast.orders["1"].day <= due:
        order.quantity += 3
        order.save()
    assert api.get(f"{API}capacity/").json()["suggested_shifts"][0]["name"] == first
    remedy = planner.get(f"{PAGE}remedy/")
    assert "is on time" in remedy.text
    for form in forms_in(remedy):
        assert form.send().status_code == 302
    assert "No further shift is needed" in planner.get(f"{PAGE}remedy/").text
    found = capacity(cell, api)
    assert (short(found), found["suggested_shifts"]) == ([0] * 5, [])


def test_overtime_follows_an_extra_shift_and_is_not_without_end(cell):
    cell.extra_shifts.create(start=at("2027-01-11 22:00"), end=at("2027-01-11 23:00"))
    calendar = daily_list(cell).calendar
    (shift,) = find_remedy(calendar, at("2027-01-11 08:00"), X, lambda shifts: 9 - sum(one.hours for one in shifts))
    assert (shift.start, shift.end) == (at("2027-01-11 23:00"), at("2027-01-12 02:00"))


@pytest.mark.parametrize(
    ("lacking", "shifts"),
    [(1, [(16, 4)]), (14, [(16, 8), (23, 6)]), (34, [(11, 2), (16, 8), (17, 8), (23, 8), (24, 8)])],
)
def test_saturdays_come_before_sundays_and_those_before_overtime(cell, lacking, shifts):
    def gap(trial):
        return max(0, lacking - sum(one.hours for one in trial))

    found = find_remedy(daily_list(cell).calendar, at("2027-01-11 08:00"), date(2027, 1, 25), gap)
    assert [(shift.day.day, shift.hours) for shift in found] == shifts


def test_the_chart_has_each_order_with_its_dates_and_the_bottleneck(cell, api, viewer):
    order_of(cell, "late", 120, due=X2, customer="<i>Acme")
    order_of(cell, "early", 2, due=date.max)
    order_of(cell, "held", 2, held=True)
    bottleneck, page = capacity(cell, api)["bottleneck"], viewer.get(f"{PAGE}orders/")
    lines = {line.row.number: line for line in page.context["chart"].lines}
    assert lines["late"].bars[0].x < lines["late"].due.x < lines["late"].done.x
    assert (lines["early"].due.outside, lines["early"].expected.is_late, lines["held"].expected.day) == (1, False, None)
    for words in ("1 of 3 open orders is late", "days late</span>", "&lt;i&gt;Acme", bottleneck["reason"][:20]):
        assert words in page.text.replace("&#x27;", "'")
    for show, number in (("late", "late"), ("undated", "held")):
        assert list(viewer.get(f"{PAGE}orders/?show={show}").context["page"]) == [number]
