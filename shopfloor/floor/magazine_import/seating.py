"""Settles which copy covers which pocket, between what a file states and what the cell knew."""

from collections.abc import Collection, Sequence

from planning.imports.effects import Effects
from planning.reader.refusal import Fault, refuse_if_any
from planning.rulebook.model.machine import Rack
from shopfloor.floor.magazine_import.copies import Report


def seat(rack: Rack, reports: Collection[Report], heading: str, effects: Effects) -> None:
    """A known copy in a pocket that the file gives to another is out, or where the file has it too, somewhere else."""
    holders: dict[int, str] = {}
    faults = []
    for report in reports:
        for one in (one for one in report.seen if one.states):
            assert one.row
            assert one.copy.pocket
            name, covered = one.copy.number, rack.covered(report.tool.slots, one.copy.pocket)
            if fault := rack.fault(report.tool.slots, one.copy.pocket):
                faults.append(Fault(one.row.row, heading, f"tool {name} would {fault}"))
            elif clash := next((pocket for pocket in covered if pocket in holders), None):
                cause = f"tools {holders[clash]} and {name} would both cover pocket {clash}"
                faults.append(Fault(one.row.row, heading, cause))
            holders |= dict.fromkeys(covered, name)
    refuse_if_any(faults)
    cramped = [report.tool.code for report in reports if not _widen(rack, report, holders)]
    effects.note("imports.reported_wider", cramped)
    stated = set(holders)
    for report in reports:
        for one in [one for one in report.seen if one.copy.pocket and not one.states]:
            assert one.copy.pocket
            covered = rack.covered(report.tool.slots, one.copy.pocket)
            if not one.row and not stated.isdisjoint(covered):
                report.seen.remove(one)
            elif not holders.keys().isdisjoint(covered) or rack.fault(report.tool.slots, one.copy.pocket):
                one.copy = one.copy._replace(pocket=None)
            else:
                holders |= dict.fromkeys(covered, one.copy.number)


def _widen(rack: Rack, report: Report, holders: dict[int, str]) -> bool:
    """Whether it is now as wide as reported. Two wide tools may share the empty pocket between them."""
    tool, wanted = report.tool, max((row.slots or 0 for row in report.all_rows), default=0)
    pockets = [one.copy.pocket for one in report.seen if one.states and one.copy.pocket]
    own = set(_covered(rack, tool.slots, pockets))
    for width in range(wanted, tool.slots, -1):
        covered = _covered(rack, width, pockets)
        fits = len(set(covered)) == len(covered) and not any(rack.fault(width, pocket) for pocket in pockets)
        if fits and holders.keys().isdisjoint(set(covered) - own):
            tool.slots = width
            holders |= dict.fromkeys(covered, tool.code)
            break
    return tool.slots >= wanted


def _covered(rack: Rack, width: int, pockets: Sequence[int]) -> list[int]:
    return [each for pocket in pockets for each in rack.covered(width, pocket)]
