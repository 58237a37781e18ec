"""Trips starting and ending on the machines."""

from collections.abc import Collection, Iterable, Sequence
from datetime import datetime

from django.db.models import Q, QuerySet

from planning.models import Load
from planning.rulebook.saying import say
from planning.rulebook.transitions import effects
from planning.rulebook.transitions.obstacles import to_cut
from shopfloor.bookings.entry import Entry
from shopfloor.bookings.steps.articles import mark_cut
from shopfloor.bookings.steps.pins import leave_sequence
from shopfloor.bookings.steps.times import faces_as_seen, minutes_left, move_end, trips_after
from shopfloor.floor.agenda import planned_machine
from shopfloor.floor.articles import against_cutting
from shopfloor.floor.floor import Floor
from shopfloor.floor.night import LINGERING
from shopfloor.floor.night.unanswered import unconfirmed_night
from shopfloor.floor.obstacles import refuse_if, to_end, to_start, unless_begun
from shopfloor.floor.reported import runs_of, time_spent
from shopfloor.floor.stay import names
from shopfloor.floor.trips import BookedTrip, Span, trip_of
from shopfloor.models import Booking, PlanTask, ResidentTool

Kind = Booking.Kind
LEAST_LEFT = 5  # Minutes, of a trip that should have been through.


def machine_for(entry: Entry, trip: BookedTrip, code: str | None = None) -> int:
    """The one that is named, else the plan's, else the only one that may cut it."""
    machines = entry.cell.machines
    if machines.several and not code:
        able, planned = trip.able_machines, (planned_machine(entry.steps(), load) for load in trip)
        if number := next(filter(None, planned), None) or (len(able) == 1 and able[0].number):
            return number
    return machines.named(code).number


def start(entry: Entry, trip: BookedTrip, machine: int, at: datetime | None = None) -> None:
    """On somebody's word, where the books allow it. If a linked machine has cut it already, as of that time."""
    floor = Floor(entry.cell, machine)
    if at is None and floor.rows.links and trip.started_at is None and (runs := runs_of(trip)):
        refuse_if(to_cut(floor.at(runs[0].machine), trip))
        begin(entry, trip, runs[0].machine, runs[0].start, is_over=runs[-1].end is not None)
        return
    at = at or entry.now
    is_free = floor.running is None or is_unconfirmed(entry, floor, floor.running)
    is_up = floor.breakdown is None or at < floor.breakdown.start
    refuse_if(to_cut(floor, trip) if is_free and is_up else to_start(floor, trip))
    if why := against_cutting(floor, trip):
        entry.objections.append(why)
    begin(entry, trip, machine, at)


def is_unconfirmed(entry: Entry, floor: Floor, trip: BookedTrip) -> bool:
    morning = unconfirmed_night(floor, entry.calendar, entry.now)
    return bool(morning and morning.of(trip.lead))


def begin(entry: Entry, trip: BookedTrip, machine: int, at: datetime, is_over: bool = False) -> None:
    """It did start then and there, whatever the books had. The other trips of that machine make way.

    Where that cut `is_over` and the machine has had another trip since, this one stays set aside until it is ended.
    """
    at, is_last = _make_way(entry, trip, machine, at, is_over)
    if trip.lead.face and is_last:
        _leave_other_machines(entry, trip, machine)
    steps = list(entry.steps(kind=Kind.START_LOAD, load__in=trip.loads))
    if trip.started_at:
        _take_up_again(entry, trip, at)
    else:
        places = {step.load_id: place for place, step in enumerate(steps)}
        trip = BookedTrip(tuple(sorted(trip, key=lambda load: places.get(load.pk, len(places)))))
    is_uncleared = bool(against_cutting(Floor(entry.cell), trip))
    leave_sequence(entry, *trip)
    put_in_machine(entry, trip, machine, at, set_aside=not is_last)
    code, where = "bookings.resumed" if trip.is_resumed else "bookings.started", Floor(entry.cell, machine).where
    note_trip(entry, Kind.START_LOAD, code, trip, where, steps, at)
    if is_uncleared:
        entry.replan = entry.notes[-1].text = say("bookings.cut_unverified", started=entry.notes[-1].text)
    elif trip.lead.face and not _is_as_planned(entry, trip, steps):
        entry.replan = say("bookings.other_faces", started=entry.notes[-1].text)


def put_in_machine(entry: Entry, trip: BookedTrip, machine: int, at: datetime, set_aside: bool = False) -> None:
    entry.update_all((load for load in trip if load.verdict and not (load.started_at or load.minutes_left)), verdict="")
    entry.apply(effects.start(trip, machine, at, _tools_of(entry, trip, machine), set_aside))
    if len(trip) > 1:
        entry.update_all(trip, expected_end=at + trip.length)


def _is_as_planned(entry: Entry, trip: BookedTrip, ticked: Sequence[PlanTask]) -> bool:
    numbers = {step.trip for step in ticked}
    is_one_of_the_plan = len(ticked) == len(trip) and len(numbers) == 1
    return is_one_of_the_plan and not entry.steps(kind=Kind.START_LOAD, trip__in=numbers).exists()


def note_trip(
    entry: Entry, kind: str, code: str, trip: BookedTrip, where: str, steps: Iterable[PlanTask], at: datetime
) -> None:
    """Each load has a note, for its order and its step. The last one tells of the whole trip."""
    own = {step.load_id: step for step in steps}
    for load in trip:
        text = say(code, load=trip.name if load == trip.loads[-1] else load.name, where=where)
        entry.note(kind, text, load, own.get(load.pk), at)


def _make_way(entry: Entry, trip: BookedTrip, machine: int, at: datetime, is_over: bool) -> tuple[datetime, bool]:
    """Gives the time of its start, and whether no other trip follows it."""
    is_last = True
    for other in trips_after(entry, trip, machine, at):
        assert other.started_at
        if other.started_at < at and other.ended_at:
            move_end(entry, other, at)
        elif other.started_at >= at and is_over:
            is_last = False
        elif other.ended_at:
            at = other.ended_at
        elif other.state == Load.State.RUNNING:
            set_aside(entry, other)
            entry.update_all(other, started_at=min(at, other.started_at))
    return at, is_last


def _leave_other_machines(entry: Entry, trip: BookedTrip, machine: int) -> None:
    """Its pallet is here, so a trip of its other faces is no longer running there."""
    running = entry.cell.loads.filter(pallet=trip.pallet, state=Load.State.RUNNING).exclude(machine=machine)
    if others := tuple(load for load in running if load not in trip):
        set_aside(entry, BookedTrip(others))


def _take_up_again(entry: Entry, trip: BookedTrip, at: datetime) -> None:
    """It was booked for another machine, or it goes on after others were cut."""
    wear_tools(entry, trip, -1)
    if runs := [run for run in runs_of(trip) if run.end and run.end <= at]:
        left = (trip.length - time_spent(trip, runs)).total_seconds() / 60
        for load, minutes in minutes_left(trip, max(LEAST_LEFT, round(left))).items():
            entry.update(load, stopped_at=runs[-1].end, minutes_left=minutes)


def take_back_start(entry: Entry, trip: BookedTrip) -> None:
    """It was booked for a machine that never had it."""
    wear_tools(entry, trip, -1)
    entry.update_all(trip, state=Load.State.CLAMPED, started_at=None, expected_end=None)


def pass_over(entry: Entry, load: Load) -> None:
    """Its trip has not cut it, and is so much shorter. It stays on its face for the next."""
    trip = trip_of(load)
    if rest := [other for other in trip if other != load]:
        assert trip.started_at
        entry.update_all(rest, expected_end=max(trip.started_at, trip.running_until - load.length))
        hand_on_runs(entry, [load], rest, load.started_at)
    take_back_start(entry, trip.only([load]))


def hand_on_runs(entry: Entry, leaving: Collection[Load], rest: Sequence[Load], since: datetime | None = None) -> None:
    """A run of several faces is stored with just one of them, and must stay with the trip when that one leaves it.

    That holds for a run that is under way, and for those that have ended `since`.
    """
    if not rest or not (link := Floor(entry.cell, rest[0].machine).link):
        return
    runs = entry.cell.machine_runs.filter(Q(end=None) | Q(end__gte=since) if since else Q(end=None), load__in=leaving)
    for run in runs:
        is_named = any(names(link, run.program, load) for load in leaving)
        if heir := next((other for other in rest if not is_named or names(link, run.program, other)), None):
            entry.update(run, load_id=heir.pk)


def set_aside(entry: Entry, running: BookedTrip) -> None:
    """Its machine has gone on to another trip. Now asks what became of it."""
    entry.update_all(running, state=Load.State.CLAMPED)


def wear_tools(entry: Entry, trip: BookedTrip, share: float = 1) -> None:
    """A `share` below zero gives it back."""
    entry.apply(effects.wear(trip, _tools_of(entry, trip, trip.machine), share))


def _tools_of(entry: Entry, trip: BookedTrip, machine: int) -> QuerySet[ResidentTool]:
    return entry.cell.magazine.filter(machine=machine, tool__code__in=trip.tools).select_related("tool")


def end(entry: Entry, trip: BookedTrip, at: datetime | None = None, is_sure: bool = False) -> None:
    """Only who `is_sure` can end a trip that was set aside, or that its machine reports as stopped short.

    Where these are only some of its loads, the others are cut from then on.
    """
    floor, rest = Floor(entry.cell, trip.machine), [load for load in trip_of(trip.lead) if load not in trip]
    refuse_if(unless_begun(trip.lead) if is_sure else to_end(floor, trip.lead))
    assert trip.started_at
    if at is None and trip.running_until < entry.now - LINGERING and is_unconfirmed(entry, floor, trip):
        at = trip.running_until
    at = at or entry.now
    if trip.is_set_aside:
        others = trips_after(entry, BookedTrip((*trip, *rest)), trip.machine, trip.started_at)
        at = min([at, *(one.started_at for one in others if one.started_at and one.started_at >= trip.started_at)])
    steps = list(entry.steps(kind=Kind.END_LOAD, load__in=trip.loads))
    spans = faces_as_seen(floor, trip, at) or dict(trip.shared_out(trip.started_at, at))
    entry.update_all(rest, started_at=at)
    hand_on_runs(entry, trip.loads, rest)
    finish_cuts(entry, spans, floor.where, steps)


def finish_cuts(entry: Entry, spans: dict[Load, Span], where: str, steps: Collection[PlanTask] = ()) -> None:
    """The loads of one trip are made, each in its time and in that order."""
    entry.apply(effects.end(spans))
    mark_cut(entry, spans)
    at = max(until for _, until in spans.values())
    note_trip(entry, Kind.END_LOAD, "bookings.ended", BookedTrip(tuple(spans)), where, steps, at)
