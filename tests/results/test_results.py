import csv
from datetime import date

import pytest

from shopfloor.bookings.book import book
from shopfloor.bookings.disturbances.breakdowns import machine_down
from shopfloor.bookings.routine.work import do_task
from shopfloor.bookings.undo import undo
from tests.shop import MONDAY, at, make_released, operation, plan_now

RESULTS = "/api/v1/cells/C1/results/"


def work_to_plan(cell, clock):
    for step in plan_now(cell, "due-date").tasks.all():
        clock.move_to(step.end)
        book(cell, "operator", do_task, task=step.pk)


def cut(cell, start, end, minutes):
    order = make_released(cell, f"M{cell.orders.count()}", operations=[operation(minutes=minutes)])
    order.loads.update(state="done", started_at=at(start), ended_at=at(end))


def test_a_booked_order_shows_in_every_figure(cell, clock, api):
    make_released(cell, "M1", 2, [operation(minutes=90, tools=["T3"])])
    work_to_plan(cell, clock)
    clock.move_to(at("2027-01-11 15:00"))
    total = api.get(RESULTS).json()["total"]
    assert total["hours_by_shift"] == {"first": 3}
    assert (total["planned_hours"], total["insertions"]) == (3, 1)
    assert (total["orders_on_time"], total["orders_late"]) == (1, 0)
    assert 3 < total["mean_throughput_days"] * 24 < 4


def test_an_order_finished_after_its_due_day_is_late(cell, clock, api):
    make_released(cell, "M1", cell_due=date(2027, 1, 8))
    work_to_plan(cell, clock)
    assert api.get(RESULTS).json()["total"]["orders_late"] == 1


def test_a_load_is_split_over_its_shifts_and_the_night_belongs_to_the_evening(cell, clock, api):
    cut(cell, "2027-01-12 05:00", "2027-01-12 06:30", 90)
    clock.move_to(at("2027-01-12 12:00"))
    monday, tuesday = api.get(RESULTS, {"first": MONDAY}).json()["days"]
    assert (monday["hours_by_shift"], monday["night_hours"]) == ({"night": 1}, 1)
    assert (tuesday["hours_by_shift"], tuesday["night_hours"]) == ({"first": 0.5}, 0)


def test_an_end_booked_next_morning_adds_no_spindle_hours(cell, api):
    cut(cell, "2027-01-08 21:00", "2027-01-11 06:10", 60)
    assert api.get(RESULTS).json()["total"]["spindle_hours"] == 1


def test_a_replan_in_mid_shift_leaves_the_shifts_target(cell, clock):
    make_released(cell, "M1")
    plan_now(cell, "due-date")
    clock.move_to(at("2027-01-11 09:00"))
    make_released(cell, "M2")
    plan_now(cell, "due-date")
    assert [target.minutes for target in cell.shift_targets.all()] == [60]


def test_reasons_are_counted_without_undone_bookings_and_stay_text(cell, signed_in):
    book(cell, "operator", machine_down, reason="=coolant")
    book(cell, "operator", machine_down, minutes=90, reason="mistake")
    undo(cell, "operator", cell.bookings.first())
    export = signed_in("viewer").get("/cells/C1/results/?export=reasons").content.decode("utf-8-sig")
    assert list(csv.reader(export.splitlines()))[1:] == [["Machine down", "'=coolant", "1"]]


def test_the_page_charts_days_or_weeks_and_exports_days(cell, signed_in):
    cut(cell, "2027-01-08 07:00", "2027-01-08 09:00", 120)
    client = signed_in("viewer")
    assert "Fri 8 Jan, first: 2 h" in client.get("/cells/C1/results/").text
    assert "Week 1, first: 2 h" in client.get("/cells/C1/results/?first=2026-10-01").text
    export = client.get("/cells/C1/results/?first=2027-01-08&last=2027-01-08&export=days").content.decode("utf-8-sig")
    [row] = csv.DictReader(export.splitlines())
    assert (row["day"], row["spindle_hours"], row["hours in first"]) == ("2027-01-08", "2", "2")


@pytest.mark.parametrize(
    ("query", "cause"),
    [
        ("first=2027-02-01&last=2027-01-01", "ends before"),
        ("first=2001-01-01", "two years"),
        ("last=soon", "valid date"),
    ],
)
def test_a_bad_period_is_refused_with_its_cause(cell, signed_in, api, query, cause):
    assert cause in signed_in("viewer").get(f"/cells/C1/results/?{query}").text
    assert cause in api.get(f"{RESULTS}?{query}").json()["detail"]


def test_an_empty_period_says_where_results_come_from(cell, signed_in):
    assert "Nothing was booked" in signed_in("viewer").get("/cells/C1/results/").text
