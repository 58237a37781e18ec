"""Orders entered by hand, which cannot wait for the ERP's next list."""

from datetime import date
from itertools import count

from django.core.exceptions import ValidationError

from planning.changes import locked_against_imports, record
from planning.models import Cell, Order
from planning.models.fields import validate_code
from planning.rulebook.saying import Refused, say

RUSH_PRIORITY = 5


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
            entered_by_hand=True,
        )
        record(cell, who, "rush", say("orders.rush_entered", quantity=quantity, item=item, due=due), order.number)
    return order
