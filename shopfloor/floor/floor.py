"""What is physically in the cell now."""

from functools import cached_property
from math import inf

from planning.models import Cell, Load, Tool
from shopfloor.floor.pockets import Layout
from shopfloor.models import Downtime, ResidentTool


def life_left(resident: ResidentTool) -> float:
    """Cutting minutes over all copies; without end where the tool is not monitored."""
    tool = resident.tool
    fresh = tool.life_minutes * tool.copies if tool.life_minutes else inf
    return fresh if resident.life_left is None or fresh == inf else min(fresh, resident.life_left)


class Floor:
    """Reads each thing once, when first asked. Make a new one after writing."""

    def __init__(self, cell: Cell) -> None:
        self.cell = cell
        self._open_loads: dict[int, list[Load]] = {}

    @cached_property
    def on_pallets(self) -> list[Load]:
        loads = self.cell.loads.filter(state__in=Load.ON_PALLET)
        return list(loads.select_related("order", "operation").order_by("pallet"))

    @cached_property
    def running(self) -> Load | None:
        return next((load for load in self.on_pallets if load.state == Load.State.RUNNING), None)

    @cached_property
    def free_pallets(self) -> list[int]:
        if len(self.on_pallets) >= self.cell.pallet_places:
            return []
        return sorted(set(range(1, self.cell.pallet_places + 1)) - {load.pallet for load in self.on_pallets})

    @cached_property
    def free_fixtures(self) -> dict[str, int]:
        in_use = [load.operation.fixture for load in self.on_pallets]
        return {fixture.code: fixture.in_service - in_use.count(fixture.code) for fixture in self.cell.fixtures.all()}

    @cached_property
    def residents(self) -> dict[str, ResidentTool]:
        return {resident.tool.code: resident for resident in self.cell.magazine.select_related("tool")}

    @cached_property
    def layout(self) -> Layout:
        return Layout(self.cell.magazine_slots, self.residents.values())

    @cached_property
    def tools(self) -> dict[str, Tool]:
        return {tool.code: tool for tool in self.cell.tools.all()}

    @cached_property
    def prepared(self) -> set[str]:
        return set(self.cell.prepared_tools.values_list("tool__code", flat=True))

    @cached_property
    def breakdown(self) -> Downtime | None:
        return self.cell.downtimes.filter(over=False).first()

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
