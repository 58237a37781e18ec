from collections.abc import Iterable
from typing import Any

from django import template

from planning.models import Cell
from shopfloor.floor.night.watch import Watch
from shopfloor.floor.reported import faces_begun, runs_of
from shopfloor.floor.trips import trip_of
from shopfloor.models import MachineRun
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


@register.filter
def asked_about(run: MachineRun) -> str:
    """What is booked as cut if the answer is "finished"."""
    assert run.load
    trip = trip_of(run.load)
    link = run.cell.links.filter(machine=run.machine).first() if len(trip) > 1 else None
    return (faces_begun(link, trip, runs_of(trip)) if link else trip).name
