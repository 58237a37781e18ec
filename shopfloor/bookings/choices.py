"""What the operators decide about a load, and what that would do to the plan. A choice replaces any earlier one."""

from dataclasses import dataclass
from datetime import datetime, timedelta
from typing import Any, NamedTuple

from django.db import transaction

from planning.changes import locked
from planning.models import Cell, Load
from planning.rulebook.model.plan import Figures
from planning.rulebook.model.problem import ProblemError
from planning.rulebook.saying import Refused, say
from planning.rulebook.screening import describe
from planning.rulebook.transitions.obstacles import unless_state
from shopfloor.bookings.book import Action
from shopfloor.bookings.disturbances.breakdowns import check_ahead
from shopfloor.bookings.entry import Entry
from shopfloor.bookings.lookup import find_load
from shopfloor.bookings.steps.pins import UNMARKED, leave_sequence
from shopfloor.engine.annealing.stopping import Stop
from shopfloor.engine.solver import solve
from shopfloor.floor.agenda import planned_machine, sequence
from shopfloor.floor.ahead import trips_ahead
from shopfloor.floor.floor import Floor
from shopfloor.floor.night import coming_night
from shopfloor.floor.obstacles import refuse_if
from shopfloor.floor.trips import BookedTrip, trip_of
from shopfloor.models import Booking, PlanTask
from shopfloor.runs.current import plan_in_force
from shopfloor.runs.snapshot import snapshot

Kind = Booking.Kind
OFF_SHIFT_PAUSE = timedelta(hours=8)
SEARCH_SECONDS = 0.7


class Chosen(NamedTuple):
    loads: BookedTrip
    name: str


def to_choose(entry: Entry, pk: int, whole_trip: bool) -> Chosen:
    """That load, or all that the plan has on its trip."""
    load = find_load(entry.cell, pk)
    refuse_if(unless_state(load, *Load.TO_START))
    trips = trips_ahead(sequence(entry.cell)) if whole_trip else []
    trip = next((trip for trip in trips if load in trip.loads), None)
    return Chosen(trip.loads, trip.name) if trip else Chosen(BookedTrip((load,)), load.name)


def with_their_pallet(chosen: Chosen) -> BookedTrip:
    return BookedTrip(tuple(dict.fromkeys(other for load in chosen.loads for other in trip_of(load))))


def mark(entry: Entry, chosen: Chosen, kind: str, text: str, reason: str = "", **marks: object) -> None:
    """A choice about a clamped load is one about its pallet, so it replaces those about the other faces too."""
    entry.update_all((other for other in with_their_pallet(chosen) if other not in chosen.loads), **UNMARKED)
    for load in chosen.loads:
        entry.update(load, **UNMARKED | marks | {"reason": reason})
    entry.note_and_replan(kind, text, chosen.loads.lead, reason=reason)


def choose_for_night(entry: Entry, load: int, reason: str = "", whole_trip: bool = False) -> None:
    """Have the load cut in the coming unattended stretch."""
    chosen, night = to_choose(entry, load, whole_trip), coming_night(entry.calendar, entry.now)
    if night is None:
        raise Refused(say("bookings.no_night"), "no_night")
    if watched := next((one for one in with_their_pallet(chosen) if one.needs_watching), None):
        raise Refused(say("bookings.attended_only", load=watched.name), "attended_only")
    text = say("bookings.chosen_for_night", load=chosen.name)
    mark(entry, chosen, Kind.CHOOSE_NIGHT, text, reason, night_until=night.end)


def pin(
    entry: Entry, load: int, place: int, reason: str = "", machine: str | None = None, whole_trip: bool = False
) -> None:
    """Hold the load at a place among those still to start, 1 being next. This also moves it earlier or later.

    Places count loads on the `machine`, which is by default the one that the plan has it on.
    """
    chosen, starts = to_choose(entry, load, whole_trip), sequence(entry.cell)
    moved, count = chosen.loads.lead, len(chosen.loads)
    planned = next((step.machine for step in starts if step.load == moved), None)
    if planned is None:
        raise Refused(say("bookings.not_planned", load=moved.name), "not_planned")
    current = planned if moved.pin is None else moved.machine
    floor = entry.floor(machine) if machine else Floor(entry.cell, current)
    if floor.machine not in with_their_pallet(chosen).able_machines:
        raise Refused(say("bookings.wrong_machine", load=chosen.name, where=floor.where), "wrong_machine")
    number = floor.machine.number
    own = [step for step in starts if step.machine == number]
    line = list(dict.fromkeys([*(step.load for step in own), *chosen.loads]))
    old = moved.pin if moved.pin is not None and number == current else line.index(moved)
    new = min(place - 1, len(line) - count)
    elsewhere = [step.load for step in starts if step.machine != number]
    before = dict.fromkeys(other for one in chosen.loads for other in floor.predecessors(one))
    earlier = [other for other in before if other.state in Load.TO_START and other not in elsewhere]
    if len(earlier) > new:
        why = say("bookings.too_early", operation=earlier[-1].operation, parts=earlier[-1].part_names)
        raise Refused(why, "too_early")
    if number != current:
        leave_sequence(entry, *chosen.loads)
    pinned = entry.cell.loads.filter(state__in=Load.TO_START, machine=number)
    for other in pinned.filter(pin__range=(min(old, new), max(old, new) + count - 1)):
        if other not in chosen.loads:
            entry.update(other, pin=max(0, (other.pin or 0) + (-count if new > old else count)))
    ahead = trips_ahead([step for step in own if step.load not in chosen.loads][:new])
    text = say("bookings.pinned", load=chosen.name, place=1 + (len(ahead) if whole_trip else new), where=floor.where)
    mark(entry, chosen, Kind.PIN, text, reason, pin=new, machine=number)
    for turn, other in enumerate(chosen.loads.loads[1:], 1):
        entry.update(other, pin=new + turn)


def end_of_shift(entry: Entry) -> datetime:
    shift = entry.calendar.shift_at(entry.now + timedelta(minutes=1))
    return shift.end if shift else entry.now + OFF_SHIFT_PAUSE


def refuse(entry: Entry, load: int, reason: str, until: datetime | None = None, whole_trip: bool = False) -> None:
    """The load may not start before `until`, by default the end of this shift."""
    refused, until = to_choose(entry, load, whole_trip), until or end_of_shift(entry)
    check_ahead(entry, until)
    text = say("bookings.refused", load=refused.name, time=entry.when(until))
    mark(entry, refused, Kind.REFUSE, text, reason, not_before=until)


def avoid(entry: Entry, load: int, reason: str = "", whole_trip: bool = False) -> None:
    """Keep the load out of this shift, unless that makes an order late."""
    avoided, until = to_choose(entry, load, whole_trip), end_of_shift(entry)
    text = say("bookings.avoided", load=avoided.name, time=entry.when(until))
    mark(entry, avoided, Kind.AVOID, text, reason, avoid_until=until)


def clear_choice(entry: Entry, load: int, whole_trip: bool = False) -> None:
    """Leave the load to the plan again."""
    freed = to_choose(entry, load, whole_trip)
    mark(entry, freed, Kind.CLEAR_CHOICE, say("bookings.choice_cleared", load=freed.name))


def suggestion(starts: list[PlanTask]) -> PlanTask | None:
    """Step by step, a machine's next load to decide on: the first that is not yet pinned."""
    return next((step for step in starts if step.load.pin is None), None)


def accept(entry: Entry, load: int) -> None:
    """Step by step: pin the suggested load, with its trip, where the plan has it."""
    starts = sequence(entry.cell, planned_machine(entry.steps(), find_load(entry.cell, load)))
    step = suggestion(starts)
    if step is None or step.load_id != load:
        raise Refused(say("bookings.other_suggestion"), "plan_changed")
    place, trip = next((place, trip) for place, trip in enumerate(trips_ahead(starts), 1) if step in trip.steps)
    for own in trip.steps:
        entry.update(own.load, pin=starts.index(own), machine=step.machine)
    where = Floor(entry.cell, step.machine).where
    entry.note(Kind.ACCEPT, say("bookings.accepted", load=trip.name, place=place, where=where), step.load)


def reject(entry: Entry, load: int, reason: str, whole_trip: bool = False) -> None:
    """Step by step: keep the load out of the time that the plan gave it, so that another one is suggested."""
    step = entry.steps(kind=PlanTask.Kind.END_LOAD, load=load).first()
    if step is None:
        raise Refused(say("bookings.load_left_plan"), "plan_changed")
    refuse(entry, load, reason, max(step.end, entry.now + step.load_length) + timedelta(minutes=1), whole_trip)


@dataclass(frozen=True)
class Consequence:
    choice: str
    before: Figures
    after: Figures
    newly_late: list[str]  # Order numbers.
    warnings: list[str]  # Choices that the plan could then not keep, and work that it could not plan.


def consequence(cell: Cell, who: str, action: Action, **arguments: Any) -> Consequence:
    """Both sides are planned afresh from now with the same short search, so that only the choice sets them apart."""
    with locked(cell):
        entry, run = Entry(cell, who), plan_in_force(cell)
        previous = run.plan if run else None
        problems = [snapshot(cell, entry.now, previous)]
        with transaction.atomic():
            action(entry, **arguments)
            problems.append(snapshot(cell, entry.now, previous))
            transaction.set_rollback(True)
    stop = Stop(min(SEARCH_SECONDS, cell.search_seconds))
    try:
        before, after = (solve(problem, cell.method, stop, threads=1, partial=True) for problem in problems)
    except ProblemError as error:
        raise Refused(str(error), "cannot_plan") from error
    late_anyway = {late.order for late in before.late}
    unplanned = [describe(entry) for entry in after.unplanned if entry not in before.unplanned]
    return Consequence(
        choice=entry.notes[-1].text,
        before=before.figures,
        after=after.figures,
        newly_late=[late.order for late in after.late if late.order not in late_anyway],
        warnings=[*(note for note in after.notes if note not in before.notes), *unplanned],
    )
