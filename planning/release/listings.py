"""Where the ERP disagrees with released work.

No import changes a released order's quantity, and the cell counts its own parts, so a part that the ERP receives is
never subtracted again. The ERP's open quantity may lag behind the cell; anything else is flagged, once.
"""

from planning.imports.writes import Writes
from planning.models import Cell, ErpListing, Order
from planning.reader.kinds.orders import OrderRow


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
        return f"The ERP now has item {listing.item}; it was released as {order.item.code}"
    # The ERP may have written the scrap off.
    wanted, least = listing.total, order.quantity - order.scrapped - (order.good if listing.received is None else 0)
    if least <= wanted <= order.quantity:
        return ""
    asks = "has an open quantity of" if listing.received is None else "now asks for"
    here = f"the cell has it for {order.quantity}," if order.unreleased else f"{order.quantity} were released"
    return f"The ERP {asks} {wanted}; {here} and {order.good} are made"
