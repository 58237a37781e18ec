"""The cell works three shifts from Monday 06:00 to Saturday 06:00. It is Monday 11 January, 08:00."""

import csv
from datetime import date

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from planning.masterdata.cells import delete_machine
from planning.models import GivenDate
from planning.orders.decisions import decide
from planning.release.loads import hand_to_cell
from planning.release.withdrawing import stop
from tests.bookings.floor import do, make, undo_last, work
from tests.bookings.tombstone import clamp_all, on, three_loads
from tests.results.test_results import RESULTS
from tests.shop import MONDAY, add_machine, at, make_order, make_released, operation, plan_now

PAGE = "/cells/C1/results/"
TWO_STEPS = [operation("10"), operation("20")]


def results(api, first=MONDAY, last=""):
    return api.get(RESULTS, {"first": first, "last": last}).json()


def figures(rows, *names):
    return [tuple(row[name] for name in names) for row in rows]


def parts_by_day(cell, api):
    """Good and scrap, which must be the orders' own counts."""
    days = figures(results(api)["days"], "good_parts", "scrapped_parts")
    assert list(map(sum, zip(*days, strict=True))) == list(
        map(sum, zip(*cell.orders.values_list("good", "scrapped"), strict=True))
    )
    return days


def cut(cell, number, start, end, machine=1):
    minutes = (at(end) - at(start)).total_seconds() / 60
    order = make_released(cell, number, operations=[operation(minutes=minutes)])
    order.loads.update(state="done", started_at=at(start), ended_at=at(end), machine=machine)
    cell.orders.filter(pk=order.pk).update(status="finished", finished_at=at(end), good=1)
    return order


def exported(client, query):
    return list(csv.DictReader(client.get(f"{PAGE}?{query}").content.decode("utf-8-sig").splitlines()))


def test_the_hours_that_the_machine_could_run_are_its_shifts_from_the_first_release_until_now(cell, clock, api):
    assert results(api)["total"]["utilisation"] is None
    cut(cell, "A", "2027-01-11 09:00", "2027-01-12 06:00")
    clock.move_to(at("2027-01-18 08:00"))
    weeks = results(api, "2027-01-04", "2027-01-31")["weeks"]
    assert figures(weeks, "available_hours", "utilisation") == [(0, None), (118, 0.178), (2, 0), (0, None)]


def test_a_breakdown_is_time_lost_and_lasts_until_the_machine_is_reported_up(cell, clock, api):
    cut(cell, "A", "2027-01-11 08:00", "2027-01-11 10:00")
    clock.move_to(at("2027-01-11 10:00"))
    do(cell, "machine-down", minutes=30)
    clock.move_to(at("2027-01-11 12:00"))
    assert figures(results(api)["days"], "available_hours", "down_hours", "utilisation") == [(4, 2, 0.5)]
    do(cell, "machine-up")
    clock.move_to(at("2027-01-11 16:00"))
    assert figures(results(api)["days"], "available_hours", "down_hours", "utilisation") == [(8, 2, 0.25)]


def test_hours_cut_in_a_shift_that_has_since_been_dropped_could_evidently_be_run(cell, clock, api):
    cut(cell, "A", "2027-01-11 08:00", "2027-01-11 23:00")
    clock.move_to(at("2027-01-12 06:00"))
    cell.shift_patterns.filter(name="night").delete()
    assert figures([results(api)["total"]], "available_hours", "utilisation") == [(15, 1)]


def test_a_further_machine_counts_from_its_first_plan_and_a_deleted_one_until_its_last_cut(cell, clock, api):
    cut(cell, "A", "2027-01-11 08:00", "2027-01-11 19:00")
    clock.move_to(at("2027-01-12 06:00"))
    second = add_machine(cell)
    make_released(cell, "B")
    plan_now(cell, "due-date")
    cut(cell, "C", "2027-01-12 08:00", "2027-01-12 11:00", machine=2)
    clock.move_to(at("2027-01-12 12:00"))

    [week] = results(api)["weeks"]
    assert figures(week["machines"], "machine", "available_hours", "spindle_hours") == [("M1", 28, 11), ("M2", 6, 3)]
    assert figures([week], "available_hours", "spindle_hours") == [(34, 14)]
    delete_machine(cell, "admin", second)
    assert figures([results(api)["total"]], "available_hours", "spindle_hours") == [(31, 14)]


@pytest.mark.parametrize("zone", ["Europe/Amsterdam", "Europe/Lisbon"])
def test_a_load_over_the_end_of_a_week_and_month_is_split_at_the_cells_midnight(cell, clock, api, zone):
    type(cell).objects.update(time_zone=zone)
    cut(cell, "A", "2027-01-31 22:00", "2027-02-01 02:00")
    clock.move_to(at("2027-02-02 08:00"))
    report, before = results(api, "2027-01-25"), 2 if zone == "Europe/Amsterdam" else 3
    for span in ("weeks", "months"):
        items = [figures(one["items"], "item", "spindle_hours", "good_parts") for one in report[span]]
        assert items == [[("I-A", before, 0)], [("I-A", 4 - before, 1)]]
    assert results(api, "2027-01-25", "2027-01-31")["weeks"] == report["weeks"][:1]
    assert results(api, "2027-02-01")["months"] == report["months"][1:]


def test_an_extra_shift_of_several_days_counts_whole_with_its_first(cell, clock, api):
    cell.extra_shifts.create(name="long", start=at("2027-01-16 06:00"), end=at("2027-01-19 06:00"), operators=0)
    cut(cell, "A", "2027-01-18 10:00", "2027-01-18 16:00")
    clock.move_to(at("2027-01-20 08:00"))
    saturday = results(api, "2027-01-16", "2027-01-16")["total"]
    assert figures([saturday], "available_hours", "spindle_hours", "good_parts") == [(72, 6, 1)]


@pytest.mark.parametrize(
    ("end", "hours"), [(None, [1, 0.5, 0.5]), ("09:30", [0.75, 0.5, 0.25]), ("21:00", [1.5, 1, 0.5])]
)
def test_the_faces_of_a_trip_share_its_hours(tombstones, clock, api, end, hours):
    clamp_all(loads := three_loads(tombstones))
    on(loads[0], "start_load")
    clock.move_to(at(f"2027-01-11 {end or '10:00'}"))
    if end:
        on(loads[0], "end_load", at=at(f"2027-01-11 {end}"))
    assert [one["spindle_hours"] for one in results(api)["items"]] == hours


def test_a_part_is_good_once_with_its_last_cut_whatever_is_left_of_its_lot(cell, clock, api):
    hand_to_cell(order := make_order(cell, "A", 5, TWO_STEPS), MONDAY, at("2027-01-11 08:00"), 2)
    make(order, "10", 1), make(order, "10", 2), make(order, "20", 1)
    clock.move_to(at("2027-01-12 08:00"))
    work(order, "clamp start_load end_load", "20", 2)
    assert parts_by_day(cell, api) == [(1, 0), (0, 0)]
    clock.move_to(at("2027-01-13 08:00"))
    work(order, "unclamp", "20", 2)
    assert parts_by_day(cell, api) == [(1, 0), (1, 0), (0, 0)]


def test_scrap_after_the_last_operation_takes_a_good_part_back_until_it_is_undone(cell, clock, api):
    make(make_released(cell, "A", 4, [operation(parts_per_load=4)]))
    clock.move_to(at("2027-01-12 08:00"))
    do(cell, "scrap", order="A", part=2)
    assert parts_by_day(cell, api) == [(3, 0), (0, 1)]
    assert results(api)["total"]["scrap_rate"] == 0.25
    undo_last(cell)
    assert parts_by_day(cell, api) == [(4, 0), (0, 0)]


def test_a_reworked_part_is_good_when_its_rework_is_done(cell, clock, api):
    make(order := make_released(cell, "A", 2, [operation(parts_per_load=2)]))
    clock.move_to(at("2027-01-12 08:00"))
    do(cell, "rework", order="A", part=1)
    assert parts_by_day(cell, api) == [(1, 0), (0, 0)]
    make(order, "10-R1")
    assert parts_by_day(cell, api) == [(1, 0), (1, 0)]


@pytest.mark.parametrize("is_stopped", [True, False])
def test_a_half_made_part_that_is_no_longer_wanted_is_neither_good_nor_scrap(cell, clock, api, is_stopped):
    make(order := make_released(cell, "A", 2, TWO_STEPS), "10", 2)
    clock.move_to(at("2027-01-12 08:00"))
    make(order, "10", 1), make(order, "20", 1)
    if is_stopped:
        stop(cell, "planner", order)
    else:
        decide(cell, "planner", order, {"quantity": 1})
    assert parts_by_day(cell, api) == [(0, 0), (1, 0)]


@pytest.fixture
def article(cell, clock):
    """Cut on Monday. It is Tuesday."""
    make(order := make_released(cell, "A", 2, [operation(inspect_minutes=30)]))
    clock.move_to(at("2027-01-12 08:00"))
    return order


def test_a_first_article_is_no_good_part_before_its_pass(cell, article, api):
    assert parts_by_day(cell, api) == [(0, 0), (0, 0)]
    do(cell, "first-article", order="A", operation="10", passed=True)
    assert parts_by_day(cell, api) == [(1, 0), (0, 0)]


def test_a_failed_article_is_named_with_its_cause_and_its_part_is_held(cell, article, api, signed_in):
    viewer = signed_in("viewer")
    do(cell, "first-article", order="A", operation="10", passed=False, note="=<b>bore")
    failed = {"day": "2027-01-12", "order": "A", "item": "I-A", "operation": "10", "reason": "=<b>bore"}
    assert results(api)["failed_articles"] == [failed]
    assert exported(viewer, "export=articles") == [failed | {"reason": "'=<b>bore"}]
    assert "=&lt;b&gt;bore" in viewer.get(PAGE).text.partition("First articles that failed")[2]

    make(article, part=2)
    do(cell, "first-article", order="A", operation="10", passed=True)
    assert parts_by_day(cell, api) == [(0, 0), (1, 0)]


def test_an_article_that_is_scrapped_has_failed_for_that_reason_until_it_is_undone(cell, article, api):
    do(cell, "scrap", order="A", part=1, reason="Porous")
    assert figures(results(api)["failed_articles"], "order", "reason") == [("A", "Porous")]
    assert figures(results(api)["weeks"], "articles_failed", "scrap_rate") == [(1, 1)]
    undo_last(cell)
    assert results(api)["failed_articles"] == []


def give(order, day):
    GivenDate.objects.create(order=order, given_on=date(2027, 1, 4), expected=date(2027, 1, day))


def test_a_given_date_is_met_by_the_end_of_its_attended_shifts_with_working_days_to_spare(cell, clock, api):
    give(cut(cell, "A", "2027-01-13 21:00", "2027-01-13 22:00"), 13)
    give(cut(cell, "B", "2027-01-13 22:00", "2027-01-13 23:00"), 13)
    give(cut(cell, "C", "2027-01-15 08:00", "2027-01-15 09:00"), 19)
    give(cut(cell, "D", "2027-01-18 08:00", "2027-01-18 09:00"), 21)
    cut(cell, "E", "2027-01-18 09:00", "2027-01-18 10:00")
    clock.move_to(at("2027-01-22 08:00"))
    report = results(api)
    assert figures(report["given_dates"], "order", "days_to_spare") == [("A", 0), ("B", -1), ("C", 2), ("D", 3)]
    held = figures([*report["weeks"], report["total"]], "dates_given", "dates_met", "median_days_to_spare")
    assert held == [(3, 2, 0), (1, 1, 3), (4, 3, 1)]


def test_an_order_that_is_open_past_its_given_date_shows_in_every_later_period(cell, clock, api, signed_in):
    give(make_order(cell, "LATE"), 14)
    give(make_order(cell, "TODAY"), 18)
    give(make_order(cell, "CLOSED", status="closed"), 14)
    clock.move_to(at("2027-01-18 08:00"))
    assert figures(results(api)["weeks"], "dates_overdue") == [(1,), (0,)]
    later = results(api, "2027-01-18")["given_dates"]
    assert figures(later, "order", "finished", "days_to_spare") == [("LATE", None, -2)]
    viewer = signed_in("viewer")
    assert "LATE" in viewer.get(f"{PAGE}?first=2027-01-18").text
    assert figures(exported(viewer, "export=dates"), "order", "expected") == [("LATE", "2027-01-14")]


def test_what_a_shop_does_not_use_stays_out_of_sight(cell, signed_in):
    cut(cell, "A", "2027-01-11 06:00", "2027-01-11 07:00")
    page = signed_in("viewer").get(PAGE).text
    assert "50%" in page
    assert "Week 2" in page
    assert "Week 1" not in page
    assert not {"article", "articles", "forecast", "down"} & set(page.lower().replace("<", " ").split())


def test_days_weeks_months_and_items_export_the_same_totals(cell, clock, signed_in):
    add_machine(cell)
    cut(cell, "A", "2027-01-29 20:00", "2027-01-30 08:00")
    cut(cell, "B", "2027-01-31 23:00", "2027-02-01 07:00", machine=2)
    clock.move_to(at("2027-02-02 08:00"))
    viewer = signed_in("viewer")
    for query, count in (("days", 23), ("weeks", 4), ("months", 2), ("items&by=month", 3)):
        rows = exported(viewer, f"first={MONDAY}&export={query}")
        sums = [sum(float(row[name]) for row in rows) for name in ("spindle_hours", "good_parts")]
        assert (len(rows), sums) == (count, [20, 2])
    february = exported(viewer, "first=2027-02-01&export=months")
    assert figures(february, "last_day", "available_hours of M2", "utilisation of M2") == [
        ("2027-02-02", "32", "0.2188")
    ]
    assert "Feb 2027" in viewer.get(f"{PAGE}?by=month").text
    assert "by week or by month" in viewer.get(f"{PAGE}?by=year").text


def test_more_history_and_machines_take_no_more_queries(cell, article, api):
    def queries():
        with CaptureQueriesContext(connection) as made:
            results(api, "2026-02-01")
        return len(made)

    queries()
    few = queries()
    add_machine(cell)
    for day in range(4, 9):
        give(cut(cell, f"M{day}", f"2027-01-0{day} 08:00", f"2027-01-0{day} 09:00"), 11)
        do(cell, "scrap", order=f"M{day}", part=1) if day > 5 else None
    assert queries() == few
