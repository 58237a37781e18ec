"""Weeks as 2027-W03, 202703, 3/2027, a day in the week, or the week's number alone. Each gives its Monday."""

import re
from collections.abc import Callable, Sequence
from contextlib import suppress
from datetime import date, timedelta
from typing import Any

from planning.reader.refusal import BadValue, quoted
from planning.reader.values.dates import YEARS, Dates

WORD = r"(?:week|wk|kw|cw|w)?\.? ?"
YEAR_FIRST = re.compile(
    rf"(?P<year>20[0-9]{{2}})(?:[-/ ]{WORD}|w|(?=[0-9]{{2}}$)|\.(?=[0-9]{{2}}$))(?P<week>[0-9]{{1,2}})"
)
YEAR_LAST = re.compile(rf"{WORD}(?P<week>[0-9]{{1,2}})[-/., ]+(?P<year>20[0-9]{{2}})")
NUMBER_ALONE = re.compile(rf"{WORD}([0-9]{{1,2}})(?:\.0)?")


class Weeks:
    def __init__(self, cells: Sequence[Any], dates_of: Callable[[Sequence[Any]], Dates], today: date) -> None:
        self.today = today
        self.dates = dates_of([cell for cell in cells if not _with_year(cell)])
        numbers = [int(found[1]) for cell in cells if (found := NUMBER_ALONE.fullmatch(_text(cell)))]
        self.may_count_from_now = min(numbers, default=2) <= 1 and max(numbers) < 40 and today.isocalendar().week != 1

    def __call__(self, cell: Any) -> date:
        if found := _with_year(cell):
            return self._nearest(cell, int(found["week"]), [int(found["year"])])
        if found := NUMBER_ALONE.fullmatch(_text(cell)):
            if self.may_count_from_now:
                raise BadValue(f"{quoted(cell)} could count from now or from New Year; write it as 2027-W03 or a date")
            return self._nearest(cell, int(found[1]), range(self.today.year - 1, self.today.year + 2))
        day = self.dates(cell)
        return day - timedelta(days=day.weekday())

    def _nearest(self, cell: Any, week: int, years: Sequence[int]) -> date:
        mondays = []
        for year in years:
            with suppress(ValueError):
                mondays += [date.fromisocalendar(year, week, 1)] if year in YEARS else []
        if not mondays:
            raise BadValue(f"{quoted(cell)} is not a week of the year")
        return min(mondays, key=lambda monday: abs(monday - self.today))


def _text(cell: Any) -> str:
    return str(int(cell) if isinstance(cell, float) and cell.is_integer() else cell)[:40].lower()


def _with_year(cell: Any) -> re.Match[str] | None:
    return YEAR_FIRST.fullmatch(_text(cell)) or YEAR_LAST.fullmatch(_text(cell))
