"""Decides whether booked work has left the plan, so that a new one must follow it."""

from datetime import timedelta

from shopfloor.bookings.entry import Entry
from shopfloor.floor.agenda import ends_awaited, loads_taken_as_cut
from shopfloor.floor.claims import held_by_others
from shopfloor.models import Booking, PlanTask

Deviation = Booking.Deviation
MACHINE_DRIFT = timedelta(minutes=10)
OPERATOR_DRIFT = timedelta(minutes=15)


def deviation(entry: Entry, step: PlanTask | None) -> str:
    """Of a step that has just been ticked off; work that the plan does not have is out of order."""
    if step is None:
        return Deviation.OUT_OF_ORDER
    if step.tool_setter:
        return ""  # What a late tool holds up is noticed when that is booked.
    # Work for one machine may go before that for another.
    skipped, behind = entry.steps(pk__lt=step.pk, tool_setter=False, machine=step.machine), entry.now - step.end
    if ends_awaited(entry.cell, skipped, step):
        return Deviation.OUT_OF_ORDER
    if step.kind not in PlanTask.MACHINE_KINDS:
        # Tasks that overlap in the plan belong to different operators. One done early holds up nothing.
        passed = skipped.exclude(kind__in=PlanTask.MACHINE_KINDS).filter(index__lt=step.index, end__lte=step.start)
        if work := {other.work for other in passed}:
            # Beside a colleague, the terminal itself sends people ahead to tasks that spoil nothing.
            held = held_by_others(entry.cell, entry.now).keys()
            if step.work not in held and work - held:
                return Deviation.OUT_OF_ORDER
        return Deviation.LATE if behind > OPERATOR_DRIFT else ""
    if step.kind == PlanTask.Kind.START_LOAD and (skipped.filter(kind=step.kind) or loads_taken_as_cut(entry.steps())):
        return Deviation.OUT_OF_ORDER
    if abs(behind) <= MACHINE_DRIFT:
        return ""
    return Deviation.LATE if behind > timedelta() else Deviation.EARLY


def follow(entry: Entry, step: PlanTask | None, reason: str) -> None:
    booking = entry.notes[-1]
    booking.deviation, booking.reason = deviation(entry, step), reason
    if step and step.kind == PlanTask.Kind.START_LOAD and booking.machine != step.machine:
        booking.deviation = Deviation.OUT_OF_ORDER
    if booking.deviation:
        entry.replan = f"{booking.text} ({booking.get_deviation_display().lower()})"
