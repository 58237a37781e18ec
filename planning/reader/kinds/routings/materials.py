"""The raw part of each operation. A column "Material" can mean much else, so it is never why a file is refused."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from planning.reader.kinds.routings.columns import MATERIAL
from planning.reader.refusal import quoted
from planning.reader.tables.table import Record, Table
from planning.reader.tables.typed import typed
from planning.reader.values.columns import erp_key
from planning.rulebook.saying import say

Step = tuple[str, str]  # An item, and its operation.
SAPS_ITEM = ("material", "matnr")


def materials_of(table: Table, records: Sequence[Record], steps: Mapping[int, Step]) -> dict[Step, str]:
    """Of all `steps`, which are by row; or of none, where the file has no such column or it holds something else."""
    if MATERIAL.name not in table.headings:
        return {}
    heading, is_guessed = table.headings[MATERIAL.name], MATERIAL.name in table.guessed
    if is_guessed and erp_key(heading) == MATERIAL.name and erp_key(table.headings["item"]).startswith(SAPS_ITEM):
        table.notes.append(say("reader.material_is_item", heading=quoted(heading)))
        return {}
    own, firsts = replace(table, faults=[]), dict[Step, tuple[int, str]]()
    for row, values in typed(own, [MATERIAL], [record for record in records if record.row in steps]):
        if text := values.get(MATERIAL.name):
            first, earlier = firsts.setdefault(steps[row], (row, text))
            if earlier != text:
                cause = say("reader.operation_differs", row=first, operation=quoted(steps[row][1]))
                own.fault(row, MATERIAL.name, cause)
    if own.faults and is_guessed:
        row, _, cause = own.faults[0]
        table.notes.append(say("reader.material_unread", heading=quoted(heading), row=row, cause=cause))
        return {}
    table.faults += own.faults
    return dict.fromkeys(steps.values(), "") | {step: text for step, (_, text) in firsts.items()}
