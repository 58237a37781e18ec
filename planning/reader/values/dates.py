"""Dates in any usual spelling. Whether day or month comes first is proven by the column or set by the site."""

import re
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from datetime import date, datetime, time, timedelta, timezone
from functools import lru_cache
from typing import Any
from zoneinfo import ZoneInfo

from planning.reader.refusal import BadValue, quoted
from planning.reader.values.layout import DATE_ORDERS
from planning.reader.values.numbers import readings as number_readings
from planning.reader.values.units import plain
from planning.rulebook.saying import say

CERTAIN = ""  # In place of a date order, for a spelling that has one meaning.
PROOFS = {"dmy": "reader.day_first", "mdy": "reader.month_first", "ymd": "reader.year_first"}
YEARS = range(1990, 2100)
SHORT_YEARS = range(20, 70)  # So that 14-01-27 is not in 2014.
EXCEL_EPOCH = date(1899, 12, 30)
EXCEL_SERIALS = range(36526, 73051)  # 2000 to 2099.
MONTHS = (  # English, German, Dutch, French; any unmistakable beginning will do.
    "january januar januari janvier",
    "february februar februari fevrier",
    "march marz maart mars mrt mrz",
    "april avril",
    "may mai mei",
    "june juni juin",
    "july juli juillet",
    "august augustus aout",
    "september septembre",
    "october oktober octobre",
    "november novembre",
    "december dezember decembre",
)
TIME = re.compile(
    r"(?:(?:T|,? +)(?P<hour>\d\d?):(?P<minute>\d\d)(?::\d\d)?|-(?P<ibm_hour>\d\d)\.(?P<ibm_minute>\d\d)\.\d\d)"
    r"(?:[.,]\d+)? ?(?P<half>[AP]M)? ?(?P<offset>(?:Z|UTC|GMT)?(?:(?P<sign>[-+])(?P<h>\d\d?):?(?P<m>[0-5]\d)?)?)$",
    re.I,
)
WEEKDAY = re.compile(r"^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? +", re.I)
PARTS = re.compile(r"(\w+?)(?:st|nd|rd|th)?[-/., ]+(\w+?)(?:st|nd|rd|th)?[-/., ]+([0-9]+)\.?")
CUT_SHORT = re.compile(r"[0-9]{4}-0[0-9]-[0-9]")  # What a broken transfer leaves of 2027-01-14.
WORD = r"(?:week|wk|kw|cw|w)?\.? ?"
YEAR_FIRST = re.compile(
    rf"(?P<year>20[0-9]{{2}})(?:[-/ ]{WORD}|w|(?=[0-9]{{2}}$)|\.(?=[0-9]{{2}}$))(?P<week>[0-9]{{1,2}})"
)
YEAR_LAST = re.compile(rf"{WORD}(?P<week>[0-9]{{1,2}})[-/., ]+(?P<year>20[0-9]{{2}})")
NUMBER_ALONE = re.compile(rf"{WORD}([0-9]{{1,2}})(?:\.0)?")


def readings(cell: Any) -> dict[str, date]:
    """The date under each order of day, month and year that gives one."""
    if isinstance(cell, date):
        return _dated(CERTAIN, cell.year, cell.month, cell.day)
    return _text_readings(str(cell)[:60]) if isinstance(cell, str | int | float) else {}


@lru_cache(maxsize=4096)
def _text_readings(text: str) -> dict[str, date]:
    text = WEEKDAY.sub("", TIME.sub("", " ".join(text.split())))
    if re.fullmatch(r"[0-9]{6,8}", text):
        return _compact(text)
    if numbers := set(number_readings(text).values()):
        return _numeric(min(numbers))
    parts = PARTS.fullmatch(text) or re.fullmatch(r"([0-9]+)([A-Za-z]{3})([0-9]+)", text)
    if not parts or CUT_SHORT.fullmatch(text):
        return {}
    first, second, third = parts.groups()
    if month := _month_named(first):
        return _spelt(CERTAIN, third, month, second)
    if month := _month_named(second):
        return _spelt(CERTAIN, first, month, third) if len(first) == 4 else _spelt(CERTAIN, third, month, first)
    return _spelt(CERTAIN, first, second, third) if len(first) == 4 else _in_each_order(first, second, third)


def _time_in(cell: Any) -> re.Match[str] | None:
    return TIME.search(" ".join(cell[:60].split())) if isinstance(cell, str) else None


def _time_with_offset(cell: Any) -> re.Match[str] | None:
    clock = _time_in(cell)
    return clock if clock and clock["offset"] else None


def _numeric(number: float) -> dict[str, date]:
    if int(number) in EXCEL_SERIALS:
        return {CERTAIN: EXCEL_EPOCH + timedelta(days=int(number))}
    return _compact(str(int(number))) if number % 1 == 0 and 10**5 <= number < 10**8 else {}


def _compact(digits: str) -> dict[str, date]:
    if len(digits) == 7:  # CYYMMDD, where century 0 is 19 and 1 is 20.
        return _dated(CERTAIN, 1900 + int(digits[:3]), int(digits[3:5]), int(digits[5:]))
    year_first = _spelt(CERTAIN, digits[:4], digits[4:6], digits[6:]) if len(digits) == 8 else {}
    return year_first or _in_each_order(digits[:2], digits[2:4], digits[4:])


def _in_each_order(first: str, second: str, third: str) -> dict[str, date]:
    return (
        _spelt("dmy", third, second, first) | _spelt("mdy", third, first, second) | _spelt("ymd", first, second, third)
    )


def _spelt(order: str, year: str, month: str, day: str) -> dict[str, date]:
    if not re.fullmatch(r"([0-9]{2}|[0-9]{4})-[0-9]{1,2}-[0-9]{1,2}", f"{year}-{month}-{day}"):
        return {}
    return _dated(order, int(year) + (2000 if int(year) in SHORT_YEARS else 0), int(month), int(day))


def _dated(order: str, year: int, month: int, day: int) -> dict[str, date]:
    try:
        return {order: date(year, month, day)} if year in YEARS else {}
    except ValueError:
        return {}


def _month_named(word: str) -> str:
    start = plain(word)
    months = [number for number, names in enumerate(MONTHS, 1) if any(n.startswith(start) for n in names.split())]
    return str(months[0]) if len(start) >= 3 and len(months) == 1 else ""


class Dates:
    """Reads one column, in the orders that all its rows allow."""

    def __init__(self, cells: Iterable[Any], site_order: str, time_zone: str = "") -> None:
        distinct = list(dict.fromkeys(cell for cell in cells if not isinstance(cell, list | dict)))
        self.zone = ZoneInfo(time_zone) if time_zone else None
        self.has_moments = any(_time_with_offset(cell) for cell in distinct)
        open_ones = {cell: found for cell in distinct if (found := readings(cell)) and CERTAIN not in found}
        self.orders = set(DATE_ORDERS).intersection(*open_ones.values())
        if site_order in self.orders:
            self.orders = {site_order}
        self.proofs = {next(iter(found)): cell for cell, found in open_ones.items() if len(found) == 1}
        self.has_six_digits = any(re.fullmatch("[0-9]{6}", str(cell)) for cell in open_ones)
        # Excel in another locale makes dates of the texts that it can, with day and month swapped, and leaves the rest.
        self.half_converted = bool(self.proofs) and all(c.day <= 12 for c in distinct if isinstance(c, datetime))

    def __call__(self, cell: Any) -> date:
        """A time with an offset is a moment, which may fall on another day in the cell's zone."""
        if self.zone and self.has_moments and _time_with_offset(cell):
            return self.moment(cell).date()
        return self._as_written(cell)

    def moment(self, cell: Any) -> datetime:
        """In the cell's zone, where that is known. A date alone is the start of its day."""
        moment = datetime.combine(self._as_written(cell), time.min, self.zone)
        clock = _time_in(cell)
        if isinstance(cell, datetime):
            return moment.replace(hour=cell.hour, minute=cell.minute)
        if clock is None:
            serial = min(number_readings(str(cell)[:60]).values(), default=0)
            return moment + timedelta(minutes=round(serial % 1 * 24 * 60))
        hour, minute = int(clock["hour"] or clock["ibm_hour"]), int(clock["minute"] or clock["ibm_minute"])
        if clock["half"]:
            hour = hour % 12 + 12 * (clock["half"].upper() == "PM")
        ahead = timedelta(hours=int(clock["h"] or 0), minutes=int(clock["m"] or 0))
        if hour > 24 or minute > 59 or ahead > timedelta(hours=14):
            raise BadValue(say("reader.no_such_time", cell=quoted(cell)))
        if clock["offset"]:
            moment = moment.replace(tzinfo=timezone(-ahead if clock["sign"] == "-" else ahead))
        moment += timedelta(hours=hour, minutes=minute)
        return moment.astimezone(self.zone) if self.zone else moment

    def _as_written(self, cell: Any) -> date:
        found = readings(cell)
        if not found or (self.has_six_digits and re.fullmatch("[0-9]{5}", str(cell))):
            raise BadValue(say("reader.no_date", cell=quoted(cell), first=YEARS[0], last=YEARS[-1]))
        if self.half_converted and isinstance(cell, datetime) and cell.day != cell.month:
            raise BadValue(say("reader.day_and_month_swapped", day=cell))
        if CERTAIN in found:
            return found[CERTAIN]
        if not self.orders:
            mixed = [say(PROOFS[order], cell=quoted(proof)) for order, proof in self.proofs.items()]
            raise BadValue(say("reader.date_orders_mixed", cell=quoted(cell), proofs=mixed))
        dates = sorted({found[order] for order in self.orders})
        if len(dates) > 1:
            choices = [say("reader.day", number=day.day, day=day) for day in dates]
            raise BadValue(say("reader.date_ambiguous", cell=quoted(cell), days=choices))
        return dates[0]


class Weeks:
    """Written as 2027-W03, 202703, 3/2027, a day in the week, or the week's number alone. Each gives its Monday."""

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
                raise BadValue(say("reader.week_ambiguous", cell=quoted(cell)))
            return self._nearest(cell, int(found[1]), range(self.today.year - 1, self.today.year + 2))
        day = self.dates(cell)
        return day - timedelta(days=day.weekday())

    def _nearest(self, cell: Any, week: int, years: Sequence[int]) -> date:
        mondays = []
        for year in years:
            with suppress(ValueError):
                mondays += [date.fromisocalendar(year, week, 1)] if year in YEARS else []
        if not mondays:
            raise BadValue(say("reader.no_week", cell=quoted(cell)))
        return min(mondays, key=lambda monday: abs(monday - self.today))


def _text(cell: Any) -> str:
    return str(int(cell) if isinstance(cell, float) and cell.is_integer() else cell)[:40].lower()


def _with_year(cell: Any) -> re.Match[str] | None:
    return YEAR_FIRST.fullmatch(_text(cell)) or YEAR_LAST.fullmatch(_text(cell))
