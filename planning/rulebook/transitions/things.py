"""What the transitions ask of the things in a cell. A table's rows have it, and so have the simulation's plain ones."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from datetime import datetime
from itertools import groupby, zip_longest
from typing import Any, NamedTuple, Protocol, TypeVar

from planning.rulebook.model.units import FaceKey
from planning.rulebook.saying import say
from planning.rulebook.transitions.pockets import Layout, ResidentLike, ToolLike

WAITING, CLAMPED, RUNNING, MACHINED, DONE, CANCELLED = "waiting", "clamped", "running", "machined", "done", "cancelled"


class OperationLike(Protocol):
    @property
    def code(self) -> str: ...
    @property
    def fixture(self) -> str: ...
    @property
    def setups(self) -> int: ...
    @property
    def wait_minutes(self) -> float: ...
    @property
    def machines(self) -> Sequence[str] | None: ...
    @property
    def tools(self) -> Sequence[str]: ...
    @property
    def tool_minutes(self) -> Mapping[str, float]: ...
    @property
    def parts_per_load(self) -> int: ...


class OrderLike(Protocol):
    @property
    def number(self) -> str: ...
    @property
    def item(self) -> Any: ...  # Its text names it.
    @property
    def blocked(self) -> str: ...
    @property
    def program_ready(self) -> bool: ...
    @property
    def ready_at(self) -> datetime | None: ...


class LoadLike(Protocol):
    @property
    def order(self) -> OrderLike: ...
    @property
    def order_id(self) -> Any: ...
    @property
    def operation(self) -> OperationLike: ...
    @property
    def operation_id(self) -> Any: ...  # The same for the loads of one order and operation.
    @property
    def position(self) -> int: ...  # Of its operation in the routing.
    @property
    def parts(self) -> Sequence[int]: ...
    @property
    def parts_due(self) -> datetime | None: ...
    @property
    def state(self) -> str: ...
    @property
    def pallet(self) -> int | None: ...
    @property
    def face(self) -> str: ...
    @property
    def turn(self) -> int: ...
    @property
    def is_scrap(self) -> bool: ...
    @property
    def is_set_aside(self) -> bool: ...


class FixtureLike(Protocol):
    @property
    def code(self) -> str: ...
    @property
    def pallets(self) -> Sequence[int]: ...  # Empty where the shop has not numbered them.
    @property
    def pallets_out(self) -> Sequence[int]: ...
    @property
    def faces_out(self) -> Sequence[str]: ...
    @property
    def set_ups(self) -> Mapping[str, Any]: ...  # By `set_up_key`, the `operation_id` of its last load.


class ToolTaskLike(Protocol):
    @property
    def kind(self) -> str: ...
    @property
    def tool(self) -> str: ...
    @property
    def remove(self) -> Sequence[str]: ...
    @property
    def pocket(self) -> int | None: ...
    @property
    def pockets(self) -> Sequence[int | None]: ...  # By copy. Empty is side by side from `pocket`.
    @property
    def from_pocket(self) -> int | None: ...  # Of a move. Unset moves all copies.


AnyLoad = TypeVar("AnyLoad", bound=LoadLike)


class Face(NamedTuple):
    """Of a pallet, with the fixture that stays on it."""

    key: FaceKey
    fixture: Any  # A `FixtureLike`.
    unit: int  # Its place among those of the fixture, from 1.
    load: Any  # A `LoadLike`, if one is on it.
    out: bool = False

    @property
    def pallet(self) -> int:
        return self.key.pallet

    @property
    def name(self) -> str:
        """A pallet's only face need not have one."""
        return self.key.face

    @property
    def set_up(self) -> Any:
        """The released operation that it was last clamped for."""
        return self.fixture.set_ups.get(set_up_key(self.key))

    @property
    def is_guess(self) -> bool:
        """Neither the shop nor any booking has said that this pallet carries this fixture."""
        return not (self.fixture.pallets or self.load or self.set_up or self.pallet in self.fixture.pallets_out)

    def is_free_for(self, fixture: str) -> bool:
        return self.fixture.code == fixture and not (self.load or self.out)


class Pallet(NamedTuple):
    number: int
    faces: tuple[Face, ...]

    @property
    def fixture(self) -> Any:
        """That of its first face."""
        return self.faces[0].fixture

    @property
    def loads(self) -> list[Any]:
        return [face.load for face in self.faces if face.load]


class FloorLike(Protocol):
    """The pallet pool, and of the machines the one that it is seen from."""

    @property
    def now(self) -> datetime: ...  # In the cell's zone.
    @property
    def pallet_places(self) -> int: ...
    @property
    def prepare_minutes(self) -> float: ...
    @property
    def faces(self) -> Mapping[FaceKey, Face]: ...
    @property
    def fixtures(self) -> Mapping[str, FixtureLike]: ...
    @property
    def on_pallets(self) -> Sequence[LoadLike]: ...
    @property
    def label(self) -> str: ...  # Of the machine. Empty where it is the only one.
    @property
    def running(self) -> Any: ...  # A `Trip`, if one is in the machine.
    @property
    def is_down(self) -> bool: ...
    @property
    def change_stops_machine(self) -> bool: ...
    @property
    def tools(self) -> Mapping[str, ToolLike]: ...
    @property
    def residents(self) -> Mapping[str, ResidentLike]: ...
    @property
    def prepared(self) -> Collection[str]: ...
    @property
    def layout(self) -> Layout: ...

    def open_loads(self, order_id: Any) -> Sequence[LoadLike]:
        """In routing order."""

    def setter_prepares(self, change: Any) -> bool:
        """Whether its tool may come from a tool setter, whose work need not be booked."""


def faces_beside(pallets: Sequence[int], names: Sequence[str]) -> list[FaceKey]:
    """The names stand beside the numbers, and are left out where there are none."""
    return [FaceKey(pallet, name or "") for pallet, name in zip_longest(pallets, names[: len(pallets)]) if pallet]


def faces_out(fixture: FixtureLike) -> list[FaceKey]:
    """Those that somebody has named."""
    return faces_beside(fixture.pallets_out, fixture.faces_out)


def face_of(load: LoadLike) -> FaceKey:
    """Of one that is on a pallet."""
    return FaceKey(load.pallet or 0, load.face)


def set_up_key(face: FaceKey) -> str:
    return f"{face.pallet} {face.face}" if face.face else str(face.pallet)


def pallets_with(faces: Iterable[Face]) -> dict[int, Pallet]:
    in_turn = groupby(sorted(faces, key=lambda face: face.key), lambda face: face.pallet)
    return {number: Pallet(number, tuple(own)) for number, own in in_turn}


def in_machines(floor: FloorLike) -> set[int | None]:
    """The numbers of those pallets."""
    return {load.pallet for load in floor.on_pallets if load.state == RUNNING}


def free_faces(floor: FloorLike, fixture: str) -> list[Face]:
    """Empty and in service, on a pallet that can be brought to the station."""
    away = in_machines(floor)
    return [face for face in floor.faces.values() if face.is_free_for(fixture) and face.pallet not in away]


def has_a_place(floor: FloorLike, pallet: int) -> bool:
    """A pallet takes one place, however many of its faces are loaded."""
    loaded = {load.pallet for load in floor.on_pallets}
    return pallet in loaded or len(loaded) < floor.pallet_places


def place_name(face: FaceKey) -> int | str:
    """To follow the word "pallet"."""
    return say("transitions.pallet_and_face", pallet=face.pallet, face=face.face) if face.face else face.pallet


def predecessors(load: LoadLike, open_loads: Iterable[AnyLoad]) -> list[AnyLoad]:
    """Of its order's loads, those that must be unclamped before this one is clamped."""
    return [one for one in open_loads if one.position < load.position and not set(one.parts).isdisjoint(load.parts)]


def on_machine(label: str) -> str:
    """To end a phrase with."""
    return label and say("transitions.on_machine", machine=label)


def the_machine(label: str) -> str:
    """To begin a sentence with."""
    return label or say("transitions.the_machine")


def name_of(load: LoadLike) -> str:
    return say("transitions.load", order=load.order.number, operation=load.operation.code, parts=contents_of(load))


def contents_of(load: LoadLike) -> str:
    """A single part by its number, and several by their count and item."""
    return quantity_of(load) if len(load.parts) > 1 else part_names(load.parts)


def quantity_of(load: LoadLike) -> str:
    return say("transitions.so_many", count=len(load.parts), item=load.order.item)


def part_names(parts: Sequence[int]) -> str:
    """Such as "parts 1–3, 7"."""
    runs = ([number for _, number in run] for _, run in groupby(enumerate(sorted(parts)), lambda at: at[1] - at[0]))
    ranges = [f"{run[0]}–{run[-1]}" if len(run) > 1 else run[0] for run in runs]
    return say("transitions.parts", count=len(parts), parts=ranges)
