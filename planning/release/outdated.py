"""Released work whose NC program has been revised since. The control will call the new tools all the same."""

from planning.masterdata.tool_sources import Programs
from planning.models import Cell, Load, Order, OrderOperation
from planning.rulebook.spellings import tool_key


def orders_behind_their_programs(cell: Cell) -> list[Order]:
    """Those with loads still to start that lack a tool which their program calls."""
    to_start = cell.loads.filter(state__in=Load.TO_START).values("operation")
    steps = list(OrderOperation.objects.filter(pk__in=to_start).exclude(program="").select_related("order"))
    programs = Programs(cell)
    behind = (
        step for step in steps if not set(map(tool_key, programs.tools_for(step))) <= set(map(tool_key, step.tools))
    )
    return list(dict.fromkeys(step.order for step in behind))
