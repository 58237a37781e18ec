"""The made-up plant's work on three machines around one pallet pool, with two operators and a tool setter."""

from dataclasses import replace
from datetime import datetime
from random import Random

from planning.models import Cell
from planning.rulebook.model.problem import Operation
from shopfloor.demo.furnish import fill_magazine
from shopfloor.demo.plant_cell import add_orders, furnish
from shopfloor.simulation import plant

FURTHER_MACHINES = {2: "M2", 3: "M3"}
PALLET_PLACES, FLOOR_PLACES, OPERATORS, TOOL_SETTERS = 16, 50, 2, 1
FIXTURES = {"column": 8, "flat": 5, "angle": 5}
# The share of operations that need the machine with the fifth axis, and of those that are too heavy for it.
LIMITED = {("M3",): 0.08, ("M1", "M2"): 0.12}
OLDER_MACHINE, HEAVY_FIXTURE, SLOWER = "M2", "column", 1.35  # It takes so much longer over heavy work.


def create_pool_cell(time_zone: str, now: datetime, code: str = "POOL", seed: int = 1) -> Cell:
    cell = Cell.objects.create(
        code=code,
        name="Pool of three machines",
        time_zone=time_zone,
        magazine_slots=plant.MAGAZINE_SLOTS,
        pallet_places=PALLET_PLACES,
        floor_places=FLOOR_PLACES,
    )
    chance, drawn = Random(seed), plant.draw_plant(seed)

    def limited(step: Operation) -> Operation:
        [machines] = chance.choices([*LIMITED, None], [*LIMITED.values(), 1 - sum(LIMITED.values())])
        is_slower = step.fixture == HEAVY_FIXTURE and OLDER_MACHINE in (machines or [OLDER_MACHINE])
        minutes = {OLDER_MACHINE: float(round(SLOWER * step.minutes))} if is_slower else {}
        return replace(step, machines=machines, machine_minutes=minutes)

    routings = tuple(replace(one, operations=tuple(map(limited, one.operations))) for one in drawn.routings)
    furnish(cell, now, replace(drawn, routings=routings), FIXTURES, chance)
    cell.shift_patterns.filter(operators__gt=0).update(operators=OPERATORS, tool_setters=TOOL_SETTERS)
    tools = {tool.code: tool for tool in cell.tools.all()}
    for number, machine in FURTHER_MACHINES.items():
        cell.further_machines.create(number=number, code=machine, magazine_slots=plant.MAGAZINE_SLOTS)
        fill_magazine(cell, number, ((tools[code], None) for code in plant.draw_magazine(drawn.tools, chance)))
    cell.refresh_from_db()
    add_orders(cell, now, chance)
    return cell
