"""A tool list adds and changes tools. It deletes none, since routings and the magazine may name them."""

from collections.abc import Collection, Iterator, Sequence
from typing import Any

from planning.imports.effects import Effects, Verb, assign
from planning.imports.reader.kinds.tools import ToolRow
from planning.imports.reader.reading import Reading, shown
from planning.imports.writes import Writes
from planning.masterdata.limits import check_pockets
from planning.masterdata.usage import grouped
from planning.models import Cell, Tool

HEADER = ("tool", "description", "slots", "permanent", "life_minutes", "copies")
FURTHER = ("life_uses", "sister_numbers", "permanent_on")
FIELDS = (*HEADER[1:], *FURTHER[:-1])
EXAMPLE = [("T1", "Face mill 80", 3, False, 120, 1), ("T2", "Touch probe", 1, True, None, 1)]


def apply(cell: Cell, reading: Reading, partial: bool, writes: Writes) -> Effects:
    stored = {tool.code: tool for tool in cell.tools.all()}
    slots_before = {code: tool.slots for code, tool in stored.items()}
    stated = [name for name in FIELDS if name in reading.headings]
    effects, touched = Effects(), []
    standing = _permanent_on(cell) if "permanent_on" in reading.headings else None
    for row in reading.rows:
        tool = stored.get(row.tool) or Tool(cell=cell, code=row.tool)
        differences = assign(tool, _values(tool, row, stated))
        if standing is not None and set(old := standing.get(row.tool, [])) != set(row.permanent_on or ()):
            differences.append(f"permanent on {shown(old)} → {shown(row.permanent_on)}")
        if tool.pk:
            effects.add_differences(row.tool, differences)
        else:
            effects.add(Verb.ADDED, row.tool, row.description)
        if differences or not tool.pk:
            touched.append(tool)
    effects.note_lookalikes([tool.code for tool in touched if not tool.pk], stored)
    widened = {code for code, tool in stored.items() if tool.slots > slots_before[code]}
    writes.save([tool for tool in touched if tool.code not in stored], FIELDS)
    writes.save([tool for tool in touched if tool.code in stored], FIELDS, shared=True)
    writes.flush()
    if standing is not None:
        writes.lock()
        _make_permanent(cell, reading.rows)
    check_pockets(cell, widened)
    effects.replan = bool(touched)
    return effects


def _values(tool: Tool, row: ToolRow, stated: Collection[str]) -> dict[str, Any]:
    """What the row states, and what has to give way to it."""
    values = {name: getattr(row, name) for name in stated}
    if row.life_minutes or row.life_uses:
        values |= {"life_minutes": row.life_minutes, "life_uses": row.life_uses}
    values.setdefault("copies", max(tool.copies, row.copies))
    values["sister_numbers"] = (values.get("sister_numbers", tool.sister_numbers) or [])[: values["copies"] - 1]
    return values


def _permanent_on(cell: Cell) -> dict[str, list[str]]:
    return grouped((tool, machine.code) for machine in cell.machines for tool in machine.permanent_tools)


def _make_permanent(cell: Cell, rows: Sequence[ToolRow]) -> None:
    machines, named = cell.machines, {row.tool: row.permanent_on or [] for row in rows}
    for code in sorted(set().union(*named.values())):
        machines.named(code)
    for machine in machines:
        kept = [tool for tool in machine.permanent_tools if tool not in named]
        machine.row.permanent_tools = kept + [tool for tool, codes in named.items() if machine.code in codes]
        machine.row.save(update_fields=["permanent_tools"])


def export(cell: Cell) -> Iterator[Sequence[object]]:
    standing = _permanent_on(cell)
    for *values, sisters in cell.tools.values_list("code", *FIELDS):
        # The last semicolon keeps a lone number with a blank or a comma in it whole.
        plain = all(number.isalnum() for number in sisters)
        yield (
            *values,
            (" ".join(sisters) if plain else f"{'; '.join(sisters)};") or None,
            " ".join(standing.get(values[0], ())) or None,
        )
