"""The paper for an unattended stretch: what runs, what must not, what to fetch and which tools to see to."""

from collections import defaultdict
from dataclasses import dataclass
from datetime import datetime, timedelta
from functools import cached_property
from typing import NamedTuple

from planning.models import Load, Machine
from planning.rulebook.model.units import FaceKey
from planning.rulebook.saying import say
from planning.rulebook.transitions.pockets import in_words
from planning.rulebook.transitions.things import face_of
from shopfloor.engine.explaining.sheets import natural
from shopfloor.floor.night.keyed import Line, by_trip, why_not
from shopfloor.floor.night.pallet_list import NightList
from shopfloor.floor.trips import BookedTrip
from shopfloor.models import PlanTask
from shopfloor.runs.current import plan_in_force
from shopfloor.terminal.state.contents import already_cut

Kind = PlanTask.Kind
MINUTE = timedelta(minutes=1)


class Face(NamedTuple):
    line: Line
    load: Load


class Turn(NamedTuple):
    faces: list[Face]
    start: datetime | None
    warning: str


class Underway(NamedTuple):
    """The trip that is in the machine when the operators leave, and is not on the list."""

    pallet: int | None
    loads: BookedTrip
    end: datetime
    has_started: bool


class ToolWork(NamedTuple):
    step: PlanTask
    what: str


class MachineSheet(NamedTuple):
    machine: Machine
    underway: Underway | None
    turns: list[Turn]
    tool_work: list[ToolWork]
    stands_from: datetime
    stands_for: float  # Minutes.
    down_until: datetime | None


class RawParts(NamedTuple):
    item: str
    material: str
    quantity: int
    orders: list[str]


class NotToRun(NamedTuple):
    place: FaceKey
    load: Load
    why: str


@dataclass
class Sheet:
    listed: NightList

    @cached_property
    def loads(self) -> dict[int, Load]:
        """Those on the list."""
        own = Load.objects.select_related("order__item", "operation").prefetch_related("order__operations")
        return own.in_bulk([line.load for line in self.listed.lines])

    @cached_property
    def machines(self) -> list[MachineSheet]:
        return [self._machine(machine) for machine in self.listed.floor.machines]

    def _machine(self, machine: Machine) -> MachineSheet:
        listed, floor = self.listed, self.listed.floor.at(machine.number)
        lines = [line for line in listed.lines if line.machine == machine.number and line.load in self.loads]
        starts, ends = self._times(machine.number)
        turns = [
            Turn([Face(line, self.loads[line.load]) for line in trip], starts.get(trip[0].load), self._warning(trip))
            for trip in by_trip(lines)
        ]
        underway = self._underway(machine.number)
        ends += [one.end for one in listed.begun if one.machine == machine.number]
        stands_from = max([listed.stretch.start, *ends, *([underway.end] if underway else [])])
        down_until = floor.breakdown.end if floor.breakdown else None
        stands_for, tool_work = (listed.stretch.end - stands_from) / MINUTE, self._tool_work(machine.number, lines)
        return MachineSheet(machine, underway, turns, tool_work, stands_from, stands_for, down_until)

    def _times(self, machine: int) -> tuple[dict[int, datetime], list[datetime]]:
        """The start of each listed load, and the ends. The controller closes up what the plan has and the list not."""
        listed, down = self.listed, self.listed.floor.at(machine).breakdown
        starts, ends, saved = dict[int, datetime](), [], timedelta()
        for trip in (trip for trip in listed.trips if trip.machine == machine):
            own = BookedTrip(tuple(load for load in trip.loads if load.pk in self.loads))
            if down and trip.start >= down.end:
                saved = min(saved, trip.start - down.end)
            if own.loads:
                starts |= dict.fromkeys((load.pk for load in own), trip.start - saved)
                saved += trip.length - own.length_on(machine)
                ends.append(listed.ends.get(trip.load.pk, trip.start + trip.length) - saved)
            elif trip.start >= listed.stretch.start:
                saved += trip.length
        return starts, ends

    def _warning(self, trip: list[Line]) -> str:
        """Of cut faces that the plan leaves on the pallet."""
        listed, pallet = self.listed, trip[0].pallet
        unclamps = (step for step in listed.steps if step.kind == Kind.UNCLAMP and step.start < listed.stretch.start)
        cleared = [step.load.face for step in unclamps if step.load.pallet == pallet]
        return already_cut(listed.floor.on_pallets, pallet, cleared)

    def _underway(self, machine: int) -> Underway | None:
        listed, leaving = self.listed, self.listed.stretch.start
        for entry in (one for one in listed.begun if one.machine == machine and one.presumed == "running"):
            return Underway(entry.trip.pallet, entry.trip, entry.end, True) if entry.end > leaving else None
        running = listed.floor.at(machine).running
        if running and running.running_until > max(leaving, listed.now):
            return Underway(running.pallet, running, running.running_until, True)
        for trip in (trip for trip in listed.trips if trip.machine == machine and trip.start < leaving):
            end, is_listed = listed.ends.get(trip.load.pk, leaving), any(one.pk in self.loads for one in trip.loads)
            if end > leaving and not is_listed and not any(why_not(one, listed.stretch) for one in trip.loads):
                return Underway(listed.place_of(trip.step).pallet, trip.loads, end, False)
        return None

    def _tool_work(self, machine: int, lines: list[Line]) -> list[ToolWork]:
        """For each tool of the list, what is last done to it before the night. Earlier work serves the day."""
        listed, needed = self.listed, {tool for line in lines for tool in self.loads[line.load].operation.tools}
        steps = [one for one in listed.steps if one.tool and one.machine == machine and one.start < listed.stretch.end]
        to_prepare = {step.tool for step in steps if step.kind == Kind.PREPARE_TOOL}
        own = (step for step in steps if step.tool in needed or step.load_id in self.loads)
        last = {(step.tool, step.kind): step for step in own if step.kind != Kind.PREPARE_TOOL}
        in_turn = sorted(last.values(), key=lambda step: step.pk)
        return [ToolWork(step, _tool_work_in_words(step, step.tool in to_prepare)) for step in in_turn]

    @cached_property
    def raw_parts(self) -> list[RawParts]:
        """Parts that come from an earlier operation, or are clamped, are in the cell already."""
        wanted = defaultdict(list)
        for load in self.loads.values():
            is_first = all(
                step.position >= load.position for step in load.order.operations.all() if not step.superseded
            )
            if load.state == Load.State.WAITING and is_first and not load.rework:
                wanted[str(load.order.item), load.operation.material].append(load)
        return [
            RawParts(
                *kind, sum(len(one.parts) for one in loads), sorted({one.order.number for one in loads}, key=natural)
            )
            for kind, loads in sorted(wanted.items(), key=lambda entry: natural(entry[0][0]))
        ]

    @cached_property
    def not_to_run(self) -> list[NotToRun]:
        """What is or will be clamped when the operators leave, and is not on the list."""
        listed, stretch = self.listed, self.listed.stretch
        underway = {load.pk for one in self.machines if one.underway for load in one.underway.loads}
        places = {load: face_of(load) for load in listed.floor.on_pallets if load.state == Load.State.CLAMPED}
        clamps = (step for step in listed.steps if step.kind == Kind.CLAMP and listed.now < stretch.start)
        places |= {step.load: listed.place_of(step) for step in clamps if step.start < stretch.start}
        found, later = [], say("terminal.planned_for_later")
        for load, place in places.items():
            is_cut_by_day = listed.now < stretch.start and listed.ends.get(load.pk, stretch.end) <= stretch.start
            if not (is_cut_by_day or load.pk in self.loads or load.pk in underway or load.pk in listed.gone):
                found.append(NotToRun(place, load, self._why_off_the_list(load, place.pallet) or later))
        return sorted(found, key=lambda one: (one.why == later, one.place.pallet, one.place.face))

    def _why_off_the_list(self, load: Load, pallet: int) -> str:
        listed = self.listed
        if why := why_not(load, listed.stretch):
            goes_without = load.state == Load.State.WAITING and any(line.pallet == pallet for line in listed.lines)
            return say("terminal.leave_face_empty", why=why) if goes_without else why
        if other := listed.barred.get(pallet):
            return say("terminal.held_by_face", face=other.face)
        return "" if load.pk in listed.ends else self._unplanned.get(load.order.number, "")

    @cached_property
    def _unplanned(self) -> dict[str, str]:
        """Of an order's reasons, the first is the cause of the others."""
        run = plan_in_force(self.listed.floor.cell)
        return {entry.order: entry.reason for entry in reversed(run.plan.unplanned)} if run else {}


def _tool_work_in_words(step: PlanTask, is_to_prepare: bool) -> str:
    if step.kind == Kind.REFURBISH_TOOL:
        return say("terminal.sheet_refurbish")
    pockets = in_words(step.pockets or [step.pocket])
    if step.kind == Kind.MOVE_TOOL:
        return say("terminal.sheet_move", pockets=pockets)
    put_in = say("terminal.put_into", pockets=pockets) if pockets else say("terminal.put_in")
    return say("terminal.sheet_prepare", put_in=put_in) if is_to_prepare else put_in
