"""Takes a machine's tools into the books, as an import of them would, and notes what nobody expected."""

from collections import defaultdict
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from datetime import timedelta
from functools import cached_property
from math import inf
from typing import Any
from xml.etree.ElementTree import tostring

from django.db.models import F
from django.utils import timezone

from planning.changes import changed, import_lock, locked, record
from planning.changes.writes import writing
from planning.masterdata.edits import check_cell, plans_affected
from planning.masterdata.tool_ids.names import ToolNames
from planning.models import Cell
from planning.models.fields import with_codes
from planning.reader.kinds.magazine import PocketRow
from planning.reader.mtconnect import Assets, read_devices
from planning.reader.reading import for_machine
from planning.reader.refusal import Refusal
from planning.reader.refusal import listed as some_of
from planning.reader.values.layout import StatedLayout
from planning.rulebook.saying import Refused, clauses, say
from planning.rulebook.transitions.effects import pockets_after
from planning.rulebook.transitions.pockets import in_words
from shopfloor.bookings.book import book
from shopfloor.bookings.entry import Entry
from shopfloor.bookings.routine.asked_tasks import find_task
from shopfloor.bookings.steps.tool_tasks import do_tool_task
from shopfloor.floor import magazine_import
from shopfloor.floor.agenda import from_the_tool_room, open_steps
from shopfloor.floor.floor import Floor, life_left
from shopfloor.floor.magazine_import.copies import is_expired
from shopfloor.floor.magazine_import.sisters import in_the_cells_numbers
from shopfloor.floor.reported import NEARLY_ALL
from shopfloor.models import Booking, MachineLink, PlanTask
from shopfloor.mtconnect.agent import Agent
from shopfloor.mtconnect.documents import AgentRefusal
from shopfloor.mtconnect.transport import LinkFault

Listed = dict[str, list[list[Any]]]  # By number, each copy's pocket, minutes, uses, and whether it is usable.
Kind = PlanTask.Kind
TRY_AGAIN = timedelta(minutes=5)
LIFE_WORTH_A_PLAN = 0.2  # Of a fresh copy's.
MOST_SURPRISES = 30


class ToolReport:
    """A machine's list of tools, beside the one that it gave before and the one in the books.

    Only what the machine has changed counts. An entry that lags behind must not undo what an operator has booked.
    """

    def __init__(self, floor: Floor, assets: Assets, before: Listed) -> None:
        self.floor, self.assets, self.before = floor, assets, before
        in_the_cut = floor.running.tools if floor.running else ()
        self.cutting = {
            copy.number for code in in_the_cut if code in floor.residents for copy in floor.residents[code].held
        }
        self.rows: dict[str, list[PocketRow]] = defaultdict(list)
        for row in assets.rows:
            # A load's whole wear is charged as it starts, so the count of a tool in the cut is behind ours.
            self.rows[row.tool].append(
                row._replace(life_left=None, uses_left=None) if row.tool in self.cutting else row
            )

    @cached_property
    def listed(self) -> Listed:
        def entry(row: PocketRow) -> list[Any]:
            return [row.pocket, row.life_left, row.uses_left, row.usable]

        now = {number: sorted(map(entry, rows), key=repr) for number, rows in self.rows.items()}
        return {number: was for number, was in self.before.items() if not self.is_gone(number)} | now

    @cached_property
    def changed(self) -> set[str]:
        return {number for number in self.rows if self.listed[number] != self.before.get(number)}

    def is_gone(self, number: str) -> bool:
        is_unlocated = any(row.tool == number for row in self.assets.unlocated)
        is_absent = number in self.assets.gone if self.assets.partial else not is_unlocated
        return is_absent and number not in self.rows and number not in self.cutting

    def pockets_of(self, numbers: list[str]) -> set[int]:
        return {row.pocket for number in numbers for row in self.rows.get(number, ()) if row.pocket}

    def laid_over_the_books(self, with_removals: bool) -> Assets:
        rows = [row for number in self.rows if number in self.changed for row in self.rows[number]]
        taken = {row.pocket for row in rows if row.pocket}
        for resident in self.floor.resident_rows:
            for copy in resident.held:
                is_news = not self.before or copy.number in self.before
                is_removed = with_removals and is_news and self.is_gone(copy.number)
                is_displaced = copy.pocket in taken and copy.number not in self.rows
                if copy.number not in self.changed and not is_removed and not is_displaced:
                    rows.append(PocketRow(0, copy.number, usable=not is_expired(resident)))
        return replace(self.assets, rows=rows, partial=False)


def disagreements(floor: Floor, listed: Listed) -> Iterator[str]:
    """Between the machine's last list and the books."""
    booked: dict[str, list[int | None]] = defaultdict(list)
    for copy in (copy for resident in floor.resident_rows for copy in resident.held):
        booked[copy.number].append(copy.pocket)
    for number, copies in listed.items():
        pockets = [pocket for pocket, *_ in copies]
        if number not in booked:
            yield say("link.tool_not_in_books", tool=number, pockets=in_words(pockets) or say("link.its_magazine"))
        elif all(pockets) and all(booked[number]) and set(pockets) != set(booked[number]):
            yield say("link.pockets_differ", tool=number, pockets=in_words(pockets), booked=in_words(booked[number]))
    if listed and (lacking := [number for number in booked if number not in listed]):
        yield say("link.tools_not_listed", tools=some_of(lacking))


def as_the_cell_knows_them(cell: Cell, assets: Assets) -> Assets:
    """Refuses a list that is mostly strange, which would put unknown tools in place of all that the work needs."""
    names = ToolNames(cell)
    own = in_the_cells_numbers(names, assets)
    strange = [row.tool for row in own.rows if not (names.meanings(row.tool) or names.meanings(row.sister_group or ""))]
    if names.codes and len(strange) > max(1, len(own.rows) / 2):
        raise Refused(say("link.tools_mostly_strange", tools=some_of(strange)))
    return own


def confirm_tool_tasks(report: ToolReport) -> None:
    """Books the plan's work at the magazine that a machine's list of tools shows to be done."""
    cell, machine = report.floor.cell, report.floor.machine.number
    steps = open_steps(cell).filter(machine=machine, kind__in=PlanTask.MAGAZINE_KINDS)
    # A tool's later tasks belong to another stay in the magazine.
    firsts = {step.tool: step for step in reversed(steps) if step.tool in report.floor.tools}
    for step in sorted(firsts.values(), key=lambda step: step.pk):
        tool = report.floor.tools[step.tool]
        numbers = [tool.code, *tool.sister_numbers]
        if not report.changed.isdisjoint(numbers) and _is_done(Floor(cell, machine), report, step, numbers):
            with suppress(Refused):
                book(cell, Booking.MACHINE, confirmed, f"machine task {step.pk}", task=step.pk)


def confirmed(entry: Entry, task: int) -> None:
    """People fill a magazine in the order of its pockets, so no new plan follows from the order of these."""
    step = find_task(entry, task)
    if step.kind == Kind.CHANGE_TOOL and not from_the_tool_room(step):
        for preparing in entry.steps(kind=Kind.PREPARE_TOOL, tool=step.tool, machine=step.machine, pk__lt=step.pk):
            do_tool_task(entry, preparing)
    do_tool_task(entry, step)


def _is_done(floor: Floor, report: ToolReport, step: PlanTask, numbers: list[str]) -> bool:
    rows = [row for number in numbers for row in report.rows.get(number, ())]
    if not all(row.usable for row in rows) or any(code in report.rows for code in step.remove):
        return False
    if (resident := floor.residents.get(step.tool)) is None and step.kind != Kind.CHANGE_TOOL:
        return False
    if resident and step.kind == Kind.REFURBISH_TOOL:
        lives = [row.uses_left if resident.tool.life_uses else row.life_left for row in rows]
        fresh = NEARLY_ALL * (resident.tool.life or 0)
        return life_left(resident) < fresh * len(rows) and all(life and life >= fresh for life in lives)
    reported, planned = report.pockets_of(numbers), set(filter(None, pockets_after(floor, step)))
    return reported == planned if reported and planned else step.kind == Kind.CHANGE_TOOL


class TooDrastic(Exception):
    pass


def follow_tools(link: MachineLink, agent: Agent) -> None:
    row, trouble = MachineLink.objects.filter(pk=link.pk, tools_due=link.tools_due), ""
    try:
        if assets := _read(agent):
            with import_lock(link.cell):
                assets = as_the_cell_knows_them(link.cell, assets)
                try:
                    _take(link, assets, with_removals=True)
                except TooDrastic:
                    # An agent that has restarted may know only the few tools that have changed since.
                    _take(link, assets, with_removals=False)
    except (LinkFault, Refused) as fault:
        causes = [one.cause for one in fault.faults[:3]] if isinstance(fault, Refusal) else []
        trouble = clauses(causes) or fault.message
    due = timezone.now() + TRY_AGAIN if trouble else None
    version = F("version") + int(trouble != link.tool_trouble)
    row.update(tools_due=due, version=version, **with_codes(MachineLink, {"tool_trouble": trouble}))


def forget_surprises(cell: Cell, machine: int) -> None:
    with locked(cell):
        cell.links.filter(machine=machine).update(surprises=[], version=F("version") + 1)


def take_whole_list(cell: Cell, who: str, machine: int) -> None:
    """With its next turn, the reader lets the machine overrule what operators have booked."""
    with locked(cell):
        if cell.links.filter(machine=machine).update(tools={}, tools_due=timezone.now(), version=F("version") + 1):
            record(cell, who, "import", say("link.whole_list_asked"))


def _read(agent: Agent) -> Assets | None:
    try:
        document = agent.assets()
    except AgentRefusal:
        return None  # Not every agent knows assets.
    if not agent.tools_among(document):
        return None
    reading = read_devices(tostring(document, encoding="unicode"), StatedLayout(device=agent.device.uuid), [])
    assert isinstance(reading, Assets)
    return reading


def _take(link: MachineLink, assets: Assets, with_removals: bool) -> None:
    cell = link.cell
    with writing(cell) as writes:
        writes.lock()
        stored = cell.links.filter(pk=link.pk).first()
        if stored is None:
            return
        report = ToolReport(Floor(cell, link.machine), assets, stored.tools)
        if report.listed == stored.tools:
            return
        confirm_tool_tasks(report)
        before = Floor(cell, link.machine)  # Its rows are read in the next line, and so stay as they were.
        reading = ToolReport(before, assets, stored.tools).laid_over_the_books(with_removals)
        effects = magazine_import.apply(cell, for_machine(reading, before.machine.code), False, writes)
        if effects.question and with_removals:
            raise TooDrastic
        if effects.changes_anything:
            check_cell(cell)
            stored.surprises = [*stored.surprises, *_tell(before, Floor(cell, link.machine))][-MOST_SURPRISES:]
        stored.tools, stored.version = report.listed, stored.version + 1
        stored.save(update_fields=["tools", "surprises", "surprises_said", "version"])


def _tell(before: Floor, after: Floor) -> list[str]:
    cell, surprises = after.cell, list(_surprises(before, after))
    if surprises:
        record(cell, Booking.MACHINE, "import", say("link.magazine_differed", where=after.where, surprises=surprises))
        plans_affected(cell, say("link.other_tools", where=after.where))
    elif any(_has_worn_faster(before, after, code) for code in after.residents.keys() & before.residents.keys()):
        plans_affected(cell, say("link.less_life", where=after.where))
    else:
        changed(cell)
    return surprises


def _surprises(before: Floor, after: Floor) -> Iterator[str]:
    steps = open_steps(after.cell).filter(machine=after.machine.number).exclude(tool="")
    to_go = {code for codes in steps.values_list("remove", flat=True) for code in codes}
    yield from (say("link.tool_gone", tool=code) for code in before.residents if code not in {*after.residents, *to_go})
    for code, resident in after.residents.items():
        old, where = before.residents.get(code), in_words(resident.pockets) or say("transitions.the_magazine")
        if old is None:
            yield say("link.tool_arrived", tool=code, pockets=where)
        elif old.count != resident.count or not set(old.pockets) <= set(resident.pockets):
            yield say("link.tool_moved", tool=code, pockets=where)
        elif resident.tool.out_of_service != old.tool.out_of_service:
            yield say("link.tool_unusable" if resident.tool.out_of_service else "link.tool_usable", tool=code)


def _has_worn_faster(before: Floor, after: Floor, code: str) -> bool:
    old, new = before.residents[code], after.residents[code]
    return life_left(new) < life_left(old) - LIFE_WORTH_A_PLAN * (new.tool.life or inf)
