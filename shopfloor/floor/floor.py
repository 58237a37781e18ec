"""What is physically in the cell now."""

from collections.abc import Collection
from functools import cached_property
from math import inf

from planning.masterdata.pallets import loaded_pallets
from planning.models import Cell, Fixture, Load, Tool
from shopfloor.floor.pallets import Pallet, pallets_of
from shopfloor.floor.pockets import Layout
from shopfloor.models import Downtime, ResidentTool
from shopfloor.models.magazine import lives_of


def life_left(resident: ResidentTool) -> float:
    """Minutes or uses over all copies; without end where the tool is not monitored."""
    return sum(lives_of(resident.tool, resident.held)) if resident.tool.life else inf


class Floor:
    """Reads each thing once, when first asked. Make a new one after writing."""

    def __init__(self, cell: Cell) -> None:
        self.cell = cell
        self._open_loads: dict[int, list[Load]] = {}

    @cached_property
    def on_pallets(self) -> list[Load]:
        return loaded_pallets(self.cell)

    @cached_property
    def running(self) -> Load | None:
        return next((load for load in self.on_pallets if load.state == Load.State.RUNNING), None)

    @cached_property
    def fixtures(self) -> dict[str, Fixture]:
        return {fixture.code: fixture for fixture in self.cell.fixtures.all()}

    @cached_property
    def pallets(self) -> dict[int, Pallet]:
        return pallets_of(list(self.fixtures.values()), self.on_pallets)

    @property
    def free_places(self) -> int:
        return self.cell.pallet_places - len(self.on_pallets)

    def free_pallets(self, fixture: str) -> list[Pallet]:
        return [one for one in self.pallets.values() if one.fixture.code == fixture and not (one.load or one.out)]

    def pallet_for(self, load: Load, planned: int | None = None, taken: Collection[int] = ()) -> Pallet | None:
        """Of the free ones with its fixture: the plan's, else one that is set up for it, else the first."""
        free = (one for one in self.free_pallets(load.operation.fixture) if one.number not in taken)
        return min(free, key=lambda one: (one.number != planned, one.set_up != load.operation_id), default=None)

    @cached_property
    def residents(self) -> dict[str, ResidentTool]:
        return {resident.tool.code: resident for resident in self.cell.magazine.select_related("tool")}

    @cached_property
    def layout(self) -> Layout:
        return Layout.of(self.cell, self.residents.values())

    @cached_property
    def lacking_sisters(self) -> list[ResidentTool]:
        return [resident for resident in self.residents.values() if resident.count < resident.tool.copies]

    @cached_property
    def tools(self) -> dict[str, Tool]:
        return {tool.code: tool for tool in self.cell.tools.all()}

    @cached_property
    def prepared(self) -> set[str]:
        return set(self.cell.prepared_tools.values_list("tool__code", flat=True))

    @cached_property
    def breakdown(self) -> Downtime | None:
        return self.cell.downtimes.filter(over=False).first()

    def wear(self, load: Load) -> dict[str, float]:
        """What it takes of the monitored tools in the magazine."""
        step = load.operation
        tools = (self.residents[code].tool for code in step.tools if code in self.residents)
        return {tool.code: wear for tool in tools if (wear := tool.wear_in(step.tool_minutes, step.parts_per_load))}

    def open_loads(self, order_id: int) -> list[Load]:
        """In routing order."""
        if order_id not in self._open_loads:
            loads = self.cell.loads.filter(order=order_id, state__in=Load.OPEN).select_related("operation")
            self._open_loads[order_id] = list(loads.order_by("operation__position", "part"))
        return self._open_loads[order_id]

    def predecessors(self, load: Load) -> list[Load]:
        """The loads that must be unclamped before this one is clamped."""
        return [
            other
            for other in self.open_loads(load.order_id)
            if other.operation.position < load.operation.position and not set(other.parts).isdisjoint(load.parts)
        ]
