"""Gives the made-up plant the tools that Slomp and Stecke (1994) describe: short lives, and the busy ones doubled."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import replace
from random import Random

from planning.rulebook.model.problem import Operation
from shopfloor.simulation.plant import MAGAZINE_SLOTS, Plant

LIFE_MINUTES = (10, 40)
DOUBLED = 10
CUTTING_SHARE = 0.6  # Of a load's time; the rest is positioning, changing tools and probing.
MOST_OF_A_LIFE = 0.5  # That one load takes.


def with_wear(plant: Plant, chance: Random, doubled: int = DOUBLED) -> Plant:
    lives = {tool.id: 5 * round(chance.uniform(*LIFE_MINUTES) / 5) for tool in plant.tools}
    routings = tuple(
        replace(routing, operations=tuple(_with_cutting_minutes(step, lives, chance) for step in routing.operations))
        for routing in plant.routings
    )
    worn: Counter[str] = Counter()
    for step in (step for routing in routings for step in routing.operations):
        worn.update({tool: minutes / lives[tool] for tool, minutes in step.tool_minutes.items()})
    busy = dict(worn.most_common(doubled))
    tools = {tool.id: replace(tool, life_minutes=lives[tool.id], copies=1 + (tool.id in busy)) for tool in plant.tools}
    magazine, room = [], MAGAZINE_SLOTS
    for tool in sorted((tools[code] for code in plant.magazine), key=lambda tool: not tool.permanent):
        if tool.total_slots <= room:
            magazine.append(tool.id)
            room -= tool.total_slots
            left = round(chance.uniform(0.4, 1) * lives[tool.id] * tool.copies)
            tools[tool.id] = replace(tool, life_left=left)
    return Plant(tuple(tools.values()), tuple(magazine), routings)


def _with_cutting_minutes(step: Operation, lives: Mapping[str, int], chance: Random) -> Operation:
    weights = {tool: chance.uniform(0.3, 1.7) * lives[tool] for tool in step.tools}
    each = CUTTING_SHARE * step.minutes / sum(weights.values())
    minutes = {tool: min(each * weight, MOST_OF_A_LIFE * lives[tool]) for tool, weight in weights.items()}
    return replace(step, tool_minutes={tool: max(0.1, round(cut, 1)) for tool, cut in minutes.items()})
