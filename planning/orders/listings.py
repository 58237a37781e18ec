"""Where the ERP disagrees with released work, and the quantities that would bring an order into line with it."""

from typing import NamedTuple

from planning.changes.writes import Writes
from planning.models import Cell, ErpListing, Order
from planning.models.orders import MAX_QUANTITY
from planning.orders.parts import Parts
from planning.reader.kinds.orders import OrderRow
from planning.rulebook.saying import say


class Listings:
    """Only orders that the ERP has received parts of, or that it disagrees with, have a stored listing."""

    def __init__(self, cell: Cell) -> None:
        self.stored = {row.order_id: row for row in ErpListing.objects.filter(order__cell=cell)}
        self.touched: list[ErpListing] = []

    def last_word(self, order: Order) -> tuple[str, int]:
        listing = self._of(order)
        return listing.item, listing.quantity

    def note_unreleased(self, order: Order, row: OrderRow) -> None:
        if row.received or order.pk in self.stored:
            listing = self._of(order)
            if self._note(listing, row):
                listing.received_before_release = listing.received or 0

    def note_gone(self, order: Order) -> bool:
        """Whether that is news."""
        listing = self._of(order)
        is_news, listing.quantity = listing.quantity > 0, 0
        if is_news:
            self.touched.append(listing)
        return is_news

    def flag_for(self, order: Order, row: OrderRow) -> str:
        """A flag that the planner has dismissed stays away until the ERP says something new."""
        listing = self._of(order)
        return disagreement(order, listing) if self._note(listing, row) or order.flag else ""

    def save(self, writes: Writes) -> None:
        """After the orders, since the new ones get their ids then."""
        for listing in self.touched:
            listing.order_id = listing.order_id or listing.order.pk
        writes.save(self.touched, ["item", "quantity", "received", "received_before_release"])
        self.touched = []

    def _of(self, order: Order) -> ErpListing:
        return self.stored.get(order.pk) or ErpListing(order=order, item=order.item.code, quantity=order.quantity)

    def _note(self, listing: ErpListing, row: OrderRow) -> bool:
        same_work = (listing.item, listing.quantity) == (row.item, row.quantity)
        if same_work and row.received in (None, listing.received or 0):
            return False
        listing.item, listing.quantity, listing.received = str(row.item), row.quantity or 0, row.received
        self.touched.append(listing)
        return True


def disagreement(order: Order, listing: ErpListing) -> str:
    if listing.item != order.item.code:
        return say("orders.erp_has_other_item", item=listing.item, released=order.item.code)
    # The ERP may have written the scrap off.
    wanted, least = listing.total, order.quantity - order.scrapped - (order.good if listing.received is None else 0)
    if least <= wanted <= order.quantity:
        return ""
    asks = say("orders.erp_has_open" if listing.received is None else "orders.erp_asks_for", quantity=wanted)
    code = "orders.cell_has_it_for" if order.unreleased else "orders.were_released"
    return say(code, asks=asks, quantity=order.quantity, good=order.good)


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
