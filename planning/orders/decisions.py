"""What the planner can decide about one order, also after work on it has started. No import changes that."""

from collections.abc import Mapping
from typing import Any

from planning.calendar.due_days import change_due_day
from planning.changes import changed, record
from planning.changes.desk import desk_locked
from planning.journal.telling import tell_released
from planning.models import Cell, ErpListing, Load, Order
from planning.orders.listings import disagreement
from planning.orders.parts import Parts, settle
from planning.release.loads import add_parts, carry, room_for, too_many_loads
from planning.rulebook.saying import Refused

# The words under which each decision is recorded.
SWITCHES: dict[str, dict[bool | None, str]] = {
    "held": {True: "Put it on hold", False: "Lifted the hold"},
    "material_ready": {
        True: "Marked the material as arrived",
        False: "Marked the material as missing",
        None: "Left it to the ERP to say whether the material is there",
    },
    "program_ready": {True: "Marked the program as arrived", False: "Marked the program as missing"},
}
DESTINATIONS = {
    Order.Status.OPEN.value: "Brought it back to this cell",
    Order.Status.SUBCONTRACTED.value: "Marked it as subcontracted",
    Order.Status.MOVED.value: "Moved it to another machine",
    Order.Status.CLOSED.value: "Cancelled it",
}


def change_quantity(cell: Cell, who: str, order: Order, quantity: int) -> str:
    """Call it inside `desk_locked`. Says in words what it did."""
    text = f"Changed the quantity from {order.quantity} to {quantity}"
    if order.status == Order.Status.RELEASED:
        text += _in_the_cell(order, quantity) + settle(order)
        changed(cell, replan=f"{order}: quantity changed")
    elif order.status != Order.Status.OPEN:
        raise Refused(f"Order {order} is {order.get_status_display().lower()}, so its quantity stays.", "not_open")
    elif order.is_from_erp:
        raise Refused(f"Order {order} is not released, so its quantity follows the ERP. Change it there.", "from_erp")
    else:
        order.quantity = quantity
        order.save(update_fields=["quantity"])
    record(cell, who, "quantity", text, order.number)
    return text


def _in_the_cell(order: Order, quantity: int) -> str:
    """Parts that are still on the list take up the change first."""
    parts, more = Parts(order), quantity - order.released_quantity
    if quantity < parts.least_quantity:
        counts = {"finished": parts.finished, "on pallets": parts.having(*Load.ON_PALLET), "scrapped": parts.scrapped}
        told = ", ".join(f"{len(own)} {state}" for state, own in counts.items() if own)
        raise Refused(f"Order {order} cannot go below {parts.least_quantity} parts: it has {told}.", "below_made")
    order.quantity, order.unreleased = quantity, max(0, more) if order.unreleased else 0
    if order.flag and (listing := ErpListing.objects.filter(order=order).exclude(quantity=0).first()):
        order.flag = disagreement(order, listing)
    if more > 0 and not order.unreleased and more > (room := room_for(order)):
        order.unreleased = more
        return f"; the further {more} are on the release list. {too_many_loads(room)}"
    if more > 0 and not order.unreleased:
        add_parts(order, more)
    tell_released(order)
    return _drop(parts, -more) if more < 0 else ""


def _drop(parts: Parts, count: int) -> str:
    leaving = parts.first_to_go(count)
    half_made = sorted(part for part in leaving if parts.begun(part))
    for part in half_made:
        parts.begun(part)[-1].dropped.append(part)
    Load.objects.bulk_update({parts.begun(part)[-1] for part in half_made}, ["dropped"])
    for operation in {load.operation for load in parts.loads}:
        waiting = parts.waiting_for(operation.pk)
        carry(operation, waiting, {part for load in waiting for part in load.parts} - leaving)
    named = f"part{'s' * (len(half_made) > 1)} {', '.join(map(str, half_made))}"
    return f"; take the half-made {named} out of the cell" if half_made else ""


def wording(order: Order, field: str, value: Any) -> str:
    if field in SWITCHES:
        return SWITCHES[field][value]
    if field == "status":
        return DESTINATIONS[value]
    if field == "priority":
        return f"Changed the priority from {order.priority} to {value}"
    if field == "ready_at":
        comes = value and f"Expects the material on {value.astimezone(order.cell.zone):%a %d %b %H:%M}"
        return comes or "Removed the time at which the material comes"
    if field == "flag":
        return f"Took note of the ERP's change: {order.flag}"
    return f"Noted: {value}" if value else "Removed the note"


def with_material_settled(order: Order, decisions: Mapping[str, Any]) -> dict[str, Any]:
    """Material is there, is missing, or comes at a known time. Saying one takes back the others."""
    if decisions.get("ready_at") and decisions["ready_at"] != order.ready_at:
        return {**decisions, "material_ready": None}
    if decisions.get("material_ready") is not None and "ready_at" not in decisions:
        return {**decisions, "ready_at": None}
    return dict(decisions)


def check_destination(order: Order, status: str) -> None:
    if order.status == Order.Status.RELEASED:
        raise Refused(f"Order {order} is in the cell. Withdraw it first.", "released")
    if order.status not in (Order.Status.OPEN, *Order.MADE_ELSEWHERE):
        raise Refused(f"Order {order} is {order.status}, and stays so.", "not_open")
    if status == Order.Status.CLOSED and order.is_from_erp:
        raise Refused(f"Order {order} comes from the ERP. Cancel it there.", "from_erp")


def decide(cell: Cell, who: str, order: Order, decisions: Mapping[str, Any]) -> list[str]:
    """Set the fields named, all or none, and say in words what changed."""
    with desk_locked(cell):
        order.refresh_from_db()
        settled = with_material_settled(order, decisions)
        fresh = {field: value for field, value in settled.items() if getattr(order, field) != value}
        said = [change_due_day(cell, who, order, fresh.pop("cell_due"))] if "cell_due" in fresh else []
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
            changed(cell, replan=f"{order}: {order.blocked or 'changed by the planner'}")
    return said
