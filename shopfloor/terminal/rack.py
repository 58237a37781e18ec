"""The magazine, pocket by pocket and copy by copy."""

from dataclasses import dataclass

from planning.models import Tool
from shopfloor.engine.explaining.sheets import natural
from shopfloor.floor.floor import Floor


@dataclass(frozen=True)
class Seat:
    """One copy of a tool."""

    tool: Tool
    copy: int  # From 1.
    copies: int
    number: str
    pocket: int | None
    life_left: float | None  # None where it is not monitored.
    cutting: bool


@dataclass(frozen=True)
class Pocket:
    number: int
    seat: Seat | None = None
    blocked: bool = False

    @property
    def holds_it(self) -> bool:
        """Rather than being kept free for it."""
        return self.seat is not None and self.seat.pocket == self.number


def seats_of(floor: Floor, code: str) -> list[Seat]:
    tool, held = floor.residents[code].tool, floor.residents[code].held
    cutting = floor.running is not None and code in floor.running.operation.tools
    lives = (tool.life if copy.life_left is None or not tool.life else copy.life_left for copy in held)
    return [
        Seat(tool, at + 1, len(held), held[at].number, floor.layout.pockets[code][at], life, cutting)
        for at, life in enumerate(lives)
    ]


def seats(floor: Floor) -> list[Seat]:
    return [seat for code in sorted(floor.residents, key=natural) for seat in seats_of(floor, code)]


def rack(floor: Floor) -> list[Pocket]:
    return [pocket(floor, number) for number in range(1, floor.machine.magazine_slots + 1)]


def pocket(floor: Floor, number: int) -> Pocket:
    code, at = floor.layout.covering.get(number, ("", 0))
    return Pocket(number, seats_of(floor, code)[at] if code else None, number in floor.layout.rack.blocked)
