"""A fixture list adds types and sets their counts. It deletes none; a count of 0 takes one out of use."""

from collections.abc import Iterable, Sequence

from planning.imports.effects import Effects, Verb, assign
from planning.imports.reader.reading import Reading
from planning.imports.reader.refusal import Fault, refuse_if_any
from planning.imports.writes import Writes
from planning.models import Cell, Fixture

HEADER = ("fixture", "count")
EXAMPLE = [("Vice", 2), ("Tombstone", 1)]


def apply(cell: Cell, reading: Reading, partial: bool, writes: Writes) -> Effects:
    stored = {fixture.code: fixture for fixture in cell.fixtures.all()}
    effects, touched = Effects(), []
    for row in reading.rows:
        fixture = stored.get(row.fixture) or Fixture(cell=cell, code=row.fixture)
        differences = assign(fixture, {"count": row.count})
        if fixture.pk:
            effects.add_differences(row.fixture, differences)
        else:
            effects.add(Verb.ADDED, row.fixture, f"count {row.count}")
        if differences or not fixture.pk:
            touched.append(fixture)
    effects.note_lookalikes([fixture.code for fixture in touched if not fixture.pk], stored)
    writes.save([fixture for fixture in touched if fixture.code not in stored], ["count"])
    writes.save([fixture for fixture in touched if fixture.code in stored], ["count"], shared=True)
    writes.lock()
    out = dict(cell.fixtures.filter(out_of_service__gt=0).values_list("code", "out_of_service"))
    refuse_if_any(
        [
            Fault(row.row, reading.headings["count"], f"{row.count} is fewer than the {gone} that are out of service")
            for row in reading.rows
            if row.count < (gone := out.get(row.fixture, 0))
        ]
    )
    effects.replan = effects.changes_anything
    return effects


def export(cell: Cell) -> Iterable[Sequence[object]]:
    return cell.fixtures.values_list("code", "count")
