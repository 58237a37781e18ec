"""Whether the planner is looking at an old daily list."""

from datetime import datetime, timedelta

from django.db.models import Subquery
from django.db.models.functions import Coalesce

from planning.calendar import WorkCalendar
from planning.models import Cell, ImportRun
from planning.reader.kinds import ORDER_LISTS
from planning.rulebook.saying import Refused, say

GRACE = timedelta(hours=2)  # A nightly job does not run at the same minute every night.
MOST_NAMED = 3


def daily_list_trouble(cell: Cell, now: datetime) -> str:
    """A sentence for the planner, or nothing while the list is fresh or the cell has never had one."""
    lists = cell.imports.filter(kind="orders", partial=False).only("cell", "at", "outcome")
    last = lists.filter(outcome=ImportRun.Outcome.IMPORTED).order_by("-at").first()
    sent = lists.exclude(source=ImportRun.Source.UPLOAD).order_by("-at", "-id").first()
    if sent and (last is None or (sent.at, sent.pk) > (last.at, last.pk)):
        if sent.outcome == ImportRun.Outcome.REFUSED:
            return say("imports.list_refused", at=sent.at.astimezone(cell.zone))
        if sent.outcome == ImportRun.Outcome.WAITING:
            return say("imports.list_waits", at=sent.at.astimezone(cell.zone))
    if last and now > _next_expected(cell, last.at) + GRACE:
        return say("imports.list_stale", at=last.at.astimezone(cell.zone))
    return ""


def lists_with_bad_rows(cell: Cell) -> list[ImportRun]:
    """The last full list and the partial ones since, where they were taken without some of their rows."""
    taken = cell.imports.filter(kind__in=ORDER_LISTS, outcome=ImportRun.Outcome.IMPORTED)
    last_full = taken.filter(partial=False).order_by("-id").values("id")[:1]
    return list(
        taken.filter(id__gte=Coalesce(Subquery(last_full), 0))
        .exclude(skipped=[])
        .only("cell", "at", "skipped")[:MOST_NAMED]
    )


def _next_expected(cell: Cell, last: datetime) -> datetime:
    calendar, local = WorkCalendar.of(cell), last.astimezone(cell.zone)
    try:
        return calendar.moment(calendar.add_working_days(local.date(), 1), local.time())
    except Refused:  # The cell has no shifts yet.
        return last + timedelta(days=1)
