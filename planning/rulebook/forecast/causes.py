"""Why an order is late, and what limits the cell."""

from datetime import timedelta
from math import ceil

from planning.rulebook.forecast.book import Bottleneck, Limit
from planning.rulebook.forecast.lots import Lot
from planning.rulebook.forecast.running import RunThrough
from planning.rulebook.model.timetable import DAY
from planning.rulebook.saying import say

TELLING = 0.25  # Of the time in which the machines are full, that they must lose to something else for it to be named.
ALL_THEIR_TIME = 0.75  # Of the operators', for clamping. They have tools to see to as well.
LEAST_DOWNTIME = 0.1  # Days, to be named as a cause.
LEAST_QUEUE = 3  # Working days of work, for the cell to have a bottleneck at all.
LIMITS = {
    Limit.FIXTURE: "forecast.limit_fixture",
    Limit.PALLETS: "forecast.limit_pallets",
    Limit.SETUPS: "forecast.limit_setups",
    Limit.OPERATORS: "forecast.limit_operators",
}


def why_late(run: RunThrough, lot: Lot) -> str:
    """What takes most of the time until it is done."""
    order = lot.order
    if lot.due_day < 0:
        return say("forecast.overdue")
    ready = run.book.first_day_after(order.ready_at) if order.ready_at else 0
    days = lot.done - ready if lot.steps else 0
    if order.ready_at and (ready >= days or ready > lot.due_day):
        return say("forecast.material", day=order.ready_at.date())
    if down := _downtime(run, lot):
        return down
    if lot.unhindered > days / 2:
        return _own_cause(lot, days)
    if lot.is_released:
        return say("forecast.in_the_cell")
    if lot.minutes_ahead > lot.minutes_at_first:
        return say("forecast.queue", hours=lot.minutes_ahead / 60)
    return say("forecast.own_hours", hours=lot.minutes_at_first / 60, count=ceil(days))


def _downtime(run: RunThrough, lot: Lot) -> str:
    """Where that is as long as the order is late."""
    cell, able = run.book.cell, {machine for step in lot.steps for machine, _ in step.on_machines}
    done = run.book.days[int(lot.done)].end if able and lot.done < len(run.book.days) else cell.start
    spans = [span for place in able for span in cell.all_machines[place].downtime if span.start < done]
    days = sum((span.end - max(span.start, cell.start)) / timedelta(days=1) for span in spans) / (len(able) or 1)
    is_cause = spans and days >= max(LEAST_DOWNTIME, lot.done - lot.due_day - 1)
    return say("forecast.down", time=max(span.end for span in spans)) if is_cause else ""


def _own_cause(lot: Lot, days: float) -> str:
    """A machine had time for it."""
    if (wait := sum(step.operation.wait_minutes for step in lot.steps) / DAY) > days / 2:
        return say("forecast.outside", count=ceil(wait))
    kind, name = lot.held_up.most_common(1)[0][0] if lot.held_up else (Limit.MACHINE, "")
    if kind is Limit.FIXTURE:
        return say("forecast.fixture", fixture=name)
    return say("forecast.own_hours", hours=lot.minutes_at_first / 60, count=ceil(days))


def bottleneck(run: RunThrough) -> Bottleneck | None:
    if len(run.cut) < LEAST_QUEUE:
        return None
    (kind, name), lost = max(run.lost.items(), key=lambda one: one[1], default=((Limit.MACHINE, ""), 0))
    if lost > TELLING * sum(run.busy):
        if run.handled > ALL_THEIR_TIME * run.staffed:
            kind, name = Limit.OPERATORS, ""  # Pallets that they have no time to load only look scarce.
        return Bottleneck(kind, name, say(LIMITS[kind], name=name, hours=lost / 60))
    if not any(run.busy):
        return None
    busiest = run.book.cell.all_machines[run.busy.index(max(run.busy))].id
    if busiest and min(run.busy) < (1 - TELLING) * max(run.busy):
        return Bottleneck(Limit.MACHINE, busiest, say("forecast.limit_one_machine", name=busiest))
    return Bottleneck(Limit.MACHINE, "", say("forecast.limit_machines", count=len(run.busy)))
