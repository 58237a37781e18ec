"""Books what a task shows to have happened unbooked: a load that is unclamped must have run."""

from collections.abc import Collection

from planning.models import Load
from planning.rulebook.replanning import MACHINE_DRIFT
from shopfloor.bookings.entry import Entry
from shopfloor.bookings.routine.morning import MADE, RUNNING, book_outcome
from shopfloor.bookings.steps import machine
from shopfloor.bookings.steps.times import likely_start
from shopfloor.bookings.steps.tool_tasks import do_tool_task
from shopfloor.floor.agenda import ends_awaited, loads_taken_as_cut, went_without
from shopfloor.floor.floor import Floor
from shopfloor.floor.night.unanswered import left_to_the_machines
from shopfloor.floor.trips import BookedTrip, trip_of
from shopfloor.models import PlanTask

Kind = PlanTask.Kind


def catch_up(entry: Entry, step: PlanTask) -> None:
    """Each implied start is checked like any other, so only a load that could have run is taken as cut."""
    if taken_as_cut := list(loads_taken_as_cut(entry.steps())):
        follow_night(entry, step, taken_as_cut)
        step.load.refresh_from_db()
    if step.kind in PlanTask.MACHINE_KINDS and step.load.state == Load.State.CLAMPED and not went_without(step):
        clear_machine(entry, step)
        if step.kind == Kind.END_LOAD:
            trip = as_planned(entry, step)
            machine.start(entry, trip, step.machine, likely_start(entry, trip, step.machine, entry.now))
    if step.face and step.kind not in PlanTask.MACHINE_KINDS:
        bring_to_the_station(entry, step)
    on_pallets = entry.steps(load__state__in=Load.ON_PALLET)
    own_end = on_pallets.filter(kind=Kind.END_LOAD, pk__lt=step.pk, load=step.load)
    for end in own_end if step.kind == Kind.UNCLAMP else ends_awaited(entry.cell, on_pallets, step):
        take_as_cut(entry, end)
    if step.kind == Kind.CHANGE_TOOL:
        for move in entry.steps(kind=Kind.MOVE_TOOL, load=step.load, pk__lt=step.pk):
            catch_up(entry, move)
            do_tool_task(entry, move)
    step.load.refresh_from_db(fields=["state"])


def as_planned(entry: Entry, step: PlanTask) -> BookedTrip:
    """The trip of its load, where that ran unbooked. What is clamped there for a later one came afterwards."""
    trip = trip_of(step.load)
    if len(trip) == 1 or trip.started_at:
        return trip
    later = set(entry.steps(kind=Kind.START_LOAD, pallet=trip.pallet, pk__gt=step.pk).values_list("load", flat=True))
    return trip.only(load for load in trip if load.pk not in later)


def bring_to_the_station(entry: Entry, step: PlanTask) -> None:
    """Work on one face shows that its pallet is back from a trip that is about due."""
    ends = entry.steps(kind=Kind.END_LOAD, pk__lt=step.pk, load__pallet=step.pallet, load__state=Load.State.RUNNING)
    if (end := ends.first()) and end.load.running_until <= entry.now + MACHINE_DRIFT:
        take_as_cut(entry, end)


def follow_night(entry: Entry, step: PlanTask, taken_as_cut: Collection[Load]) -> None:
    """A plan has no steps for what the night should have cut. A step answers for its own trip, and for no other."""
    floor = Floor(entry.cell, step.machine)
    if step.kind in (Kind.CLAMP, Kind.PREPARE_TOOL):
        return
    if floor.running and floor.running.lead in taken_as_cut and step.load not in floor.running:
        machine.set_aside(entry, floor.running)
    for own in (one for one in left_to_the_machines(floor, entry.calendar, entry.now) if step.load in one.trip):
        is_made = own.presumed == MADE and step.kind == Kind.UNCLAMP
        if is_made or (own.presumed == RUNNING and not step.tool):
            book_outcome(entry, own, dict.fromkeys(own.trip, own.presumed))


def take_as_cut(entry: Entry, end: PlanTask) -> None:
    if end.load.face:  # It may have ended with another face just now.
        end.load.refresh_from_db()
        if end.load.state not in Load.TO_CUT or went_without(end):
            return
    trip = as_planned(entry, end)
    if trip.state == Load.State.CLAMPED:
        clear_machine(entry, end)
        at = likely_start(entry, trip, end.machine, end.start - trip.length_on(end.machine))
        machine.start(entry, trip, end.machine, at)
    machine.end(entry, trip_of(end.load), min(entry.now, trip.running_until))


def clear_machine(entry: Entry, step: PlanTask) -> None:
    """End the running trip, if the plan has it ahead of this step or another is now said to start."""
    running = Floor(entry.cell, step.machine).running
    if running is None:
        return
    if step.kind == Kind.START_LOAD or entry.steps(kind=Kind.END_LOAD, load__in=running.loads, pk__lt=step.pk).exists():
        machine.end(entry, running, min(entry.now, running.running_until))
