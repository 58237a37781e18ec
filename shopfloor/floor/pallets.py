"""The pallets, each with the fixture that stays on it."""

from collections.abc import Sequence
from typing import NamedTuple

from planning.masterdata.pallets import pallet_numbers
from planning.models import Fixture, Load


class Pallet(NamedTuple):
    number: int
    fixture: Fixture
    unit: int  # Its place among those of the fixture, from 1.
    load: Load | None
    out: bool

    @property
    def set_up(self) -> int | None:
        """The released operation that it was last clamped for."""
        return self.fixture.set_ups.get(str(self.number))

    @property
    def is_guess(self) -> bool:
        """Neither the shop nor any booking has said that this pallet carries this fixture."""
        return not (self.fixture.pallets or self.load or self.set_up or self.number in self.fixture.pallets_out)


def pallets_of(fixtures: Sequence[Fixture], loaded: Sequence[Load]) -> dict[int, Pallet]:
    """By number. Where nobody has said which are out of service, the empty ones are taken to be."""
    numbers, loads = pallet_numbers(fixtures, loaded), {load.pallet: load for load in loaded}
    pallets: dict[int, Pallet] = {}
    for fixture in fixtures:
        own = numbers[fixture.code]
        in_turn = sorted(own, key=lambda number: (number not in fixture.pallets_out, number in loads, -number))
        out = in_turn[: fixture.out_of_service]
        pallets |= {at: Pallet(at, fixture, unit, loads.get(at), at in out) for unit, at in enumerate(own, 1)}
    return dict(sorted(pallets.items()))
