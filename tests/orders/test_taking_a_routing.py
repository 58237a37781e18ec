import pytest

from shopfloor.bookings.routine.scans import operation_code
from tests.orders.started import book, load_of, make, make_the_rest, waiting
from tests.release.morning import API, SCREEN, press
from tests.shop import at, make_order, make_released, operation, plan_now

TAKE = f"{API}orders/1/take-routing/"


def step(code, **more):
    return {"code": code, "minutes": 60, "fixture": "B" if code == "20" else "A", "tools": ["T1"]} | more


def take(api, *steps):
    assert api.patch(f"{API}items/I-1/", {"operations": list(steps)}, format="json").status_code == 200
    return api.post(TAKE)


@pytest.fixture
def order(cell, api):
    """Part 1 is finished, 2 is on a pallet for the second operation, 3 has had the first, and 4 is untouched."""
    order = make_released(cell, "1", 4, [operation(), operation("20", fixture="B")])
    make(api, order, "10", 1, 2, 3)
    make(api, order, "20", 1)
    book(api, load_of(order, "20", 2), "clamp")
    return order


def test_a_substitute_tool_goes_to_the_waiting_loads_only(cell, api, order):
    plan_now(cell)
    barcode = operation_code(order.operations.get(code="20"))
    shown = take(api, step("10"), step("20", tools=["T2"], minutes=45)).json()["operations"]
    assert [(one["operation"], one["waiting"], one["on_pallet"], one["done"]) for one in shown] == [
        ("10", 1, 0, 3),
        ("20", 2, 1, 1),
    ]
    assert [load_of(order, "20", part).operation.tools for part in (1, 2, 3, 4)] == [["T1"], ["T1"], ["T2"], ["T2"]]
    minutes = {load.key.part: load.end - load.start for load in plan_now(cell).plan.loads if load.key.operation != "10"}
    assert {part: length.seconds / 60 for part, length in minutes.items()} == {2: 60, 3: 45, 4: 45}
    assert api.post(f"{API}bookings/scan/", {"code": barcode, "confirmed": True}).json()["part"] == 2
    make_the_rest(api, order)
    assert {event.details["operation"] for event in cell.events.filter(kind="load_done")} == {"10", "20"}
    assert cell.orders.get().good == 4


@pytest.mark.parametrize(
    ("codes", "left", "good"),
    [
        ("10 20 30", [("10", 4), ("20", 3), ("20", 4), ("30", 1), ("30", 2), ("30", 3), ("30", 4)], 0),
        ("10 15 20", [("10", 4), ("15", 3), ("15", 4), ("20", 3), ("20", 4)], 1),
        ("20 10", [("20", 3), ("20", 4), ("10", 4)], 1),
        ("10", [("10", 4)], 2),
        ("20", [("20", 3), ("20", 4)], 1),
    ],
)
def test_each_part_goes_on_from_where_it_is(cell, api, order, codes, left, good):
    assert (take(api, *map(step, codes.split())).json()["good"], waiting(order)) == (good, left)
    assert len(plan_now(cell).plan.loads) == len(left) + 1
    make_the_rest(api, order)
    assert (cell.orders.get().status, cell.orders.get().good) == ("finished", 4)


def test_a_second_new_routing_follows_the_first_and_the_same_one_changes_nothing(cell, api, order):
    take(api, step("10"), step("20", minutes=45))
    make(api, order, "10", 4)
    take(api, step("10", minutes=5), step("20", minutes=30), step("30"))
    recorded = cell.actions.count()
    assert (api.post(TAKE).status_code, cell.actions.count()) == (200, recorded)
    assert len(plan_now(cell).plan.loads) == 7


def test_other_pallets_regroup_the_parts_and_scrap_stays_scrap(cell, api):
    order = make_released(cell, "1", 5, [operation(parts_per_load=2)])
    api.post(f"{API}disturbances/scrap/", {"order": "1", "part": 1})
    take(api, step("10", parts_per_load=3))
    assert waiting(order) == [("10", 2, 3, 4), ("10", 5)]
    make_the_rest(api, order)
    assert (cell.orders.get().good, cell.orders.get().scrapped) == (4, 1)


def test_rework_stays_before_the_next_operation(cell, api, order):
    api.post(f"{API}disturbances/rework/", {"order": "1", "part": 3})
    take(api, step("10", minutes=5), step("15"), step("20"))
    assert [load for load in waiting(order) if load[1] == 3] == [("10-R1", 3), ("15", 3), ("20", 3)]


def test_a_new_wait_runs_from_the_previous_operation(api, order):
    take(api, step("10"), step("20", wait_minutes=90))
    assert [load_of(order, "20", part).ready_at for part in (3, 4)] == [at("2027-01-11 09:30"), None]


def test_the_rest_of_the_lot_is_released_with_the_routing_that_the_order_has(cell, api):
    order = make_order(cell, "1", 2)
    api.post(f"{API}release/", {"orders": ["1"], "parts": [{"order": "1", "quantity": 1}]})
    take(api, step("10"), step("20"))
    api.post(f"{API}release/", {"orders": ["1"]})
    assert waiting(order) == [("10", 1), ("10", 2), ("20", 1), ("20", 2)]


@pytest.mark.parametrize(
    ("steps", "cause"),
    [
        ([step("10"), step("20", tools=["T99"])], "Tool T99 is not in the tool list"),
        ([step("15"), step("25")], "must keep its number"),
        ([], "has no routing"),
    ],
)
def test_a_routing_that_cannot_be_followed_is_refused(api, order, steps, cause):
    before, refusal = waiting(order), take(api, *steps)
    assert (refusal.status_code, waiting(order)) == (409, before)
    assert cause in refusal.json()["detail"]


def test_an_import_names_the_orders_it_leaves_behind_and_their_page_offers_the_new_routing(cell, api, order, signed_in):
    make_released(cell, "2")
    sheet = "item,operation,minutes,fixture,tools\nI-1,10,60,A,T2\nI-1,20,60,B,T1\nI-2,10,60,A,T1\n"
    [note] = api.generic("POST", f"{API}imports/routings/", sheet).json()["notes"]
    assert note.endswith("on their page: 1.")
    planner, page = signed_in("planner"), f"{SCREEN}orders/{order.pk}/"
    assert "tools of operation 10" in planner.get(page).text
    assert "Took the item&#x27;s routing" in press(planner, f"{page}take-routing/").text
    assert "Take the new routing" not in planner.get(page).text
    assert api.post(f"{API}orders/none/take-routing/").status_code == 404
