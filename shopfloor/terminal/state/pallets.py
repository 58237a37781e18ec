"""The pallets as they stand, each with what can be booked on it."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass
from functools import cached_property

from planning.models import Load
from planning.reader.values.faces import in_turn
from planning.rulebook.transitions.things import Face, Pallet
from planning.web.pallet_drawing import DrawnFace
from shopfloor.floor.floor import Floor
from shopfloor.floor.obstacles import to_start
from shopfloor.floor.trips import BookedTrip

TELLING_STATES = (Load.State.RUNNING, Load.State.MACHINED, Load.State.CLAMPED)


def round_the_pallet(pallet: Pallet) -> list[Face]:
    return sorted(pallet.faces, key=lambda face: in_turn(face.name))


def drawn(face: Face) -> DrawnFace:
    if face.load is None:
        return DrawnFace(face.name, "out" if face.out else "empty", "out" if face.out else "empty")
    return DrawnFace(face.name, face.load.short_name, "made" if face.load.state == Load.State.MACHINED else "loaded")


@dataclass
class PalletView:
    floor: Floor
    pallet: Pallet
    planned: Mapping[int, int]  # By load, its machine.
    unconfirmed: Collection[Load]
    has_visit: bool

    @property
    def faces(self) -> list[Face]:
        return round_the_pallet(self.pallet)

    @property
    def drawing(self) -> list[DrawnFace]:
        return [drawn(face) for face in self.faces]

    @property
    def state(self) -> str:
        return next((state for state in TELLING_STATES if any(one.state == state for one in self.pallet.loads)), "free")

    @property
    def is_unconfirmed(self) -> bool:
        return any(load in self.unconfirmed for load in self.pallet.loads)

    @cached_property
    def trip(self) -> BookedTrip | None:
        """The one that it is in, or would go on."""
        loads = (
            load
            for state in (Load.State.RUNNING, Load.State.CLAMPED)
            for load in self.pallet.loads
            if load.state == state
        )
        return next(map(self.floor.trip_of, loads), None)

    @property
    def machine(self) -> str:
        return self.floor.machines.label(self._number)

    @property
    def free(self) -> list[Floor]:
        """A trip can start on any free machine that has its tools. That of the plan is offered in any case."""
        if self.trip is None or self.trip.state != Load.State.CLAMPED:
            return []
        free = (own for own in self.floor.at_each if not own.running)
        return [
            own for own in free if not own.label or own.machine.number == self._number or not to_start(own, self.trip)
        ]

    @property
    def _number(self) -> int | None:
        load = self.trip.lead if self.trip else next(iter(self.pallet.loads), None)
        return load and (load.machine if load.started_at else self.planned.get(load.pk))
