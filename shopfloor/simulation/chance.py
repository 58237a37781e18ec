"""What befalls the cell. It is drawn beforehand, each kind from its own stream, so every method meets the same."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from datetime import datetime, timedelta
from itertools import count
from random import Random

from planning.rulebook.model.plan import Task
from planning.rulebook.model.problem import Operation, Span
from shopfloor.simulation.scenario import Product, Scenario
from shopfloor.simulation.week import FIRST_MONDAY, MINUTE, Calendar

TIME_SPREAD = 0.1  # Of the logarithm of real over planned machining time.
DAILY_SPREAD = 0.5  # The ERP levels its orders, to within this share of a day's demand.
DAYS_TO_DELIVER = (4, 10)
DEPARTMENT_HOURS = (1.5, 4)  # For each hour in the cell.
LATE_MATERIAL, DAYS_LATE = 0.1, (1, 5)
RUSH_ORDERS_A_DAY, RUSH_QUANTITY, RUSH_WITHIN_HOURS = 0.2, 2, 8
HOURS_BETWEEN_BREAKDOWNS, REPAIR_HOURS = 120, (0.5, 4, 1)  # Least, most and likeliest.
REPAIR_GUESS_SPREAD = 0.5  # Of the logarithm of the time that people expect over the real one.
TASK_SPREAD = 0.3  # Likewise, of an operator's real time over the set one.
NIGHTS_STOPPED, RESTART_HOURS = 0.1, 0.25  # The share that an alarm ends, and the morning's work to clear it.


@dataclass(frozen=True)
class Arrival:
    """An order. Its days are numbers of working days."""

    number: str
    quantity: int
    hours: float
    planned: tuple[Operation, ...]
    real: tuple[Operation, ...]  # With the minutes that they turn out to take.
    department_hours: float
    day: int
    material_day: int
    due_day: int  # In the ERP.
    rushed_at: datetime | None = None


@dataclass(frozen=True)
class Fate:
    orders: tuple[Arrival, ...]
    rush_orders: tuple[Arrival, ...]
    breakdowns: tuple[Span, ...]  # Of the first machine.
    further_breakdowns: tuple[tuple[Span, ...], ...] = ()
    night_stops: tuple[tuple[Span, ...], ...] = ()  # By machine.
    seed: int | None = None  # Of how long people take, and of what they expect. Without it they are exact.

    def time_for(self, task: Task) -> timedelta:
        return self._about(task.end - task.start, TASK_SPREAD, f"{task.kind} {task.load} {task.tool}")

    def expected_end(self, repair: Span, noticed: datetime) -> datetime:
        return noticed + self._about(repair.end - noticed, REPAIR_GUESS_SPREAD, str(repair.start))

    def _about(self, usual: timedelta, spread: float, what: str) -> timedelta:
        factor = 1 if self.seed is None else around_one(Random(f"{what} {self.seed}"), spread)
        return timedelta(seconds=round(usual.total_seconds() * factor))


def around_one(chance: Random, spread: float) -> float:
    return chance.lognormvariate(-(spread**2) / 2, spread)


def draw_fate(scenario: Scenario, days: int, seed: int) -> Fate:
    calendar = Calendar(scenario.week)
    rush_orders = tuple(_rush_orders(scenario, calendar, days, Random(f"rush {seed}")))
    return Fate(
        orders=tuple(_orders(scenario, rush_orders, days, seed)),
        rush_orders=rush_orders,
        breakdowns=tuple(_breakdowns(calendar, days, Random(f"breakdowns {seed}"))),
        further_breakdowns=tuple(
            tuple(_breakdowns(calendar, days, Random(f"breakdowns {seed} {machine}")))
            for machine in range(1, len(scenario.machines))
        ),
        night_stops=tuple(
            tuple(_night_stops(calendar, days, Random(f"nights {seed} {machine}")))
            for machine in range(len(scenario.machines))
        ),
        seed=seed,
    )


def _orders(scenario: Scenario, rush_orders: tuple[Arrival, ...], days: int, seed: int) -> Iterator[Arrival]:
    """More demand brings the same orders sooner. The first morning finds two days' worth."""
    chance, levelling = Random(f"orders {seed}"), Random(f"levelling {seed}")
    numbers, ordered = count(1), 0.0
    for day in range(days):
        wanted = scenario.demand * (day + 2 + levelling.uniform(-DAILY_SPREAD, DAILY_SPREAD))
        while ordered < wanted:
            order = _order(f"M{next(numbers):05}", *_lot(scenario, chance), day, chance)
            ordered += order.hours
            yield order
        ordered += sum(order.hours for order in rush_orders if order.day == day)


def _rush_orders(scenario: Scenario, calendar: Calendar, days: int, chance: Random) -> Iterator[Arrival]:
    for day in range(days):
        if chance.random() < RUSH_ORDERS_A_DAY:
            product, quantity = _lot(scenario, chance)
            order = _order(f"R{day:05}", product, min(quantity, RUSH_QUANTITY), day, chance)
            today = calendar.day(day)
            time = calendar.after_attended(today.morning, chance.random() * min(RUSH_WITHIN_HOURS, today.hours))
            yield replace(order, material_day=day, due_day=day + 1, rushed_at=time)


def _lot(scenario: Scenario, chance: Random) -> tuple[Product, int]:
    product = chance.choices(scenario.products, [sum(product.frequencies) for product in scenario.products])[0]
    return product, chance.choices(product.quantities, product.frequencies)[0]


def really(operation: Operation, chance: Random) -> Operation:
    """With the minutes that it turns out to take."""
    factor = around_one(chance, TIME_SPREAD)

    def taken(minutes: float) -> float:
        return max(0.1, round(minutes * factor, 1))

    others = {name: taken(minutes) for name, minutes in operation.machine_minutes.items()}
    return replace(operation, minutes=taken(operation.minutes), machine_minutes=others)


def _order(number: str, product: Product, quantity: int, day: int, chance: Random) -> Arrival:
    hours = product.hours(quantity)
    return Arrival(
        number,
        quantity,
        hours,
        planned=product.operations,
        real=tuple(really(step, chance) for step in product.operations),
        department_hours=hours * chance.uniform(*DEPARTMENT_HOURS),
        day=day,
        material_day=day + (chance.randint(*DAYS_LATE) if chance.random() < LATE_MATERIAL else 0),
        due_day=day + chance.randint(*DAYS_TO_DELIVER),
    )


def _breakdowns(calendar: Calendar, days: int, chance: Random) -> Iterator[Span]:
    """They are drawn round the clock, so that a cell with other shifts meets the same ones, and strike in a shift."""
    time, repaired, end = FIRST_MONDAY, calendar.day(0).morning, calendar.day(days).morning
    while (time := time + round(60 * chance.expovariate(1 / HOURS_BETWEEN_BREAKDOWNS)) * MINUTE) < end:
        repair = chance.triangular(*REPAIR_HOURS)
        if time > repaired and calendar.shifts(time, time + MINUTE):
            repaired = calendar.after_attended(time, repair)
            yield Span(time, repaired)


def _night_stops(calendar: Calendar, days: int, chance: Random) -> Iterator[Span]:
    """At any moment of the unattended shifts. The machine then stands until an operator has seen to it."""
    for day in range(days):
        is_stopped, share = chance.random() < NIGHTS_STOPPED, chance.random()
        evening, morning = calendar.day(day).evening, calendar.day(day + 1).morning
        if is_stopped and (night := calendar.shifts(evening, morning)):
            since, until = max(evening, night[0].start), min(morning, night[-1].end)
            alarm = since + (until - since) * share // MINUTE * MINUTE
            yield Span(alarm, calendar.after_attended(morning, RESTART_HOURS))
