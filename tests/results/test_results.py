import csv
from datetime import date

import pytest
from django.urls import reverse

from planning.orders.decisions import decide
from planning.release.withdrawing import stop
from shopfloor.bookings.book import book
from shopfloor.bookings.disturbances.breakdowns import machine_down
from shopfloor.bookings.routine.work import do_task
from shopfloor.bookings.undo import undo
from tests.bookings.floor import do, make, undo_last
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


def ended(cell, clock, good, scrap, left=0):
    """Its parts are cut on Monday. On Tuesday the scrap is found, and the planner stops what is left."""
    order = make_released(cell, "A", good + scrap + left)
    for part in range(1, good + scrap + 1):
        make(order, part=part)
    clock.move_to(at("2027-01-12 09:00"))
    for part in range(1, scrap + 1):
        do(cell, "scrap", order="A", part=part)
    if left:
        stop(cell, "planner", order)
    return order


@pytest.mark.parametrize(
    ("parts", "outcome", "words", "monday", "tuesday"),
    [
        ((2, 0), "complete", "Finished", (1, 0, 0), (0, 0, 0)),
        ((1, 1), "short", "Finished short", (1, 1, 0), (0, 0, 0)),
        ((0, 2), "scrapped", "All scrapped", (0, 0, 0), (0, 0, 1)),
        ((0, 1, 1), "stopped", "Stopped", (0, 0, 0), (0, 0, 1)),
        ((1, 0, 1), "stopped", "Stopped", (0, 0, 0), (0, 0, 1)),
    ],
)
def test_only_an_order_that_was_made_can_be_on_time(
    cell, clock, api, signed_in, parts, outcome, words, monday, tuesday
):
    order, viewer = ended(cell, clock, *parts), signed_in("viewer")
    names = ("orders_on_time", "orders_short", "orders_given_up")

    days = api.get(RESULTS, {"first": MONDAY}).json()["days"]
    export = viewer.get(f"/cells/C1/results/?first={MONDAY}&export=days").content.decode("utf-8-sig")

    for rows in (days, csv.DictReader(export.splitlines())):
        assert [tuple(int(row[name]) for name in names) for row in rows] == [monday, tuesday]
    assert api.get("/api/v1/cells/C1/orders/A/").json()["outcome"] == outcome
    assert f">{words}</span>" in viewer.get(reverse("order", args=["C1", order.pk])).text


def test_undoing_the_scrap_of_the_only_good_part_dates_the_order_by_its_cut_again(cell, clock):
    order = make_released(cell, "A", 2)
    make(order)
    clock.move_to(at("2027-01-12 09:00"))
    do(cell, "scrap", order="A", part=1)
    decide(cell, "planner", order, {"quantity": 1})
    assert cell.orders.get().finished_at == at("2027-01-12 09:00")

    undo_last(cell)

    assert cell.orders.values_list("good", "finished_at").get() == (1, at("2027-01-11 08:00"))
