"""What one machine is doing, what comes next on it, and when it will stand still if nobody does anything."""

from collections import Counter
from collections.abc import Collection, Iterable
from dataclasses import dataclass
from datetime import datetime, timedelta
from functools import cached_property
from typing import NamedTuple

from planning.calendar import WorkCalendar
from planning.models import Load
from planning.rulebook.saying import say, with_code
from planning.rulebook.transitions.obstacles import to_be_cut_on, to_cut, unless_state
from shopfloor.floor.agenda import waits_for_cut
from shopfloor.floor.ahead import TripAhead, trips_ahead
from shopfloor.floor.articles import against_cutting
from shopfloor.floor.early import is_doable
from shopfloor.floor.floor import Floor, life_left
from shopfloor.floor.obstacles import obstacle, standing_in_the_cut
from shopfloor.floor.trips import BookedTrip
from shopfloor.models import PlanRun, PlanTask
from shopfloor.terminal.state.contents import already_cut

Kind = PlanTask.Kind
ABOUT_DUE = timedelta(minutes=5)
SOON = timedelta(minutes=30)


class Standstill(NamedTuple):
    at: datetime
    why: str


def standstill(floor: Floor, calendar: WorkCalendar, trips: Iterable[TripAhead], now: datetime) -> Standstill:
    """The pallet pool runs on through the planned `trips` for as long as each has something ready."""
    free_at = floor.running.running_until if floor.running else floor.breakdown.end if floor.breakdown else now
    wear: Counter[str] = Counter()
    for planned in trips:
        trip = planned.loads.only(load for load in planned.loads if load.state == Load.State.CLAMPED) or planned.loads
        wear.update(floor.wear(*trip))
        if why := unready(floor, trip, wear) or not_allowed(calendar, trip, floor.machine.number, free_at):
            return Standstill(max(now, free_at), why)
        free_at += trip.length_on(floor.machine.number)
    return Standstill(max(now, free_at), say("terminal.nothing_planned"))


def unready(floor: Floor, trip: BookedTrip, wear: Counter[str]) -> str:
    if why := to_cut(floor, trip.lead) or against_cutting(floor, trip):
        return why
    worn = (code for code in floor.wear(*trip) if wear[code] > life_left(floor.residents[code]))
    return next((say("terminal.will_be_worn", tool=code) for code in worn), "")


def lacking(floor: Floor, trip: TripAhead) -> str:
    """Also a face that is planned for it, and not clamped yet."""
    unclamped = next(filter(None, (unless_state(load, Load.State.CLAMPED) for load in trip.loads)), "")
    return against_cutting(floor, trip.loads) or unclamped or to_cut(floor, trip.load)


def not_allowed(calendar: WorkCalendar, trip: BookedTrip, machine: int, start: datetime) -> str:
    if refused := next((load for load in trip if load.not_before and load.not_before > start), None):
        return say("terminal.refused_for_now", load=refused.name)
    end, watched = start + trip.length_on(machine), next((load for load in trip if load.needs_watching), None)
    shifts = [shift for shift in calendar.pieces(start, end) if shift.operators or not watched]
    if sum(shift.hours_within(start, end) for shift in shifts) * 60 >= (end - start).total_seconds() / 60 - 0.01:
        return ""
    return say("bookings.attended_only" if watched else "terminal.does_not_fit", load=(watched or trip.lead).name)


@dataclass
class Spindle:
    floor: Floor
    calendar: WorkCalendar
    steps: list[PlanTask]  # Its own.
    time: datetime

    @cached_property
    def starts(self) -> list[TripAhead]:
        return trips_ahead(self.steps)

    @cached_property
    def ends(self) -> list[PlanTask]:
        """Of the running trip's loads."""
        return [step for step in self.steps if step.kind == Kind.END_LOAD and self.floor.is_cutting(step.load)]

    @property
    def end(self) -> PlanTask | None:
        """Any one ends the whole trip."""
        return next(iter(self.ends), None)

    @cached_property
    def stopped_short(self) -> str:
        """In a sentence, where a linked machine stands in its running load."""
        return standing_in_the_cut(self.floor)

    @property
    def is_still_at_it(self) -> bool:
        """A linked machine says so of its running load, whatever the time. No card then books that load's end."""
        return bool(self.floor.running and self.floor.link and (self.floor.link.is_in_a_run or self.stopped_short))

    @property
    def has_begun(self) -> bool:
        """A linked machine is cutting, and that is not booked yet."""
        return bool(not self.floor.running and self.floor.link and self.floor.link.is_cutting)

    @cached_property
    def pressing(self) -> PlanTask | None:
        """The end or the start for which it stands now."""
        if self.is_still_at_it or self.has_begun:
            return None
        if self.end and not self.floor.breakdown and self.end.load.running_until <= self.time:
            return self.end
        trip = self.starts[0] if self.starts and not lacking(self.floor, self.starts[0]) else None
        is_due = trip and trip.start <= self.time + ABOUT_DUE and not obstacle(self.floor, trip.step)
        return (
            trip.step if trip and is_due and not (self.waits_for_tools(trip) or self.is_cleared_first(trip)) else None
        )

    @cached_property
    def change_over(self) -> list[PlanTask]:
        """The running trip's end with the next one's start, where that can follow at once."""
        if self.end is None or not self.starts or self.floor.breakdown or self.is_still_at_it:
            return []
        trip = self.starts[0]
        is_due = trip.start <= max(self.end.end, self.time) + ABOUT_DUE
        held = lacking(self.floor, trip) or not_allowed(self.calendar, trip.loads, trip.machine, self.time)
        return [self.end, *trip.steps] if is_due and not held and not self.waits_for_tools(trip) else []

    @cached_property
    def held_up_by_the_cut(self) -> PlanTask | None:
        """Where the running trip's end leaves the spindle standing: the work that had to wait for that end."""
        later = self.steps[self.steps.index(self.end) + 1 :] if self.end and self.starts else ()
        step = next((step for step in later if step not in self.ends), None)
        if self.end is None or step is None or step.kind in PlanTask.MACHINE_KINDS:
            return None
        if step.kind == Kind.UNCLAMP:
            return step if self.floor.is_cutting(step.load) else None
        before = [other for other in self.steps[: self.steps.index(step)] if other not in self.ends]
        is_on_its_pallet = step.face and step.pallet == self.end.pallet
        waits = is_on_its_pallet or any(waits_for_cut(self.floor.cell, step, end) for end in self.ends)
        return step if waits and is_doable(self.floor.after(self.end), step, before) else None

    def start_after(self, card: list[PlanTask]) -> list[PlanTask]:
        """The next start, where these steps are all that it lacks, and the end of a trip that is through by then."""
        if self.floor.breakdown or self.is_still_at_it or not self.starts or self.starts[0].step.pk < card[-1].pk:
            return []
        if self.floor.running and not (self.end and self.floor.running.running_until <= card[-1].end):
            return []
        trip, clamped = self.starts[0], {one.load for one in card if one.kind == Kind.CLAMP}
        going_in = {step.tool for step in card if step.kind == Kind.CHANGE_TOOL}
        is_ready = all(
            (load.state == Load.State.CLAMPED or load in clamped)
            and not (load.stopped_by or to_be_cut_on(self.floor, load, going_in))
            for load in trip.loads
        )
        is_for_it = any(step.load in trip.loads or (step.face and step.pallet == trip.tombstone) for step in card)
        waits_for_it = is_for_it and trip.start <= card[-1].end + ABOUT_DUE
        held = self.waits_for_tools(trip, card) or against_cutting(self.floor, trip.loads)
        held = held or not_allowed(self.calendar, trip.loads, trip.machine, max(self.time, trip.start))
        return [*filter(None, [self.end]), *trip.steps] if is_ready and waits_for_it and not held else []

    def is_cleared_first(self, trip: TripAhead) -> bool:
        """The plan has cut parts come off its pallet before it starts."""
        before = self.steps[: self.steps.index(trip.step)] if trip.tombstone else ()
        own = (step for step in before if step.kind == Kind.UNCLAMP and step.pallet == trip.tombstone)
        return any(step.load.state == Load.State.MACHINED for step in own)

    def waits_for_tools(self, trip: TripAhead, apart_from: Collection[PlanTask] = ()) -> bool:
        """One of its own is to be refurbished first. A machine that stops for changes gets later loads' tools too."""
        before, tools = self.steps[: self.steps.index(trip.step)], trip.loads.tools
        work = (step for step in before if step.kind in PlanTask.MAGAZINE_KINDS and step not in apart_from)
        return any(self.floor.machine.change_stops_machine or step.tool in tools for step in work)

    @cached_property
    def standstill(self) -> Standstill:
        return standstill(self.floor, self.calendar, self.starts, self.time)

    @property
    def next_is_partly_cut(self) -> str:
        return already_cut(self.floor.on_pallets, self.starts[0].tombstone) if self.starts else ""

    @property
    def running_loads(self) -> list[Load]:
        return list(self.floor.running or ())

    @property
    def is_halted(self) -> bool:
        """A load is booked as running, and the machine reports that it is not cutting."""
        link = self.floor.link
        return bool(self.floor.running and link and link.is_live and not link.is_cutting)

    @property
    def stands_still_soon(self) -> bool:
        return self.standstill.at - self.time <= SOON

    @property
    def minutes_left(self) -> float:
        """Of the running load; below zero once it is overdue. The clock stands while the machine is down."""
        running, down = self.floor.running, self.floor.breakdown
        return (running.running_until - (down.end if down else self.time)).total_seconds() / 60 if running else 0

    @property
    def percent_cut(self) -> int:
        minutes = self.floor.running.minutes if self.floor.running else 1
        return round(100 * min(1, max(0, 1 - self.minutes_left / minutes)))

    @cached_property
    def idle_reason(self) -> str:
        """Why the machine waits before its next load. The plan's reason holds until work for that load is booked."""
        if not self.starts:
            return ""
        trip, start = self.starts[0], self.starts[0].step
        if PlanTask.objects.filter(run=start.run_id, load__in=trip.loads.loads, done_at__isnull=False).exists():
            return lacking(self.floor, trip) or not_allowed(self.calendar, trip.loads, trip.machine, self.time)
        reason = f"plan_file__loads__{start.index}__wait_reason"
        text, said = PlanRun.objects.filter(pk=start.run_id).values_list(reason, f"{reason}_said").first() or ("", None)
        return with_code(text or "", said)
