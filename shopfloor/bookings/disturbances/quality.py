"""Scrap and rework of single parts."""

from collections.abc import Sequence
from datetime import datetime, timedelta
from itertools import count

from django.db.models import F, Q, QuerySet

from planning.models import Cell, Event, Load, Order, OrderOperation
from planning.models.fields import ID_LENGTH
from planning.release.loads import routing_values
from planning.rulebook.saying import Refused, say
from planning.rulebook.transitions.things import part_names
from shopfloor.bookings.entry import Entry
from shopfloor.bookings.lookup import find_order
from shopfloor.bookings.steps.articles import fail_if_lost, revoke_pass_if_lost
from shopfloor.bookings.steps.machine import hand_on_runs
from shopfloor.bookings.steps.pins import leave_sequence
from shopfloor.bookings.steps.progress import cut_on, mark_started, recount, reopen, sentences
from shopfloor.floor.floor import Floor
from shopfloor.floor.obstacles import refuse_if
from shopfloor.floor.trips import trip_of
from shopfloor.models import Booking

State = Load.State
CUT = (State.RUNNING, State.MACHINED, State.DONE)
INSPECTION_TIME = timedelta(weeks=1)


def open_to_inspection(cell: Cell, now: datetime) -> QuerySet[Order]:
    """The orders in the cell, and those just finished. One that the planner stopped has parts unaccounted for."""
    finished = Q(status=Order.Status.FINISHED, finished_at__gte=now - INSPECTION_TIME)
    return cell.orders.filter(Q(status=Order.Status.RELEASED) | finished & Q(quantity=F("good") + F("scrapped")))


def inspected_order(entry: Entry, number: str) -> Order:
    """Inspection follows unclamping, so what it finds may reopen an order."""
    order = open_to_inspection(entry.cell, entry.now).filter(number=number).first() or find_order(entry.cell, number)
    if order.status == Order.Status.FINISHED:
        reopen(entry, order)
    return order


def journey(order: Order, part: int) -> list[Load]:
    """The loads of one part, in routing order."""
    loads = list(order.loads.select_related("operation").order_by("operation__position"))
    if any(part in load.scrapped for load in loads):
        raise Refused(say("bookings.scrap_already", part=part, order=order), "scrapped")
    if any(part in load.dropped for load in loads):
        raise Refused(say("bookings.part_left", part=part, order=order), "unknown_part")
    if own := [load for load in loads if part in load.parts]:
        return own
    raise Refused(say("bookings.unknown_part", order=order, part=part), "unknown_part")


def whereabouts(loads: list[Load]) -> Load:
    """Of a part's loads, the one that it is in, or last came out of, or failing both its first."""
    return next((load for load in reversed(loads) if load.state != State.WAITING), loads[0])


def scrap(entry: Entry, order: str, part: int, reason: str = "") -> None:
    """The part leaves all later loads, and the order comes out one short. Clearing its pallet is a task."""
    scrap_part(entry, order, part, reason, [part])


def scrap_part(entry: Entry, order: str, part: int, reason: str, named: Sequence[int]) -> None:
    """The booking's text has the parts that are `named`."""
    row = inspected_order(entry, order)
    loads = journey(row, part)
    lost_in, articles = whereabouts(loads), Floor(entry.cell).articles
    entry.update(lost_in, scrapped=[*lost_in.scrapped, part])
    for load in loads:
        if load.state in Load.OPEN:
            drop_part(entry, load, part)
    mark_started(entry, row)
    details = {"operation": lost_in.operation.code, "parts": [part], "quantity": 1, "reason": reason}
    entry.publish(Event.Kind.SCRAPPED, row, **details, **cut_on(entry.cell.machines, lost_in))
    scrapped = say("bookings.scrapped", order=order, operation=lost_in.operation, parts=part_names(named))
    failed = [fail_if_lost(entry, one, load) for one in articles for load in loads if load in one.loads]
    failed.append(revoke_pass_if_lost(entry, lost_in))
    _let_go(entry, row, part)
    text = sentences(scrapped, *failed, recount(entry, row))
    entry.note_and_replan(Booking.Kind.SCRAP, text, lost_in, part=part, reason=reason)


def _let_go(entry: Entry, order: Order, part: int) -> None:
    """Scrap and rework are decisions about a part that is held, too."""
    order.refresh_from_db(fields=["held_parts"])
    entry.update(order, held_parts=[other for other in order.held_parts if other != part])


def drop_part(entry: Entry, load: Load, part: int) -> None:
    if rest := [other for other in load.parts if other != part]:
        entry.update(load, parts=rest, part=rest[0])
        return
    if load.state in Load.TO_START:
        leave_sequence(entry, load)
    ended_at = entry.now if load.state == State.RUNNING else load.ended_at
    others = [other for other in trip_of(load) if other != load]
    if load.started_at and others:
        ended_at = load.started_at  # The trip goes on, and its time is that of the other faces.
    hand_on_runs(entry, [load], others, load.started_at)
    state = State.MACHINED if load.state in Load.ON_PALLET else State.CANCELLED
    entry.update(load, state=state, ended_at=ended_at, stopped_by="")


def to_rework(loads: list[Load]) -> str:
    """Why the part with these loads cannot be sent through its last operation again, or nothing."""
    last = whereabouts(loads)
    if last.state == State.WAITING:
        return say("bookings.part_not_cut")
    if last.state not in CUT:
        return say("bookings.part_clamped", operation=last.operation)
    planned = any(load.rework and load.state == State.WAITING for load in loads)
    return say("bookings.rework_planned") if planned else ""


def rework(entry: Entry, order: str, part: int, minutes: float | None = None, reason: str = "") -> None:
    """Send the part through its last operation once more, for `minutes` if given, before it goes on."""
    row = inspected_order(entry, order)
    loads = journey(row, part)
    refuse_if(to_rework(loads))
    faulty = whereabouts(loads)
    again = repeat_operation(entry, faulty.operation, minutes)
    entry.create(Load(cell=entry.cell, order=row, operation=again, part=part, parts=[part], rework=True))
    _let_go(entry, row, part)
    recount(entry, row)
    text = say("bookings.rework", order=order, operation=faulty.operation, part=part, again=again)
    entry.note_and_replan(Booking.Kind.REWORK, text, faulty, part=part, reason=reason)


def repeat_operation(entry: Entry, original: OrderOperation, minutes: float | None) -> OrderOperation:
    """Minutes that are given hold on every machine."""
    routing = list(original.order.operations.all())
    for later in routing:
        if later.position > original.position:
            entry.update(later, position=later.position + 1)
    taken = {operation.code for operation in routing}
    codes = (f"{original.code[: ID_LENGTH - 8]}-R{number}" for number in count(1))
    share = min(1.0, minutes / original.minutes) if minutes else 1
    fields = routing_values(original) | {
        "code": next(code for code in codes if code not in taken),
        "position": original.position + 1,
        **({"minutes": minutes, "machine_minutes": {}} if minutes else {}),
        "parts_per_load": 1,
        "wait_minutes": 0,
        "inspect_minutes": original.order.inspect_minutes_of(original) if original.is_unproven else None,
        "tool_minutes": {tool: wear * share for tool, wear in original.tool_minutes.items()},
    }
    return entry.create(OrderOperation(order=original.order, **fields))
