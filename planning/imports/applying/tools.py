"""A tool list adds and changes tools. It deletes none, since routings and the magazine may name them."""

from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from typing import Any

from planning.changes.writes import Writes
from planning.imports.effects import Effects, Verb, assign
from planning.masterdata.edits import check_pockets
from planning.masterdata.tool_ids.names import ToolNames
from planning.masterdata.tool_ids.renaming import called_descriptions, keep_names, settle_names
from planning.masterdata.usage import grouped
from planning.models import Cell, Tool
from planning.reader.kinds.tools import ToolRow
from planning.reader.reading import Reading, shown
from planning.reader.refusal import Fault, quoted, refuse_if_any
from planning.rulebook.saying import say
from planning.rulebook.spellings import Spellings, ToolSpellings, tool_likeness

HEADER = ("tool", "description", "slots", "permanent", "life_minutes", "copies")
FURTHER = ("life_uses", "sister_numbers", "permanent_on")
FIELDS = (*HEADER[1:], *FURTHER[:-1])
EXAMPLE = [("T1", "Face mill 80", 3, False, 120, 1), ("T2", "Touch probe", 1, True, None, 1)]
Rows = list[tuple[ToolRow, Tool]]  # Each with its tool, stored or new.


def apply(cell: Cell, reading: Reading, partial: bool, writes: Writes) -> Effects:
    stored = {tool.code: tool for tool in cell.tools.all()}
    slots_before = {code: tool.slots for code, tool in stored.items()}
    stated = [name for name in FIELDS if name in reading.headings]
    effects, touched = Effects(), []
    standing = _permanent_on(cell) if "permanent_on" in reading.headings else None
    rows = _without_sisters(_with_their_tools(cell, reading, stored), stored, reading, effects)
    redescribed = [
        tool for row, tool in rows if tool.pk and "description" in stated and row.description != tool.description
    ]
    for name, tool in called_descriptions(cell, redescribed).items():
        keep_names(tool, [name])
    for row, tool in rows:
        was, differences = tool.code, assign(tool, _values(tool, row, stated), {"code": "id"})
        if standing is not None and set(old := standing.get(was, [])) != set(row.permanent_on or ()):
            differences.append(say("imports.permanent_on", old=shown(old), new=shown(row.permanent_on)))
        if tool.pk:
            effects.add_differences(tool.code, differences)
        else:
            effects.add(Verb.ADDED, tool.code, row.description)
        if differences or not (tool.pk and tool.listed):
            tool.listed = True
            touched.append(tool)
    new, kept = ([tool for tool in touched if bool(tool.pk) is is_stored] for is_stored in (False, True))
    note_likely_twins([tool.code for tool in new], [tool.code for tool in stored.values()], effects)
    widened = {tool.code for code, tool in stored.items() if tool.slots > slots_before[code]}
    writes.save(new, FIELDS)
    writes.save(kept, ["code", "listed", "other_names", *FIELDS], shared=True)
    writes.flush()
    if touched:
        renamed = {code: tool.code for code, tool in stored.items() if tool.code != code}
        for old_id, new_id in settle_names(cell, renamed).items():
            if old_id not in renamed:
                effects.add(Verb.REMOVED, old_id, say("imports.merged_into", tool=ToolNames(cell).tool(new_id)))
    if standing is not None:
        _make_permanent(cell, {tool.code: row.permanent_on or [] for row, tool in rows})
    check_pockets(cell, widened)
    effects.replan = effects.changes_anything
    return effects


def _with_their_tools(cell: Cell, reading: Reading, stored: Mapping[str, Tool]) -> Rows:
    names, ids, faults = ToolNames(cell), ToolSpellings(stored), []
    found: dict[str, tuple[ToolRow, Tool]] = {}
    numbers = names.numbers([row.tool for row in reading.rows])
    for row in reading.rows:
        tool = stored.get(numbers[row.tool])
        is_former_id = tool is not None and ToolSpellings(tool.other_names).fitting(row.tool)
        code = numbers[row.tool] if is_former_id else ids.own(row.tool)
        first, _ = found.setdefault(code, (row, stored.get(code) or Tool(cell=cell, code=code)))
        if ids.fitting(code)[1:]:
            faults.append(Fault(row.row, reading.headings["tool"], names.doubt(code)))
        elif first[2:] != row[2:]:
            cause = say("imports.tool_twice", tool=quoted(row.tool), first=quoted(first.tool), row=first.row)
            faults.append(Fault(row.row, reading.headings["tool"], cause))
        ids.add(code)
    refuse_if_any(faults)
    return list(found.values())


def _without_sisters(rows: Rows, stored: Mapping[str, Tool], reading: Reading, effects: Effects) -> Rows:
    """The row of a sister's number is no further tool."""
    numbers = {code: tool.sister_numbers for code, tool in stored.items()}
    if "sister_numbers" in reading.headings:
        numbers |= {tool.code: row.sister_numbers or [] for row, tool in rows}
    sisters = ToolSpellings(number for own in numbers.values() for number in own)
    copies = {tool.code: row for row, tool in rows if sisters.fitting(tool.code) and not (tool.pk and tool.listed)}
    effects.note("imports.sister_rows", [row.tool for row in copies.values()])
    return [(row, tool) for row, tool in rows if tool.code not in copies]


def note_likely_twins(unknown: Iterable[str], known: Iterable[str], effects: Effects) -> None:
    alike = Spellings(known, tool_likeness)
    pairs = [say("imports.twins", tool=name, known=twins) for name in unknown if (twins := alike.fitting(name))]
    effects.note("imports.likely_twins", pairs)


def _values(tool: Tool, row: ToolRow, stated: Collection[str]) -> dict[str, Any]:
    """What the row states, and what has to give way to it."""
    values = {name: getattr(row, name) for name in stated}
    if not tool.listed:
        values["code"] = row.tool
    if row.sister_numbers:
        values["sister_numbers"] = list(map(ToolSpellings(tool.sister_numbers).own, row.sister_numbers))
    if row.life_minutes or row.life_uses:
        values |= {"life_minutes": row.life_minutes, "life_uses": row.life_uses}
    values.setdefault("copies", max(tool.copies, row.copies))
    values["sister_numbers"] = (values.get("sister_numbers", tool.sister_numbers) or [])[: values["copies"] - 1]
    return values


def _permanent_on(cell: Cell) -> dict[str, list[str]]:
    return grouped((tool, machine.code) for machine in cell.machines for tool in machine.permanent_tools)


def _make_permanent(cell: Cell, named: Mapping[str, Sequence[str]]) -> None:
    machines = cell.machines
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
