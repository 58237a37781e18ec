"""A made-up plant, drawn to the statistics that Slomp and Stecke (1994) give of theirs. It needs no database."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from random import Random

from planning.rulebook.model.problem import Operation, Tool

MAGAZINE_SLOTS = 110
PALLET_PLACES = 6
FIXTURES = {"column": 3, "flat": 2, "angle": 2}
TOOL_COUNT = 220
PERMANENT_COUNT = 40
ITEMS_PER_FAMILY = 4
FAMILY_TOOLS = 24
FAMILIES = (
    "Clamp housing",
    "Toggle link",
    "Crosshead",
    "Bearing block",
    "Injection cradle",
    "Ejector plate",
    "Guide shoe",
    "Motor flange",
    "Valve block",
    "Cylinder head",
    "Tie bar nut",
    "Support bracket",
    "Gear case",
    "Nozzle carrier",
    "Feed throat",
    "Piston guide",
    "End cover",
    "Pivot lever",
    "Pump mount",
    "Slide base",
)
# Lots run from 1 to 12 parts, about 2.5 on average.
QUANTITY_WEIGHTS = (38, 27, 14, 9, 4, 3, 1.5, 1.5, 0.5, 0.5, 0.5, 0.5)
LIFE_MINUTES = (10, 40)
DOUBLED = 10
CUTTING_SHARE = 0.6  # Of a load's time; the rest is positioning, changing tools and probing.
MOST_OF_A_LIFE = 0.5  # That one load takes.


@dataclass(frozen=True)
class Routing:
    item: str
    description: str
    operations: tuple[Operation, ...]


@dataclass(frozen=True)
class Plant:
    tools: tuple[Tool, ...]
    magazine: tuple[str, ...]
    routings: tuple[Routing, ...]


def draw_quantity(chance: Random) -> int:
    return chance.choices(range(1, len(QUANTITY_WEIGHTS) + 1), QUANTITY_WEIGHTS)[0]


def draw_operation(chance: Random, step: int, standard: list[str], own: list[str]) -> Operation:
    count = chance.randint(5, 25)
    standard_count = round(count * chance.uniform(0.35, 0.6))
    return Operation(
        id=str(10 * step),
        minutes=round(chance.triangular(10, 120, 55)),
        fixture=chance.choices(list(FIXTURES), list(FIXTURES.values()))[0],
        tools=tuple(sorted(chance.sample(standard, standard_count) + chance.sample(own, count - standard_count))),
        unattended=chance.random() > 0.15,
    )


def draw_plant(seed: int = 0) -> Plant:
    chance = Random(seed)
    tools = tuple(
        Tool(f"T{number:03}", slots=3 if chance.random() < 0.1 else 1, permanent=number <= PERMANENT_COUNT)
        for number in range(1, TOOL_COUNT + 1)
    )
    standard = [tool.id for tool in tools if tool.permanent]
    special = [tool.id for tool in tools if not tool.permanent]
    routings = []
    for number, family in enumerate(FAMILIES, 1):
        own = chance.sample(special, FAMILY_TOOLS)
        for variant in range(1, ITEMS_PER_FAMILY + 1):
            steps = range(1, chance.randint(1, 3) + 1)
            operations = tuple(draw_operation(chance, step, standard, own) for step in steps)
            routings.append(Routing(f"0{number:02}{variant}00", f"{family}, size {variant}", operations))
    return Plant(tools, draw_magazine(tools, chance), tuple(routings))


def draw_magazine(tools: Sequence[Tool], chance: Random) -> tuple[str, ...]:
    magazine, room = [], MAGAZINE_SLOTS
    for tool in sorted(chance.sample(tools, len(tools)), key=lambda tool: not tool.permanent):
        if tool.slots <= room:
            magazine.append(tool.id)
            room -= tool.slots
    return tuple(sorted(magazine))


def with_wear(plant: Plant, chance: Random, doubled: int = DOUBLED) -> Plant:
    """With the tools that Slomp and Stecke (1994) describe: short lives, and the busy ones doubled."""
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
