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

    @property
    def unplaced_copy(self) -> int | None:
        """A button names a copy by its pocket where it can: its place in the list may have changed by the tap."""
        return None if self.pocket else self.copy

    @property
    def name(self) -> str:
        """One that no sister shares, and that bookings understand."""
        return self.number if self.copies == 1 or self.number != self.tool.code else f"{self.tool}, copy {self.copy}"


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
    cutting = floor.running is not None and code in floor.running.tools
    lives = (tool.life if copy.life_left is None or not tool.life else copy.life_left for copy in held)
    return [
        Seat(tool, at + 1, len(held), held[at].number, floor.layout.pockets[code][at], life, cutting)
        for at, life in enumerate(lives)
    ]


def seats(floor: Floor) -> list[Seat]:
    return [seat for code in sorted(floor.residents, key=natural) for seat in seats_of(floor, code)]


def candidates(floor: Floor) -> list[tuple[str, str]]:
    """Whatever a pocket may really hold: its name in a booking, and the words that tell it from its sisters."""
    found = []
    for code in sorted(floor.tools, key=natural):
        held = seats_of(floor, code) if code in floor.residents else []
        for seat in held:
            where = f"listed in pocket {seat.pocket}" if seat.pocket else "pocket unknown"
            life = "" if seat.life_left is None else f", {seat.life_left:.0f} {seat.tool.life_unit} left"
            found.append((seat.name, f"{seat.name} · {where}{life}"))
        if not held:
            found.append((code, code))
        if len(held) < floor.tools[code].copies:
            absent = (one for one in floor.tools[code].sister_numbers if all(seat.number != one for seat in held))
            found += [(number, f"{number} · sister of {code}") for number in absent]
    return found


def rack(floor: Floor) -> list[Pocket]:
    return [pocket(floor, number) for number in range(1, floor.machine.magazine_slots + 1)]


def pocket(floor: Floor, number: int) -> Pocket:
    code, at = floor.layout.covering.get(number, ("", 0))
    return Pocket(number, seats_of(floor, code)[at] if code else None, number in floor.layout.rack.blocked)
