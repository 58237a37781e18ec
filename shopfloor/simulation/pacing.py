"""Measures the pace of a forecast: the first days of the book are simulated with the cell's own release and plans."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import accumulate
from math import ceil

from planning.release.proposing.proposal import RULE
from planning.rulebook.forecast.book import Book, DueDay, Pace
from planning.rulebook.forecast.lots import lots_of
from planning.rulebook.forecast.periods import periods_of
from planning.rulebook.forecast.running import USUAL_DAY, USUAL_NIGHT, RunThrough
from shopfloor.simulation.chance import Arrival, Fate
from shopfloor.simulation.floor import engine_order
from shopfloor.simulation.outcome import hours_cut
from shopfloor.simulation.run import Run
from shopfloor.simulation.scenario import Scenario

LEAST_DAYS, MOST_DAYS = 3, 11
MOST_LOADS = 330  # That are simulated, which is what its time depends on.
OF_THE_BOOK = 0.7  # After that share of its hours, the cell has little left to choose from.
MOVES = 8000  # For each plan and machine.
FURTHEST = 250  # Working days.
ROUNDS = 5
SLOWEST, FASTEST = Pace(0.2, 0.05), Pace(1 / USUAL_DAY, 1.5)


def measured_pace(scenario: Scenario, method: str, book: Book) -> Pace:
    """It takes some seconds. Of the scenario, the products and the demand do not count."""
    fate = Fate(tuple(_arrivals(book)), (), ())
    model = replace(book_of(Run(scenario, method, MOST_DAYS, 0, MOVES, fate), 0, MOST_DAYS), pace=book.pace)
    if (days := _days_to_simulate(model)) < LEAST_DAYS:
        return book.pace
    run = Run(scenario, method, days, 0, MOVES, fate)
    run.to_the_end(lambda fraction: None)
    # The first day starts with empty pallets.
    spindle, night = hours_cut(run.floor, model.days[0].end, model.days[days - 1].end)
    return _fitted(model, days, USUAL_DAY * (spindle - night), USUAL_NIGHT * night) if spindle else book.pace


def book_of(run: Run, today: int, days: int) -> Book:
    """What the simulated planner knows now, for so many days from `today`."""
    floor, scenario, calendar = run.floor, run.scenario, run.calendar
    ends = (calendar.day(day) for day in range(today, today + days))
    due_days = tuple(DueDay(day.morning.date(), day.evening) for day in ends)
    known = [one for one in run.fate.orders if one.day <= today and floor.unreleased(one)]
    waiting = (
        replace(
            engine_order(one, scenario),
            quantity=floor.unreleased(one),
            ready_at=calendar.day(one.material_day).morning if one.material_day > today else None,
        )
        for one in known
    )
    return Book(
        floor.problem(calendar.shifts(floor.now, due_days[-1].end)),
        tuple(waiting),
        due_days,
        scenario.limit_hours,
        scenario.lead_days,
        by_rule=run.planner.release == RULE,
        department_hours={one.number: one.department_hours * floor.unreleased(one) / one.quantity for one in known},
    )


def _arrivals(book: Book) -> Iterator[Arrival]:
    """Released parts go back on the list, so that the cell can start empty."""
    for place, lot in enumerate(lot for lot in lots_of(book) if lot.steps and not lot.order.blocked):
        order, steps, hours = lot.order, tuple(step.operation for step in lot.steps), lot.minutes / 60
        yield Arrival(
            f"{place:06}",
            ceil(min(step.parts for step in lot.steps) - 0.5) or 1,
            hours,
            steps,
            steps,
            department_hours=book.department_hours.get(order.id) or hours,
            day=0,
            material_day=book.first_day_after(order.ready_at) if order.ready_at else 0,
            due_day=max(-FURTHEST, min(FURTHEST, book.first_day_after(order.due) if lot.is_released else lot.due_day)),
        )


def _days_to_simulate(model: Book) -> int:
    run = RunThrough(model, periods_of(model))
    minutes, loads = sum(lot.minutes for lot in run.lots), sum(step.loads for lot in run.lots for step in lot.steps)
    cut = run.until().cut
    by_then = list(accumulate(sum(cut[day].values()) for day in range(MOST_DAYS)))
    with_work = sum(0 < done <= OF_THE_BOOK * minutes for done in by_then)
    affordable = sum(done * loads <= MOST_LOADS * minutes for done in by_then)
    return min(with_work, max(LEAST_DAYS, affordable))


def _fitted(model: Book, days: int, by_day: float, by_night: float) -> Pace:
    """The pace at which the forecast cuts those hours in the days after the first."""
    periods, pace = periods_of(model), Pace()
    for _ in range(ROUNDS):
        run = RunThrough(replace(model, pace=pace), periods).until(days - 1)
        night = sum(run.at_night[day] for day in range(1, days)) / 60
        day = sum(sum(run.cut[day].values()) for day in range(1, days)) / 60 - night
        pace = Pace(
            _within(pace.by_day * (by_day / day if day > 0 else 1), SLOWEST.by_day, FASTEST.by_day),
            _within(pace.by_night * (by_night / night if night else 1), SLOWEST.by_night, FASTEST.by_night),
        )
    return pace


def _within(share: float, least: float, most: float) -> float:
    return round(max(least, min(most, share)), 3)
