"""Finds the steps that a request names, which may be booked already or belong to an older plan."""

from collections.abc import Collection

from planning.models import Load
from planning.rulebook.saying import Refused, say
from shopfloor.bookings.book import AlreadyBooked
from shopfloor.bookings.entry import Entry
from shopfloor.floor.agenda import ends_awaited, run_in_force
from shopfloor.floor.floor import Floor
from shopfloor.floor.obstacles import obstacle
from shopfloor.models import Booking, PlanTask

Kind = PlanTask.Kind
NEXT_WORK: dict[str, str] = {
    Load.State.WAITING: Kind.CLAMP,
    Load.State.CLAMPED: Kind.START_LOAD,
    Load.State.RUNNING: Kind.END_LOAD,
    Load.State.MACHINED: Kind.UNCLAMP,
}


def still_to_book(entry: Entry, tasks: Collection[int]) -> list[PlanTask]:
    asked, booked = [], []
    for task in sorted(set(tasks)):
        try:
            asked.append(find_task(entry, task))
        except AlreadyBooked as found:
            booked.append(found.booking)
    if not asked:
        raise AlreadyBooked(booked[0].within if len(booked) > 1 and booked[0].within else booked[0])
    return asked


def off_before_the_start(asked: Collection[PlanTask], tasks: Collection[int]) -> set[int]:
    """The loads that those `tasks` unclamp before they start the pallet, where that start is in the books already.

    A link books it after a minute, which can be sooner than the card is tapped.
    """
    unclamps = [one for one in asked if one.kind == Kind.UNCLAMP and one.face]
    starts = PlanTask.objects.filter(pk__in=tasks, kind=Kind.START_LOAD, load__state=Load.State.RUNNING)
    return {one.load_id for one in unclamps if starts.filter(pk__gt=one.pk, load__pallet=one.load.pallet).exists()}


def in_force(entry: Entry, asked: PlanTask, anyway: bool) -> PlanTask | None:
    try:
        return asked if asked.run_id == run_in_force(entry.cell) else successor(entry, asked)
    except Refused:
        if anyway:
            return None
        raise


def find_task(entry: Entry, task: int) -> PlanTask:
    steps = PlanTask.objects.filter(run__cell=entry.cell).select_related("load__order", "load__operation")
    asked = steps.filter(pk=task).first()
    if asked is None:
        first = entry.cell.bookings.filter(task=task, undone_at=None).first()
    else:
        first = asked.booking or booking_past(entry, asked.load, asked.kind)
    if first:
        raise AlreadyBooked(first)
    if asked is None:
        raise Refused(say("bookings.unknown_task", task=task), "unknown_task")
    return asked


def booking_past(entry: Entry, load: Load, kind: str) -> Booking | None:
    """Where the load is past that work, the booking that took it there."""
    stages, next_work = list(NEXT_WORK.values()), NEXT_WORK.get(load.state)
    if kind not in stages or (next_work and stages.index(next_work) <= stages.index(kind)):
        return None
    return entry.cell.bookings.filter(load=load, kind=kind, undone_at=None).first()


def successor(entry: Entry, old: PlanTask) -> PlanTask:
    """The step of the plan in force that is the very same work as one of an older plan."""
    steps = entry.steps(kind=old.kind, tool=old.tool)
    if old.tool or old.kind == Kind.START_LOAD:
        steps = steps.filter(machine=old.machine)
    # Only a tool's next task of a kind counts, since a later one belongs to another stay in the magazine.
    step = (steps if old.tool and old.kind != Kind.REFURBISH_TOOL else steps.filter(load=old.load)).first()
    if step and step.is_same_as(old):
        if awaited := newly_awaited(entry, old, step):
            raise Refused(say("bookings.now_cut_first", load=awaited.name), "plan_changed")
        return step
    why = obstacle(Floor(entry.cell), old) or say("bookings.task_left_plan")
    raise Refused(say("bookings.plan_changed", why=why), "plan_changed")


def newly_awaited(entry: Entry, old: PlanTask, step: PlanTask) -> Load | None:
    """A load that only the new plan cuts before this tool task. Whoever follows the old one has not cut it."""
    behind = PlanTask.objects.filter(run=old.run_id, kind=Kind.END_LOAD, pk__lt=old.pk).values("load")
    return next((end.load for end in ends_awaited(entry.cell, entry.steps().exclude(load__in=behind), step)), None)
