"""Remembers the copies that a correction has pushed out of the books, since they may turn up in another pocket."""

from collections.abc import Iterable
from datetime import timedelta

from planning.models import Tool
from shopfloor.bookings.entry import Entry
from shopfloor.models import Booking, DisplacedCopy
from shopfloor.models.magazine import Copy

REMEMBERED_FOR = timedelta(weeks=1)


def remember(entry: Entry, machine: int, tool: Tool, copies: Iterable[Copy]) -> None:
    where = {"cell": entry.cell, "machine": machine, "tool": tool, "at": entry.booked_at}
    for copy in copies:
        entry.create(DisplacedCopy(number=copy.number, life_left=copy.life_left, **where))


def recall(entry: Entry, machine: int, tool: Tool) -> list[DisplacedCopy]:
    """The latest first. Once the tool has been put in anew, those from before are forgotten."""
    rows = list(entry.cell.displaced_copies.filter(machine=machine, tool=tool))
    if not rows:
        return []
    put_in = entry.cell.bookings.filter(kind=Booking.Kind.CHANGE_TOOL, tool=tool.code, machine=machine, undone_at=None)
    since = max([entry.booked_at - REMEMBERED_FOR, *put_in.values_list("booked_at", flat=True)[:1]])
    entry.delete(*(row for row in rows if row.at < since))
    return [row for row in rows if row.at >= since]


def bring_back(entry: Entry, number: str, recalled: list[DisplacedCopy]) -> Copy:
    """The copy with that number as it was, which then leaves the list. A fresh one where there is none."""
    row = next((row for row in recalled if row.number == number), None)
    if row is None:
        return Copy(number)
    recalled.remove(row)
    entry.delete(row)
    return Copy(number, life_left=row.life_left)
