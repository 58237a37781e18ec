from shopfloor.demo.furnish import add_item
from tests.imports.files import MAPICS_HEADER, imported, lines
from tests.release.morning import API, SCREEN, X, daily_list, in_cell, order_of, press
from tests.shop import make_released, operation, plan_now


def test_a_withdrawn_order_leaves_the_plan_and_can_be_released_again(cell, api):
    order = order_of(cell, "A/1 x", 2, X)
    plan_now(cell, "due-date")
    assert api.delete(f"{API}release/A/1 x/").status_code == 204
    assert (cell.events.get().kind, cell.actions.get().who) == ("withdrawn", "mapics")
    assert plan_now(cell, "due-date").plan.loads == ()
    api.post(f"{API}release/", {"orders": ["A/1 x"]})
    assert order.loads.count() == 2


def test_the_old_plan_can_still_be_read_until_the_new_one_is_made(cell, api, signed_in):
    make_released(cell, "1", 2, [operation(tools=["T5"])], X)
    plan_now(cell, "due-date")
    api.delete(f"{API}release/1/")
    planner = signed_in("planner")
    for page in ("release/preview/", "tool-room/", "plan/", "plan/timeline/", "terminal/"):
        assert planner.get(f"/cells/C1/{page}").status_code == 200
    assert api.get(f"{API}plans/current/").status_code == 200


def test_only_a_released_order_with_no_work_started_can_be_withdrawn(cell, api):
    order_of(cell, "started", 2, X).loads.filter(part=1).update(state="clamped", pallet=1)
    order_of(cell, "open", 1)
    assert api.delete(f"{API}release/started/").json()["code"] == "started"
    assert api.delete(f"{API}release/open/").json()["code"] == "not_released"
    assert api.delete(f"{API}release/%00/").status_code in (400, 404)
    assert in_cell(cell) == {"started": X}


def test_loads_pinned_behind_it_move_up(cell, api):
    order_of(cell, "1", 1, X).loads.update(pin=0)
    order_of(cell, "2", 1, X).loads.update(pin=1)
    api.delete(f"{API}release/1/")
    assert cell.loads.get().pin == 0


def test_the_screen_does_not_tick_it_again(cell, signed_in):
    order = order_of(cell, "1", 1, X)
    page = press(signed_in("planner"), f"{SCREEN}orders/{order.pk}/withdraw/")
    assert (in_cell(cell), page.context["draft"].orders) == ({}, {})


def test_one_that_the_erp_cancelled_is_closed_though_its_flag_was_dismissed(cell, api):
    make_released(cell, "1")
    imported(cell, "orders", lines(MAPICS_HEADER, "1,I-1,1,0,0,1270129,99"))
    api.patch(f"{API}orders/1/", {"flag": ""})
    api.delete(f"{API}release/1/")
    assert (cell.orders.get().status, daily_list(cell).proposal) == ("closed", {})


def test_one_that_the_erp_changed_is_released_again_as_the_erp_now_has_it(cell, api):
    order = make_released(cell, "1", 2)
    add_item(cell, "New", "", [operation()])
    changed = lines(MAPICS_HEADER, "1,New,4,0,1,1270129,10")
    imported(cell, "orders", changed)
    api.delete(f"{API}release/1/")
    assert cell.actions.first().text == "Withdrew it from the cell; the ERP now asks for 3 of New"
    api.post(f"{API}release/", {"orders": ["1"]})
    imported(cell, "orders", lines(MAPICS_HEADER, "1,New,4,0,2,1270129,40"))
    order.refresh_from_db()
    assert (order.item.code, order.loads.count(), order.flag) == ("New", 3, "")


def test_a_started_order_can_be_stopped_once_its_pallets_are_free(cell, api, signed_in):
    order = order_of(cell, "1", 3, X)
    assert api.post(f"{API}stopped-orders/", {"order": "1"}).json()["code"] == "not_started"
    order.loads.filter(part=1).update(state="machined", pallet=1)
    assert api.post(f"{API}stopped-orders/", {"order": "1"}).json()["code"] == "on_pallet"
    order.loads.filter(part=1).update(state="done")
    cell.orders.update(good=1)
    assert "Stopped it with 1 of 3" in press(signed_in("planner"), f"{SCREEN}orders/{order.pk}/stop/").text
    assert daily_list(cell).released.hours == 0
    assert (cell.events.get().kind, cell.events.get().details["good"]) == ("finished", 1)
