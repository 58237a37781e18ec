"""A fixture list adds types and sets their counts. It deletes none; a count of 0 takes one out of use."""

from collections.abc import Iterator, Mapping, Sequence

from planning.changes.writes import Writes
from planning.imports.effects import Effects, Verb, assign
from planning.masterdata.pallets import renumbering
from planning.models import Cell, Fixture
from planning.reader.reading import Reading, shown
from planning.reader.refusal import Fault, refuse_if_any
from planning.rulebook.saying import say

HEADER = ("fixture", "count")
FURTHER = ("pallets",)
EXAMPLE = [("Vice", 2), ("Tombstone", 1)]


def apply(cell: Cell, reading: Reading, partial: bool, writes: Writes) -> Effects:
    stored = {fixture.code: fixture for fixture in cell.fixtures.all()}
    effects, touched = Effects(), []
    for row in reading.rows:
        fixture = stored.get(row.fixture) or Fixture(cell=cell, code=row.fixture)
        pallets = (row.pallets or []) if "pallets" in reading.headings else fixture.pallets
        differences = assign(fixture, {"count": row.count, "pallets": pallets})
        if fixture.pk:
            effects.add_differences(row.fixture, differences)
        else:
            code = "imports.fixture_on_pallets" if pallets else "imports.fixture_count"
            effects.add(Verb.ADDED, row.fixture, say(code, count=row.count, pallets=pallets))
        if differences or not fixture.pk:
            touched.append(fixture)
    effects.note_lookalikes([fixture.code for fixture in touched if not fixture.pk], stored)
    writes.save(touched, ["count", "pallets"], shared=True)
    writes.lock()
    refuse_if_any(list(_faults(cell, reading, stored)))
    if touched:
        with renumbering(cell):
            writes.flush()
    effects.replan = effects.changes_anything
    return effects


def _faults(cell: Cell, reading: Reading, changed: Mapping[str, Fixture]) -> Iterator[Fault]:
    out = dict(cell.fixtures.filter(out_of_service__gt=0).values_list("code", "out_of_service"))
    heading = reading.headings.get("count") or reading.headings["pallets"]
    for row in reading.rows:
        if row.count < (gone := out.get(row.fixture, 0)):
            yield Fault(row.row, heading, say("imports.fewer_than_out", fixtures=row.count, out=gone))
        elif row.fixture in changed and len(numbers := changed[row.fixture].pallets) not in (0, row.count):
            yield Fault(row.row, heading, say("imports.pallets_needed", pallets=shown(numbers)))


def export(cell: Cell) -> Iterator[Sequence[object]]:
    for fixture in cell.fixtures.all():
        yield fixture.code, fixture.count, " ".join(map(str, fixture.pallets)) or None
