"""What replans have changed."""

from dataclasses import dataclass
from datetime import datetime, timedelta
from typing import NamedTuple

from django.db.models import Q, QuerySet

from planning.models import Cell, Load
from planning.rulebook.saying import say
from shopfloor.models import PlanRun, PlanTask

NOTICED = timedelta(minutes=5)
MOST_NEWS = 5


class News(NamedTuple):
    """Of a replan under which operators must do something differently."""

    at: datetime
    reason: str
    todo: list[str]
    why: str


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
        return abs(self.after - self.before) >= NOTICED


@dataclass(frozen=True)
class Differences:
    at: datetime
    reason: str
    summary: list[str]  # The most pressing first.
    loads: list[Shifted]
    why: str = ""


def news_since(cell: Cell, since: datetime) -> list[News]:
    """Newest first."""
    runs = _plans(cell).filter(finished_at__gte=since, news__isnull=False)[:MOST_NEWS]
    return [News(run.finished_at, run.reason, **run.news) for run in runs if run.finished_at and run.news]


def _plans(cell: Cell) -> QuerySet[PlanRun]:
    return cell.plan_runs.filter(status=PlanRun.Status.DONE).defer("problem_file", "plan_file")


def last_differences(cell: Cell) -> Differences | None:
    """With every load whose time has moved. None where there has been no replan."""
    runs = list(_plans(cell)[:2])
    at = runs[0].finished_at if len(runs) == 2 else None
    if at is None:
        return None
    new, old = (starts_left(run.pk, at) for run in runs)
    sides = ((load, old.get(load, (None, None)), new.get(load, (None, None))) for load in new | old)
    loads = [Shifted(load, before, after, was_on, is_on) for load, (before, was_on), (after, is_on) in sides]
    news = runs[0].news or {"todo": [say("runs.no_news")], "why": ""}
    return Differences(at, runs[0].reason, news["todo"], [row for row in loads if row.has_moved], news["why"])


def starts_left(run: int, moment: datetime) -> dict[Load, tuple[datetime, int]]:
    """Each with its machine, as they were at the moment when one plan took over from the other."""
    steps = PlanTask.objects.filter(Q(done_at=None) | Q(booking__booked_at__gt=moment), run=run)
    starts = steps.filter(kind=PlanTask.Kind.START_LOAD).select_related("load__order", "load__operation")
    return {step.load: (step.start, step.machine) for step in starts}
