"""The ERP learns of progress late, and may change its mind. Neither may cost the cell its own record."""

import pytest

from planning.models import Load, Order
from shopfloor.models import PlanRun
from tests.imports.files import MAPICS_HEADER, ORDER_HEADER, daily_list
from tests.shop import make_order, make_released

OTHER = "B,I-B,1,0,0,1270129,10"


@pytest.fixture
def order(cell):
    """Ten parts, of which three are made and the fourth is being cut."""
    order = make_released(cell, "A", quantity=10, good=3)
    order.loads.filter(part__lte=3).update(state=Load.State.DONE)
    order.loads.filter(part=4).update(state=Load.State.RUNNING, started_at=order.released_at, pallet=1, pin=0)
    return order


def after(order, *rows, header=MAPICS_HEADER):
    run = daily_list(order.cell, *rows, header=header)
    order.refresh_from_db()
    return run


@pytest.mark.parametrize("received", [0, 2, 3])
def test_parts_that_the_cell_booked_and_the_erp_received_are_not_subtracted_twice(order, received):
    loads = list(order.loads.values())
    after(order, f"A,I-A,10,0,{received},1270129,40")
    assert (order.quantity, order.good, order.flag) == (10, 3, "")
    assert list(order.loads.values()) == loads


def test_nor_where_the_list_gives_only_the_open_quantity(order):
    after(order, "A,I-A,7,2027-01-29", header=ORDER_HEADER)
    assert (order.quantity, order.flag, order.loads.filter(state__in=Load.TO_CUT).count()) == (10, "", 7)


def test_parts_received_before_the_release_are_no_disagreement(cell):
    order = make_order(cell, "A")
    after(order, "A,I-A,14,0,4,1270129,40")
    cell.orders.update(status="released", cell_due=order.due, released_at="2027-01-11T08:00Z", good=3)
    after(order, "A,I-A,14,0,7,1270129,40")
    assert (order.quantity, order.flag) == (10, "")


@pytest.mark.parametrize(
    ("row", "flag"),
    [
        (OTHER, "No longer on the ERP's list"),
        ("A,I-A,10,0,0,1270129,99", "The ERP has it as cancelled"),
        ("A,I-A,12,0,3,1270129,40", "The ERP now asks for 12; 10 were released and 3 are made"),
        ("A,I-A,8,0,0,1270129,40", "The ERP now asks for 8; 10 were released and 3 are made"),
        ("A,I-X,10,0,0,1270129,40", "The ERP now has item I-X; it was released as I-A"),
    ],
)
def test_released_work_is_flagged_and_never_dropped(order, row, flag):
    loads = list(order.loads.values())
    assert after(order, row).counts["flagged"] == 1
    assert (order.status, order.quantity, order.item.code, order.flag) == ("released", 10, "I-A", flag)
    assert list(order.loads.values()) == loads
    assert after(order, row).changes == []


def test_a_flag_goes_when_the_erp_agrees_again(order):
    after(order, OTHER)
    after(order, OTHER, "A,I-A,10,0,0,1270129,40")
    assert order.flag == ""


def test_a_dismissed_flag_returns_only_with_news(order):
    after(order, "A,I-A,12,0,0,1270129,40")
    Order.objects.update(flag="")
    after(order, "A,I-A,12,0,0,1270129,40")
    assert order.flag == ""
    after(order, "A,I-A,15,0,0,1270129,40")
    assert "15" in order.flag


def test_a_new_erp_due_date_leaves_the_cells_due_day(order):
    cell_due = order.cell_due
    after(order, "A,I-A,10,0,0,1270301,40")
    assert (order.due.isoformat(), order.cell_due) == ("2027-03-01", cell_due)


def test_a_finished_order_that_the_erp_still_lists_is_not_made_again(order):
    Order.objects.update(status=Order.Status.FINISHED, good=10)
    after(order, "A,I-A,10,0,0,1270129,40")
    assert (order.status, order.flag) == ("finished", "")


def test_the_planner_sees_that_the_erp_wants_more_of_a_finished_order(order, signed_in):
    Order.objects.update(status=Order.Status.FINISHED, good=10)
    after(order, "A,I-A,12,0,10,1270129,40")
    planner = signed_in("planner")
    assert "is finished. The ERP now asks for 12" in planner.get("/cells/C1/release/").text
    planner.post(f"/cells/C1/release/orders/{order.pk}/", {"flag": ""})
    assert "is finished." not in planner.get("/cells/C1/release/").text


@pytest.mark.parametrize("row", [OTHER, "A,I-A,12,0,10,1270129,55"])
def test_the_flag_of_a_finished_order_goes_when_the_erp_ends_it_too(order, row):
    Order.objects.update(status=Order.Status.FINISHED, good=10)
    after(order, "A,I-A,12,0,10,1270129,40")
    after(order, row)
    assert (order.status, order.flag) == ("finished", "")
    assert after(order, row).changes == []


def test_only_a_list_that_touches_released_work_asks_for_a_plan(order):
    after(order, "A,I-A,10,2027-01-29,yes", "B,I-B,1,2027-01-29,no", header=f"{ORDER_HEADER},ready")
    assert not PlanRun.objects.exists()
    after(order, "A,I-A,10,2027-01-29,no", header=f"{ORDER_HEADER},ready")
    assert PlanRun.objects.count() == 1
