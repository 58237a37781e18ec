"""Loads starting and ending on the machines."""

from datetime import datetime

from django.db.models import Max, Q, QuerySet

from planning.models import Load
from planning.rulebook.saying import say
from planning.rulebook.transitions import effects
from planning.rulebook.transitions.obstacles import to_cut
from shopfloor.bookings.entry import Entry
from shopfloor.bookings.steps.pins import leave_sequence
from shopfloor.floor.agenda import planned_machine
from shopfloor.floor.floor import Floor
from shopfloor.floor.night import LINGERING
from shopfloor.floor.night.unanswered import unconfirmed_night
from shopfloor.floor.obstacles import refuse_if, to_end, to_start, unless_begun
from shopfloor.floor.reported import runs_of, time_spent
from shopfloor.models import Booking, ResidentTool

Kind = Booking.Kind
LEAST_LEFT = 5  # Minutes, of a load that should have been through.


def machine_for(entry: Entry, load: Load, code: str | None = None) -> int:
    """The one that is named, else the plan's, else the only one that may cut it."""
    machines = entry.cell.machines
    if machines.several and not code:
        able = machines.able(load.operation.machines)
        if number := planned_machine(entry.steps(), load) or (len(able) == 1 and able[0].number):
            return number
    return machines.named(code).number


def start(entry: Entry, load: Load, machine: int, at: datetime | None = None) -> None:
    """On somebody's word, where the books allow it. If a linked machine has cut it already, as of that time."""
    floor = Floor(entry.cell, machine)
    if at is None and floor.rows.links and load.started_at is None and (runs := runs_of(load)):
        refuse_if(to_cut(floor.at(runs[0].machine), load))
        begin(entry, load, runs[0].machine, runs[0].start, is_over=runs[-1].end is not None)
        return
    at = at or entry.now
    is_free = floor.running is None or is_unconfirmed(entry, floor, floor.running)
    is_up = floor.breakdown is None or at < floor.breakdown.start
    refuse_if(to_cut(floor, load) if is_free and is_up else to_start(floor, load))
    begin(entry, load, machine, at)


def is_unconfirmed(entry: Entry, floor: Floor, load: Load) -> bool:
    morning = unconfirmed_night(floor, entry.calendar, entry.now)
    return bool(morning and morning.of(load))


def begin(entry: Entry, load: Load, machine: int, at: datetime, is_over: bool = False) -> None:
    """It did start then and there, whatever the books had. The other loads of that machine make way.

    Where that cut `is_over` and the machine has had another load since, this one stays set aside until it is ended.
    """
    at, is_last = _make_way(entry, load, machine, at, is_over)
    if load.started_at:
        _take_up_again(entry, load, at)
    leave_sequence(entry, load)
    entry.apply(effects.start(load, machine, at, _tools_of(entry, load, machine), set_aside=not is_last))
    step, where = entry.steps(kind=Kind.START_LOAD, load=load).first(), Floor(entry.cell, machine).where
    text = say("bookings.resumed" if load.minutes_left else "bookings.started", load=load.name, where=where)
    entry.note(Kind.START_LOAD, text, load, step, at)


def _make_way(entry: Entry, load: Load, machine: int, at: datetime, is_over: bool) -> tuple[datetime, bool]:
    """Gives the time of its start, and whether no other load follows it."""
    is_last = True
    for other in _cuts_after(entry, load, machine, at):
        assert other.started_at
        if other.started_at < at and other.ended_at:
            move_end(entry, other, at)
        elif other.started_at >= at and is_over:
            is_last = False
        elif other.ended_at:
            at = other.ended_at
        elif other.state == Load.State.RUNNING:
            set_aside(entry, other)
            entry.update(other, started_at=min(at, other.started_at))
    return at, is_last


def _cuts_after(entry: Entry, load: Load, machine: int, moment: datetime) -> QuerySet[Load]:
    """The machine's other loads that had not ended by then, in turn."""
    is_open = Q(state__in=(Load.State.CLAMPED, Load.State.RUNNING))
    cuts = entry.cell.loads.filter(is_open | Q(ended_at__gt=moment), machine=machine, started_at__isnull=False)
    return cuts.exclude(pk=load.pk).order_by("started_at")


def move_end(entry: Entry, load: Load, at: datetime) -> None:
    """Its end was booked for another time than its machine shows."""
    assert load.ended_at
    entry.update_all(load.bookings.filter(kind=Kind.END_LOAD, undone_at=None, at=load.ended_at), at=at)
    entry.update_all(entry.cell.orders.filter(pk=load.order_id, finished_at=load.ended_at), finished_at=at)
    entry.update(load, ended_at=at)


def _take_up_again(entry: Entry, load: Load, at: datetime) -> None:
    """It was booked for another machine, or it goes on after others were cut."""
    wear_tools(entry, load, -1)
    if runs := [run for run in runs_of(load) if run.end and run.end <= at]:
        left = (load.length - time_spent(load, runs)).total_seconds() / 60
        entry.update(load, stopped_at=runs[-1].end, minutes_left=max(LEAST_LEFT, round(left)))


def take_back_start(entry: Entry, load: Load) -> None:
    """It was booked for a machine that never had it."""
    wear_tools(entry, load, -1)
    entry.update(load, state=Load.State.CLAMPED, started_at=None, expected_end=None)


def set_aside(entry: Entry, running: Load) -> None:
    """Its machine has gone on to another load. Now asks what became of it."""
    entry.update(running, state=Load.State.CLAMPED)


def wear_tools(entry: Entry, load: Load, share: float = 1) -> None:
    """A `share` below zero gives it back."""
    entry.apply(effects.wear(load, _tools_of(entry, load, load.machine), share))


def _tools_of(entry: Entry, load: Load, machine: int) -> QuerySet[ResidentTool]:
    return entry.cell.magazine.filter(machine=machine, tool__code__in=load.operation.tools).select_related("tool")


def end(entry: Entry, load: Load, at: datetime | None = None, is_sure: bool = False) -> None:
    """Only who `is_sure` can end a load that was set aside, or that its machine reports as stopped short."""
    floor = Floor(entry.cell, load.machine)
    refuse_if(unless_begun(load) if is_sure else to_end(floor, load))
    assert load.started_at
    if at is None and load.running_until < entry.now - LINGERING and is_unconfirmed(entry, floor, load):
        at = load.running_until
    at = at or entry.now
    if load.is_set_aside:
        later = _cuts_after(entry, load, load.machine, load.started_at).filter(started_at__gte=load.started_at)
        at = min([at, *(other.started_at for other in later[:1] if other.started_at)])
    step = entry.steps(kind=Kind.END_LOAD, load=load).first()
    entry.apply(effects.end(load, at))
    if load.first_run:
        watch(entry, load, first_run=False)
        entry.replan = say("bookings.had_first_run", order=load.order, operation=load.operation)
    entry.note(Kind.END_LOAD, say("bookings.ended", load=load.name, where=floor.where), load, step, at)


def watch(entry: Entry, load: Load, first_run: bool) -> None:
    """Say for all loads of this operation whether somebody must be there while they run."""
    entry.update_all(load.operation.loads.filter(state__in=Load.OPEN), first_run=first_run)


def likely_start(entry: Entry, load: Load, machine: int, planned: datetime) -> datetime:
    """When a load started that has run unbooked: as planned, unless it was not ready or could not be through by now."""
    length = load.length_on(machine)
    wanted, free_at = min(planned, entry.now - length), load.clamped_at or entry.now - length
    stretches = []  # In which the machine had no other load.
    for other in _cuts_after(entry, load, machine, max(free_at, wanted)):
        assert other.started_at
        stretches.append((free_at, other.started_at))
        long_through = other.running_until if other.running_until + length <= entry.now else None
        free_at = max(
            free_at, other.ended_at or long_through or (other.started_at if other.is_set_aside else entry.now)
        )
    ended = entry.cell.loads.filter(machine=machine, ended_at__lte=wanted).aggregate(last=Max("ended_at"))["last"]
    stretches = [(max(since, ended or since), until) for since, until in [*stretches, (free_at, entry.now)]]
    since, until = max(stretches, key=lambda stretch: min(length, stretch[1] - stretch[0]))
    return min(entry.now, max(since, min(wanted, until - length)))
