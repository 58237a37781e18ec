"""What the operators decide about a load, and what that would do to the plan. A choice replaces any earlier one."""

from dataclasses import dataclass
from datetime import datetime, timedelta
from typing import Any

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
from shopfloor.floor.floor import Floor
from shopfloor.floor.night import coming_night
from shopfloor.floor.obstacles import refuse_if
from shopfloor.floor.trips import trip_of
from shopfloor.models import Booking, PlanTask
from shopfloor.runs.current import plan_in_force
from shopfloor.runs.snapshot import snapshot

Kind = Booking.Kind
OFF_SHIFT_PAUSE = timedelta(hours=8)
SEARCH_SECONDS = 0.7


def load_to_start(entry: Entry, pk: int) -> Load:
    load = find_load(entry.cell, pk)
    refuse_if(unless_state(load, *Load.TO_START))
    return load


def mark(entry: Entry, load: Load, kind: str, text: str, reason: str = "", **marks: object) -> None:
    """A choice about a clamped load is one about its pallet, so it replaces those about the other faces too."""
    entry.update_all((other for other in trip_of(load) if other != load), **UNMARKED)
    entry.update(load, **UNMARKED | marks | {"reason": reason})
    entry.note_and_replan(kind, text, load, reason=reason)


def choose_for_night(entry: Entry, load: int, reason: str = "") -> None:
    """Have the load cut in the coming unattended stretch."""
    chosen, night = load_to_start(entry, load), coming_night(entry.calendar, entry.now)
    if night is None:
        raise Refused(say("bookings.no_night"), "no_night")
    if watched := next((one for one in trip_of(chosen) if one.needs_watching), None):
        raise Refused(say("bookings.attended_only", load=watched.name), "attended_only")
    text = say("bookings.chosen_for_night", load=chosen.name)
    mark(entry, chosen, Kind.CHOOSE_NIGHT, text, reason, night_until=night.end)


def pin(entry: Entry, load: int, place: int, reason: str = "", machine: str | None = None) -> None:
    """Hold the load at a place among those still to start, 1 being next. This also moves it earlier or later.

    Places count on the `machine`, which is by default the one that the plan has it on.
    """
    moved, starts = load_to_start(entry, load), sequence(entry.cell)
    planned = next((step.machine for step in starts if step.load == moved), None)
    if planned is None:
        raise Refused(say("bookings.not_planned", load=moved.name), "not_planned")
    current = planned if moved.pin is None else moved.machine
    floor = entry.floor(machine) if machine else Floor(entry.cell, current)
    if floor.machine not in trip_of(moved).able_machines:
        raise Refused(say("bookings.wrong_machine", load=moved.name, where=floor.where), "wrong_machine")
    number = floor.machine.number
    line = [step.load for step in starts if step.machine == number]
    line += [] if moved in line else [moved]
    old = moved.pin if moved.pin is not None and number == current else line.index(moved)
    new = min(place, len(line)) - 1
    elsewhere = [step.load for step in starts if step.machine != number]
    earlier = [other for other in floor.predecessors(moved) if other.state in Load.TO_START and other not in elsewhere]
    if len(earlier) > new:
        why = say("bookings.too_early", operation=earlier[-1].operation, parts=earlier[-1].part_names)
        raise Refused(why, "too_early")
    if number != current:
        leave_sequence(entry, moved)
    pinned = entry.cell.loads.filter(state__in=Load.TO_START, machine=number)
    for other in pinned.filter(pin__range=sorted((old, new))).exclude(pk=load):
        entry.update(other, pin=max(0, (other.pin or 0) + (-1 if new > old else 1)))
    text = say("bookings.pinned", load=moved.name, place=new + 1, where=floor.where)
    mark(entry, moved, Kind.PIN, text, reason, pin=new, machine=number)


def end_of_shift(entry: Entry) -> datetime:
    shift = entry.calendar.shift_at(entry.now + timedelta(minutes=1))
    return shift.end if shift else entry.now + OFF_SHIFT_PAUSE


def refuse(entry: Entry, load: int, reason: str, until: datetime | None = None) -> None:
    """The load may not start before `until`, by default the end of this shift."""
    refused, until = load_to_start(entry, load), until or end_of_shift(entry)
    check_ahead(entry, until)
    text = say("bookings.refused", load=refused.name, time=entry.when(until))
    mark(entry, refused, Kind.REFUSE, text, reason, not_before=until)


def avoid(entry: Entry, load: int, reason: str = "") -> None:
    """Keep the load out of this shift, unless that makes an order late."""
    avoided, until = load_to_start(entry, load), end_of_shift(entry)
    text = say("bookings.avoided", load=avoided.name, time=entry.when(until))
    mark(entry, avoided, Kind.AVOID, text, reason, avoid_until=until)


def clear_choice(entry: Entry, load: int) -> None:
    """Leave the load to the plan again."""
    freed = load_to_start(entry, load)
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
    place = starts.index(step)
    for own in (one for one in starts if one == step or (step.face and one.trip == step.trip)):
        entry.update(own.load, pin=starts.index(own), machine=step.machine)
    where = Floor(entry.cell, step.machine).where
    entry.note(Kind.ACCEPT, say("bookings.accepted", load=step.load.name, place=place + 1, where=where), step.load)


def reject(entry: Entry, load: int, reason: str) -> None:
    """Step by step: keep the load out of the time that the plan gave it, so that another one is suggested."""
    step = entry.steps(kind=PlanTask.Kind.END_LOAD, load=load).first()
    if step is None:
        raise Refused(say("bookings.load_left_plan"), "plan_changed")
    refuse(entry, load, reason, max(step.end, entry.now + step.load_length) + timedelta(minutes=1))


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
