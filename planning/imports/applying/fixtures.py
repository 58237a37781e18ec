"""A fixture list adds types and sets their counts. It deletes none; a count of 0 takes one out of use."""

from collections.abc import Iterable, Sequence

from planning.imports.effects import Effects, Verb, assign, save_all
from planning.imports.reader.read import Reading
from planning.imports.reader.refusal import Fault, refuse_if_any
from planning.models import Cell, Fixture

HEADER = ("fixture", "count")
EXAMPLE = [("Vice", 2), ("Tombstone", 1)]


def apply(cell: Cell, reading: Reading, partial: bool) -> Effects:
    stored = {fixture.code: fixture for fixture in cell.fixtures.all()}
    effects, fixtures, faults = Effects(), [], []
    for row in reading.rows:
        fixture = stored.get(row.fixture) or Fixture(cell=cell, code=row.fixture)
        differences = assign(fixture, {"count": row.count})
        if fixture.pk:
            effects.add_differences(row.fixture, differences)
        else:
            effects.add(Verb.ADDED, row.fixture, f"count {row.count}")
        if row.count < fixture.out_of_service:
            cause = f"{row.count} is fewer than the {fixture.out_of_service} that are out of service"
            faults.append(Fault(row.row, reading.headings["count"], cause))
        fixtures.append(fixture)
    refuse_if_any(faults)
    effects.note_lookalikes([fixture.code for fixture in fixtures if not fixture.pk], stored)
    save_all(Fixture, fixtures, ["count"])
    effects.replan = bool(effects.changes)
    return effects


def export(cell: Cell) -> Iterable[Sequence[object]]:
    return cell.fixtures.values_list("code", "count")
