"""Changes how many parts an order is for, also after work on it has started."""

from planning.changes import changed, record
from planning.journal.telling import tell_released
from planning.models import Cell, ErpListing, Load, Order
from planning.orders.parts import Parts, settle
from planning.release.listings import disagreement
from planning.release.loads import add_parts, carry, room_for, too_many_loads
from planning.rulebook.errors import Refused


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
