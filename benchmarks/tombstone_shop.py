"""One machine with twelve tombstones and one day shift, from the tests' sample files. Django must be set up."""

from datetime import timedelta
from pathlib import Path

from django.utils import timezone

from planning.imports.importing import Mode, offer
from planning.masterdata.shifts import DAY_AND_WEEKEND, fill_week
from planning.models import Cell
from planning.release.loads import hand_to_cell

FILES = Path(__file__).parent.parent / "tests/imports/samples/field/tombstones"
RELEASED = 0.25  # Of each lot.


def imported_cell(time_zone: str = "UTC", code: str = "HMC") -> Cell:
    settings = {"magazine_slots": 120, "pallet_places": 12, "clamp_minutes": 4, "unclamp_minutes": 2}
    cell = Cell.objects.create(code=code, name="Tombstones", time_zone=time_zone, **settings)
    fill_week(cell, DAY_AND_WEEKEND)
    for kind in ("fixtures", "tools", "magazine", "routings", "orders"):
        run = offer(cell, "planner", kind, (FILES / f"{kind}.csv").read_bytes(), Mode.CONFIRMED)
        assert run.outcome == "imported", run.summary
    return cell


def create_tombstone_shop(time_zone: str = "UTC", code: str = "HMC") -> Cell:
    """With a part of each lot released."""
    cell, now = imported_cell(time_zone, code), timezone.now()
    for order in cell.orders.all():
        size = max(step.parts_per_load for step in order.item.operations.all())
        hand_to_cell(order, now.date() + timedelta(days=4), now, size * round(RELEASED * order.quantity / size))
    cell.refresh_from_db()
    return cell
