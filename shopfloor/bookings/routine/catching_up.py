"""Books what a task shows to have happened unbooked: a load that is unclamped must have run."""

from collections.abc import Collection

from planning.models import Load
from shopfloor.bookings.entry import Entry
from shopfloor.bookings.routine.morning import MADE, RUNNING, book_outcome
from shopfloor.bookings.steps import machine
from shopfloor.bookings.steps.tool_tasks import do_tool_task
from shopfloor.floor.agenda import ends_awaited, loads_taken_as_cut
from shopfloor.floor.floor import Floor
from shopfloor.floor.night.unanswered import left_to_the_machines
from shopfloor.models import PlanTask

Kind = PlanTask.Kind


def catch_up(entry: Entry, step: PlanTask) -> None:
    """Each implied start is checked like any other, so only a load that could have run is taken as cut."""
    if taken_as_cut := list(loads_taken_as_cut(entry.steps())):
        follow_night(entry, step, taken_as_cut)
        step.load.refresh_from_db()
    if step.kind in PlanTask.MACHINE_KINDS and step.load.state == Load.State.CLAMPED:
        clear_machine(entry, step)
        if step.kind == Kind.END_LOAD:
            at = machine.likely_start(entry, step.load, step.machine, entry.now)
            machine.start(entry, step.load, step.machine, at)
    on_pallets = entry.steps(load__state__in=Load.ON_PALLET)
    own_end = on_pallets.filter(kind=Kind.END_LOAD, pk__lt=step.pk, load=step.load)
    for end in own_end if step.kind == Kind.UNCLAMP else ends_awaited(entry.cell, on_pallets, step):
        take_as_cut(entry, end)
    if step.kind == Kind.CHANGE_TOOL:
        for move in entry.steps(kind=Kind.MOVE_TOOL, load=step.load, pk__lt=step.pk):
            catch_up(entry, move)
            do_tool_task(entry, move)
    step.load.refresh_from_db(fields=["state"])


def follow_night(entry: Entry, step: PlanTask, taken_as_cut: Collection[Load]) -> None:
    """A plan has no steps for what the night should have cut. A step answers for its own load, and for no other."""
    floor = Floor(entry.cell, step.machine)
    if step.kind in (Kind.CLAMP, Kind.PREPARE_TOOL):
        return
    if floor.running and floor.running in taken_as_cut and floor.running != step.load:
        machine.set_aside(entry, floor.running)
    for own in (one for one in left_to_the_machines(floor, entry.calendar, entry.now) if one.load == step.load):
        is_made = own.presumed == MADE and step.kind == Kind.UNCLAMP
        if is_made or (own.presumed == RUNNING and not step.tool):
            book_outcome(entry, own, own.presumed)


def take_as_cut(entry: Entry, end: PlanTask) -> None:
    load = end.load
    if load.state == Load.State.CLAMPED:
        clear_machine(entry, end)
        planned = end.start - load.length_on(end.machine)
        machine.start(entry, load, end.machine, machine.likely_start(entry, load, end.machine, planned))
    machine.end(entry, load, min(entry.now, load.running_until))


def clear_machine(entry: Entry, step: PlanTask) -> None:
    """End the running load, if the plan has it ahead of this step or another load is now said to start."""
    running = Floor(entry.cell, step.machine).running
    if running is None:
        return
    if step.kind == Kind.START_LOAD or entry.steps(kind=Kind.END_LOAD, load=running, pk__lt=step.pk).exists():
        machine.end(entry, running, min(entry.now, running.running_until))
