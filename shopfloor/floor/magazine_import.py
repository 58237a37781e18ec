"""The magazine as the machine or a list reports it."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence

from planning.errors import Refused
from planning.imports.effects import Effects, Verb, assign
from planning.imports.reader.kinds.magazine import PocketRow
from planning.imports.reader.mtconnect import Assets
from planning.imports.reader.reading import Reading
from planning.imports.reader.refusal import Fault, refuse_if_any
from planning.imports.writes import Writes
from planning.masterdata.limits import pockets_covered
from planning.models import Cell, Load, Tool
from shopfloor.models import ResidentTool

HEADER = ("tool", "pocket", "life_left", "usable")
EXAMPLE = [("T1", 2, 85.5, True), ("T2", 5, None, True)]


def apply(cell: Cell, reading: Reading, partial: bool, writes: Writes) -> Effects:
    effects = Effects()
    assets = reading if isinstance(reading, Assets) else None
    partial = partial or bool(assets and assets.partial)
    copies: dict[str, list[PocketRow]] = defaultdict(list)
    for row in reading.rows:
        copies[row.tool].append(row)
    if len(copies) > cell.magazine_slots:
        raise Refused(f"The file names {len(copies):,} tools for the {cell.magazine_slots} slots there are.")

    writes.lock()
    before = {resident.tool.code: resident for resident in cell.magazine.select_related("tool")}
    if assets:
        copies |= _residents_without_location(assets, before, copies)
    tools = _tools_for(cell, list(copies), effects)
    reported = [
        _reported(before.get(code) or ResidentTool(cell=cell, tool=tools[code]), rows, reading, effects)
        for code, rows in copies.items()
    ]
    taken = _pockets_taken(cell, reported, copies, reading)
    unnamed = [resident for code, resident in before.items() if code not in copies]
    leaving = [
        resident
        for resident in unnamed
        if taken & set(_covered(resident)) or _is_gone(resident, assets, partial, effects)
    ]
    _take_out(cell, leaving, effects)

    # Two tools may have swapped pockets, which the constraint would not allow one row at a time.
    cell.magazine.filter(tool__code__in=copies).update(pocket=None)
    writes.save(reported, ["pocket", "life_left"])
    writes.save([resident.tool for resident in (*reported, *leaving)], ["out_of_service"])
    cell.prepared_tools.filter(tool__code__in=[added.name for added in effects.changes[Verb.ADDED]]).delete()
    sisters = [code for code, rows in copies.items() if len(rows) > tools[code].copies]
    effects.note("More copies are in the magazine than the tool list gives", sisters)
    if leaving and not reported and not partial:
        effects.question = "The file names no tool, and would empty the magazine."
    elif len(leaving) > len(reported) and not partial:
        effects.question = f"The file would take {len(leaving)} of the {len(before)} tools out of the magazine."
    effects.replan = effects.changes_anything
    return effects


def _residents_without_location(
    assets: Assets, residents: Mapping[str, ResidentTool], located: Mapping[str, Sequence[PocketRow]]
) -> dict[str, list[PocketRow]]:
    """They stay where the cell has them, unless another tool is there now, and take the state that is reported."""
    taken = {row.pocket for row in assets.rows} - {None}
    found = defaultdict(list)
    for row in assets.unlocated:
        if (resident := residents.get(row.tool)) and row.tool not in located:
            found[row.tool].append(row._replace(pocket=None if taken & {*_covered(resident)} else resident.pocket))
    return found


def _is_gone(resident: ResidentTool, assets: Assets | None, partial: bool, effects: Effects) -> bool:
    """Of a tool that the file does not have in the magazine."""
    if assets and resident.tool.code in assets.gone:
        if partial and resident.tool.copies > 1:
            effects.notes.append(f"Tool {resident.tool} stays: the file reports only a copy of it as taken out.")
            return False
        return True
    return not partial and not (assets and resident.pocket in assets.nameless_pockets)


def _tools_for(cell: Cell, codes: Sequence[str], effects: Effects) -> dict[str, Tool]:
    """A tool in the machine takes a slot whether or not the tool list has it."""
    tools = {tool.code: tool for tool in cell.tools.all()}
    new = Tool.objects.bulk_create(Tool(cell=cell, code=code) for code in codes if code not in tools)
    effects.note("Not in the tool list, and added to it with one slot", [tool.code for tool in new])
    effects.note_lookalikes([tool.code for tool in new], tools)
    return tools | {tool.code: tool for tool in new}


def _is_expired(resident: ResidentTool) -> bool:
    """Out of service with no life left. An import lifts only this, never an operator's report of a broken tool."""
    return resident.tool.out_of_service and resident.life_left == 0


def _reported(resident: ResidentTool, rows: Sequence[PocketRow], reading: Reading, effects: Effects) -> ResidentTool:
    """Sister copies become one resident tool, in the first of their pockets and with the life of all."""
    tool, usable = resident.tool, [row for row in rows if row.usable]
    was_expired = _is_expired(resident)
    life = resident.life_left  # A machine that does not count leaves the cell's own count alone.
    if not usable:
        life = 0
    elif any(row.life_left is not None for row in usable):
        life = sum((tool.life_minutes or 0) if row.life_left is None else row.life_left for row in usable)
    renewed = was_expired and bool(usable) and ("usable" in reading.headings or bool(life))
    values: dict[str, float | None] = {"life_left": (life or None) if renewed else life}
    if "pocket" in reading.headings:
        values["pocket"] = min((row.pocket for row in rows if row.pocket), default=None)
    differences = assign(resident, values)
    differences += assign(tool, {"out_of_service": not usable or (tool.out_of_service and not renewed)})
    if resident.pk:
        effects.add_differences(tool.code, differences)
    else:
        effects.add(Verb.ADDED, tool.code, f"pocket {resident.pocket or 'unknown'}{'' if usable else ', not usable'}")
    return resident


def _covered(resident: ResidentTool) -> range:
    return pockets_covered(resident.tool, resident.pocket) if resident.pocket else range(0)


def _pockets_taken(
    cell: Cell, residents: Sequence[ResidentTool], rows: Mapping[str, Sequence[PocketRow]], reading: Reading
) -> set[int]:
    holders: dict[int, str] = {}
    faults = []
    for resident in residents:
        code, covered = resident.tool.code, _covered(resident)
        place = (rows[code][0].row, reading.headings.get("pocket", ""))
        if covered and (covered[0] < 1 or covered[-1] > cell.magazine_slots):
            faults.append(Fault(*place, f"tool {code} would reach outside pockets 1 to {cell.magazine_slots}"))
        elif clash := next((pocket for pocket in covered if pocket in holders), None):
            faults.append(Fault(*place, f"tools {holders[clash]} and {code} would both cover pocket {clash}"))
        holders |= dict.fromkeys(covered, code)
    refuse_if_any(faults)
    return set(holders)


def _take_out(cell: Cell, leaving: Sequence[ResidentTool], effects: Effects) -> None:
    running = cell.loads.filter(state=Load.State.RUNNING).select_related("order", "operation").first()
    for resident in leaving:
        if running and resident.tool.code in running.operation.tools:
            raise Refused(f"The file leaves out tool {resident.tool}, with which the machine is cutting {running}.")
        if _is_expired(resident):
            resident.tool.out_of_service = False  # It is assembled anew before it next goes in.
        effects.add(Verb.REMOVED, resident.tool.code, "no longer in the magazine")
    cell.magazine.filter(pk__in=[resident.pk for resident in leaving]).delete()


def export(cell: Cell) -> Iterator[Sequence[object]]:
    for resident in cell.magazine.select_related("tool").order_by("pocket", "tool__code"):
        yield resident.tool.code, resident.pocket, resident.life_left, not _is_expired(resident)
