"""How many parts of an order are still to make, from whichever counts the list has."""

from dataclasses import replace
from typing import Any, NamedTuple

from planning.reader.kinds.orders.columns import (
    COUNTS,
    DELIVERED,
    MADE,
    OPEN_QUANTITY,
    ORDERED,
    ORQTY,
    QUANTITY,
    SCRAPPED,
)
from planning.reader.limits import MAX_QUANTITY
from planning.reader.refusal import BadValue, listed, quoted
from planning.reader.tables.table import Table
from planning.reader.values.columns import Column, erp_key
from planning.reader.values.units import words_of
from planning.rulebook.saying import say

STILL_OPEN = {"open", "remaining", "remain", "rem", "left", "balance", "bal", "outstanding", "offen", "offene", "rest"}
PROGRESS = (MADE.name, DELIVERED.name, SCRAPPED.name)


class Count(NamedTuple):
    open: int
    received: int | None  # None where the list does not tell.
    lot: int  # With the parts that are done.


class Counts:
    def __init__(self, table: Table) -> None:
        self.table, headings = table, table.headings
        title = headings.get(QUANTITY.name, "")
        is_open = erp_key(title) in OPEN_QUANTITY.erp_ranks or not STILL_OPEN.isdisjoint(words_of(title))
        # The columns that hold the open quantity and the whole, if any do.
        self.open = QUANTITY.name if is_open else OPEN_QUANTITY.name if OPEN_QUANTITY.name in headings else ""
        wholes = (name for name in (QUANTITY.name, ORDERED.name) if name in headings and name != self.open)
        self.whole = next(wholes, "")
        self.progress = [name for name in PROGRESS if name in headings]
        self.name = self.open or self.whole or (ORQTY.name if ORQTY.name in headings else "")
        self.tells_progress = bool(self.open or {MADE.name, DELIVERED.name, "QTYRC"} & headings.keys())
        is_foreign = erp_key(title) not in (*QUANTITY.erp_ranks, *ORDERED.erp_ranks)
        others = [name for name in (OPEN_QUANTITY.name, *self.progress) if name in headings]
        if title and is_foreign and not is_open:
            # Somebody mapped it as the parts still to make. Whether it is that, only they know.
            guessed = (name for name in others if name not in table.layout.columns)
            table.doubts.columns += [headings[name] for name in guessed if self._has_any(name)]
        elif self.progress and not self.open and self.name:
            taken_off = listed([quoted(headings[name]) for name in self.progress])
            table.notes.append(say("reader.parts_taken_off", headings=taken_off, heading=quoted(headings[self.name])))

    @property
    def columns(self) -> list[Column]:
        """People fill in what remains only once the work has begun, so the whole can stand in for it."""
        needless = ORDERED if self.whole == QUANTITY.name and not self.progress else None
        stand_in = self.whole if self.open else ""
        return [replace(one, required=one.name == self.name, unless=stand_in) for one in COUNTS if one is not needless]

    def of(self, values: dict[str, Any]) -> Count:
        made = max(values.get(MADE.name, 0), values.get(DELIVERED.name, 0))
        received = made if MADE.name in self.progress or DELIVERED.name in self.progress else None
        done, whole = made + values.get(SCRAPPED.name, 0), values.get(self.whole)
        if ORQTY.name in values:
            count = self._in_mapics(values, received)
        elif values.get("QTDEV") or values.get("QTYRC"):
            raise BadValue(say("reader.ordered_or_open"))
        elif self.open in values:
            count = self._as_stated(values[self.open], whole, received, done)
        elif whole is None:
            count = Count(1 - done, received, 1)
        elif (ordered := values.get(ORDERED.name, whole)) != whole and ordered - whole in (made, done):
            count = Count(whole, received, ordered)  # Beside the ordered quantity, this one has them taken off already.
        else:
            count = Count(whole - done, received, whole)
        if count.open > MAX_QUANTITY:
            raise BadValue(say("reader.open_quantity_too_great", quantity=count.open, most=MAX_QUANTITY))
        return count

    def _as_stated(self, left: int, whole: int | None, received: int | None, done: int) -> Count:
        if whole is None:
            return Count(left, received, left + done)
        if left > whole and "qty" not in erp_key(self.table.headings[self.open]):
            raise BadValue(say("reader.more_than_ordered", left=left, whole=whole))
        return Count(left, max(0, whole - left) if received is None else received, max(whole, left))

    def _in_mapics(self, values: dict[str, Any], received: int | None) -> Count:
        lot, received = values[ORQTY.name] + values.get("QTDEV", 0), values.get("QTYRC", received)
        left = lot - (received or 0) - values.get(SCRAPPED.name, 0)
        if (stated := values.get(self.open or QUANTITY.name, left)) != left:
            raise BadValue(say("reader.mapics_differs", left=left, stated=stated))
        return Count(left, received, lot)

    def _has_any(self, name: str) -> bool:
        return any(str(cells[name]).strip("0.,") for _, cells in self.table.records)
