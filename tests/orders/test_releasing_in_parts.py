"""The rest stays on the list, the ERP sees one order, and each part is counted once."""

import pytest

from tests.orders.started import events, make, make_the_rest, waiting
from tests.release.morning import API, SCREEN, X1, X2, daily_list, offer_on, press, tick
from tests.shop import make_order, operation, plan_now

RELEASE = f"{API}release/"


@pytest.fixture
def order(cell):
    return make_order(cell, "1", 5, [operation(), operation("20", 30, "B", parts_per_load=2)])


def release(api, quantity, **more):
    return api.post(RELEASE, {"orders": ["1"], "parts": [{"order": "1", "quantity": quantity, **more}]})


def lines(api):
    return {
        (line["released"], line["quantity"], line["hours"]) for line in api.get(f"{API}daily-list/").json()["results"]
    }


def test_the_list_has_the_released_parts_and_the_rest_on_one_floor_place(cell, api, order):
    answer = release(api, 3).json()
    assert (answer["released"][0]["quantity"], answer["released_hours"], answer["released_places"]) == (3, 4, 1)
    assert lines(api) == {(True, 3, 4), (False, 2, 2.5)}
    assert sum(day["needed_hours"] for day in api.get(f"{API}capacity/").json()["weeks"]) == 6.5
    assert len(plan_now(cell).plan.loads) == 5
    assert api.post(RELEASE, {"orders": ["1"]}).json()["released_places"] == 1
    assert waiting(order)[5:] == [("20", 1, 2), ("20", 3, 4), ("20", 5)]


def test_the_erp_hears_of_one_start_and_one_finish(cell, api, order):
    release(api, 2)
    make_the_rest(api, order)
    shown = api.get(f"{API}orders/1/").json()
    assert (shown["status"], shown["good"], shown["unreleased"]) == ("released", 2, 3)
    assert (lines(api), daily_list(cell).released.places) == ({(False, 3, 4)}, 0)
    assert api.post(f"{API}bookings/finish-order/", {"order": "1"}).json()["code"] == "not_released"

    api.post(RELEASE, {"orders": ["1"], "due": X1})
    make_the_rest(api, order)
    order.refresh_from_db()
    assert (order.status, order.good, order.cell_due) == ("finished", 5, X1)
    told = [("released", 2), ("started", 5), ("released", 3), ("finished", 5)]
    assert events(cell, "released", "started", "finished") == told
    done = [part for event in cell.events.filter(kind="load_done") for part in event.details["parts"]]
    assert sorted(done) == sorted([1, 2, 3, 4, 5] * 2)


def test_parts_that_the_erp_has_received_are_not_taken_off_the_rest(cell, api, order):
    release(api, 2)
    make_the_rest(api, order)
    listed = "ORDNO,FITEM,ORQTY,QTYRC,ODUDT,OSTAT\n1,I-1,5,2,1270129,40\n"
    assert api.generic("POST", f"{API}imports/orders/", listed).status_code == 200
    assert (cell.orders.get().flag, lines(api)) == ("", {(False, 3, 4)})


def test_the_rest_of_an_order_that_the_erp_has_dropped_is_not_proposed(cell, api, order):
    release(api, 2)
    api.generic("POST", f"{API}imports/orders/?confirm=1", "order,item,quantity,due\n")
    assert daily_list(cell).by_number["1"].reasons == ["The ERP has changed it"]


@pytest.mark.parametrize(
    ("parts", "status", "cause"),
    [
        ({"quantity": 6}, 409, "has 5 parts on the list"),
        ({"quantity": 0}, 400, "quantity"),
        ({"quantity": 1, "order": "2"}, 400, "not among the orders"),
    ],
)
def test_a_wrong_part_is_refused(cell, api, order, parts, status, cause):
    answer = release(api, **parts)
    assert (answer.status_code, cell.loads.count()) == (status, 0)
    assert cause in answer.json()["detail"]


def test_a_request_that_is_repeated_counts_once(api, order):
    assert [release(api, 2, of=5).status_code for _ in range(2)] == [200, 409]


def test_on_the_screen_a_second_click_and_the_old_tick_release_no_more(cell, order, signed_in):
    planner = signed_in("planner")
    offer = offer_on(tick(planner, order, quantity=2))
    assert press(planner, SCREEN, offer).context["draft"].orders == {}
    assert "has 3 parts on the list by now" in press(planner, SCREEN, offer).text
    assert tick(planner, order, quantity=4).status_code == 409
    assert cell.orders.get().unreleased == 3


def test_the_preview_plans_the_rest_with_the_parts_in_the_cell(api, order):
    release(api, 2)
    make(api, order, "10", 1)
    whole, one = (
        api.post(f"{API}release-preview/", {"orders": ["1"], "due": X2, "parts": parts}).json()["finish"]
        for parts in ([], [{"order": "1", "quantity": 1}])
    )
    assert one < whole


def test_withdrawing_takes_back_the_whole_order_and_stopping_ends_the_rest_too(cell, api, order):
    release(api, 2)
    api.delete(f"{RELEASE}1/")
    assert lines(api) == {(False, 5, 6.5)}
    release(api, 2)
    make_the_rest(api, order)
    assert api.post(f"{API}stopped-orders/", {"order": "1"}).json()["good"] == 2
    assert lines(api) == set()
