"""The built-in plant, given the items of KMWE's first job sheet (github.com/vinhise/pmstsup) and 80 slots.

Tool sets, minutes and lots are KMWE's: a lot is the jobs of one item. Fixtures and tool lives are drawn.
"""

from collections import Counter
from dataclasses import replace
from pathlib import Path
from random import Random
from typing import Any

from openpyxl import load_workbook

from planning.rulebook.model.problem import Operation, PoolMachine, TaskMinutes, Tool
from shopfloor.simulation.plant import FIXTURES, Plant, Routing, with_wear
from shopfloor.simulation.scenario import Product, Scenario, built_in

MAGAZINE_SLOTS = 80
PREPARE_MINUTES = 3  # Its tools come assembled.


def first_sheet(path: Path) -> list[tuple[Any, ...]]:
    return list(load_workbook(path, read_only=True).worksheets[0].iter_rows(values_only=True))


def kmwe_cell(jobs: Path, tool_sets: Path) -> Scenario:
    sets = {name: tuple(dict.fromkeys(filter(None, tools))) for name, *tools in first_sheet(tool_sets)}
    lots, chance = Counter(row[1:] for row in first_sheet(jobs)[1:]), Random(0)
    fixtures = chance.choices(list(FIXTURES), list(FIXTURES.values()), k=len(lots))
    routings = tuple(
        Routing(item, "", (Operation("10", minutes, fixture, sets[tool_set]),))
        for (item, tool_set, minutes), fixture in zip(lots, fixtures, strict=True)
    )
    tools = sorted({tool for routing in routings for tool in routing.operations[0].tools})
    plant = with_wear(Plant(tuple(map(Tool, tools)), (), routings), chance, doubled=0)
    sized = zip(plant.routings, lots.values(), strict=True)
    return replace(
        built_in(),
        machines=(PoolMachine("", MAGAZINE_SLOTS, ()),),
        tools=plant.tools,
        products=tuple(Product(routing.operations, (quantity,), (1,)) for routing, quantity in sized),
        task_minutes=TaskMinutes(prepare_tool=PREPARE_MINUTES),
    )
