"""Writes down what earlier releases took for granted, so that the magazine and the clamped pallets stand."""

from typing import Any

from django.db import migrations


def sisters_side_by_side(apps: Any, schema_editor: Any) -> None:
    for resident in apps.get_model("shopfloor", "ResidentTool").objects.select_related("tool"):
        tool, first = resident.tool, resident.pocket
        resident.copies = [{"pocket": first and first + at * tool.slots, "life_left": None} for at in range(tool.copies)]
        resident.save(update_fields=["copies"])


def fixtures_on_their_pallets(apps: Any, schema_editor: Any) -> None:
    loaded = apps.get_model("planning", "Load").objects.filter(state__in=["clamped", "running", "machined"])
    fixtures = apps.get_model("planning", "Fixture").objects
    for load in loaded.exclude(pallet=None).select_related("operation").order_by("pallet"):
        for fixture in fixtures.filter(cell_id=load.cell_id, code=load.operation.fixture):
            fixture.assumed_pallets.append(load.pallet)
            fixture.set_ups[str(load.pallet)] = load.operation_id
            fixture.save(update_fields=["assumed_pallets", "set_ups"])


class Migration(migrations.Migration):
    dependencies = [("planning", "0004_real_cell"), ("shopfloor", "0003_real_cell")]

    operations = [
        migrations.RunPython(sisters_side_by_side, migrations.RunPython.noop),
        migrations.RunPython(fixtures_on_their_pallets, migrations.RunPython.noop),
    ]
