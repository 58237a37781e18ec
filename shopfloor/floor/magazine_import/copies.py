"""The copies of each tool and their pockets, once a file's rows are laid over those that the cell knows."""

from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass, field

from planning.imports.effects import Effects, Verb, assign
from planning.models import Tool
from planning.reader.kinds.magazine import PocketRow
from planning.reader.reading import Reading, shown
from planning.reader.refusal import Fault, refuse_if_any
from planning.rulebook.model.machine import Rack
from planning.rulebook.transitions.effects import after_wear
from planning.rulebook.transitions.pockets import Copy, in_words, side_by_side
from shopfloor.floor.magazine_import.sisters import with_sisters
from shopfloor.models import ResidentTool
from shopfloor.models.magazine import holding

OF_A_COPY = {"number": "numbers", "pocket": "pocket", "life_left": "life left"}


@dataclass
class Seen:
    """One copy. A pocket that no row `states` gives way to one that a row does."""

    copy: Copy
    row: PocketRow | None = None
    states: bool = False


@dataclass
class Report:
    """What a file says of one tool."""

    tool: Tool
    known: list[Copy]
    rows: list[PocketRow] = field(default_factory=list)
    unlocated: list[PocketRow] = field(default_factory=list)  # They update a copy, and never add one.
    seen: list[Seen] = field(default_factory=list)

    @property
    def all_rows(self) -> list[PocketRow]:
        return [one.row for one in self.seen if one.row]

    def life_in(self, row: PocketRow) -> float | None:
        return 0 if not row.usable else row.uses_left if self.tool.life_uses else row.life_left

    def is_about_all_copies(self, partial: bool) -> bool:
        """A lone row is, unless the sisters would have rows under their own numbers, or are not in the tool list."""
        is_lone = [(row.tool, row.copy) for row in self.rows] == [(self.tool.code, None)]
        return is_lone and not self.tool.sister_numbers and (partial or len(self.known) <= self.tool.copies)

    def take_as_all_copies(self, rack: Rack, keeps_pockets: bool) -> None:
        """Its one row has the first copy's pocket, and the life of them all."""
        tool, row = self.tool, self.rows[0]
        copies = self.known or [Copy(tool.number_of(at)) for at in range(tool.copies)]
        if not keeps_pockets and row.pocket != copies[0].pocket:
            pockets = side_by_side(rack, tool, row.pocket, len(copies))
            copies = [copy._replace(pocket=pocket) for copy, pocket in zip(copies, pockets, strict=True)]
        if (left := self.life_in(row)) is not None:
            fresh = [tool.life or left / len(copies)] * len(copies)
            lives = after_wear(fresh, sum(fresh) - left)
            copies = [copy._replace(life_left=life) for copy, life in zip(copies, lives, strict=True)]
        self.seen = [Seen(copy, row, states=not at and bool(row.pocket)) for at, copy in enumerate(copies)]

    def take_copy_by_copy(self, partial: bool, keeps_pockets: bool) -> None:
        """A copy that no row names stays only where the file is `partial`."""
        known = [Seen(copy) for copy in self.known]
        new = self._pair(self.rows, known, may_add=partial)
        self._pair(self.unlocated, known, may_add=False)
        self.seen = [one for one in known if one.row or partial] + [Seen(Copy(row.tool), row) for row in new]
        for one in self.seen:
            if (row := one.row) is not None:
                life = self.life_in(row)
                pocket = row.pocket or (one.copy.pocket if keeps_pockets else None)
                # A machine that does not count leaves the cell's own count alone.
                if life is None and (self.tool.life or one.copy.life_left or len(self.seen) == 1):
                    life = one.copy.life_left
                one.copy = Copy(row.tool, pocket, life)
                one.states = bool(row.pocket)

    def _pair(self, rows: Sequence[PocketRow], known: list[Seen], may_add: bool) -> list[PocketRow]:
        """Gives each known copy its row, by the surest sign first. Returns the rows of further copies."""
        signs: list[Callable[[PocketRow, int, Copy], bool]] = [
            lambda row, at, copy: row.pocket is not None and (row.tool, row.pocket) == (copy.number, copy.pocket),
            lambda row, at, copy: row.tool == copy.number != self.tool.code,
            lambda row, at, copy: row.pocket is not None and row.pocket == copy.pocket,
            lambda row, at, copy: row.copy == at + 1,
            lambda row, at, copy: row.tool == copy.number and not (may_add and self._is_further(row, copy, rows)),
        ]
        rest = list(rows)
        for sign in signs:
            for row in list(rest):
                fitting = [one for at, one in enumerate(known) if not one.row and sign(row, at, one.copy)]
                if fitting:
                    life = self.life_in(row) or 0
                    min(fitting, key=lambda one: abs((one.copy.life_left or life) - life)).row = row
                    rest.remove(row)
        return rest

    def _is_further(self, row: PocketRow, copy: Copy, rows: Sequence[PocketRow]) -> bool:
        """A lone copy in a new pocket is a sister that was lacking, rather than one that has moved."""
        lacking = len(rows) == 1 and len(self.known) < self.tool.copies
        return lacking and bool(row.pocket and copy.pocket) and not self.tool.sister_numbers


def is_expired(resident: ResidentTool) -> bool:
    """Out of service with no life left. An import lifts only this, never an operator's report of a broken tool."""
    return resident.tool.out_of_service and resident.life_left == 0


def as_reported(resident: ResidentTool, report: Report, width: int, reading: Reading, effects: Effects) -> ResidentTool:
    """Tells the differences, and leaves a row that has none as it is. `width` is the tool's before the import."""
    tool, copies, rows = resident.tool, [one.copy for one in report.seen], report.all_rows
    differences = [f"slots {width} → {tool.slots}"] if tool.slots != width else []
    usable = any(one.row.usable if one.row else one.copy.life_left != 0 for one in report.seen)
    renewed = [one for one in report.seen if one.row and one.row.usable and "usable" in reading.headings]
    lifted = is_expired(resident) and usable and (bool(renewed) or any(copy.life_left for copy in copies))
    if lifted:
        stale = [one.copy for one in renewed if one.row and not report.life_in(one.row)]
        copies = [copy._replace(life_left=None) if copy in stale else copy for copy in copies]
    if rows:
        differences += assign(tool, with_sisters(tool, [copy.number for copy in copies]))
        differences += assign(tool, {"out_of_service": not usable or (tool.out_of_service and not lifted)})
    now = ResidentTool(
        pk=resident.pk,
        cell_id=resident.cell_id,
        machine=resident.machine,
        tool=tool,
        uncut=resident.uncut,
        **holding(tool, copies),
    )
    if not resident.pk:
        where = in_words([copy.pocket for copy in copies]) or "pocket unknown"
        effects.add(Verb.ADDED, tool.code, "; ".join([where, *differences]))
        return now
    for name, label in OF_A_COPY.items():
        old, new = ([shown(getattr(copy, name)) for copy in held] for held in (report.known, now.held))
        if old != new:
            differences.append(f"{label} {' '.join(old)} → {' '.join(new)}")
    if differences or rows:
        effects.add_differences(tool.code, differences)
    return now if differences else resident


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
    own = set(rack.covered(tool.slots, *pockets))
    for width in range(wanted, tool.slots, -1):
        covered = rack.covered(width, *pockets)
        fits = len(set(covered)) == len(covered) and not any(rack.fault(width, pocket) for pocket in pockets)
        if fits and holders.keys().isdisjoint(set(covered) - own):
            tool.slots = width
            holders |= dict.fromkeys(covered, tool.code)
            break
    return tool.slots >= wanted
