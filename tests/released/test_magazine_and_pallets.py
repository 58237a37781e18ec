"""The first release had sisters side by side, and put any fixture on any pallet."""

from importlib import import_module

from django.apps import apps

from shopfloor.floor.floor import Floor
from tests.bookings.floor import copies, load_of, work
from tests.shop import make_released, operation

migration = import_module("shopfloor.migrations.0004_as_they_stand")


def test_sisters_stay_where_they_were_when_the_tool_list_changes(cell):
    cell.tools.filter(code="T2").update(copies=2, life_minutes=60)
    cell.magazine.update(copies=[], life_left=80)

    migration.sisters_side_by_side(apps, None)

    cell.tools.filter(code="T2").update(copies=3)
    assert copies(cell, "T2") == [("T2", 2, 20), ("T2", 3, 60)]


def test_a_clamped_pallet_keeps_its_number_and_from_then_on_its_fixture(cell):
    first, second = (make_released(cell, name, 2, [operation(fixture=name)]) for name in "AB")
    first.loads.filter(part=1).update(state="machined", pallet=6)
    second.loads.filter(part=1).update(state="clamped", pallet=1)

    migration.fixtures_on_their_pallets(apps, None)

    work(first, "unclamp")
    work(first, "clamp", part=2)
    assert (load_of(first, part=2).pallet, load_of(second).pallet) == (6, 1)
    assert {at: pallet.fixture.code for at, pallet in Floor(cell).pallets.items()} == {1: "B", 2: "A", 3: "B", 6: "A"}
