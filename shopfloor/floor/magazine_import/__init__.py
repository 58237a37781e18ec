"""The magazine as the machine or a list reports it."""

from collections.abc import Collection, Iterator, Mapping, Sequence

from planning.changes.writes import Writes
from planning.imports.applying.tools import note_likely_twins
from planning.imports.effects import Effects, Verb
from planning.masterdata.tool_ids.names import ToolNames, assumed_tools
from planning.models import Cell, Load, Machine, Tool
from planning.reader.mtconnect import Assets
from planning.reader.reading import Reading
from planning.rulebook.saying import Refused, say
from shopfloor.floor.magazine_import.copies import Report, Seen, as_reported, is_expired, seat
from shopfloor.floor.magazine_import.machines import by_machine, out_of_service_here
from shopfloor.floor.magazine_import.sisters import in_the_cells_numbers, tools_by_number
from shopfloor.models import ResidentTool
from shopfloor.models.magazine import residents_of

HEADER = ("tool", "pocket", "life_left", "usable")
FURTHER = ("uses_left", "copy", "sister_group", "machine")
EXAMPLE = [("T1", 2, 85.5, True), ("T2", 5, None, True)]


def apply(cell: Cell, reading: Reading, partial: bool, writes: Writes) -> Effects:
    """It leaves alone the machines that it does not name."""
    writes.lock()
    effects, machines = Effects(), cell.machines
    for machine, share in by_machine(machines, reading, effects):
        own = in_the_cells_numbers(ToolNames(cell), share)
        effects.take_in(_apply_to(machine, own, partial, writes), machines.label(machine.number))
        writes.flush()
    effects.replan = effects.changes_anything
    return effects


def _apply_to(machine: Machine, reading: Reading, partial: bool, writes: Writes) -> Effects:
    cell, effects = machine.cell, Effects()
    partial = partial or (isinstance(reading, Assets) and reading.partial)
    if (count := len({row.tool for row in reading.rows})) > machine.magazine_slots:
        raise Refused(say("floor.file_too_long", count=count, slots=machine.magazine_slots))
    before = {resident.tool.code: resident for resident in residents_of(machine)}
    reports = _reports(machine, reading, before, partial, effects)
    widths = {code: report.tool.slots for code, report in reports.items()}
    seat(machine.rack, reports.values(), reading.headings.get("pocket", ""), effects)
    leaving = [resident for code, resident in before.items() if not reports[code].seen]
    new = {code: ResidentTool(cell=cell, machine=machine.number, tool=one.tool) for code, one in reports.items()}
    with out_of_service_here(machine, [report.tool for report in reports.values()]):
        _take_out(machine, leaving, effects)
        staying = [
            as_reported(before.get(code) or new[code], report, widths[code], reading, effects)
            for code, report in reports.items()
            if report.seen
        ]
    # Two tools may have swapped pockets, which the constraint would not allow one row at a time.
    residents_of(machine).update(pocket=None)
    writes.save(staying, ["pocket", "life_left", "copies"])
    writes.save([one.tool for one in (*staying, *leaving)], ["out_of_service", "slots", "copies", "sister_numbers"])
    added = [change.name for change in effects.changes[Verb.ADDED]]
    cell.prepared_tools.filter(machine=machine.number, tool__code__in=added).delete()
    named = [report for report in reports.values() if report.all_rows]
    _note_differences_from_the_list(named, effects)
    if leaving and not named and not partial:
        effects.question = say("floor.file_empties")
    elif len(leaving) > len(named) and not partial:
        effects.question = say("floor.file_takes_out", count=len(leaving), before=len(before))
    return effects


def _reports(
    machine: Machine, reading: Reading, before: Mapping[str, ResidentTool], partial: bool, effects: Effects
) -> dict[str, Report]:
    """For each tool that the file or the magazine has."""
    cell = machine.cell
    assets = reading if isinstance(reading, Assets) else None
    unlocated = assets.unlocated if assets else []
    tools = {tool.code: tool for tool in cell.tools.all()}
    sister_of = tools_by_number(cell, tools, [*reading.rows, *unlocated], effects)
    codes = list(dict.fromkeys(sister_of.get(row.tool, row.tool) for row in reading.rows))
    tools |= _added_tools(cell, codes, tools, effects)
    reports = {code: Report(tools[code], []) for code in codes}
    reports |= {code: Report(resident.tool, resident.held) for code, resident in before.items()}
    for row in reading.rows:
        reports[sister_of.get(row.tool, row.tool)].rows.append(row)
    for row in unlocated:
        if report := reports.get(sister_of.get(row.tool, row.tool)):
            report.unlocated.append(row)
    # A tool in the spindle goes back to its pocket, unless another is there by now.
    keeps_pockets = assets is not None or "pocket" not in reading.headings
    for code, report in reports.items():
        if not assets and report.is_about_all_copies(partial):
            report.take_as_all_copies(machine.rack, keeps_pockets)
        elif report.rows or code not in sister_of:
            report.take_copy_by_copy(partial, keeps_pockets)
        if assets:
            _settle_unnamed_copies(report, assets, partial, effects)
    return reports


def _settle_unnamed_copies(report: Report, assets: Assets, partial: bool, effects: Effects) -> None:
    if not partial:
        taken = {one.copy.pocket for one in report.seen}
        unsure = [copy for copy in report.known if copy.pocket in assets.nameless_pockets - taken]
        report.seen += [Seen(copy) for copy in unsure if copy.number not in assets.gone]
        return
    for number in sorted(assets.gone.intersection(one.copy.number for one in report.seen)):
        alike = [one for one in report.seen if one.copy.number == number]
        if len(alike) > 1:
            effects.notes.append(say("floor.file_takes_a_copy", tool=report.tool))
        elif not alike[0].row:
            report.seen.remove(alike[0])


def _added_tools(cell: Cell, codes: Sequence[str], known: Collection[str], effects: Effects) -> dict[str, Tool]:
    """A tool in the machine takes a slot whether or not the tool list has it."""
    new = Tool.objects.bulk_create(assumed_tools(cell, [code for code in codes if code not in known]))
    effects.note("imports.tools_unlisted", [tool.code for tool in new])
    note_likely_twins([tool.code for tool in new], known, effects)
    return {tool.code: tool for tool in new}


def _note_differences_from_the_list(reports: Sequence[Report], effects: Effects) -> None:
    more = [report.tool.code for report in reports if len(report.seen) > report.tool.copies]
    effects.note("imports.more_copies", more)
    uncounted = [
        report.tool.code
        for report in reports
        if any(report.life_in(row) is None and (row.life_left or row.uses_left) for row in report.all_rows)
    ]
    effects.note("imports.life_not_counted", uncounted)


def _take_out(machine: Machine, leaving: Sequence[ResidentTool], effects: Effects) -> None:
    running = machine.cell.loads.filter(state=Load.State.RUNNING, machine=machine.number)
    for resident in leaving:
        if cut := next((load for load in running if resident.tool.code in load.operation.tools), None):
            raise Refused(say("floor.file_lacks_tool", tool=resident.tool, load=cut.name))
        if is_expired(resident):
            resident.tool.out_of_service = False  # It is assembled anew before it next goes in.
        effects.add(Verb.REMOVED, resident.tool.code, "no longer in the magazine")
    residents_of(machine).filter(pk__in=[resident.pk for resident in leaving]).delete()


def export(cell: Cell) -> Iterator[Sequence[object]]:
    machines = cell.machines
    for resident in cell.magazine.select_related("tool").order_by("machine", "pocket", "tool__code"):
        resident.tool, label = machines.numbered(resident.machine).own(resident.tool), machines.label(resident.machine)
        tool, held = resident.tool, resident.held
        for at, copy in enumerate(held, 1):
            minutes, uses = (None, copy.life_left) if tool.life_uses else (copy.life_left, None)
            which = at if max(len(held), tool.copies) > 1 else None
            group = None if copy.number == tool.code else tool.code
            yield copy.number, copy.pocket, minutes, not is_expired(resident), uses, which, group, label or None
