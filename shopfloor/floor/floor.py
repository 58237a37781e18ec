"""What is physically in the cell now."""

from collections.abc import Collection, Mapping, Sequence
from copy import copy
from datetime import datetime
from functools import cached_property
from math import inf

from django.utils import timezone

from planning.masterdata.pallets import fixture_faces, loaded_pallets
from planning.models import Cell, Fixture, Load, Tool
from planning.models.cell import FIRST_MACHINE
from planning.release.articles import Article, articles_among, being_measured
from planning.rulebook.model.tool_life import wear_in
from planning.rulebook.model.units import FaceKey
from planning.rulebook.transitions import things
from planning.rulebook.transitions.pockets import Layout, lives_of
from planning.rulebook.transitions.things import Face, Pallet, on_machine, predecessors, the_machine
from shopfloor.floor.agenda import from_the_tool_room
from shopfloor.floor.trips import BookedTrip
from shopfloor.models import Downtime, MachineLink, PlanTask, ResidentTool


def faces_of(fixtures: Sequence[Fixture], loaded: Sequence[Load]) -> dict[FaceKey, Face]:
    """By pallet and name. Where nobody has said which are out of service, the empty ones are taken to be."""
    keys, loads = fixture_faces(fixtures, loaded), {things.face_of(load): load for load in loaded}
    faces: dict[FaceKey, Face] = {}
    for fixture in fixtures:
        own, named = keys[fixture.code], things.faces_out(fixture)
        out = sorted(own, key=lambda key: (key not in named, key in loads, -own.index(key)))[: fixture.out_of_service]
        faces |= {key: Face(key, fixture, unit, loads.get(key), key in out) for unit, key in enumerate(own, 1)}
    return dict(sorted(faces.items()))


def life_left(resident: ResidentTool) -> float:
    """Minutes or uses over all copies; without end where the tool is not monitored."""
    return sum(lives_of(resident.tool, resident.held)) if resident.tool.life else inf


def _altered(load: Load, **values: object) -> Load:
    """A copy, which is never saved."""
    other = copy(load)
    vars(other).update(values)
    return other


class Rows:
    """Of all machines. Each kind is read once, when first asked."""

    def __init__(self, cell: Cell) -> None:
        self.cell, self.machines = cell, cell.machines
        self.floors: dict[int, Floor] = {}
        self.open_loads: dict[int, list[Load]] = {}

    @cached_property
    def on_pallets(self) -> list[Load]:
        return loaded_pallets(self.cell)

    @cached_property
    def articles(self) -> list[Article]:
        return articles_among([*self.on_pallets, *being_measured(self.cell)])

    @cached_property
    def fixtures(self) -> dict[str, Fixture]:
        return {fixture.code: fixture for fixture in self.cell.fixtures.all()}

    @cached_property
    def faces(self) -> dict[FaceKey, Face]:
        return faces_of(list(self.fixtures.values()), self.on_pallets)

    @cached_property
    def tools(self) -> list[Tool]:
        return list(self.cell.tools.all())

    @cached_property
    def residents(self) -> list[ResidentTool]:
        residents, tools = list(self.cell.magazine.all()), {tool.pk: tool for tool in self.tools}
        for resident in residents:
            # A page holds no lock, so a tool may be newer than the list.
            resident.tool = tools.get(resident.tool_id) or resident.tool
        return residents

    @cached_property
    def prepared(self) -> list[tuple[int, str]]:
        return list(self.cell.prepared_tools.values_list("machine", "tool__code"))

    @cached_property
    def breakdowns(self) -> list[Downtime]:
        return list(self.cell.downtimes.filter(over=False))

    @cached_property
    def links(self) -> list[MachineLink]:
        return list(self.cell.links.all())


class Floor:
    """The pallet pool, and of the machines the one that it is seen from. Make a new one after writing."""

    def __init__(self, cell: Cell, machine: int = FIRST_MACHINE, rows: Rows | None = None) -> None:
        self.cell, self.rows = cell, rows or Rows(cell)
        self.machines, self.machine = self.rows.machines, self.rows.machines.numbered(machine)
        self.pallet_places, self.change_stops_machine = cell.pallet_places, self.machine.change_stops_machine
        self.prepare_minutes = cell.prepare_tool_minutes
        self.rows.floors[machine] = self

    def at(self, machine: int) -> "Floor":
        return self.rows.floors.get(machine) or Floor(self.cell, machine, self.rows)

    def without(self, *unclamped: Load) -> "Floor":
        """As it will be once those loads are off their pallets."""
        return self._with(dict.fromkeys(unclamped))

    def after(self, step: PlanTask) -> "Floor":
        """As the pallets will be once that step is done."""
        if step.kind == PlanTask.Kind.END_LOAD:
            return self._with({load: _altered(load, state=Load.State.MACHINED) for load in self.trip_of(step.load)})
        if step.kind == PlanTask.Kind.CLAMP and step.place:
            return self._with({step.load: _altered(step.load, state=Load.State.CLAMPED, **step.place._asdict())})
        return self.without(step.load) if step.kind == PlanTask.Kind.UNCLAMP else self

    def _with(self, changes: Mapping[Load, Load | None]) -> "Floor":
        """Each of those loads is on a pallet in that form, or else gone."""
        orders, placed = {load.order_id for load in changes}, [load for load in changes.values() if load]
        rest = {at: list(filter(None, (changes.get(one, one) for one in self.open_loads(at)))) for at in orders}
        faces = {at: one._replace(load=None) if one.load in changes else one for at, one in self.faces.items()}
        faces |= {at: faces[at]._replace(load=load) for load in placed if (at := things.face_of(load)) in faces}
        articles, rows = self.articles, copy(self.rows)
        rows.articles = articles  # One that comes off its pallet goes on waiting.
        rows.floors, rows.open_loads, rows.faces = {}, rows.open_loads | rest, faces
        rows.on_pallets = [*(load for load in self.on_pallets if load not in changes), *placed]
        return Floor(self.cell, self.machine.number, rows)

    @property
    def at_each(self) -> list["Floor"]:
        return [self.at(machine.number) for machine in self.machines]

    @property
    def label(self) -> str:
        return self.machines.label(self.machine.number)

    @property
    def subject(self) -> str:
        return the_machine(self.label)

    @property
    def where(self) -> str:
        return on_machine(self.label)

    @property
    def now(self) -> datetime:
        return timezone.now().astimezone(self.cell.zone)

    @property
    def on_pallets(self) -> list[Load]:
        return self.rows.on_pallets

    @property
    def articles(self) -> list[Article]:
        return self.rows.articles

    @property
    def fixtures(self) -> dict[str, Fixture]:
        return self.rows.fixtures

    @property
    def faces(self) -> dict[FaceKey, Face]:
        return self.rows.faces

    @cached_property
    def pallets(self) -> dict[int, Pallet]:
        return things.pallets_with(self.faces.values())

    @property
    def has_faces(self) -> bool:
        """Some pallet carries more than one fixture."""
        return len(self.pallets) < len(self.faces)

    def face_for(
        self, load: Load, planned: FaceKey | None = None, taken: Collection[FaceKey] = (), pallet: int | None = None
    ) -> Face | None:
        """Of the free ones with its fixture, on that `pallet` or any: the plan's, else one that is set up for it."""
        free = [one for one in things.free_faces(self, load.operation.fixture) if pallet in (None, one.pallet)]

        def rank(one: Face) -> tuple[bool, ...]:
            return not things.has_a_place(self, one.pallet), one.key != planned, one.set_up != load.operation_id

        return min((one for one in free if one.key not in taken), key=rank, default=None)

    def trip_of(self, load: Load) -> BookedTrip:
        """The one that it is in, or would go on now."""
        return BookedTrip.of(load, self.on_pallets)

    def open_loads(self, order_id: int) -> list[Load]:
        """In routing order."""
        if order_id not in self.rows.open_loads:
            loads = self.cell.loads.filter(order=order_id, state__in=Load.OPEN).select_related(
                "order__item", "operation"
            )
            self.rows.open_loads[order_id] = list(loads.order_by("operation__position", "part"))
        return self.rows.open_loads[order_id]

    def predecessors(self, load: Load) -> list[Load]:
        return predecessors(load, self.open_loads(load.order_id))

    @cached_property
    def running(self) -> BookedTrip | None:
        own = (load for load in self.on_pallets if load.machine == self.machine.number)
        return next((self.trip_of(load) for load in own if load.state == Load.State.RUNNING), None)

    def is_cutting(self, load: Load) -> bool:
        return self.running is not None and load in self.running

    @cached_property
    def stopped(self) -> BookedTrip | None:
        """In the cut, with those of its loads about which nothing is decided yet."""
        own = (load for load in self.on_pallets if load.stopped_by and load.machine == self.machine.number)
        return next(iter(BookedTrip.among(own)), None)

    @cached_property
    def breakdown(self) -> Downtime | None:
        return next((down for down in self.rows.breakdowns if down.machine == self.machine.number), None)

    @property
    def is_down(self) -> bool:
        return self.breakdown is not None

    @cached_property
    def link(self) -> MachineLink | None:
        return next((link for link in self.rows.links if link.machine == self.machine.number), None)

    @cached_property
    def tools(self) -> dict[str, Tool]:
        return {tool.code: self.machine.own(tool) for tool in self.rows.tools}

    @cached_property
    def resident_rows(self) -> list[ResidentTool]:
        own = [row for row in self.rows.residents if row.machine == self.machine.number]
        for resident in own:
            resident.tool = self.machine.own(resident.tool)
        return own

    @cached_property
    def residents(self) -> dict[str, ResidentTool]:
        return {row.tool.code: row for row in self.resident_rows}

    @cached_property
    def prepared(self) -> set[str]:
        return {code for machine, code in self.rows.prepared if machine == self.machine.number}

    @cached_property
    def layout(self) -> Layout:
        return Layout(self.machine.rack, self.residents.values(), named=not self.machine.control_chooses_pockets)

    def setter_prepares(self, change: PlanTask) -> bool:
        return from_the_tool_room(change) is not None

    @cached_property
    def lacking_sisters(self) -> list[ResidentTool]:
        return [resident for resident in self.residents.values() if resident.count < resident.tool.copies]

    @property
    def out_of_service(self) -> list[Tool]:
        return [tool for tool in self.tools.values() if tool.out_of_service]

    def wear(self, *loads: Load) -> dict[str, float]:
        """What they take of the monitored tools in the magazine."""
        worn: dict[str, float] = {}
        for step in (load.operation for load in loads):
            for code in (code for code in step.tools if code in self.residents):
                if wear := wear_in(self.residents[code].tool, step):
                    worn[code] = worn.get(code, 0) + wear
        return worn
