"""Operations whose measured minutes differ steadily from their routing's."""

from collections import defaultdict
from datetime import datetime, timedelta
from statistics import median
from typing import NamedTuple

from django.db.models import Count, Q, Sum

from planning.changes import locked_against_imports
from planning.masterdata.routings import OPERATION_FIELDS, replace_routing
from planning.models import Cell, Load, Operation
from planning.rulebook.saying import Refused, say
from shopfloor.mtconnect.control import Ending

LOOK_BACK = timedelta(days=180)
LEAST_LOADS, MOST_LOADS = 5, 10
LEAST_DIFFERENCE = 0.1  # Of the routing's minutes.
SAME_WORK = ("code", "program", "parts_per_load", "tools")


class BetterMinutes(NamedTuple):
    operation: Operation
    minutes: float
    measured: list[float]


def better_minutes(cell: Cell, now: datetime) -> list[BetterMinutes]:
    """The median of the last loads, where all of them but one are off to the same side."""
    measured = _measured(cell, now) if cell.machine_runs.exists() else {}
    offers = []
    for step in Operation.objects.filter(item__in={item for item, _ in measured}).select_related("item"):
        last = measured.get((step.item_id, repr(tuple(getattr(step, name) for name in SAME_WORK))), [])[-MOST_LOADS:]
        if len(last) >= LEAST_LOADS and abs(median(last) - step.minutes) >= LEAST_DIFFERENCE * step.minutes:
            against = sum((one - step.minutes) * (median(last) - step.minutes) <= 0 for one in last)
            offers += [BetterMinutes(step, max(0.1, round(median(last), 1)), last)] if against <= 1 else []
    return sorted(offers, key=lambda offer: -abs(offer.minutes - offer.operation.minutes))


def take_minutes(cell: Cell, who: str, operation: int, minutes: float) -> None:
    """Its tools' cutting minutes stay, as far as they fit."""
    with locked_against_imports(cell):
        step = Operation.objects.filter(item__cell=cell, pk=operation).select_related("item").first()
        if step is None:
            raise Refused(say("link.routing_changed"), "routing_changed")
        new = {"minutes": minutes, "tool_minutes": {tool: min(own, minutes) for tool, own in step.tool_minutes.items()}}
        routing = [
            {name: getattr(other, name) for name in OPERATION_FIELDS} | (new if other == step else {})
            for other in step.item.operations.all()
        ]
        replace_routing(cell, who, step.item, routing)


def _measured(cell: Cell, now: datetime) -> dict[tuple[int, str], list[float]]:
    """By item and work, oldest first: the cutting minutes of the loads that the machine was seen to cut whole."""
    in_a_gap = Q(machine_runs__start_seen=False) | Q(machine_runs__ending__in=(Ending.LOST, ""))
    loads = cell.loads.filter(
        state__in=(Load.State.MACHINED, Load.State.DONE), ended_at__gt=now - LOOK_BACK, rework=False, minutes_left=None
    )
    seen = loads.filter(machine_runs__isnull=False).annotate(
        seconds=Sum("machine_runs__cut_seconds"), gaps=Count("machine_runs", filter=in_a_gap)
    )
    work = (f"operation__{name}" for name in SAME_WORK)
    rows = seen.filter(gaps=0).order_by("ended_at").values_list("pk", "seconds", "scrapped", "order__item", *work)
    measured = defaultdict(list)
    for _, seconds, scrapped, item, *same in rows:
        if not scrapped:
            measured[item, repr(tuple(same))].append(seconds / 60)
    return measured
