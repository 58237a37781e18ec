"""Which orders a list's bad rows are about, so that the others can come in without them."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from planning.reader.refusal import BadValue, listed
from planning.reader.tables.table import Table
from planning.reader.values.text import read_id, unguarded
from planning.rulebook.saying import paragraph, say

UNREADABLE = ""


def number_in(cell: Any) -> str:
    try:
        return read_id(unguarded(cell))
    except BadValue:
        return UNREADABLE


def in_words(skipped: Sequence[str]) -> str:
    """What became of the orders in the bad rows."""
    told = []
    if named := [number for number in skipped if number != UNREADABLE]:
        told.append(say("reader.orders_stay", count=len(named), orders=listed(named, 20)))
    if UNREADABLE in skipped:
        told.append(say("reader.numbers_unreadable"))
    return paragraph(*told)


@dataclass(frozen=True)
class BadRows:
    orders: list[str]  # With UNREADABLE, any order that the list seems to lack may be in it after all.
    are_few: bool  # If not, the file as a whole is wrong, or is read in the wrong way.

    @classmethod
    def of(cls, table: Table) -> "BadRows":
        cells = {row: own["order"] for row, own in table.records} | table.misfit_ids
        numbers = {row: number_in(cell) for row, cell in cells.items()}
        bad = {fault.row: numbers.get(fault.row, UNREADABLE) for fault in sorted(table.faults)}
        orders = dict.fromkeys(bad.values())
        if table.cut_at in bad:
            orders[UNREADABLE] = None
        count = len({number or row for row, number in bad.items()})
        good = len(set(numbers.values()) - {*orders, UNREADABLE})
        return cls(list(orders), count <= good)
