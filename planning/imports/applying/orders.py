"""The daily list. It writes only what the ERP knows; what people decided and the cell booked is never touched."""

from collections.abc import Iterator, Sequence
from datetime import date, datetime
from typing import Any

from django.db.models import Q, QuerySet
from django.utils import timezone

from planning.changes.writes import Writes
from planning.forecast.expected import Expected, OrderDates
from planning.imports.applying.operations import items_for
from planning.imports.effects import Effects, Verb, assign, named
from planning.models import Cell, Item, Order
from planning.orders.listings import Listings
from planning.reader.kinds.orders import OrderRow
from planning.reader.kinds.orders.bad_rows import UNREADABLE
from planning.reader.kinds.orders.columns import STATES
from planning.reader.reading import Reading, shown
from planning.reader.values.layout import CANCELLED, COMPLETE
from planning.rulebook.saying import clauses, say

HEADER = ("order", "item", "description", "quantity", "due", "ready", "remaining_hours")
FURTHER = ("ready_at", "status", "entered_by_hand", "customer", "expected")
EXAMPLE = [("M001230", "001234", "Clamping plate", 4, date(2027, 1, 14), True, 6.5)]
ERP_FIELDS = ("item", "description", "quantity", "due", "status", "erp_ready", "remaining_hours", "flag", "customer")
STANDING = ("erp_hold", "held", "taken_over")
TIMES = ("erp_ready_at", "ready_at")
LABELS = {"erp_ready": "ready", "erp_hold": "hold"}
IN_THE_CELL = (Order.Status.RELEASED, Order.Status.FINISHED)
UNNAMED = say("imports.unlisted")
ENDED = {COMPLETE: say("imports.complete"), CANCELLED: say("imports.cancelled")}
AGREES = say("imports.agrees_again")


def apply(
    cell: Cell, reading: Reading, partial: bool, writes: Writes, routed: dict[str, Item] | None = None
) -> Effects:
    """`routed` are the items, where the same file brings them with their routings."""
    rows: list[OrderRow] = [row for row in reading.rows if (row.cell or cell.code).lower() == cell.code.lower()]
    statuses = dict(cell.orders.values_list("number", "status"))
    daily = Reconciliation(cell, reading, rows, partial)
    new = {str(row.item): row.description or "" for row in daily.open_rows if row.order not in statuses}
    daily.items = routed or items_for(cell, {str(row.item): "" for row in daily.open_rows} | new, writes)
    if others := len(reading.rows) - len(rows):
        daily.effects.notes.append(say("imports.other_cells", rows=others))
    daily.effects.note_lookalikes([row.order for row in daily.open_rows if row.order not in statuses], statuses)
    _note_missing_routings(cell, [] if routed else sorted(daily.items), daily.effects)

    # Only a planner moves an order into or out of the cell, and bookings touch no other. So most of a list is done
    # while they go on.
    outside = [row for row in rows if statuses.get(row.order) not in IN_THE_CELL]
    inside = [row for row in rows if statuses.get(row.order) in IN_THE_CELL]
    daily.reconcile(cell.orders.exclude(status__in=IN_THE_CELL), outside, writes)
    writes.lock()
    daily.reconcile(cell.orders.filter(status__in=IN_THE_CELL), inside, writes)
    if daily.closes:
        daily.effects.question = daily.question()
    return daily.effects


class Reconciliation:
    def __init__(self, cell: Cell, reading: Reading, rows: Sequence[OrderRow], partial: bool) -> None:
        self.cell, self.skipped = cell, set(reading.skipped)
        self.closes = not partial and UNREADABLE not in self.skipped
        # Nobody but the ERP can lift its hold, so one that the full list no longer tells of must not last for ever.
        self.tells_holds = not partial or any(column.name in reading.headings for column in STATES)
        self.columns = reading.headings
        self.effects = Effects()
        self.listings = Listings(cell)
        self.touched: list[Order] = []
        self.closed: list[Order] = []
        self.open_rows = [row for row in rows if row.is_open]
        self.items: dict[str, Item] = {}
        self.kept = 0

    def reconcile(self, stored: QuerySet[Order], rows: Sequence[OrderRow], writes: Writes) -> None:
        stored = stored.select_related("item").order_by()
        orders = {order.number: order for order in stored.filter(Q(status__in=Order.UNFINISHED) | ~Q(flag=""))}
        listed, wanted = {row.order for row in rows} | self.skipped, {row.order for row in rows if row.is_open}
        # Until its list has named an order that was entered by hand, the ERP's silence means nothing.
        unnamed = [orders[number] for number in sorted(orders.keys() - listed) if orders[number].is_from_erp]
        self.kept += len((wanted | self.skipped) & orders.keys())
        orders |= named(stored, "number", list(wanted - orders.keys()))
        items_before = {order.pk: order.item_id for order in orders.values()}
        for row in rows:
            order = orders.get(row.order)
            if row.is_open and order:
                self.update(order, row)
            elif row.is_open:
                self.add(row)
            elif order:
                self.end(order, ENDED[row.state])
        for order in unnamed if self.closes else []:
            self.end(order, UNNAMED)
        # An order seldom changes its item, and to set it all the same would redo an index while bookings wait.
        other_item = any(items_before.get(order.pk, order.item_id) != order.item_id for order in self.touched)
        fields = [name for name in ERP_FIELDS if other_item or name != "item"]
        writes.save(self.touched, [*fields, *STANDING, *(TIMES if "ready_at" in self.columns else ())])
        writes.update(self.closed, status=Order.Status.CLOSED.value, flag="")
        self.listings.save(writes)
        self.touched, self.closed = [], []

    def add(self, row: OrderRow) -> None:
        order = Order(cell=self.cell, number=row.order, **self._facts(row), **self._work(row))
        order.entered_by_hand = bool(row.entered_by_hand)
        self._expect_material(order, row.ready_at)
        self.touched.append(order)
        self.listings.note_unreleased(order, row)
        detail = say("imports.new_order", quantity=row.quantity, item=row.item, due=str(row.due))
        if row.status:
            detail = clauses([detail, say("imports.held", status=row.status)])
        self.effects.add(Verb.ADDED, row.order, detail)

    def update(self, order: Order, row: OrderRow) -> None:
        planned_with, flag = (order.blocked, order.ready_at, order.due), order.flag
        differences = assign(order, self._facts(row), LABELS) + self._expect_material(order, row.ready_at)
        if not order.is_from_erp and not row.entered_by_hand:
            order.taken_over = True
            differences.append(say("imports.taken_over"))
        if order.status in IN_THE_CELL:
            order.flag = self.listings.flag_for(order, row)
            is_news = (order.blocked, order.ready_at, order.due) != planned_with
            self.effects.replan |= order.status == Order.Status.RELEASED and is_news
        else:
            self.listings.note_unreleased(order, row)
            differences += assign(order, self._work(row))
            order.flag = ""
        if order.status == Order.Status.CLOSED:
            order.status = Order.Status.OPEN
            differences.append(say("imports.open_again"))
        if flag and not order.flag:
            differences.append(AGREES)
        if order.flag and order.flag != flag:
            self.effects.add(Verb.FLAGGED, order.number, clauses([order.flag, *differences]))
        else:
            self.effects.add_differences(order.number, differences)
        if differences or order.flag != flag:
            self.touched.append(order)

    def end(self, order: Order, why: str) -> None:
        is_taken_over = not order.is_from_erp
        order.taken_over |= is_taken_over
        if order.status == Order.Status.OPEN:
            self.effects.add(Verb.CLOSED, order.number, why)
            self.closed.append(order)
            self.touched += [order] if is_taken_over else []
        elif order.status == Order.Status.RELEASED and self.listings.note_gone(order):
            order.flag = say("imports.flag_unlisted") if why == UNNAMED else say("orders.erp_status", status=why)
            order.held, order.erp_hold = order.held or bool(order.erp_hold), ""  # Now it is the planner's to lift.
            self.effects.add(Verb.FLAGGED, order.number, order.flag)
            self.touched.append(order)
        elif order.status == Order.Status.FINISHED and order.flag:
            order.flag = ""
            self.effects.add(Verb.CHANGED, order.number, AGREES)
            self.touched.append(order)

    def question(self) -> str:
        closed = self.effects.counts[Verb.CLOSED]
        if not self.open_rows and not self.kept:
            return say("imports.closes_all", cell=self.cell, closed=closed)
        return say("imports.closes_most", closed=closed, open=closed + self.kept) if closed > self.kept else ""

    def _expect_material(self, order: Order, comes: datetime | None) -> list[str]:
        """What people have said since stands until the ERP says something new. A time that has passed is no promise."""
        if "ready_at" not in self.columns:
            return []
        is_ahead = comes is not None and comes > timezone.now()
        if comes != order.erp_ready_at:
            old, new = (shown(_local(self.cell, moment)) for moment in (order.erp_ready_at, comes))
            order.erp_ready_at = comes
            if order.material_ready is None:
                order.ready_at = comes if is_ahead else None
            return [say("imports.material_comes", old=old, new=new)]
        if comes and order.ready_at == comes and not is_ahead and not order.erp_ready:
            order.ready_at = None
            return [say("imports.material_overdue")]
        return []

    def _work(self, row: OrderRow) -> dict[str, Any]:
        """Fixed once the order is released."""
        return {"item": self.items[str(row.item)], "quantity": row.quantity}

    def _facts(self, row: OrderRow) -> dict[str, Any]:
        """A column that the file does not have changes nothing."""
        facts = {
            "due": ("due", row.due),
            "description": ("description", row.description or ""),
            "ready": ("erp_ready", row.ready is not False),
            "remaining_hours": ("remaining_hours", row.remaining_hours),
        }
        told = dict(fact for column, fact in facts.items() if column in self.columns)
        told |= {} if row.ready is None else {"erp_ready": row.ready}  # A status may tell it too.
        told |= {"customer": row.customer} if row.customer else {}  # An empty cell keeps what a planner has typed.
        return told | {"erp_hold": row.status or ""} if self.tells_holds else told


def _local(cell: Cell, moment: datetime | None) -> str | None:
    return moment.astimezone(cell.zone).isoformat(" ", "minutes") if moment else None


def _note_missing_routings(cell: Cell, codes: Sequence[str], effects: Effects) -> None:
    routed = set(Item.objects.filter(cell=cell, operations__isnull=False).values_list("code", flat=True).distinct())
    missing = [code for code in codes if code not in routed]
    effects.note("imports.no_routing", missing)
    effects.note_lookalikes(missing, routed)


def export(cell: Cell) -> Iterator[Sequence[object]]:
    """The list as the ERP last gave it, with the orders entered by hand."""
    listings, dates = Listings(cell), OrderDates(cell)
    ended = (Order.Status.CLOSED, Order.Status.FINISHED)
    for order in cell.orders.exclude(status__in=ended).select_related("item"):
        item, quantity = listings.last_word(order) if order.status in IN_THE_CELL else (order.item.code, order.quantity)
        if quantity:
            what = order.number, item, order.description, quantity, order.due
            further = _local(cell, order.erp_ready_at), order.erp_hold or None, None if order.is_from_erp else True
            expected = (dates.of(order) or Expected()).day
            yield *what, order.erp_ready, order.remaining_hours, *further, order.customer or None, expected
