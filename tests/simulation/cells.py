"""A small scenario that runs in moments, and outcomes made to order."""

from dataclasses import replace

from planning.rulebook.model.problem import PoolMachine, Tool
from shopfloor.simulation.outcome import RunOutcome
from shopfloor.simulation.scenario import Product, built_in
from shopfloor.simulation.week import WeeklyShift
from tests.shop import operation

PRODUCTS = (
    Product((operation("10", 170, "A", ["T1", "T2"], tool_minutes={"T2": 40}),), (1, 2), (2, 1)),
    Product((operation("10", 110, "B", ["T3", "W"], unattended=False), operation("20", 95, "A", ["T4"])), (1,), (2,)),
    Product((operation("10", 140, "B", ["T1", "T5", "T6"], parts_per_load=2),), (3,), (1,)),
)
TOOLS = (
    Tool("T1", permanent=True),
    Tool("T2", life_minutes=100),
    *(Tool(f"T{number}") for number in range(3, 7)),
    Tool("W", slots=3),
)
WEEK = tuple(
    WeeklyShift(name, day, 60 * (24 * day + hour), 60 * (24 * day + hour + 8), operators)
    for day in range(5)
    for name, hour, operators in (("first", 6, 1), ("second", 14, 1), ("night", 22, 0))
)
MACHINE = PoolMachine("", 6, ("T1", "T2"))
SMALL = replace(
    built_in(),
    week=WEEK,
    machines=(MACHINE,),
    pallet_places=3,
    fixtures={"A": 2, "B": 1},
    tools=TOOLS,
    products=PRODUCTS,
    limit_hours=26,
)


def outcome(**figures):
    usual = RunOutcome(100, 20, 50, 20, late_orders=0, overdue_at_end=0, late_for_erp=0, insertions={}, days_used={})
    return replace(usual, **figures)
