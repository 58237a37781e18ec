"""Runs a scenario day after day under one planning method."""

from collections.abc import Callable
from dataclasses import replace
from datetime import datetime, timedelta
from functools import partial

from shopfloor.engine.checks.screening import TO_CUT
from shopfloor.engine.model.loads import longest_wait
from shopfloor.engine.model.plan import Plan
from shopfloor.engine.model.pool import deal_of
from shopfloor.engine.model.problem import PreviousStart, Shift
from shopfloor.engine.model.timetable import Timetable
from shopfloor.engine.solver import solve
from shopfloor.engine.stopping import Stop
from shopfloor.simulation.chance import draw_fate
from shopfloor.simulation.floor import Floor, empty_cell
from shopfloor.simulation.outcome import Outcome, outcome_of
from shopfloor.simulation.planner import releases
from shopfloor.simulation.scenario import Scenario
from shopfloor.simulation.week import Calendar

MOST_DAYS = 1000
ITERATIONS = 15_000  # For each plan of `best`, and each machine.
AHEAD_OF_SHIFT = timedelta(minutes=15)
# A plan is made anew once a load of the coming hours has slipped this far, as when it drops out of the night.
SETBACK, COMING_HOURS = timedelta(hours=2), timedelta(hours=16)
CALENDAR_MARGIN, SPARE_HOURS = 4, 24  # Attended hours offered for each hour of work, and on top of that.

Event = tuple[datetime, Callable[[], None]]


def simulate(
    scenario: Scenario,
    method: str,
    days: int,
    seed: int,
    iterations: int = ITERATIONS,
    on_progress: Callable[[float], None] = lambda fraction: None,
) -> Outcome:
    """Raises InvalidPlan if what was done breaks a rule of the cell."""
    run = Run(scenario, method, days, seed, iterations)
    run.to_the_end(on_progress)
    orders = (*run.fate.orders, *run.fate.rush_orders)
    erp_dues = {order.number: run.calendar.day(order.due_day).evening for order in orders}
    return outcome_of(run.floor, erp_dues, run.start, run.end)


class Run:
    def __init__(self, scenario: Scenario, method: str, days: int, seed: int, iterations: int) -> None:
        self.scenario, self.method, self.days, self.seed = scenario, method, days, seed
        self.stop = Stop(iterations=iterations * scenario.machine_count)
        self.calendar = Calendar(scenario.week)
        self.start, self.end = self.calendar.day(0).morning, self.calendar.day(days).morning
        self.fate = draw_fate(scenario, days, seed)
        self.floor = Floor(scenario, self.start)
        self.plan = Plan((), ())
        self.shifts: tuple[Shift, ...] = ()
        self.plans_made = 0

    def to_the_end(self, on_progress: Callable[[float], None]) -> None:
        floor, events = self.floor, sorted(self._events(), key=lambda event: event[0], reverse=True)
        while floor.now < self.end or events:
            on_progress(min(1, (floor.now - self.start) / (self.end - self.start)))
            if events and events[-1][0] <= floor.now:
                while events and events[-1][0] <= floor.now:
                    events.pop()[1]()
                self._replan()
            else:
                self._retime()
            floor.follow(self.plan, events[-1][0] if events else self.end)

    def _events(self) -> list[Event]:
        """Each is followed by a new plan. The morning's release comes with the plan for the first shift."""
        floor, day = self.floor, self.calendar.day
        timetable = Timetable(empty_cell(self.scenario, self.start, self.calendar.shifts(self.start, self.end)))
        starts = (shift.start for shift in timetable.whole_shifts)
        breakdowns = zip(floor.machines, (self.fate.breakdowns, *self.fate.further_breakdowns), strict=True)
        return [
            *((start - AHEAD_OF_SHIFT, lambda: None) for start in starts),
            *((day(number).morning - AHEAD_OF_SHIFT, partial(self._release, number)) for number in range(self.days)),
            *((span.start, partial(floor.break_down, span, machine)) for machine, own in breakdowns for span in own),
            *(
                (order.rushed_at, partial(floor.release, order, day(order.due_day).evening))
                for order in self.fate.rush_orders
                if order.rushed_at
            ),
        ]

    def _release(self, today: int) -> None:
        waiting = (order for order in self.fate.orders if order.number not in self.floor.orders)
        for order, due_day in releases(self.scenario, today, waiting, self.floor.workload()):
            self.floor.release(order, self.calendar.day(due_day).evening)

    def _replan(self) -> None:
        self.shifts = self._ample_shifts()
        problem = replace(self.floor.problem(self.shifts), previous=self._still_to_start())
        self.plans_made += 1
        self.plan = solve(problem, self.method, self.stop, self.seed + self.plans_made, threads=1)

    def _retime(self) -> None:
        """The loads keep their order, and the times follow the load that has just started."""
        from shopfloor.engine.decoding.timing import time_sequence

        floor, before = self.floor, self._still_to_start()
        if not floor.open:
            self.plan = Plan((), ())
            return
        self.plan = time_sequence(floor.problem(self.shifts), [entry.load for entry in before], deal_of(self.plan))
        starts = {load.key: load.start for load in self.plan.loads}
        slipped = (entry for entry in before if starts[entry.load] - entry.start > SETBACK)
        attended = any(shift.operators and shift.start <= floor.now < shift.end for shift in self.shifts)
        if attended and any(entry.start < floor.now + COMING_HOURS for entry in slipped):
            self._replan()

    def _still_to_start(self) -> tuple[PreviousStart, ...]:
        to_cut = set(self.floor.loads(*TO_CUT))
        return tuple(PreviousStart(one.key, one.start, one.machine) for one in self.plan.loads if one.key in to_cut)

    def _ample_shifts(self) -> tuple[Shift, ...]:
        floor, minutes = self.floor, self.scenario.task_minutes
        operations = [floor.operation(key) for key in floor.loads(*TO_CUT)]
        tools = {tool for operation in operations for tool in operation.tools}
        work = sum(step.minutes + step.setup_minutes + minutes.clamp + minutes.unclamp for step in operations)
        work += len(tools) * (minutes.prepare_tool + minutes.change_tool)
        waited = floor.now + longest_wait((floor.orders[order] for order in floor.open), floor.now)
        end = self.calendar.after_attended(waited, CALENDAR_MARGIN * work / 60 + SPARE_HOURS)
        return self.calendar.shifts(floor.now, end + timedelta(weeks=1))
