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
from planning.rulebook.transitions.obstacles import to_be_cut_on, to_cut
from shopfloor.floor.agenda import waits_for_cut
from shopfloor.floor.early import is_doable
from shopfloor.floor.floor import Floor, life_left
from shopfloor.floor.obstacles import obstacle, standing_in_the_cut
from shopfloor.models import PlanRun, PlanTask

Kind = PlanTask.Kind
ABOUT_DUE = timedelta(minutes=5)
SOON = timedelta(minutes=30)


class Standstill(NamedTuple):
    at: datetime
    why: str


def standstill(floor: Floor, calendar: WorkCalendar, loads: Iterable[Load], now: datetime) -> Standstill:
    """The pallet pool runs on through the planned `loads` for as long as each is ready."""
    free_at = floor.running.running_until if floor.running else floor.breakdown.end if floor.breakdown else now
    wear: Counter[str] = Counter()
    for load in loads:
        wear.update(floor.wear(load))
        if why := unready(floor, load, wear) or not_allowed(calendar, load, floor.machine.number, free_at):
            return Standstill(max(now, free_at), why)
        free_at += load.length_on(floor.machine.number)
    return Standstill(max(now, free_at), say("terminal.nothing_planned"))


def unready(floor: Floor, load: Load, wear: Counter[str]) -> str:
    if lacking := to_cut(floor, load):
        return lacking
    worn = (code for code in floor.wear(load) if wear[code] > life_left(floor.residents[code]))
    return next((say("terminal.will_be_worn", tool=code) for code in worn), "")


def not_allowed(calendar: WorkCalendar, load: Load, machine: int, start: datetime) -> str:
    if load.not_before and load.not_before > start:
        return say("terminal.refused_for_now", load=load.name)
    end, watched = start + load.length_on(machine), load.needs_watching
    shifts = [shift for shift in calendar.pieces(start, end) if shift.operators or not watched]
    if sum(shift.hours_within(start, end) for shift in shifts) * 60 >= (end - start).total_seconds() / 60 - 0.01:
        return ""
    return say("bookings.attended_only" if watched else "terminal.does_not_fit", load=load.name)


@dataclass
class Spindle:
    floor: Floor
    calendar: WorkCalendar
    steps: list[PlanTask]  # Its own.
    time: datetime

    @cached_property
    def starts(self) -> list[PlanTask]:
        return [step for step in self.steps if step.kind == Kind.START_LOAD and step.load.state in Load.TO_START]

    @cached_property
    def end(self) -> PlanTask | None:
        """Of the running load."""
        ends = (step for step in self.steps if step.kind == Kind.END_LOAD)
        return next((step for step in ends if self.floor.is_cutting(step.load)), None)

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
        start = self.starts[0] if self.starts and not obstacle(self.floor, self.starts[0]) else None
        return start if start and start.start <= self.time + ABOUT_DUE and not self.waits_for_tools(start) else None

    @cached_property
    def change_over(self) -> list[PlanTask]:
        """The running load's end with the next one's start, where that can follow at once."""
        if self.end is None or not self.starts or self.floor.breakdown or self.is_still_at_it:
            return []
        start = self.starts[0]
        is_due = start.start <= max(self.end.end, self.time) + ABOUT_DUE
        held = to_cut(self.floor, start.load) or not_allowed(self.calendar, start.load, start.machine, self.time)
        return [self.end, start] if is_due and not held and not self.waits_for_tools(start) else []

    @cached_property
    def held_up_by_the_cut(self) -> PlanTask | None:
        """Where the running load's end leaves the spindle standing: the work that had to wait for that end."""
        later = self.steps[self.steps.index(self.end) + 1 :] if self.end and self.starts else ()
        step = next(iter(later), None)
        if self.end is None or step is None or step.kind in PlanTask.MACHINE_KINDS:
            return None
        if step.kind == Kind.UNCLAMP:
            return step if step.load == self.end.load else None
        before = [other for other in self.steps[: self.steps.index(step)] if other != self.end]
        waits = waits_for_cut(self.floor.cell, step, self.end)
        return (
            step if waits and is_doable(self.floor.without(*self.floor.trip_of(self.end.load)), step, before) else None
        )

    def start_after(self, card: list[PlanTask]) -> list[PlanTask]:
        """The next start, where these steps are all that it lacks, and the end of a load that is through by then."""
        if self.floor.breakdown or self.is_still_at_it or not self.starts or self.starts[0].pk < card[-1].pk:
            return []
        if self.floor.running and not (self.end and self.floor.running.running_until <= card[-1].end):
            return []
        start, load = self.starts[0], self.starts[0].load
        clamped = load.state == Load.State.CLAMPED or any(one.kind == Kind.CLAMP and one.load == load for one in card)
        going_in = {step.tool for step in card if step.kind == Kind.CHANGE_TOOL}
        is_ready = clamped and not load.stopped_by and not to_be_cut_on(self.floor, load, going_in)
        waits_for_it = start.start <= card[-1].end + ABOUT_DUE and any(step.load == load for step in card)
        held = self.waits_for_tools(start, card) or not_allowed(
            self.calendar, load, start.machine, max(self.time, start.start)
        )
        return [*filter(None, [self.end]), start] if is_ready and waits_for_it and not held else []

    def waits_for_tools(self, start: PlanTask, apart_from: Collection[PlanTask] = ()) -> bool:
        """One of its own is to be refurbished first. A machine that stops for changes gets later loads' tools too."""
        before = self.steps[: self.steps.index(start)]
        work = (step for step in before if step.kind in PlanTask.MAGAZINE_KINDS and step not in apart_from)
        return any(self.floor.machine.change_stops_machine or step.tool in start.load.operation.tools for step in work)

    @cached_property
    def standstill(self) -> Standstill:
        return standstill(self.floor, self.calendar, (step.load for step in self.starts), self.time)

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
        start = self.starts[0]
        if PlanTask.objects.filter(run=start.run_id, load=start.load, done_at__isnull=False).exists():
            return to_cut(self.floor, start.load) or not_allowed(self.calendar, start.load, start.machine, self.time)
        reason = f"plan_file__loads__{start.index}__wait_reason"
        text, said = PlanRun.objects.filter(pk=start.run_id).values_list(reason, f"{reason}_said").first() or ("", None)
        return with_code(text or "", said)
