"""Books the plan's work at the magazine that a machine's list of tools shows to be done."""

from contextlib import suppress

from planning.rulebook.saying import Refused
from planning.rulebook.transitions.effects import pockets_after
from shopfloor.bookings.book import book
from shopfloor.bookings.entry import Entry
from shopfloor.bookings.routine.asked_tasks import find_task
from shopfloor.bookings.steps.tool_tasks import do_tool_task
from shopfloor.floor.agenda import from_the_tool_room, open_steps
from shopfloor.floor.floor import Floor, life_left
from shopfloor.floor.reported import NEARLY_ALL
from shopfloor.link.tools.report import ToolReport
from shopfloor.models import Booking, PlanTask

Kind = PlanTask.Kind


def confirm_tool_tasks(report: ToolReport) -> None:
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
