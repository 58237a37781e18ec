"""What is simulated: a cell, its order mix and its demand."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from math import ceil

from shopfloor.engine.model.problem import Operation, PoolMachine, TaskMinutes, Tool, Weights
from shopfloor.engine.model.timetable import DAY
from shopfloor.simulation import plant
from shopfloor.simulation.week import Calendar, WeeklyShift

MOST_DEMAND = 48  # Hours a day for each machine; twice what any can cut.


@dataclass(frozen=True)
class Product:
    """An item, with the lot sizes in which it is ordered and how often each occurs."""

    operations: tuple[Operation, ...]
    quantities: tuple[int, ...]
    frequencies: tuple[float, ...]

    def hours(self, quantity: int) -> float:
        return sum(step.minutes * ceil(quantity / step.parts_per_load) for step in self.operations) / 60


@dataclass(frozen=True)
class Scenario:
    week: tuple[WeeklyShift, ...]
    magazine_slots: int
    pallet_places: int
    fixtures: Mapping[str, int]
    tools: tuple[Tool, ...]
    magazine: tuple[str, ...]
    products: tuple[Product, ...]
    demand: float  # Machining hours ordered in a working day.
    limit_hours: float = 40
    floor_places: int = 20
    lead_days: int = 2
    task_minutes: TaskMinutes = field(default_factory=TaskMinutes)
    weights: Weights = field(default_factory=Weights)
    pockets: Mapping[str, int] | None = None
    sister_pockets: Mapping[str, tuple[int, ...]] = field(default_factory=dict)
    ring: bool = False
    blocked_pockets: tuple[int, ...] = ()
    change_stops_machine: bool = False
    machines: tuple[PoolMachine, ...] = ()  # With these, a machine's fields stay empty above, as in a problem.

    @property
    def machine_count(self) -> int:
        return len(self.machines) or 1


def built_in() -> Scenario:
    """The made-up plant, with orders for every hour of its shifts."""
    drawn = plant.draw_plant()
    quantities = tuple(range(1, len(plant.QUANTITY_WEIGHTS) + 1))
    week = tuple(
        WeeklyShift(name, weekday, weekday * DAY + 60 * hour, weekday * DAY + 60 * (hour + 8), operators)
        for weekday in range(5)
        for name, hour, operators in (("first", 6, 1), ("second", 14, 1), ("night", 22, 0))
    )
    return Scenario(
        week=week,
        magazine_slots=plant.MAGAZINE_SLOTS,
        pallet_places=plant.PALLET_PLACES,
        fixtures=plant.FIXTURES,
        tools=drawn.tools,
        magazine=drawn.magazine,
        products=tuple(Product(routing.operations, quantities, plant.QUANTITY_WEIGHTS) for routing in drawn.routings),
        demand=Calendar(week).hours_a_day,
    )
