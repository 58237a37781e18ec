import pytest

from planning.orders.listings import quantities_offered
from tests.orders.started import book, events, load_of, make, make_the_rest, waiting
from tests.release.morning import API, SCREEN, X2, press
from tests.shop import make_order, make_released, operation, plan_now

ORDER = f"{API}orders/1/"


@pytest.fixture
def order(cell, api):
    """Part 1 is finished, 2 is between its operations, 5 is on a pallet, and 3, 4 and 6 are untouched."""
    order = make_released(cell, "1", 6, [operation(), operation("20", fixture="B")])
    make(api, order, "10", 1, 2)
    make(api, order, "20", 1)
    book(api, load_of(order, "10", 5), "clamp")
    return order


def send_list(api, quantity, received=None):
    columns = ("order,item,quantity,due", "") if received is None else ("ORDNO,FITEM,ORQTY,ODUDT,QTYRC", f",{received}")
    due = "2027-01-29" if received is None else "1270129"
    answer = api.generic("POST", f"{API}imports/orders/", f"{columns[0]}\n1,I-1,{quantity},{due}{columns[1]}\n")
    assert answer.status_code == 200, answer.text


@pytest.mark.parametrize(
    ("quantity", "left"),
    [
        (4, [("10", 3), ("20", 2), ("20", 3), ("20", 5)]),
        (2, [("20", 5)]),
        (7, [*(("10", part) for part in (3, 4, 6, 7)), *(("20", part) for part in range(2, 8))]),
    ],
)
def test_the_parts_with_least_work_go_and_the_order_ends_with_the_new_quantity(cell, api, order, quantity, left):
    assert api.patch(ORDER, {"quantity": quantity}).json()["quantity"] == quantity
    assert waiting(order) == left
    assert len(plan_now(cell).plan.loads) == len(left) + 1
    make_the_rest(api, order)
    shown = api.get(ORDER).json()
    assert (shown["status"], shown["good"], events(cell, "finished")) == (
        "finished",
        quantity,
        [("finished", quantity)],
    )
    assert [step["done"] for step in shown["operations"]] == [quantity, quantity]


def test_it_never_goes_below_what_is_finished_scrapped_or_on_pallets(api, order):
    api.post(f"{API}disturbances/scrap/", {"order": "1", "part": 2})
    refusal = api.patch(ORDER, {"quantity": 2, "note": "all or none"}).json()
    assert refusal["detail"] == "Order 1 cannot go below 3 parts: it has 1 finished, 1 on pallets, 1 scrapped."
    assert (api.get(ORDER).json()["quantity"], api.get(ORDER).json()["note"]) == (6, "")


def test_a_half_made_part_that_goes_is_named_and_can_no_longer_be_booked(cell, api, order):
    api.patch(ORDER, {"quantity": 2})
    assert "take the half-made part 2 out of the cell" in cell.actions.first().text
    assert "has left order 1" in api.post(f"{API}disturbances/scrap/", {"order": "1", "part": 2}).text


def test_lowering_it_to_what_is_made_finishes_the_order(cell, api):
    order = make_released(cell, "1", 3)
    make(api, order, "10", 1)
    assert api.patch(ORDER, {"quantity": 1}).json()["status"] == "finished"
    assert events(cell, "finished") == [("finished", 1)]
    assert api.patch(ORDER, {"quantity": 2}).json()["code"] == "not_open"


def test_pallets_of_several_parts_are_filled_up_and_thinned_out(cell, api):
    order = make_released(cell, "1", 4, [operation(parts_per_load=3)])
    api.patch(ORDER, {"quantity": 7})
    assert waiting(order) == [("10", 1, 2, 3), ("10", 4, 5, 6), ("10", 7)]
    api.patch(ORDER, {"quantity": 2})
    assert waiting(order) == [("10", 1, 2)]


def test_the_rest_on_the_list_takes_up_the_change_first(cell, api):
    order = make_order(cell, "1", 6)
    api.post(f"{API}release/", {"orders": ["1"], "parts": [{"order": "1", "quantity": 3}]})
    for quantity, rest, loads in ((9, 6, 3), (4, 1, 3), (2, 0, 2)):
        assert (api.patch(ORDER, {"quantity": quantity}).json()["unreleased"], order.loads.count()) == (rest, loads)


def test_an_unreleased_order_follows_the_erp_unless_it_was_entered_by_hand(cell, api):
    make_order(cell, "1", 6)
    assert api.patch(ORDER, {"quantity": 4}).json()["code"] == "from_erp"
    cell.orders.update(entered_by_hand=True)
    assert api.patch(ORDER, {"quantity": 4}).json()["quantity"] == 4


def test_a_booking_is_not_undone_into_an_order_that_has_changed_since(cell, api):
    order = make_released(cell, "1", 2)
    make(api, order, "10", 1)
    booking = api.post(f"{API}disturbances/scrap/", {"order": "1", "part": 1}).json()["id"]
    api.patch(ORDER, {"quantity": 3})
    assert api.post(f"{API}bookings/{booking}/undo/").status_code == 200
    assert (api.get(ORDER).json()["good"], waiting(order)) == (1, [("10", 2), ("10", 3)])


@pytest.mark.parametrize(
    ("listed", "offers"),
    [
        ((4, 1), ["Make 4 in all"]),
        ((3, None), ["Make 3 in all", "Make 3 more"]),
        ((1, 0), ["Make only the 2 begun"]),
    ],
)
def test_when_the_erp_splits_the_order_one_click_follows_it(cell, api, order, signed_in, listed, offers):
    send_list(api, *listed)
    planner = signed_in("planner")
    offered = quantities_offered(cell.orders.get(pk=order.pk))
    assert all(f">{label}</button>" in planner.get(SCREEN).text for label in offers)
    assert [offer.label for offer in offered] == offers
    press(planner, f"{SCREEN}orders/{order.pk}/", {"quantity": offered[0].quantity})
    send_list(api, *listed)
    order.refresh_from_db()
    assert (order.quantity, bool(order.flag), order.cell_due) == (offered[0].quantity, listed == (1, 0), X2)
