"""Books a step of the plan, or work on a load whether or not the plan has it."""

from planning.errors import Refused
from planning.models import Load
from shopfloor.bookings.book import AlreadyBooked
from shopfloor.bookings.entry import Entry
from shopfloor.bookings.lookup import find_load
from shopfloor.bookings.routine import machine, pallets
from shopfloor.bookings.routine.catching_up import catch_up
from shopfloor.bookings.routine.deviation import follow
from shopfloor.bookings.routine.tool_tasks import do_tool_task
from shopfloor.floor.agenda import ends_awaited, run_in_force
from shopfloor.floor.floor import Floor
from shopfloor.floor.obstacles import obstacle, refuse_if, unless_state
from shopfloor.models import Booking, PlanTask

Kind = PlanTask.Kind
NEXT_WORK: dict[str, str] = {
    Load.State.WAITING: Kind.CLAMP,
    Load.State.CLAMPED: Kind.START_LOAD,
    Load.State.RUNNING: Kind.END_LOAD,
    Load.State.MACHINED: Kind.UNCLAMP,
}


def do_task(entry: Entry, task: int, pallet: int | None = None, reason: str = "", strict: bool = False) -> None:
    """Book a step of the plan as done, and unless `strict` also the starts, ends and moves that it implies."""
    asked = find_task(entry, task)
    step = asked if asked.run_id == run_in_force(entry.cell) else successor(entry, asked)
    if not strict:
        catch_up(entry, step)
    if step in (done for done, _ in entry.ticked):  # It was part of the night, which has just been confirmed.
        return
    if step.tool:
        do_tool_task(entry, step)
    else:
        work_on(entry, step.kind, find_load(entry.cell, step.load_id), pallet)
    if asked != step:
        entry.tick(asked)
    follow(entry, step, reason)


def do_work(
    entry: Entry, kind: str, load: int, pallet: int | None = None, reason: str = "", machine: str | None = None
) -> None:
    """Clamp, start, end or unclamp any load, where that is physically possible. By default on the plan's machine."""
    step = entry.steps(kind=kind, load=load).first()
    work_on(entry, kind, find_load(entry.cell, load), pallet, machine)
    follow(entry, step, reason)


def work_on(entry: Entry, kind: str, load: Load, pallet: int | None, code: str | None = None) -> None:
    if kind == Kind.CLAMP:
        pallets.clamp(entry, load, pallet)
    elif kind == Kind.START_LOAD:
        refuse_if(unless_state(load, Load.State.CLAMPED))
        machine.start(entry, load, machine.machine_for(entry, load, code))
    elif kind == Kind.END_LOAD:
        machine.end(entry, load)
    else:
        pallets.unclamp(entry, load)


def find_task(entry: Entry, task: int) -> PlanTask:
    steps = PlanTask.objects.filter(run__cell=entry.cell).select_related("load__order", "load__operation")
    asked = steps.filter(pk=task).first()
    if asked is None:
        first = entry.cell.bookings.filter(task=task, undone_at=None).first()
    else:
        first = asked.booking or booked_under_another_plan(entry, asked)
    if first:
        raise AlreadyBooked(first)
    if asked is None:
        raise Refused(f"There is no task {task}. Its plan or its order may have been withdrawn.", "unknown_task")
    return asked


def booked_under_another_plan(entry: Entry, asked: PlanTask) -> Booking | None:
    """Where the load is past this step, the booking that took it there."""
    stages, next_work = list(NEXT_WORK.values()), NEXT_WORK.get(asked.load.state)
    if asked.tool or (next_work and stages.index(next_work) <= stages.index(asked.kind)):
        return None
    return entry.cell.bookings.filter(load=asked.load, kind=asked.kind, undone_at=None).first()


def successor(entry: Entry, old: PlanTask) -> PlanTask:
    """The step of the plan in force that is the very same work as one of an older plan."""
    steps = entry.steps(kind=old.kind, tool=old.tool)
    if old.tool or old.kind == Kind.START_LOAD:
        steps = steps.filter(machine=old.machine)
    # Only a tool's next task of a kind counts, since a later one belongs to another stay in the magazine.
    step = (steps if old.tool and old.kind != Kind.REFURBISH_TOOL else steps.filter(load=old.load)).first()
    if step and (set(step.remove), step.pocket, step.pockets[1:]) == (set(old.remove), old.pocket, old.pockets[1:]):
        if awaited := newly_awaited(entry, old, step):
            raise Refused(f"The plan has changed. Order {awaited.name} is now cut first.", "plan_changed")
        return step
    why = obstacle(Floor(entry.cell), old) or "The new plan no longer has that task."
    raise Refused(f"The plan has changed. {why}", "plan_changed")


def newly_awaited(entry: Entry, old: PlanTask, step: PlanTask) -> Load | None:
    """A load that only the new plan cuts before this tool task. Whoever follows the old one has not cut it."""
    behind = PlanTask.objects.filter(run=old.run_id, kind=Kind.END_LOAD, pk__lt=old.pk).values("load")
    return next((end.load for end in ends_awaited(entry.cell, entry.steps().exclude(load__in=behind), step)), None)
