from datetime import datetime

from planning.models import Cell


def machine_stops(cell: Cell) -> list[tuple[datetime, datetime, int]]:
    """When each machine is expected to be down, for the planner's capacity figures."""
    return list(cell.downtimes.filter(over=False).values_list("start", "end", "machine"))
