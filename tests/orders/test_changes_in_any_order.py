"""Bookings, undoing and the planner's changes in a random order: the cell can be planned, and each part counts once."""

from random import Random

import pytest
from django.utils import timezone

from planning.orders.parts import Parts
from shopfloor.engine import solve
from shopfloor.runs.snapshot import snapshot
from tests.orders.started import make_the_rest
from tests.release.morning import API
from tests.shop import make_order, operation

NEXT = {"waiting": "clamp", "clamped": "start_load", "running": "end_load", "machined": "unclamp"}


def random_routing(chance):
    codes = chance.choice([["10", "20"], ["10", "15", "20"], ["10", "20", "30"], ["20", "10"], ["10"]])
    fields = ({"minutes": chance.choice([30, 60]), "parts_per_load": chance.choice([1, 1, 2, 3])} for _ in codes)
    return [
        {"code": code, "fixture": chance.choice("AB"), "tools": ["T1"]} | own
        for code, own in zip(codes, fields, strict=True)
    ]


def any_change(cell, api, order, chance):
    kind = chance.choices(
        ["work", "quantity", "routing", "release", "scrap", "rework", "undo"], [14, 2, 2, 1, 1, 1, 3]
    )[0]
    loads = list(order.loads.filter(state__in=NEXT).order_by("operation__position", "part"))
    if kind == "work" and loads:
        load = chance.choice([one for one in loads if one.state != "waiting"] * 3 + loads[:3])
        return api.post(f"{API}bookings/work/", {"kind": NEXT[load.state], "load": load.pk})
    if kind == "routing":
        api.patch(f"{API}items/I-1/", {"operations": random_routing(chance)}, format="json")
        return api.post(f"{API}orders/1/take-routing/")
    if kind == "undo" and (last := cell.bookings.filter(undone_at=None, within=None).first()):
        return api.post(f"{API}bookings/{last.pk}/undo/")
    if kind in ("scrap", "rework"):
        return api.post(f"{API}disturbances/{kind}/", {"order": "1", "part": chance.randint(1, 6)})
    if kind == "release":
        return api.post(f"{API}release/", {"orders": ["1"], "parts": [{"order": "1", "quantity": 1}]})
    return api.patch(f"{API}orders/1/", {"quantity": chance.randint(2, 7)})


@pytest.mark.long
@pytest.mark.parametrize("seed", range(2))
def test_the_parts_add_up_and_the_order_can_be_finished(cell, api, seed):
    cell.release_method, chance = "rule", Random(seed)
    cell.save()
    order = make_order(cell, "1", 6, [operation(), operation("20", fixture="B")])
    api.post(f"{API}release/", {"orders": ["1"], "parts": [{"order": "1", "quantity": 4}]})
    for _ in range(50):
        assert any_change(cell, api, order, chance).status_code in (200, 201, 409)
        order.refresh_from_db()
        parts = Parts(order)
        assert (parts.count, len(parts.finished), len(parts.scrapped)) == (
            order.released_quantity,
            order.good,
            order.scrapped,
        )
        assert solve(snapshot(cell, timezone.now()), "due-date", partial=True).unplanned == ()
    api.post(f"{API}release/", {"orders": ["1"]})
    make_the_rest(api, order)
    order.refresh_from_db()
    assert (order.status, order.good + order.scrapped) == ("finished", order.quantity)
