"""The loads that were left to a machine, and of which nobody has said yet what became of them.

Only an answer takes a load off this list: a person's booking about it, or its own machine's report.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import datetime, timedelta

from django.db.models import Max, Q, QuerySet
from django.utils import timezone

from planning.calendar import WorkCalendar
from planning.models import Load
from planning.rulebook.saying import say
from planning.rulebook.transitions.obstacles import to_cut
from shopfloor.floor.floor import Floor
from shopfloor.floor.night import LINGERING, Night, coming_night, nights_begun
from shopfloor.floor.night.reckoning import Left, evening_run, reckon
from shopfloor.floor.night.report import NightTrip, as_reported
from shopfloor.floor.trips import BookedTrip
from shopfloor.models import Booking

Kind = Booking.Kind
# Whoever books one of these about a load knows how it stands.
WORDS_ON_A_LOAD = (Kind.START_LOAD, Kind.STOP_LOAD, Kind.INTERRUPT, Kind.RUNNING_LATE, Kind.ANSWER, Kind.RESOLVED)
CHOICES = (*Booking.OVERRULINGS, Kind.CLEAR_CHOICE)  # They tell nothing of what has been cut.


@dataclass(frozen=True)
class Morning:
    night: Night | None  # Unset where a link has lost sight of a load by day, or in a night that is still on.
    trips: list[NightTrip]
    booked: int = 0  # Loads that linked machines have booked as made, and that need no confirming.
    alarm: str = ""  # That stopped one of them.

    @property
    def loads(self) -> list[NightTrip]:
        """Face by face."""
        return [face for entry in self.trips for face in entry.faces]

    @property
    def in_doubt(self) -> list[NightTrip]:
        return [entry for entry in self.trips if entry.doubt]

    def of(self, load: Load) -> NightTrip | None:
        return next((entry for entry in self.trips if load in entry.trip), None)


def unconfirmed_night(floor: Floor, calendar: WorkCalendar, now: datetime) -> Morning | None:
    """What is to be asked at that moment."""
    left = _left_alone(floor, calendar, now)
    over = {trip: night for trip, own in left.items() for night in own if night.morning <= now}
    if not over and not any(trip.is_set_aside for trip in left):
        return None
    entries = _as_known(floor, left, now)
    asked = [one for one in entries if one.trip.is_set_aside or _is_asked(one, over.get(one.trip))]
    # A machine that was watched throughout, and has gone on since, has said all that there is to say.
    machines = {one.machine for one in asked if not _goes_without_saying(floor, one, over.get(one.trip))}
    trips = [entry for entry in asked if entry.machine in machines]
    night = max((over[entry.trip] for entry in trips if entry.trip in over), default=None)
    return _with_reports(floor, Morning(night, trips)) if trips else None


def unconfirmed_now(floor: Floor) -> Morning | None:
    return unconfirmed_night(floor, WorkCalendar.of(floor.cell), timezone.now())


def left_to_the_machines(floor: Floor, calendar: WorkCalendar, now: datetime) -> list[NightTrip]:
    """Also those of a night that is under way, and those that a linked machine is seen to be cutting."""
    left = _left_alone(floor, calendar, now)
    return _as_known(floor, left, now) if left else []


def unwatched_night(floor: Floor, calendar: WorkCalendar, now: datetime) -> Night | None:
    """One that is under way, once the operators have left. Where somebody stays on and books, the books are right."""
    night = coming_night(calendar, now)
    if night is None or now <= night.start + LINGERING or not evening_run(floor, night):
        return None
    by_hand = _booked_since(floor, night.start + LINGERING).exclude(pallet=None).exclude(kind__in=CHOICES)
    return None if by_hand.exists() else night


def _left_alone(floor: Floor, calendar: WorkCalendar, now: datetime) -> Left:
    """Each with the nights that have begun since anybody spoke of it."""
    loads = [load for load in floor.on_pallets if load.state in Load.TO_CUT]
    nights = nights_begun(calendar, min((load.clamped_at or now for load in loads), default=now), now) if loads else []
    if nights and now < nights[-1].morning and not unwatched_night(floor, calendar, now):
        nights.pop()
    told = _last_words(floor, loads, nights[0]) if nights else {}
    left: Left = {}
    for trip in BookedTrip.among(loads):
        # A word on a trip that has begun is about all of it. Of any other, a face may have been clamped since.
        since = (max if trip.started_at else min)(told.get(load, now) for load in trip)
        if (own := [night for night in nights if since < night.morning]) or trip.is_set_aside:
            left[trip if trip.started_at else trip.only(load for load in trip if told[load] < own[-1].morning)] = own
    return left


def _last_words(floor: Floor, loads: Sequence[Load], first: Night) -> dict[Load, datetime]:
    words = _booked_since(floor, first.start).filter(
        Q(kind=Kind.CONFIRM_NIGHT) | Q(kind__in=WORDS_ON_A_LOAD, load__in=loads)
    )
    last = dict(words.order_by().values_list("load").annotate(Max("booked_at")))
    return {
        load: max(filter(None, (load.clamped_at, last.get(load.pk), last.get(None), first.start - LINGERING)))
        for load in loads
    }


def _booked_since(floor: Floor, moment: datetime) -> QuerySet[Booking]:
    """By people. The day narrows it to an index; what is booked for an earlier night counts with that night's day."""
    bookings = floor.cell.bookings.filter(shift_day__gte=moment.date() - timedelta(days=4), booked_at__gte=moment)
    return bookings.filter(undone_at=None).exclude(who=Booking.MACHINE)


def _as_known(floor: Floor, left: Left, now: datetime) -> list[NightTrip]:
    first = min((own[0] for own in left.values() if own), default=None)
    troubles = _troubles(floor, first) if first else []
    entries = reckon(floor, left, now, were_ready=any(one.kind != Kind.MACHINE_DOWN for one in troubles))
    known = []
    for entry in _doubted(floor, entries, troubles):
        nights, trip = left[entry.trip], entry.trip
        since = max(nights[0].start, trip.clamped_at or now) if nights else now
        until = min(now, nights[-1].end) if nights and not trip.is_set_aside else now
        known.append(as_reported(floor, entry, since, until, now))
    return known


def _troubles(floor: Floor, night: Night) -> list[Booking]:
    """Reported since the operators left. A breakdown that is reported in the night has its time."""
    found = Q(kind__in=(Kind.TOOL_BROKEN, Kind.CORRECT_MAGAZINE, Kind.PROGRAM_NOT_READY))
    found |= Q(kind__in=(Kind.MACHINE_DOWN, Kind.CHANGE_TOOL), booked_at__gte=night.morning)
    return list(_booked_since(floor, min(night.morning, night.start + LINGERING)).filter(found).defer("changes"))


def _doubted(floor: Floor, entries: Sequence[NightTrip], troubles: Sequence[Booking]) -> Iterator[NightTrip]:
    """The plan is no guide from the first load on that a trouble may have stopped."""
    doubts: dict[int, str] = {}
    for entry in entries:
        own = floor.at(entry.machine)
        if entry.load.is_set_aside:
            yield replace(entry, doubt=say("floor.end_not_booked"))
            continue
        if doubt := next(filter(None, (_doubt_from(trouble, own, entry.trip) for trouble in troubles)), ""):
            doubts.setdefault(entry.machine, doubt)
        if entry.reckoned == "running" and own.running not in (None, *(one.trip for one in entries)):
            doubts.setdefault(entry.machine, say("floor.another_started"))
        yield replace(entry, doubt=doubts.get(entry.machine, entry.doubt))


def _doubt_from(trouble: Booking, floor: Floor, trip: BookedTrip) -> str:
    if trouble.kind == Kind.PROGRAM_NOT_READY:
        is_its_own = any(load.order.number == trouble.order for load in trip)
        return say("floor.no_program", order=trouble.order) if is_its_own else ""
    if trouble.machine != floor.machine.number:
        return ""
    if trouble.kind == Kind.MACHINE_DOWN:
        return say("floor.was_down")
    if trouble.tool in trip.tools:
        return say("floor.tool_broke" if trouble.kind == Kind.TOOL_BROKEN else "floor.tool_handled", tool=trouble.tool)
    return say("floor.lacks_tools") if trip.state == Load.State.CLAMPED and to_cut(floor, trip) else ""


def _is_asked(entry: NightTrip, night: Night | None) -> bool:
    """A running load that its machine has been cutting since the morning is the day's business."""
    if night is None or entry.load.state != Load.State.RUNNING:
        return night is not None
    return entry.expected != "running" and (entry.cut_at or night.start) < night.end if entry.cut_at else True


def _goes_without_saying(floor: Floor, entry: NightTrip, night: Night | None) -> bool:
    if night is None or entry.reported != "not run" or entry.doubt or entry.load.started_at:
        return False
    runs = floor.cell.machine_runs.filter(Q(end=None) | Q(end__gte=night.morning), machine=entry.machine, certain=True)
    return entry.reckoned == "not run" or runs.exists()


def _with_reports(floor: Floor, morning: Morning) -> Morning:
    if not (floor.rows.links and morning.night):
        return morning
    cell, start = floor.cell, morning.night.start
    ends = cell.bookings.filter(shift_day__gte=start.date() - timedelta(days=1), at__gte=start)
    booked = ends.filter(kind=Kind.END_LOAD, who=Booking.MACHINE, undone_at=None).count()
    alarms = cell.alerts.filter(start__gte=start - LINGERING).exclude(alarm="").values_list("alarm", flat=True)
    return replace(morning, booked=booked, alarm=alarms.first() or "")
