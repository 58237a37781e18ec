"""What one machine is doing, and what comes next on it."""

from dataclasses import dataclass
from datetime import datetime, timedelta
from functools import cached_property

from planning.calendar import WorkCalendar
from planning.models import Load
from shopfloor.floor.floor import Floor
from shopfloor.floor.obstacles import obstacle
from shopfloor.models import PlanRun, PlanTask
from shopfloor.terminal.standstill import Standstill, standstill

Kind = PlanTask.Kind
ABOUT_DUE = timedelta(minutes=5)
SOON = timedelta(minutes=30)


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
    def pressing(self) -> PlanTask | None:
        """The end or the start for which it stands now."""
        running = self.floor.running
        if running and not self.floor.breakdown and running.running_until <= self.time:
            ends = (step for step in self.steps if step.kind == Kind.END_LOAD and step.load == running)
            if end := next(ends, None):
                return end
        start = self.starts[0] if self.starts and not obstacle(self.floor, self.starts[0]) else None
        return start if start and start.start <= self.time + ABOUT_DUE and not self.stop_is_needed(start) else None

    def stop_is_needed(self, start: PlanTask) -> bool:
        """A machine that stops for changes gets the tools of later loads too while it stands."""
        before = self.steps[: self.steps.index(start)] if self.floor.machine.change_stops_machine else ()
        return any(step.kind in PlanTask.MAGAZINE_KINDS for step in before)

    @cached_property
    def standstill(self) -> Standstill:
        return standstill(self.floor, self.calendar, (step.load for step in self.starts), self.time)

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
        minutes = self.floor.running.operation.minutes if self.floor.running else 1
        return round(100 * min(1, max(0, 1 - self.minutes_left / minutes)))

    @cached_property
    def idle_reason(self) -> str:
        """Why the plan has the machine wait before its next load."""
        if not self.starts:
            return ""
        reason = f"plan_file__loads__{self.starts[0].index}__wait_reason"
        return PlanRun.objects.filter(pk=self.starts[0].run_id).values_list(reason, flat=True).first() or ""
