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
    def set_ups(self) -> Mapping[str, Any]: ...  # By pallet, the `operation_id` of its last load.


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


class Pallet(NamedTuple):
    """With the fixture that stays on it."""

    number: int
    fixture: Any  # A `FixtureLike`.
    unit: int  # Its place among those of the fixture, from 1.
    load: Any  # A `LoadLike`, if one is on it.
    out: bool = False

    @property
    def set_up(self) -> Any:
        """The released operation that it was last clamped for."""
        return self.fixture.set_ups.get(str(self.number))

    @property
    def is_guess(self) -> bool:
        """Neither the shop nor any booking has said that this pallet carries this fixture."""
        return not (self.fixture.pallets or self.load or self.set_up or self.number in self.fixture.pallets_out)

    def is_free_for(self, fixture: str) -> bool:
        return self.fixture.code == fixture and not (self.load or self.out)


class FloorLike(Protocol):
    """The pallet pool, and of the machines the one that it is seen from."""

    @property
    def now(self) -> datetime: ...  # In the cell's zone.
    @property
    def pallet_places(self) -> int: ...
    @property
    def prepare_minutes(self) -> float: ...
    @property
    def pallets(self) -> Mapping[int, Pallet]: ...
    @property
    def fixtures(self) -> Mapping[str, FixtureLike]: ...
    @property
    def on_pallets(self) -> Sequence[LoadLike]: ...
    @property
    def label(self) -> str: ...  # Of the machine. Empty where it is the only one.
    @property
    def running(self) -> LoadLike | None: ...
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


def faces_out(fixture: Any) -> list[FaceKey]:
    """Those that somebody has named."""
    return faces_beside(fixture.pallets_out, fixture.faces_out)


def face_of(load: Any) -> FaceKey:
    """Of one that is on a pallet."""
    return FaceKey(load.pallet or 0, load.face)


def set_up_key(face: FaceKey) -> str:
    return f"{face.pallet} {face.face}" if face.face else str(face.pallet)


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
    return say("transitions.load", order=load.order.number, operation=load.operation.code, parts=part_names(load.parts))


def part_names(parts: Sequence[int]) -> str:
    """Such as "parts 1–3, 7"."""
    runs = ([number for _, number in run] for _, run in groupby(enumerate(sorted(parts)), lambda at: at[1] - at[0]))
    ranges = [f"{run[0]}–{run[-1]}" if len(run) > 1 else run[0] for run in runs]
    return say("transitions.parts", count=len(parts), parts=ranges)
