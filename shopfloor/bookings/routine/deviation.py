"""Decides whether booked work has left the plan, so that a new one must follow it."""

from collections.abc import Collection
from datetime import timedelta

from planning.rulebook.replanning import has_drifted
from planning.rulebook.saying import say, term
from planning.rulebook.transitions import obstacles
from shopfloor.bookings.entry import Entry
from shopfloor.floor.agenda import ends_awaited, loads_taken_as_cut
from shopfloor.floor.ahead import going_as_they_are
from shopfloor.floor.claims import held_by_others
from shopfloor.floor.floor import Floor
from shopfloor.floor.night.keyed import handed_over, lines_of
from shopfloor.models import Booking, PlanTask

Deviation = Booking.Deviation


def deviation(entry: Entry, step: PlanTask | None, since: timedelta = timedelta()) -> str:
    """Of a step that has just been ticked off; work that the plan does not have is out of order.

    `since` is the length of the tasks that were done after it, and are booked with it.
    """
    if step is None:
        return Deviation.OUT_OF_ORDER
    if step.tool_setter:
        return ""  # What a late tool holds up is noticed when that is booked.
    # Work for one machine may go before that for another.
    skipped = entry.steps(pk__lt=step.pk, tool_setter=False, machine=step.machine)
    behind = (entry.now - since if since else entry.notes[-1].at) - step.end
    if ends_awaited(entry.cell, skipped, step):
        return Deviation.OUT_OF_ORDER
    if step.kind not in PlanTask.MACHINE_KINDS:
        # Tasks that overlap in the plan belong to different operators. One done early holds up nothing.
        passed = skipped.exclude(kind__in=PlanTask.MACHINE_KINDS).filter(index__lt=step.index, end__lte=step.start)
        if work := {other.work for other in _still_wanted(entry, passed)}:
            # Beside a colleague, the terminal itself sends people ahead to tasks that spoil nothing.
            held = held_by_others(entry.cell, entry.now).keys()
            if step.work not in held and work - held:
                return Deviation.OUT_OF_ORDER
        return Deviation.LATE if has_drifted(behind, on_machine=False) else ""
    if step.kind == PlanTask.Kind.START_LOAD and (skipped.filter(kind=step.kind) or loads_taken_as_cut(entry.steps())):
        return Deviation.OUT_OF_ORDER
    if not has_drifted(behind, on_machine=True):
        return ""
    return Deviation.LATE if behind > timedelta() else Deviation.EARLY


def _still_wanted(entry: Entry, steps: Collection[PlanTask]) -> list[PlanTask]:
    closed = going_as_they_are(entry.cell) if any(step.face for step in steps) else set()
    return [step for step in steps if step.kind != PlanTask.Kind.CLAMP or step.pallet not in closed]


def follow(entry: Entry, step: PlanTask | None, reason: str, since: timedelta = timedelta()) -> None:
    booking = entry.notes[-1]
    booking.deviation, booking.reason = deviation(entry, step, since), reason
    if step and step.kind == PlanTask.Kind.START_LOAD and booking.machine != step.machine:
        booking.deviation = Deviation.OUT_OF_ORDER
    if booking.deviation:
        entry.replan = say("bookings.deviated", booking=booking.text, how=term(booking.get_deviation_display()))
    elif is_after_hours(entry, booking) or serves_the_list(entry, step) or stands_beside_a_ready_load(entry, step):
        entry.replan = entry.replan or booking.text


def is_after_hours(entry: Entry, booking: Booking) -> bool:
    """No plan counts on work that is done after the night has begun, yet it may lengthen the night."""
    shift = entry.calendar.shift_at(entry.now - timedelta(minutes=1))
    return bool(shift and shift.is_night) and booking.kind in (PlanTask.Kind.CLAMP, *PlanTask.MAGAZINE_KINDS)


def serves_the_list(entry: Entry, step: PlanTask | None) -> bool:
    """The plan had put it off until the morning, and with it a load that is in the controller."""
    if step is None or step.kind not in (PlanTask.Kind.CLAMP, *PlanTask.MAGAZINE_KINDS) or step.start <= entry.now:
        return False
    keyed = handed_over(entry.cell, entry.calendar, entry.now)
    if keyed is None or step.start < keyed.stretch.end:
        return False
    return any(line.load == step.load_id for line in lines_of(keyed.stored))


def stands_beside_a_ready_load(entry: Entry, step: PlanTask | None) -> bool:
    """A load has ended, and the plan's next is not ready while another is."""
    if step is None or step.kind != PlanTask.Kind.END_LOAD:
        return False
    floor = Floor(entry.cell, step.machine)
    start = entry.steps(kind=PlanTask.Kind.START_LOAD, machine=step.machine).first()
    return start is not None and obstacles.stands_beside_a_ready_load(floor, start.load)
