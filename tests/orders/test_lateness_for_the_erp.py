"""Among orders with one cell due day the ERP's date decides, and lateness shows against both."""

from datetime import date

import pytest

from shopfloor.engine import METHODS
from tests.orders.started import make
from tests.release.morning import API, SCREEN, X1, X2, X
from tests.shop import at, make_released, operation, plan_now


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("days", [(14, 12, 13), (29, 20, 25), (8, 4, 6)], ids=["near", "far", "overdue"])
def test_the_earlier_erp_date_goes_first(cell, method, days):
    for number, day in zip("abc", days, strict=True):
        make_released(cell, number, cell_due=X2, due=date(2027, 1, day))
    assert [load.key.order for load in plan_now(cell, method).plan.loads] == ["b", "c", "a"]


def test_an_erp_date_before_the_cells_is_worth_a_tool_change(cell):
    make_released(cell, "later", 1, [operation(minutes=600, tools=["T2"])], X1)
    make_released(cell, "today", 1, [operation(minutes=600, tools=["T5"], fixture="B")], X2, due=X)
    assert plan_now(cell).plan.late_for_erp == {}


def test_an_order_that_meets_only_the_cells_day_is_not_shown_as_on_time(cell, api, signed_in):
    make_released(cell, "1", 1, [operation(minutes=20 * 60)], X2, due=X)
    plan_now(cell)
    assert api.get(f"{API}plans/current/").json()["late_for_erp"] == {"1": 370}
    planner = signed_in("planner")
    page = planner.get("/cells/C1/plan/").text
    assert ("Late for ERP" in page, ">On time<" in page) == (True, False)
    assert "After the ERP's date" in planner.get(SCREEN).text
    assert "1 working day late" in planner.get(f"{SCREEN}preview/").text


def test_results_and_the_order_count_working_days_late(cell, api, clock, signed_in):
    order = make_released(cell, "1", cell_due=X2, due=date(2027, 1, 8))
    clock.move_to(at("2027-01-12 09:00"))
    make(api, order, "10", 1)
    clock.move_to(at("2027-01-20 09:00"))
    total, shown = api.get(f"{API}results/").json()["total"], api.get(f"{API}orders/1/").json()
    assert (total["orders_late"], total["late_for_erp"], total["days_late"]) == (0, 1, 2)
    assert (shown["late"], shown["late_for_erp"]) == (False, True)
    assert "2 days late in all" in signed_in("viewer").get("/cells/C1/results/").text


def test_a_new_date_from_the_erp_brings_a_new_plan(cell, api):
    make_released(cell, "1")
    api.generic("POST", f"{API}imports/orders/", "order,item,quantity,due\n1,I-1,1,2027-01-12\n")
    assert cell.plan_runs.get().status == "queued"
