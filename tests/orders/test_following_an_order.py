from tests.release.morning import API, SCREEN, X, order_of
from tests.shop import at, make_cell, make_order, make_released, operation


def test_progress_is_counted_in_parts_per_operation(cell, api):
    order = make_released(cell, "1", 5, [operation(parts_per_load=2), operation("20", minutes=30)])
    order.loads.filter(operation__code="10", part=1).update(state="done")
    order.loads.filter(operation__code="10", part=3).update(state="clamped", pallet=1)
    assert api.get(f"{API}orders/1/").json()["operations"] == [
        {"operation": "10", "waiting": 1, "on_pallet": 2, "done": 2, "hours_left": 2},
        {"operation": "20", "waiting": 5, "on_pallet": 0, "done": 0, "hours_left": 2.5},
    ]


def test_the_planner_sees_the_shortfall_from_scrap_and_can_order_it_again(cell, signed_in):
    order, planner = order_of(cell, "1", 10, X, scrapped=2), signed_in("planner")
    order_of(cell, "whole", 1)
    assert "2 short" in planner.get(SCREEN).text
    assert list(planner.get(f"{SCREEN}orders/?short=true").context["page"]) == [order]
    page = planner.get(f"{SCREEN}orders/{order.pk}/").text
    assert "2 of 10 parts scrapped" in page
    assert "rush/?item=I-1&amp;quantity=2" in page


def test_the_page_holds_the_orders_own_history_as_text(cell, api, signed_in):
    order = make_order(cell, "1")
    make_order(cell, "2")
    api.patch(f"{API}orders/1/", {"note": "<b>call</b>"})
    api.patch(f"{API}orders/2/", {"held": True})
    page = signed_in("viewer").get(f"{SCREEN}orders/{order.pk}/").text
    assert "Noted: &lt;b&gt;call" in page
    assert "on hold" not in page


def test_another_cells_order_is_not_found(cell, api, signed_in):
    theirs = make_order(make_cell("C2"), "1")
    assert signed_in("planner").get(f"{SCREEN}orders/{theirs.pk}/").status_code == 404
    assert api.get(f"{API}orders/1/").status_code == 404


def test_orders_can_be_searched_and_filtered(cell, api):
    make_order(cell, "1", description="Valve block")
    make_order(cell, "2", status="finished")
    for query, number in {"search=VALVE": "1", "status=finished": "2", "item=I-2": "2"}.items():
        assert [order["order"] for order in api.get(f"{API}orders/?{query}").json()["results"]] == [number]


def test_the_record_is_searched_by_person_and_by_the_cells_own_day(cell, api, signed_in):
    order = make_order(cell, "1")
    cell.actions.create(who="planner", kind="note", text="After midnight", order="1", at=at("2027-01-12 00:30"))
    cell.actions.create(who="admin", kind="note", text="Before midnight", at=at("2027-01-11 23:30"))
    for query in ("search=PLANNER", "day=2027-01-12"):
        assert [action["text"] for action in api.get(f"{API}actions/?{query}").json()["results"]] == ["After midnight"]
        page = signed_in("viewer").get(f"{SCREEN}record/?{query}").text
        assert f"orders/{order.pk}/" in page
        assert "Before midnight" not in page
