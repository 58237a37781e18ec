"""The magazine, pocket by pocket."""

from dataclasses import dataclass
from math import inf

from planning.models import Tool
from shopfloor.floor.floor import Floor, life_left


@dataclass(frozen=True)
class Pocket:
    number: int
    tool: Tool | None = None
    holds_it: bool = False  # Rather than being kept free for it, or holding a sister copy.
    cutting: bool = False
    life_left: float | None = None


def rack(floor: Floor) -> list[Pocket]:
    return [pocket(floor, number) for number in range(1, floor.cell.magazine_slots + 1)]


def pocket(floor: Floor, number: int) -> Pocket:
    code = floor.layout.covering.get(number)
    if code is None:
        return Pocket(number)
    resident = floor.residents[code]
    cutting = floor.running is not None and code in floor.running.operation.tools
    life = life_left(resident)
    return Pocket(number, resident.tool, resident.pocket == number, cutting, None if life == inf else life)
