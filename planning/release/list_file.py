"""The daily list as a spreadsheet."""

from collections.abc import Iterable, Sequence

from django.http import HttpResponse

from planning.forecast.fields import COLUMNS, as_columns
from planning.release.daily_list import DailyList
from planning.release.rows import Row
from planning.web.spreadsheets import csv_response

HEADER = ("order", "item", "description", "quantity", "due", "ratio", "ready", "hours", "released", "cell_due")


def list_file(daily: DailyList, rows: Iterable[Row]) -> HttpResponse:
    header = [*HEADER, *COLUMNS, *(["customer"] if daily.customers else [])]

    def line(row: Row) -> Sequence[object]:
        ratio = row.known_ratio and round(row.known_ratio, 2)
        what = row.number, row.item, row.order.description, row.quantity, row.due
        state = ratio, row.ready, round(row.hours, 2), row.released, row.cell_due
        return (*what, *state, *as_columns(daily.expected[row.number]), row.order.customer)[: len(header)]

    return csv_response(f"{daily.cell.code}-daily-list-{daily.days[0]}.csv", header, map(line, rows))
