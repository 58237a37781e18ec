"""The answer to "what do I do now?"."""

from dataclasses import dataclass
from datetime import datetime, timedelta
from functools import cached_property
from itertools import islice

from django.db.models import Prefetch

from planning.calendar import WorkCalendar
from planning.models import Cell, Load
from shopfloor.floor.agenda import open_steps
from shopfloor.floor.floor import Floor
from shopfloor.floor.obstacles import obstacle
from shopfloor.floor.reckoning import Morning, unconfirmed_night
from shopfloor.models import PlanRun, PlanTask
from shopfloor.terminal.early import doable
from shopfloor.terminal.instructions import Instruction, instruction
from shopfloor.terminal.standstill import Standstill, standstill

Kind = PlanTask.Kind
STEPS_READ = 120
LOADS = Load.objects.select_related("order", "operation")  # Read once each, since a load has many steps.
EARLY_HORIZON = timedelta(hours=8)
MOST_EARLY, MOST_COMING = 3, 12
ABOUT_DUE = timedelta(minutes=5)
SOON = timedelta(minutes=30)


@dataclass
class Now:
    cell: Cell
    time: datetime

    @cached_property
    def floor(self) -> Floor:
        return Floor(self.cell)

    @cached_property
    def calendar(self) -> WorkCalendar:
        return WorkCalendar.of(self.cell)

    @cached_property
    def steps(self) -> list[PlanTask]:
        steps = open_steps(self.cell).filter(tool_setter=False).select_related(None)
        return list(steps.prefetch_related(Prefetch("load", LOADS))[:STEPS_READ])

    @cached_property
    def starts(self) -> list[PlanTask]:
        return [step for step in self.steps if step.kind == Kind.START_LOAD and step.load.state in Load.TO_START]

    @cached_property
    def morning(self) -> Morning | None:
        return unconfirmed_night(self.floor, self.calendar, self.time)

    @cached_property
    def next_step(self) -> PlanTask | None:
        """A standing machine goes before everything else; otherwise the plan's order holds."""
        running = self.floor.running
        if running and not self.floor.breakdown and running.running_until <= self.time:
            ends = (step for step in self.steps if step.kind == Kind.END_LOAD and step.load == running)
            if end := next(ends, None):
                return end
        start = self.starts[0] if self.starts and not obstacle(self.floor, self.starts[0]) else None
        if start and start.start <= self.time + ABOUT_DUE and not self.stop_is_needed(start):
            return start
        first = next((step for step in self.steps if step.kind != Kind.END_LOAD), None)
        if first is None or not self.waits_for(first):
            return first
        return next((step for step in self.possible if step.start <= self.time + ABOUT_DUE), first)

    def stop_is_needed(self, start: PlanTask) -> bool:
        """A machine that stops for changes gets the tools of later loads too while it stands."""
        before = self.steps[: self.steps.index(start)] if self.cell.change_stops_machine else ()
        return any(step.kind in PlanTask.MAGAZINE_KINDS for step in before)

    def waits_for(self, step: PlanTask) -> str:
        refused = step.kind == Kind.START_LOAD and step.load.not_before and step.load.not_before > self.time
        return obstacle(self.floor, step) or ("That load is refused for now." if refused else "")

    def offer(self, step: PlanTask) -> Instruction:
        """Clamps that are offered together each get a free pallet of their own."""
        pallets: dict[PlanTask, int] = {}
        for clamp in dict.fromkeys(one for one in (self.next_step, *self.possible) if one and one.kind == Kind.CLAMP):
            if pallet := self.floor.pallet_for(clamp.load, clamp.pallet, pallets.values()):
                pallets[clamp] = pallet.number
        return instruction(self.floor, step, pallets.get(step))

    @cached_property
    def task(self) -> Instruction | None:
        return self.offer(self.next_step) if self.next_step else None

    @cached_property
    def waiting_for(self) -> str:
        """Why the next task cannot be done yet."""
        return self.waits_for(self.next_step) if self.next_step else ""

    @cached_property
    def possible(self) -> list[PlanTask]:
        ahead = [step for step in self.steps if step.start < self.time + EARLY_HORIZON]
        return list(islice(doable(self.floor, ahead), MOST_EARLY + 1))

    @cached_property
    def early(self) -> list[Instruction]:
        return [self.offer(step) for step in self.possible if step != self.next_step][:MOST_EARLY]

    @cached_property
    def coming(self) -> list[Instruction]:
        later = (step for step in self.steps if step != self.next_step and step.kind != Kind.END_LOAD)
        return [instruction(self.floor, step) for step in islice(later, MOST_COMING)]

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
