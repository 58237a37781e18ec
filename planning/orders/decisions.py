"""Orders entered by hand, and what the planner can decide about any one order. No import changes a decision."""

from collections.abc import Mapping
from datetime import date
from itertools import count
from typing import Any

from django.core.exceptions import ValidationError

from planning.calendar.due_days import change_due_day
from planning.changes import changed, locked_against_imports, record
from planning.journal.telling import tell_released
from planning.models import Cell, ErpListing, Load, Order
from planning.models.fields import validate_code
from planning.orders.inspections import switch_inspection
from planning.orders.listings import disagreement
from planning.orders.parts import Parts, settle
from planning.release.loads import add_parts, carry, room_for, too_many_loads
from planning.rulebook.saying import Refused, clauses, say, term

# The words under which each decision is recorded.
SWITCHES: dict[str, dict[bool | None, str]] = {
    "held": {True: say("orders.put_on_hold"), False: say("orders.hold_lifted")},
    "material_ready": {
        True: say("orders.material_arrived"),
        False: say("orders.material_missing"),
        None: say("orders.material_left_to_erp"),
    },
    "program_ready": {True: say("orders.program_arrived"), False: say("orders.program_missing")},
}
DESTINATIONS = {
    Order.Status.OPEN.value: say("orders.brought_back"),
    Order.Status.SUBCONTRACTED.value: say("orders.subcontracted"),
    Order.Status.MOVED.value: say("orders.moved"),
    Order.Status.CLOSED.value: say("orders.cancelled"),
}
RUSH_PRIORITY = 5


def change_quantity(cell: Cell, who: str, order: Order, quantity: int) -> str:
    """Call it inside `locked_against_imports`. Says in words what it did."""
    text = say("orders.quantity_changed", old=order.quantity, new=quantity)
    if order.status == Order.Status.RELEASED:
        text = settle(order, clauses([text, *_in_the_cell(order, quantity)]))
        changed(cell, replan=say("orders.quantity_of", order=order))
    elif order.status != Order.Status.OPEN:
        raise Refused(say("orders.quantity_stays", order=order, status=term(order.get_status_display())), "not_open")
    elif order.is_from_erp:
        raise Refused(say("orders.quantity_from_erp", order=order), "from_erp")
    else:
        order.quantity = quantity
        order.save(update_fields=["quantity"])
    record(cell, who, "quantity", text, order.number)
    return text


def _in_the_cell(order: Order, quantity: int) -> list[str]:
    """Parts that are still on the list take up the change first."""
    parts, more = Parts(order), quantity - order.released_quantity
    if quantity < parts.least_quantity:
        counts = {"finished": parts.finished, "on pallets": parts.having(*Load.ON_PALLET), "scrapped": parts.scrapped}
        counts["in inspection"] = parts.through & parts.in_doubt
        told = [say("orders.parts_in_state", count=len(own), state=term(state)) for state, own in counts.items() if own]
        raise Refused(say("orders.below_made", order=order, least=parts.least_quantity, told=told), "below_made")
    order.quantity, order.unreleased = quantity, max(0, more) if order.unreleased else 0
    if order.flag and (listing := ErpListing.objects.filter(order=order).exclude(quantity=0).first()):
        order.flag = disagreement(order, listing)
    if more > 0 and not order.unreleased and more > (room := room_for(order)):
        order.unreleased = more
        return [say("orders.further_on_the_list", more=more, why=too_many_loads(room))]
    if more > 0 and not order.unreleased:
        add_parts(order, more)
    tell_released(order)
    return _drop(parts, -more) if more < 0 else []


def _drop(parts: Parts, count: int) -> list[str]:
    leaving = parts.first_to_go(count)
    half_made = sorted(part for part in leaving if parts.begun(part))
    for part in half_made:
        parts.begun(part)[-1].dropped.append(part)
    Load.objects.bulk_update({parts.begun(part)[-1] for part in half_made}, ["dropped"])
    for operation in {load.operation for load in parts.loads}:
        waiting = parts.waiting_for(operation.pk)
        carry(operation, waiting, {part for load in waiting for part in load.parts} - leaving)
    return [say("orders.take_out_half_made", count=half_made)] if half_made else []


def wording(order: Order, field: str, value: Any) -> str:
    if field in SWITCHES:
        return SWITCHES[field][value]
    if field == "status":
        return DESTINATIONS[value]
    if field == "priority":
        return say("orders.priority_changed", old=order.priority, new=value)
    if field == "ready_at":
        comes = value and say("orders.material_expected", time=value.astimezone(order.cell.zone))
        return comes or say("orders.material_time_removed")
    if field == "flag":
        return say("orders.flag_noted", flag=order.flag)
    if field == "customer":
        return say("orders.customer_named", customer=value) if value else say("orders.customer_removed")
    return say("orders.noted", note=value) if value else say("orders.note_removed")


def with_material_settled(order: Order, decisions: Mapping[str, Any]) -> dict[str, Any]:
    """Material is there, is missing, or comes at a known time. Saying one takes back the others."""
    if decisions.get("ready_at") and decisions["ready_at"] != order.ready_at:
        return {**decisions, "material_ready": None}
    if decisions.get("material_ready") is not None and "ready_at" not in decisions:
        return {**decisions, "ready_at": None}
    return dict(decisions)


def check_destination(order: Order, status: str) -> None:
    if order.status == Order.Status.RELEASED:
        raise Refused(say("orders.withdraw_first", order=order), "released")
    if order.status not in (Order.Status.OPEN, *Order.MADE_ELSEWHERE):
        raise Refused(say("orders.stays_so", order=order, status=term(order.status)), "not_open")
    if status == Order.Status.CLOSED and order.is_from_erp:
        raise Refused(say("orders.cancel_in_erp", order=order), "from_erp")


def decide(cell: Cell, who: str, order: Order, decisions: Mapping[str, Any]) -> list[str]:
    """Set the fields named, all or none, and say in words what changed."""
    with locked_against_imports(cell):
        order.refresh_from_db()
        settled = with_material_settled(order, decisions)
        switched = settled.pop("inspections", {}).items()
        said = [
            switch_inspection(cell, who, order, code, minutes)
            for code, minutes in switched
            if (code, minutes) not in order.inspections.items()
        ]
        fresh = {field: value for field, value in settled.items() if getattr(order, field) != value}
        said += [change_due_day(cell, who, order, fresh.pop("cell_due"))] if "cell_due" in fresh else []
        if "quantity" in fresh:
            said.append(change_quantity(cell, who, order, fresh.pop("quantity")))
        if "status" in fresh:
            check_destination(order, fresh["status"])
        planned_with = (order.blocked, order.priority, order.ready_at)
        for field, value in fresh.items():
            if field in decisions:
                said.append(wording(order, field, value))
                record(cell, who, field, said[-1], order.number)
            setattr(order, field, value)
        order.save(update_fields=list(fresh))
        if order.status == Order.Status.RELEASED and planned_with != (order.blocked, order.priority, order.ready_at):
            code = "orders.blocked" if order.blocked else "orders.changed_by_planner"
            changed(cell, replan=say(code, order=order, why=order.blocked))
    return said


def free_number(cell: Cell) -> str:
    taken = set(cell.orders.filter(number__startswith="RUSH-").values_list("number", flat=True))
    return next(number for serial in count(1) if (number := f"RUSH-{serial}") not in taken)


def validate_order_number(number: str) -> None:
    """It is printed on travellers, where Unicode's further line breaks would vanish."""
    if not number.isprintable():
        raise ValidationError(validate_code.message)


def enter_rush_order(
    cell: Cell,
    who: str,
    item: str,
    quantity: int,
    due: date,
    number: str = "",
    priority: int = RUSH_PRIORITY,
    note: str = "",
    customer: str = "",
) -> Order:
    """It joins the daily list unreleased, so that its effect can be seen first."""
    validate_order_number(number)
    with locked_against_imports(cell):
        known = cell.items.filter(code=item).first()
        if known is None:
            raise Refused(say("orders.unknown_item", item=item), "unknown_item")
        if cell.orders.filter(number=number).exists():
            raise Refused(say("orders.order_exists", order=number), "order_exists")
        order = cell.orders.create(
            number=number or free_number(cell),
            item=known,
            description=known.description,
            quantity=quantity,
            due=due,
            priority=priority,
            note=note,
            customer=customer,
            entered_by_hand=True,
        )
        record(cell, who, "rush", say("orders.rush_entered", quantity=quantity, item=item, due=due), order.number)
    return order
