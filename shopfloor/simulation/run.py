"""Runs a scenario day after day under one planning method."""

from collections.abc import Callable
from dataclasses import replace
from datetime import datetime, timedelta
from functools import partial
from itertools import zip_longest

from planning.release.proposing.proposal import BEST, RULE
from planning.rulebook.model.loads import longest_wait
from planning.rulebook.model.problem import TO_CUT, Problem, Shift, Span
from planning.rulebook.model.timetable import Timetable
from planning.rulebook.replanning import AHEAD_OF_SHIFT
from shopfloor.engine.annealing.stopping import Stop
from shopfloor.engine.solver import solve
from shopfloor.simulation.chance import Fate, draw_fate
from shopfloor.simulation.floor import SimulatedFloor, empty_cell, engine_order
from shopfloor.simulation.outcome import RunOutcome, outcome_of
from shopfloor.simulation.planner import Planner
from shopfloor.simulation.scenario import Scenario
from shopfloor.simulation.week import Calendar
from shopfloor.simulation.working import Work

MOST_DAYS = 1000
ITERATIONS = 15_000  # For each plan of `best`, and each machine.
# The shares of those for a plan that follows a mere delay, and for the trial of a release.
AFTER_A_DELAY, FOR_A_TRIAL = 0.1, 0.2
CALENDAR_MARGIN, SPARE_HOURS = 4, 24  # Attended hours offered for each hour of work, and on top of that.

Event = tuple[datetime, Callable[[], None]]


def simulate(
    scenario: Scenario,
    method: str,
    days: int,
    seed: int,
    iterations: int = ITERATIONS,
    on_progress: Callable[[float], None] = lambda fraction: None,
) -> RunOutcome:
    """Raises InvalidPlan if what was done breaks a rule of the cell."""
    run = Run(scenario, method, days, seed, iterations)
    run.to_the_end(on_progress)
    return outcome_of(run.floor, (*run.fate.orders, *run.fate.rush_orders), run.start, run.end)


def release_for(scenario: Scenario, method: str) -> str:
    return scenario.release or (BEST if method == "best" else RULE)


class Run:
    def __init__(
        self, scenario: Scenario, method: str, days: int, seed: int, iterations: int, fate: Fate | None = None
    ) -> None:
        self.scenario, self.method, self.days, self.seed = scenario, method, days, seed
        self.iterations = iterations * len(scenario.machines)
        self.calendar = Calendar(scenario.week)
        self.start, self.end = self.calendar.day(0).morning, self.calendar.day(days).morning
        self.fate = fate or draw_fate(scenario, days, seed)
        self.floor = SimulatedFloor(scenario, self.start)
        shifts = self.calendar.shifts(self.start, self.end + timedelta(weeks=2))
        self.work = Work(self.floor, self.fate, Timetable(empty_cell(scenario, self.start, shifts)))
        self.planner = Planner(self.floor, release_for(scenario, method), method, self._stop(FOR_A_TRIAL))
        self.unnoticed: dict[str, Span] = {}  # By machine, a breakdown that nobody has seen yet.
        self.has_news = self.has_released = False
        self.plans_made = 0

    def to_the_end(self, on_progress: Callable[[float], None]) -> None:
        floor, work = self.floor, self.work
        events = sorted(self._events(), key=lambda event: event[0])[::-1]
        while floor.now < self.end:
            on_progress((floor.now - self.start) / (self.end - self.start))
            while events and events[-1][0] <= floor.now:
                events.pop()[1]()
            if (self.has_news or work.off_plan) and work.is_attended:
                self._replan()
            work.go_on(min(self.end, events[-1][0]) if events else self.end)

    def _events(self) -> list[Event]:
        """What happens while nobody is there is answered when somebody comes."""
        floor, timetable, fate = self.floor, self.work.timetable, self.fate
        own = zip_longest(floor.machines, (fate.breakdowns, *fate.further_breakdowns), fate.night_stops, fillvalue=())
        stops = [(str(machine), span) for machine, *kinds in own for spans in kinds for span in spans]
        rushed = ((order, engine_order(order, self.scenario).due) for order in fate.rush_orders)
        return [
            *((timetable.time(coming), lambda: None) for coming, _ in timetable.attended),
            *((shift.start - AHEAD_OF_SHIFT, self._news) for shift in timetable.whole_shifts),
            *((span.start, partial(self._break_down, machine, span)) for machine, span in stops),
            *((span.end, self._news) for _, span in stops),
            *((self.calendar.day(day).morning, partial(self._release, day)) for day in range(self.days)),
            *((one.rushed_at, partial(floor.release, one, due)) for one, due in rushed if one.rushed_at),
            *((order.rushed_at, self._news) for order in fate.rush_orders if order.rushed_at),
        ]

    def _news(self) -> None:
        self.has_news = True

    def _break_down(self, machine: str, span: Span) -> None:
        self.floor.break_down(span, machine)
        self.work.break_off(machine)
        self.unnoticed[machine], self.has_news = span, True

    def _release(self, today: int) -> None:
        self.planner.release_orders(today, self.fate.orders, partial(self._problem, self.scenario.limit_hours))
        self.has_news = self.has_released = True

    def _replan(self) -> None:
        from shopfloor.engine.methods import sketch

        problem, self.plans_made = self._problem(), self.plans_made + 1
        given = problem, self.method, self._stop(1 if self.has_news else AFTER_A_DELAY), self.seed + self.plans_made
        # The whole record is validated in the end, so the later plans of a day need not be.
        self.work.take(problem, solve(*given, threads=1) if self.has_released else sketch(*given))
        self.has_news = self.has_released = False

    def _stop(self, share: float) -> Stop:
        return Stop(iterations=round(share * self.iterations))

    def _problem(self, further_hours: float = 0) -> Problem:
        floor = self.floor
        while self.unnoticed:
            machine, span = self.unnoticed.popitem()
            floor.repairs[machine] = self.fate.expected_end(span, floor.now)
        problem = floor.problem(self._ample_shifts(further_hours))
        return replace(problem, previous=self.work.still_to_start, absences=self.work.busy_operators)

    def _ample_shifts(self, further_hours: float) -> tuple[Shift, ...]:
        floor, minutes = self.floor, self.scenario.task_minutes
        operations = [floor.operation(key) for key in floor.loads(*TO_CUT)]
        tools = {tool for operation in operations for tool in operation.tools}
        work = sum(step.minutes + step.setup_minutes + minutes.clamp + minutes.unclamp for step in operations)
        work += len(tools) * (minutes.prepare_tool + minutes.change_tool)
        waited = floor.now + longest_wait((floor.orders[order] for order in floor.open), floor.now)
        end = self.calendar.after_attended(waited, CALENDAR_MARGIN * (work / 60 + further_hours) + SPARE_HOURS)
        return self.calendar.shifts(floor.now, end + timedelta(weeks=1))
