"""What is simulated: a cell, its order mix and its demand."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import chain, count, groupby, islice
from math import ceil
from operator import itemgetter
from random import Random

from planning.rulebook.model.problem import Operation, PoolMachine, TaskMinutes, Tool, Weights
from planning.rulebook.model.timetable import DAY
from planning.rulebook.pace import shared_minutes
from shopfloor.simulation import plant
from shopfloor.simulation.plant import with_wear
from shopfloor.simulation.week import Calendar, WeeklyShift

MOST_DEMAND = 48  # Hours a day for each machine; twice what any can cut.
# Each piece of a weekday: its shift, the hours at which it starts and ends, and its operators.
WEEKDAY = (
    *(("first", 6, 10, 1), ("first", 10, 10.5, 0), ("first", 10.5, 14, 1)),
    *(("second", 14, 18, 1), ("second", 18, 18.5, 0), ("second", 18.5, 22, 1)),
    ("night", 22, 30, 0),
)


@dataclass(frozen=True)
class Product:
    """An item, with the lot sizes in which it is ordered and how often each occurs."""

    operations: tuple[Operation, ...]
    quantities: tuple[int, ...]
    frequencies: tuple[float, ...]
    counted_on: tuple[str, ...] = ()  # The machines of today, so that a cell with a further one gets the same orders.

    def hours(self, quantity: int) -> float:
        loads = ((step, ceil(quantity / step.parts_per_load)) for step in self.operations)
        return sum(shared_minutes(step, self.counted_on) * number for step, number in loads) / 60


@dataclass(frozen=True)
class Scenario:
    week: tuple[WeeklyShift, ...]
    machines: tuple[PoolMachine, ...]  # An only one has no id.
    pallet_places: int
    fixtures: Mapping[str, int]
    tools: tuple[Tool, ...]
    products: tuple[Product, ...]
    demand: float  # Machining hours ordered in a working day.
    limit_hours: float = 40
    floor_places: int = 20
    lead_days: int = 2
    task_minutes: TaskMinutes = field(default_factory=TaskMinutes)
    weights: Weights = field(default_factory=Weights)
    reserve_minutes: float = 20
    release: str = ""  # The proposal that the planner takes. By default, `best` has its own and the others the rule's.
    pallets: Mapping[str, tuple[int, ...]] = field(default_factory=dict)  # As in a problem: one number is one pallet.
    faces: Mapping[str, tuple[str, ...]] = field(default_factory=dict)

    @cached_property
    def numbers(self) -> dict[str, tuple[int, ...]]:
        """Of each fixture's pallets. One that `pallets` does not place has a pallet to itself."""
        free = count(1 + max((number for own in self.pallets.values() for number in own), default=0))
        return {
            code: tuple(islice(chain(self.pallets.get(code, ()), free), units)) for code, units in self.fixtures.items()
        }

    @property
    def carried(self) -> dict[int, list[str]]:
        """By pallet, the fixture of each face."""
        faces = sorted((number, code) for code, own in self.numbers.items() for number in own)
        return {number: [code for _, code in own] for number, own in groupby(faces, itemgetter(0))}

    @property
    def has_faces(self) -> bool:
        return len(self.carried) < sum(self.fixtures.values())


def built_in() -> Scenario:
    """The made-up plant, with orders for every hour of its shifts."""
    drawn = with_wear(plant.draw_plant(), Random("tooling 0"))
    quantities = tuple(range(1, len(plant.QUANTITY_WEIGHTS) + 1))
    week = tuple(
        WeeklyShift(name, weekday, weekday * DAY + 60 * start, weekday * DAY + 60 * end, operators)
        for weekday in range(5)
        for name, start, end, operators in WEEKDAY
    )
    return Scenario(
        week=week,
        machines=(PoolMachine("", plant.MAGAZINE_SLOTS, drawn.magazine),),
        pallet_places=plant.PALLET_PLACES,
        fixtures=plant.FIXTURES,
        tools=tuple(replace(tool, life_left=None) for tool in drawn.tools),
        products=tuple(Product(routing.operations, quantities, plant.QUANTITY_WEIGHTS) for routing in drawn.routings),
        demand=Calendar(week).hours_a_day,
    )
