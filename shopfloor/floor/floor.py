"""What is physically in the cell now."""

from collections.abc import Collection, Sequence
from copy import copy
from datetime import datetime
from functools import cached_property
from math import inf

from django.utils import timezone

from planning.masterdata.pallets import fixture_faces, loaded_pallets
from planning.models import Cell, Fixture, Load, Tool
from planning.models.cell import FIRST_MACHINE
from planning.rulebook.model.tool_life import wear_in
from planning.rulebook.transitions.pockets import Layout, lives_of
from planning.rulebook.transitions.things import Pallet, on_machine, predecessors, the_machine
from shopfloor.floor.agenda import from_the_tool_room
from shopfloor.models import Downtime, MachineLink, PlanTask, ResidentTool


def pallets_of(fixtures: Sequence[Fixture], loaded: Sequence[Load]) -> dict[int, Pallet]:
    """By number. Where nobody has said which are out of service, the empty ones are taken to be."""
    numbers, loads = fixture_faces(fixtures, loaded), {load.pallet: load for load in loaded}
    pallets: dict[int, Pallet] = {}
    for fixture in fixtures:
        own = [face.pallet for face in numbers[fixture.code]]
        in_turn = sorted(own, key=lambda number: (number not in fixture.pallets_out, number in loads, -number))
        out = in_turn[: fixture.out_of_service]
        pallets |= {at: Pallet(at, fixture, unit, loads.get(at), at in out) for unit, at in enumerate(own, 1)}
    return dict(sorted(pallets.items()))


def life_left(resident: ResidentTool) -> float:
    """Minutes or uses over all copies; without end where the tool is not monitored."""
    return sum(lives_of(resident.tool, resident.held)) if resident.tool.life else inf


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
    def fixtures(self) -> dict[str, Fixture]:
        return {fixture.code: fixture for fixture in self.cell.fixtures.all()}

    @cached_property
    def pallets(self) -> dict[int, Pallet]:
        return pallets_of(list(self.fixtures.values()), self.on_pallets)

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

    def without(self, unclamped: Load) -> "Floor":
        """As it will be once that load is off its pallet."""
        rest = [load for load in self.open_loads(unclamped.order_id) if load != unclamped]
        rows = copy(self.rows)
        rows.floors, rows.open_loads = {}, rows.open_loads | {unclamped.order_id: rest}
        rows.on_pallets = [load for load in self.on_pallets if load != unclamped]
        rows.pallets = {
            at: one._replace(load=None) if one.load == unclamped else one for at, one in self.pallets.items()
        }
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
    def fixtures(self) -> dict[str, Fixture]:
        return self.rows.fixtures

    @property
    def pallets(self) -> dict[int, Pallet]:
        return self.rows.pallets

    def free_pallets(self, fixture: str) -> list[Pallet]:
        return [one for one in self.pallets.values() if one.is_free_for(fixture)]

    def pallet_for(self, load: Load, planned: int | None = None, taken: Collection[int] = ()) -> Pallet | None:
        """Of the free ones with its fixture: the plan's, else one that is set up for it, else the first."""
        free = (one for one in self.free_pallets(load.operation.fixture) if one.number not in taken)
        return min(free, key=lambda one: (one.number != planned, one.set_up != load.operation_id), default=None)

    def open_loads(self, order_id: int) -> list[Load]:
        """In routing order."""
        if order_id not in self.rows.open_loads:
            loads = self.cell.loads.filter(order=order_id, state__in=Load.OPEN).select_related("operation")
            self.rows.open_loads[order_id] = list(loads.order_by("operation__position", "part"))
        return self.rows.open_loads[order_id]

    def predecessors(self, load: Load) -> list[Load]:
        return predecessors(load, self.open_loads(load.order_id))

    @cached_property
    def running(self) -> Load | None:
        own = (load for load in self.on_pallets if load.machine == self.machine.number)
        return next((load for load in own if load.state == Load.State.RUNNING), None)

    @cached_property
    def stopped(self) -> Load | None:
        """In the cut, with nothing decided about it yet."""
        return next((load for load in self.on_pallets if load.stopped_by and load.machine == self.machine.number), None)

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

    def wear(self, load: Load) -> dict[str, float]:
        """What it takes of the monitored tools in the magazine."""
        step = load.operation
        tools = (self.residents[code].tool for code in step.tools if code in self.residents)
        return {tool.code: wear for tool in tools if (wear := wear_in(tool, step))}
