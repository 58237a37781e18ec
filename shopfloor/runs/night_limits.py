"""The account of a live cell's coming night, with the daily list's orders on offer."""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from datetime import datetime
from functools import partial
from hashlib import sha256

from django.core.cache import cache
from django.db.models import F, Q, Window, prefetch_related_objects
from django.db.models.functions import RowNumber

from planning.calendar import WorkCalendar
from planning.models import Cell, Order
from planning.release.proposing import rule
from planning.release.rows import Row, read_rows
from planning.rulebook.night_limits.account import NightAccount, night_account
from planning.rulebook.night_limits.further_work import Offer, Supply
from shopfloor.floor.night import Night
from shopfloor.models import PlanRun
from shopfloor.runs.current import latest_runs, pending_run, plan_in_force
from shopfloor.runs.snapshot import further_order

# Terminals ask, so of a list of thousands only so many are tried, and a few more for each fixture.
MOST_PRESSING, FOR_EACH_FIXTURE = 60, 2
KEPT_SECONDS = 300


def planned_night(cell: Cell, now: datetime, under_way: bool = True) -> NightAccount | None:
    """By the plan in force. It is worked out once for all who ask, until the cell or its plan changes."""
    runs = [(run.pk, run.status == PlanRun.Status.DONE, run.finished_at) for run in latest_runs(cell)]
    last_action = cell.actions.values_list("pk", flat=True).first()  # Unreleased orders change with no new revision.
    facts = cell.pk, cell.revision, last_action, runs, now.timestamp() // KEPT_SECONDS, under_way
    key = f"night-{sha256(ascii(facts).encode()).hexdigest()}"
    return cache.get_or_set(key, partial(_worked_out, cell, now, under_way), KEPT_SECONDS)


def _worked_out(cell: Cell, now: datetime, under_way: bool) -> NightAccount | None:
    def supply() -> Supply | None:
        # What the next plan knows of may fill the night already.
        return None if pending_run(cell) else supply_of(cell, now, _pressing_rows(cell, now))

    run = plan_in_force(cell)
    return night_account(run.problem, run.plan, now, supply, under_way) if run else None


def account_for(cell: Cell, night: Night, now: datetime) -> NightAccount | None:
    """None where the plan has nothing to say of that night."""
    account = planned_night(cell, now)
    return account if account and account.start < night.end and night.start < account.end else None


def supply_of(cell: Cell, now: datetime, rows: Iterable[Row], ticked: Mapping[str, int] | None = None) -> Supply:
    """What could be released beyond the parts that are `ticked`. The rows stand in the list's order."""
    calendar, rows, ticked = WorkCalendar.of(cell), list(rows), ticked or {}
    places = cell.floor_places - sum(row.places for row in rows if row.released or row.number in ticked)

    def left(row: Row) -> int:
        return min(row.quantity, row.room or row.quantity) - ticked.get(row.number, 0)

    def takes(row: Row) -> int:
        return 0 if row.number in ticked else row.places

    possible = (row for row in rows if row.releasable and left(row) > 0 and takes(row) <= max(0, places))
    on_offer = list(_first_of(possible))
    prefetch_related_objects([row.order for row in on_offer if not row.is_rest], "item__operations")
    offers = (
        Offer(
            further_order(row.order, left(row), now, now, calendar, cell.machines),
            takes(row),
            row.quantity,
            ticked.get(row.number, 0),
        )
        for row in on_offer
    )
    return Supply(list(offers), max(0, int(places)))


def _first_of(rows: Iterable[Row]) -> Iterator[Row]:
    seen: Counter[str] = Counter()
    for place, row in enumerate(rows):
        fixtures = {cut.fixture for cut in row.cuts if cut.setups}
        if place < MOST_PRESSING or any(seen[name] < FOR_EACH_FIXTURE for name in fixtures):
            seen.update(fixtures)
            yield row


def _pressing_rows(cell: Cell, now: datetime) -> list[Row]:
    """The orders in the cell, and of the others that nothing is known to block those that are due first."""
    unblocked = cell.orders.filter(status=Order.Status.OPEN, held=False, erp_hold="", program_ready=True)
    has_material = Q(material_ready=True) | Q(material_ready=None) & (Q(erp_ready=True) | Q(ready_at__isnull=False))
    by_due = unblocked.filter(has_material).order_by("due", "number").values_list("pk", flat=True)
    turn = Window(RowNumber(), partition_by=F("item__operations__fixture"), order_by=("due", "number"))
    first = {*by_due[:MOST_PRESSING], *by_due.alias(turn=turn).filter(turn__lte=FOR_EACH_FIXTURE)}
    orders = cell.orders.filter(Q(status=Order.Status.RELEASED) | Q(pk__in=first))
    return rule.in_list_order(read_rows(cell, WorkCalendar.of(cell), now, orders))
