from collections.abc import Iterable
from typing import Any

from django import template

from planning.models import Cell
from shopfloor.floor.night.watch import Watch
from shopfloor.mtconnect.control import Cause

register = template.Library()
DOING: dict[str, str] = {
    Cause.CUTTING: "cutting",
    Cause.HELD: "held in its program",
    Cause.ALARM: "stopped with an alarm",
    Cause.MANUAL: "being worked by hand",
    Cause.IDLE: "standing",
}


@register.inclusion_tag("link/alerts.html")
def open_alerts(cell: Cell) -> dict[str, Any]:
    return {"cell": cell, "alerts": cell.alerts.filter(end=None).order_by("machine")}


@register.filter
def doing(cause: str) -> str:
    return DOING[cause]


@register.filter
def minutes(seconds: float) -> float:
    return seconds / 60


@register.filter
def any_unheard(watches: Iterable[Watch]) -> bool:
    return not all(watch.floor.link and watch.floor.link.is_live for watch in watches)
