"""A tombstone's visit to the station, face by face: what comes off, what moves over, and what goes on."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from planning.models import Load, OrderOperation
from planning.reader.values.faces import in_turn
from planning.rulebook.transitions.things import Face
from planning.web.pallet_drawing import DrawnFace
from shopfloor.floor.floor import Floor
from shopfloor.models import PlanTask
from shopfloor.terminal.cards.instructions import warnings_of
from shopfloor.terminal.state.pallets import drawn, round_the_pallet

Kind = PlanTask.Kind
LOOKED_BACK = 100  # Loads of an order, for the pallet that its parts came off.


class Deed(NamedTuple):
    text: str
    about: str = ""  # In small print.
    warnings: Sequence[str] = ()


@dataclass(frozen=True)
class FaceLine:
    face: str
    deeds: list[Deed]
    steps: list[PlanTask]
    load: Load | None = None  # That goes on it, or is on it for the trip.

    @property
    def texts(self) -> list[str]:
        return [deed.text for deed in self.deeds]

    @property
    def counts(self) -> range:
        """The parts that it may be filled with."""
        return range(len(self.load.parts) if self.load else 0, 0, -1)


def about(load: Load) -> str:
    return f"{load.order.number} · op {load.operation.code}"


def faces_to_cut(loads: Iterable[Load]) -> list[FaceLine]:
    own = sorted(loads, key=lambda load: in_turn(load.face))
    return [FaceLine(one.face, [Deed(one.short_name, about(one), warnings_of(one))], [], one) for one in own]


class Visit:
    def __init__(self, floor: Floor, steps: Sequence[PlanTask], plan: Sequence[PlanTask] = ()) -> None:
        """Of `steps` on one pallet. The `plan` tells where parts go next."""
        self.floor, self.pallet = floor, steps[0].pallet or 0
        self.off = {step.face: step for step in steps if step.kind == Kind.UNCLAMP}
        self.on = {step.face: step for step in steps if step.kind == Kind.CLAMP}
        self.next_pallets = {step.load_id: step.pallet for step in plan if step.kind == Kind.CLAMP and step.face}

    @property
    def faces(self) -> list[Face]:
        return round_the_pallet(self.floor.pallets[self.pallet]) if self.pallet in self.floor.pallets else []

    @property
    def drawing(self) -> list[DrawnFace]:
        """As it leaves the station."""
        cleared = {name: DrawnFace(name, "take off", "made") for name in self.off}
        filled = {name: DrawnFace(name, step.load.short_name, "next") for name, step in self.on.items()}
        return [filled.get(face.name) or cleared.get(face.name) or drawn(face) for face in self.faces]

    @property
    def untouched(self) -> list[Face]:
        return [face for face in self.faces if face.name not in self.on and face.name not in self.off]

    @property
    def lines(self) -> list[FaceLine]:
        """In the order of the work: a face gets its line after those to which its parts move."""
        left, in_order = sorted({*self.off, *self.on}, key=in_turn), []
        while left:
            is_wanted = {source for name in left for source in self._sources(name) if source != name}
            in_order.append(next((name for name in left if name not in is_wanted), left[0]))
            left.remove(in_order[-1])
        return [self._line(name) for name in in_order]

    def _line(self, name: str) -> FaceLine:
        """It books the unclamping of the faces that it takes parts from, too."""
        steps = [self.off.get(name), *(self.off[source] for source in self._sources(name)), self.on.get(name)]
        deeds = [*self._taking_off(name), *self._clamping(name)] or [Deed("Stays empty")]
        load = self.on[name].load if name in self.on else None
        return FaceLine(name, deeds, list(dict.fromkeys(filter(None, steps))), load)

    def _sources(self, name: str) -> dict[str, set[int]]:
        """Of the parts that go on that face, those that come off each face of this pallet."""
        if name not in self.on:
            return {}
        load = self.on[name].load
        earlier = {face: step.load for face, step in self.off.items() if step.load in self.floor.predecessors(load)}
        return {face: set(load.parts) & set(one.parts) for face, one in earlier.items()}

    def _taking_off(self, name: str) -> Iterator[Deed]:
        if name not in self.off:
            return
        load = self.off[name].load
        if load.is_scrap:
            yield Deed(f"Take off the scrap, {load.short_name}", about(load))
            return
        moved = {part for face in self.on for part in self._sources(face).get(name, ())}
        fates = Counter(self._fate(load, part) for part in load.parts if part not in moved)
        told = ", ".join(fate if len(fates) == 1 else f"{count} {fate}" for fate, count in fates.items())
        scrap = [f"and {len(load.scrapped)} scrap"] if load.scrapped else []
        if fates:
            yield Deed(
                f"Take off {'the other ' if moved else ''}{_so_many(fates.total(), load)}, {told}", about(load), scrap
            )
        elif scrap:
            yield Deed(f"Take off the scrap, {_so_many(len(load.scrapped), load)}", about(load))

    def _fate(self, load: Load, part: int) -> str:
        if load.is_unverified or part in load.order.held_parts:
            return "for inspection" if load.is_unverified else "held for a decision"
        later = (one for one in self.floor.open_loads(load.order_id) if one.position > load.position)
        then = next((one for one in later if part in one.parts), None)
        if then is None:
            return "finished"
        pallet = self.next_pallets.get(then.pk)
        where = f" on pallet {pallet}" if pallet and pallet != self.pallet else ""
        return f"put aside for {'rework' if then.rework else f'op {then.operation.code}'}{where}"

    def _clamping(self, name: str) -> Iterator[Deed]:
        if name not in self.on:
            return
        load, sources = self.on[name].load, self._sources(name)
        told = []
        for source, parts in sources.items():
            those = _so_many(len(parts), load)
            told.append(f"Reclamp {those}" if source == name else f"Move {those} from {source} to {name}")
        if rest := set(load.parts).difference(*sources.values()):
            told.append(f"Clamp {len(rest)} more" if sources else f"Clamp {_so_many(len(rest), load)}")
            told[-1] += f", {self._origin(load, rest)}"
        *first, last = told
        yield from map(Deed, first)
        yield Deed(last, about(load), [*warnings_of(load), *self._set_up_change(name, load)])

    def _set_up_change(self, name: str, load: Load) -> list[str]:
        stands = any(face.name == name and face.set_up == load.operation_id for face in self.faces)
        minutes = load.operation.setup_minutes
        return [f"Change the set-up, {minutes:.0f} min"] if minutes and not stands else []

    def _origin(self, load: Load, parts: set[int]) -> str:
        if not (earlier := [one for one in self._routings[load.order_id] if one.position < load.position]):
            return "raw"
        done = Load.objects.filter(order=load.order_id, state=Load.State.DONE, operation__position__lt=load.position)
        pallets, code = set(), earlier[-1].code
        for own, pallet, came_from in done.order_by("-ended_at").values_list("parts", "pallet", "operation__code")[
            :LOOKED_BACK
        ]:
            if not parts.isdisjoint(own):
                parts, code = parts.difference(own), came_from
                pallets.add(pallet)
        others = sorted(pallet for pallet in pallets if pallet and pallet != self.pallet)
        where = f" on pallet {' and '.join(map(str, others))}" if others and len(others) == len(pallets) else ""
        return f"from op {code}{where}"

    @cached_property
    def _routings(self) -> dict[int, list[OrderOperation]]:
        """Without their repeats for rework, which other parts do not go through."""
        routings: dict[int, list[OrderOperation]] = {step.load.order_id: [] for step in self.on.values()}
        rows = OrderOperation.objects.filter(order__in=routings).exclude(loads__rework=True).order_by("position")
        for operation in rows:
            routings[operation.order_id].append(operation)
        return routings


def _so_many(count: int, load: Load) -> str:
    return f"{count} × {load.order.item}"
