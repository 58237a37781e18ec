"""What the last replan changed."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from datetime import datetime, timedelta
from typing import Any

from django.db.models import Q

from planning.models import Cell, Load
from planning.models.machines import Machines
from planning.templatetags.shop import duration
from shopfloor.models import PlanRun, PlanTask

Kind = PlanTask.Kind
WORTH_TELLING = timedelta(minutes=5)


@dataclass(frozen=True)
class Shifted:
    load: Load
    before: datetime | None  # None where the plan does not have the load.
    after: datetime | None
    machine_before: int | None = None
    machine: int | None = None

    @property
    def has_moved(self) -> bool:
        if self.before is None or self.after is None or self.machine != self.machine_before:
            return True
        return abs(self.after - self.before) >= WORTH_TELLING


@dataclass(frozen=True)
class Differences:
    at: datetime
    reason: str
    summary: list[str]  # The most important first.
    loads: list[Shifted]


@dataclass(frozen=True)
class Outline:
    """What a plan had still to do at the moment when one took over from the other."""

    starts: dict[Load, datetime]
    machines: dict[Load, int]
    insertions: int
    end: datetime | None
    late: dict[str, float]
    unplanned: dict[str, str]


def outline(run: Mapping[str, Any], moment: datetime) -> Outline:
    steps = PlanTask.objects.filter(Q(done_at=None) | Q(booking__booked_at__gt=moment), run=run["pk"])
    starts = steps.filter(kind=Kind.START_LOAD).select_related("load__order", "load__operation")
    return Outline(
        starts={step.load: step.start for step in starts},
        machines={step.load: step.machine for step in starts},
        insertions=steps.filter(kind=Kind.CHANGE_TOOL).count(),
        end=steps.filter(kind=Kind.END_LOAD).values_list("end", flat=True).last(),
        late={entry["order"]: entry["minutes"] for entry in run["plan_file__late"] or ()},
        unplanned={entry["order"]: entry["reason"] for entry in run["plan_file__unplanned"] or ()},
    )


def last_differences(cell: Cell, since: datetime | None = None) -> Differences | None:
    """None where there has been no replan, or none `since`."""
    done = cell.plan_runs.filter(status=PlanRun.Status.DONE)
    runs = list(done.values("pk", "reason", "finished_at", "plan_file__late", "plan_file__unplanned")[:2])
    at = runs[0]["finished_at"] if len(runs) == 2 else None
    if at is None or (since and at < since):
        return None
    new, old = (outline(run, at) for run in runs)
    loads = [
        Shifted(load, old.starts.get(load), new.starts.get(load), old.machines.get(load), new.machines.get(load))
        for load in new.starts | old.starts
    ]
    moved = [row for row in loads if row.has_moved]
    summary = [*order_news(old, new), *machine_news(old, new, cell.machines)]
    summary += [f"{len(moved)} of {len(loads)} loads moved."] if moved else []
    return Differences(at, runs[0]["reason"], summary or ["Nothing moved."], moved)


def order_news(old: Outline, new: Outline) -> Iterator[str]:
    for order, reason in new.unplanned.items():
        if order not in old.unplanned:
            yield f"Order {order} waits: {reason}."
    for order, minutes in new.late.items():
        if abs(minutes - old.late.get(order, -60)) >= WORTH_TELLING.seconds / 60:
            yield f"Order {order} is now {duration(minutes)} late."
    planned = {load.order.number for load in new.starts}
    for order in sorted((planned & old.late.keys()) - new.late.keys()):
        yield f"Order {order} is on time again."
    for order in sorted((planned & old.unplanned.keys()) - new.unplanned.keys()):
        yield f"Order {order} is planned again."


def machine_news(old: Outline, new: Outline, machines: Machines) -> Iterator[str]:
    if count := sum(old.machines.get(load, number) != number for load, number in new.machines.items()):
        yield f"{count} load{' goes' if count == 1 else 's go'} to another machine."
    for machine in machines:
        was, first = (
            next((load for load in one.starts if one.machines[load] == machine.number), None) for one in (old, new)
        )
        if first and first != was:
            yield f"The next load{f' on {machine}' if machines.several else ''} is now {first.name}."
    if old.end and new.end and abs(new.end - old.end) >= WORTH_TELLING:
        minutes = (new.end - old.end).total_seconds() / 60
        yield f"All work ends {duration(abs(minutes))} {'later' if minutes > 0 else 'earlier'}."
    if new.insertions != old.insertions:
        yield f"Tool changes: {new.insertions} instead of {old.insertions}."
