from datetime import date, time

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from tests.release.morning import API, SCREEN, X1, X, daily_list, order_of
from tests.shop import at, make_cell, make_order, make_released, operation


def row_of(cell, number="1"):
    return daily_list(cell).by_number[number]


@pytest.mark.parametrize(
    ("fields", "reasons"),
    [
        ({}, []),
        ({"erp_ready": False}, ["Material is missing"]),
        ({"erp_ready": False, "material_ready": True}, []),
        ({"held": True, "program_ready": False}, ["On hold", "Program is not ready"]),
        ({"operations": []}, ["The item has no routing"]),
        ({"operations": [operation(tools=["Y", "T1", "Z"])]}, ["Tools Y, Z are not in the tool list"]),
        ({"operations": [operation(fixture="Q"), operation("20", fixture="Q")]}, ["The cell has no fixture Q"]),
    ],
)
def test_an_order_says_why_it_is_not_ready(cell, fields, reasons):
    make_order(cell, "1", **fields)
    assert (row_of(cell).reasons, bool(daily_list(cell).proposal)) == (reasons, not reasons)


def test_tools_and_fixtures_must_be_in_service(cell):
    make_order(cell, "1")
    cell.fixtures.update(out_of_service=1)
    assert row_of(cell).ready
    cell.fixtures.update(out_of_service=2)
    cell.tools.filter(code="T1").update(out_of_service=True)
    assert row_of(cell).reasons == ["Tool T1 is out of service", "Every fixture A is out of service"]


def test_an_operations_tools_must_fit_beside_the_permanent_ones(cell):
    make_order(cell, "1", operations=[operation(tools=["T1", "T3", "T4", "W"])])
    cell.tools.filter(code="T1").update(permanent=True)
    assert row_of(cell).ready
    cell.tools.filter(code="T2").update(permanent=True)
    assert row_of(cell).reasons == [
        "Operation 10: its tools need 5 slots, but the magazine has only 4 beside the permanent tools"
    ]


def test_a_tool_must_last_for_one_load(cell):
    make_order(cell, "1", operations=[operation(tools=["T3"], tool_minutes={"T3": 50})])
    cell.tools.filter(code="T3").update(life_minutes=20, copies=2)
    assert row_of(cell).reasons == ["Operation 10: one load cuts 50 minutes with tool T3, whose whole life is 40"]


def test_a_load_longer_than_any_open_stretch_names_the_cause(cell):
    make_order(cell, "attended", operations=[operation(minutes=1000, unattended=False)])
    make_order(cell, "any time", operations=[operation(minutes=1000)])
    assert row_of(cell, "attended").reasons == [
        "Operation 10: no attended shift is long enough for 1000 minutes; the longest stretch is 960"
    ]
    assert row_of(cell, "any time").ready
    cell.shift_patterns.filter(name="night").delete()
    assert "the longest stretch is 960" in row_of(cell, "any time").reasons[0]


def test_hours_count_loads_and_no_clamping(cell):
    make_order(cell, "1", 5, [operation(minutes=30, parts_per_load=2), operation("20", minutes=12)])
    assert row_of(cell).hours == 2.5


def test_a_released_order_counts_what_is_left_of_its_own_routing(cell):
    order = make_released(cell, "1", 10, [operation(tools=["T3"]), operation("20", minutes=30)])
    order.loads.filter(operation__code="10").update(state="done")
    order.loads.filter(part__lte=8).update(state="done")
    order.item.operations.update(minutes=500, fixture="gone")
    cell.tools.filter(code="T3").update(out_of_service=True)
    assert (row_of(cell).hours, row_of(cell).reasons) == (1, [])


def test_the_ratio_counts_attended_hours_only(cell):
    order_of(cell, "1", 2, due=date(2027, 1, 18))
    assert row_of(cell).ratio == (14 + 5 * 16) / 2
    cell.holidays.create(day=X1)
    cell.shift_patterns.filter(weekday=4, name="second").update(end=time(17))
    assert row_of(cell).ratio == (14 + 3 * 16 + 11) / 2


def test_an_order_is_overdue_once_its_days_operators_have_left(cell, clock):
    order_of(cell, "1", 1, due=X)
    clock.move_to(at("2027-01-11 21:30"))
    assert row_of(cell).ratio == 0.5
    clock.move_to(at("2027-01-11 22:00"))
    assert row_of(cell).overdue


def test_extreme_dates_and_orders_without_hours_find_their_place(cell, api, signed_in):
    make_order(cell, "no hours", operations=[])
    for number, due in {"far": date.max, "next year": date(2028, 1, 1), "ancient": date.min}.items():
        order_of(cell, number, 1, due=due)
    listed = api.get(f"{API}daily-list/").json()["results"]
    assert [line["order"] for line in listed] == ["ancient", "next year", "far", "no hours"]
    for page in (SCREEN, "/cells/C1/capacity/", "/cells/C1/capacity/weeks/"):
        assert signed_in("planner").get(page).status_code == 200


def test_another_cells_orders_stay_off_the_list(cell):
    order_of(make_cell("C2"), "theirs", 5, X)
    assert daily_list(cell).rows == []


def test_filters_leave_the_cumulative_hours_alone(cell, api):
    order_of(cell, "1", 3, due=X1)
    order_of(cell, "2", 4, held=True)
    for query in ("show=not-ready", "search=on+HOLD"):
        (line,) = api.get(f"{API}daily-list/?{query}").json()["results"]
        assert (line["order"], line["cumulative_hours"]) == ("2", 7)


@pytest.mark.parametrize("page", [SCREEN, f"{SCREEN}orders/", "/cells/C1/capacity/", "/cells/C1/capacity/weeks/"])
def test_the_query_count_does_not_grow_with_the_orders(cell, signed_in, page):
    planner = signed_in("planner")

    def queries_with(numbers):
        for number in numbers:
            order_of(cell, str(number), 1, X1 if number % 3 == 0 else None, erp_ready=number % 4 > 0)
        planner.get(page)
        with CaptureQueriesContext(connection) as queries:
            assert planner.get(page).status_code == 200
        return len(queries)

    assert queries_with(range(4)) == queries_with(range(4, 64))
