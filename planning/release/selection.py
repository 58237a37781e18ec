"""Search and filters of the daily list."""

from collections.abc import Callable, Collection

from planning.release.daily_list import Line
from planning.release.rows import Row

Filter = Callable[[Row], bool]

LABELS = {
    "all": "All",
    "ticked": "Ticked",
    "ready": "To release",
    "not-ready": "Not ready",
    "released": "In the cell",
    "overdue": "Overdue",
    "passed-over": "Left out",
    "flagged": "Changed in the ERP",
}


def filters(ticked: Collection[str], passed_over: Collection[Row]) -> dict[str, Filter]:
    waiting = {row.number for row in passed_over}
    return {
        "all": lambda row: True,
        "ticked": lambda row: row.number in ticked and not row.released,
        "ready": lambda row: row.releasable,
        "not-ready": lambda row: not row.ready,
        "released": lambda row: row.released,
        "overdue": lambda row: row.overdue,
        "passed-over": lambda row: row.number in waiting and not row.released,
        "flagged": lambda row: bool(row.order.flag and row.places),
    }


def searched(lines: list[Line], search: str) -> list[Line]:
    """The lines that hold every word, in the order, item, description, note or reason for not being ready."""
    for word in search.casefold().split():
        lines = [line for line in lines if word in text_of(line.row)]
    return lines


def text_of(row: Row) -> str:
    return " ".join([row.number, row.item, row.order.description, row.order.note, *row.reasons]).casefold()
