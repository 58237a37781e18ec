"""From when to when each machine has been part of the cell, and when it was down."""

from datetime import datetime

from django.db.models import Max, Min, Q

from planning.calendar import Span
from planning.models import Cell
from planning.models.cell import FIRST_MACHINE
from shopfloor.office.results.period import Period


def in_service(cell: Cell, now: datetime) -> dict[int, Span]:
    """By number. The cell begins with its first release, and a further machine with the first plan that has it."""
    cut = cell.loads.exclude(started_at=None).order_by().values_list("machine")
    cuts = {number: (first, last) for number, first, last in cut.annotate(Min("started_at"), Max("ended_at"))}
    planned = dict(cell.shift_targets.order_by().values_list("machine").annotate(Min("start")))
    released = cell.orders.aggregate(first=Min("released_at"))["first"]
    began = min(filter(None, (released, *(first for first, _ in cuts.values()))), default=now)
    # One that was deleted counts until its last cut.
    spans = {number: (first, min(now, last or first)) for number, (first, last) in cuts.items()}
    for number in (machine.number for machine in cell.machines):
        joined = min(planned.get(number, now), spans[number][0] if number in spans else now)
        spans[number] = began if number == FIRST_MACHINE else max(began, joined), now
    return spans


def breakdowns(cell: Cell, period: Period, now: datetime) -> list[tuple[int, datetime, datetime]]:
    """A machine is down until it is reported up, whatever was expected."""
    rows = cell.downtimes.filter(Q(end__gt=period.start) | Q(over=False), start__lt=period.end)
    return [(one.machine, one.start, one.end if one.over else now) for one in rows]
