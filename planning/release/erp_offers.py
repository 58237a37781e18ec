"""The quantities that would bring a released order into line with the ERP, as after it has split the order."""

from typing import NamedTuple

from planning.models import ErpListing, Order
from planning.models.orders import MAX_QUANTITY
from planning.orders.parts import Parts


class Offered(NamedTuple):
    quantity: int
    label: str


def quantities_offered(order: Order) -> list[Offered]:
    """A list that does not tell what the ERP has received leaves it open whether the good parts are among its own."""
    if not order.flag or order.status != Order.Status.RELEASED:
        return []
    listing = ErpListing.objects.filter(order=order, item=order.item.code).exclude(quantity=0).first()
    if listing is None:
        return []
    least = Parts(order).least_quantity
    wanted = {listing.total: f"Make {listing.total} in all"}
    if listing.received is None and order.good:
        wanted[listing.quantity + order.good + order.scrapped] = f"Make {listing.quantity} more"
    offers = {
        max(least, one): label if one >= least else f"Make only the {least} begun" for one, label in wanted.items()
    }
    return [Offered(one, label) for one, label in offers.items() if one != order.quantity and one <= MAX_QUANTITY]
