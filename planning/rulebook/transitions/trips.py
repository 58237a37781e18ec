"""A trip: the loads of one pallet that go through a machine together. It is what starts, runs, stops and ends."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Generic, Self

from planning.rulebook.saying import say
from planning.rulebook.transitions.things import CLAMPED, RUNNING, AnyLoad, LoadLike, name_of


@dataclass(frozen=True)
class Trip(Generic[AnyLoad]):
    loads: tuple[AnyLoad, ...]  # In the order of their cuts.

    @classmethod
    def of(cls, load: AnyLoad, on_pallets: Iterable[AnyLoad]) -> Self:
        """The one that it is in, or would go on now. A load that is on no pallet, or is cut, stands alone."""
        along = (one for one in on_pallets if one != load and _goes_with(load, one))
        return cls(tuple(sorted([load, *along], key=lambda one: (one.turn, one.face))))

    @classmethod
    def among(cls, loads: Iterable[AnyLoad]) -> list[Self]:
        """Those that these loads make up."""
        own = list(loads)
        return list(dict.fromkeys(cls.of(load, own) for load in own))

    def __iter__(self) -> Iterator[AnyLoad]:
        return iter(self.loads)

    def __len__(self) -> int:
        return len(self.loads)

    def only(self, loads: Iterable[AnyLoad]) -> Self:
        kept = list(loads)
        return type(self)(tuple(load for load in self.loads if load in kept))

    @property
    def lead(self) -> AnyLoad:
        return self.loads[0]

    @property
    def pallet(self) -> int | None:
        return self.lead.pallet

    @property
    def state(self) -> str:
        return self.lead.state

    @property
    def is_set_aside(self) -> bool:
        return self.lead.is_set_aside

    @property
    def tools(self) -> list[str]:
        return list(dict.fromkeys(code for load in self.loads for code in load.operation.tools))

    @property
    def name(self) -> str:
        if len(self.loads) == 1:
            return name_of(self.lead)
        orders = list(dict.fromkeys(load.order.number for load in self.loads))
        return say("transitions.trip", orders=orders, pallet=self.pallet, count=len(self.loads))


def _goes_with(load: LoadLike, other: LoadLike) -> bool:
    """A face that was skipped, or clamped since, waits for the pallet's next trip."""
    is_alike = (load.pallet, load.state, load.is_set_aside) == (other.pallet, other.state, other.is_set_aside)
    return is_alike and load.state in (CLAMPED, RUNNING)
