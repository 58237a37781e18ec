import pytest
from django.utils import timezone

from planning.orders.inspections import switch_inspection
from planning.release.daily_list import DailyList
from planning.rulebook.saying import Refused
from tests.orders.started import make
from tests.release.morning import API, SCREEN
from tests.shop import make_order, make_released, operation


def unproven(order):
    order.refresh_from_db()
    return [step.id_in_plans for step in order.operations.all() if step.is_unproven]


def test_a_pass_stands_until_the_first_article_is_switched_on_anew(cell, api):
    order = make_released(cell, "1", 2, [operation(), operation("20", fixture="B")])
    switch_inspection(cell, "Pia", order, "0020", 0)
    assert unproven(order) == ["20"]

    order.operations.update(passed_at=timezone.now())
    switch_inspection(cell, "Pia", order, "20", 45)
    assert unproven(order) == []
    switch_inspection(cell, "Pia", order, "20", None)
    switch_inspection(cell, "Pia", order, "20", 45)
    assert unproven(order) == ["20"]

    make(api, order, "10", 1, 2)
    with pytest.raises(Refused, match="none is left"):
        switch_inspection(cell, "Pia", order, "10", 45)


def test_an_order_is_switched_on_its_page_and_by_api(cell, api, signed_in):
    order, planner = make_order(cell, "1", 2, [operation(), operation("20", fixture="B")]), signed_in("planner")
    order.item.operations.filter(code="10").update(inspect_minutes=20)
    page = f"{SCREEN}orders/{order.pk}/"
    planner.post(f"{page}inspection/", {"operation": "10", "switch": "off", "minutes": "-1"})
    planner.post(f"{page}inspection/", {"operation": "20", "switch": "on", "minutes": "-1"})
    assert "Minutes: Ensure this value" in planner.get(page).text

    assert api.patch(f"{API}orders/1/", {"inspections": {"20": 5, "30": 5}}, format="json").status_code == 409
    assert api.get(f"{API}orders/1/").json()["inspections"] == {"10": None}
    shown = api.patch(f"{API}orders/1/", {"inspections": {"20": 15}}, format="json").json()
    assert [step.get("inspect_minutes") for step in shown["operations"]] == [None, 15]

    reroute(api, order, {"code": "30"}, {"code": "40"})
    order.refresh_from_db()
    assert order.inspections == {"30": None, "40": 15}


def reroute(api, order, *changes):
    address = f"{API}items/{order.item.code}/"
    steps = [step | change for step, change in zip(api.get(address).json()["operations"], changes, strict=True)]
    assert api.patch(address, {"operations": steps}, format="json").status_code == 200


@pytest.mark.parametrize(
    ("change", "anew", "rows"),
    [
        ({"material": "Casting", "inspect_minutes": 10}, [], 1),
        ({"minutes": 50, "tools": ["T2"], "program": "1001"}, [], 2),
        ({"program": "O1002"}, ["10"], 2),
        ({"fixture": "B"}, ["10"], 2),
    ],
)
def test_a_new_routing_keeps_a_pass_unless_the_part_is_made_otherwise(cell, api, change, anew, rows):
    order = make_released(cell, "1", 3)
    make(api, order, "10", 1)
    order.item.operations.update(inspect_minutes=30, program="O1001")
    order.operations.update(inspect_minutes=30, program="O1001", passed_at=timezone.now())
    reroute(api, order, change)
    assert api.post(f"{API}orders/1/take-routing/").status_code == 200
    assert (unproven(order), order.operations.count()) == (anew, rows)
    assert ("needs a new first article" in cell.actions.get(kind="routing").text) == bool(anew)


def test_the_daily_list_judges_an_order_by_its_own_setting(cell):
    order = make_order(cell, "1", 1, [operation(minutes=17 * 60)])
    cell.orders.create(number="2", item=order.item, quantity=1, due=order.due)
    switch_inspection(cell, "Pia", order, "10", 30)
    assert {row.number: row.ready for row in DailyList(cell, timezone.now()).rows} == {"1": False, "2": True}
