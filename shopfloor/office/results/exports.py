"""The results as tables for a spreadsheet."""

from collections.abc import Callable, Iterable, Sequence
from functools import partial

from shopfloor.office.results.measures import Tally, deviations
from shopfloor.office.results.stops import reported_time
from shopfloor.office.results.totals import Totals, added, added_by

Table = tuple[Sequence[str], Iterable[Sequence[object]]]

# Later figures stand behind the columns of shifts and machines, so that every column keeps its place.
OF_A_MACHINE = ("spindle_hours", "night_hours", "planned_hours", "insertions")
FIRST_COLUMNS = ("day", *OF_A_MACHINE, "orders_on_time", "orders_late", "mean_throughput_days")
UTILISATION = ("available_hours", "down_hours", "utilisation")
LAST_COLUMNS = (
    *("late_for_erp", "days_late", "orders_short", "orders_given_up", "last_day", *UTILISATION),
    *("good_parts", "scrapped_parts", "scrap_rate", "articles_failed"),
    *("dates_given", "dates_met", "median_days_to_spare", "dates_overdue"),
)
OF_AN_ITEM = ("spindle_hours", "good_parts", "scrapped_parts")
SHARES = ("utilisation", "scrap_rate")


def _values(figures: object, names: Iterable[str]) -> list[object]:
    values = ((name, getattr(figures, name)) for name in names)
    return [round(value, 4 if name in SHARES else 2) if isinstance(value, float) else value for name, value in values]


def _totals(tally: Tally, _: str, span: str) -> Table:
    total = added(tally.days)

    def headings(names: Sequence[str]) -> list[str]:
        return [f"{name} of {machine}" for machine in total.by_machine for name in names]

    def row(one: Totals) -> list[object]:
        return [
            *_values(one, FIRST_COLUMNS),
            *(round(one.hours_by_shift[shift], 2) for shift in total.hours_by_shift),
            *(value for own in one.by_machine.values() for value in _values(own, OF_A_MACHINE)),
            *_values(one, LAST_COLUMNS),
            *(value for own in one.by_machine.values() for value in _values(own, UTILISATION)),
        ]

    shifts = (f"hours in {shift}" for shift in total.hours_by_shift)
    header = [*FIRST_COLUMNS, *shifts, *headings(OF_A_MACHINE), *LAST_COLUMNS, *headings(UTILISATION)]
    return header, map(row, added_by(span, tally.days))


def _items(tally: Tally, by: str) -> Table:
    rows = (
        [one.day, one.last_day, item.code, item.description, *_values(own, OF_AN_ITEM)]
        for one in added_by(by, tally.days)
        for item, own in one.ranked_items
    )
    return ["day", "last_day", "item", "description", *OF_AN_ITEM], rows


def _articles(tally: Tally, _: str) -> Table:
    rows = ([one.day, one.order, one.item.code, one.operation, one.reason] for one in tally.failed_articles)
    return ["day", "order", "item", "operation", "reason"], rows


def _dates(tally: Tally, _: str) -> Table:
    names = ("given_on", "expected", "finished", "days_to_spare")
    rows = ([one.order.number, one.order.item.code, *_values(one, names)] for one in tally.given_dates)
    return ["order", "item", *names], rows


def _reasons(tally: Tally, _: str) -> Table:
    reasons = deviations(tally.cell, tally.period.first, tally.period.last)
    return ["what", "reason", "count"], (list(reason.values()) for reason in reasons)


def _stops(tally: Tally, _: str) -> Table:
    codes = {machine.number: machine.code for machine in tally.cell.machines}
    reported = reported_time(tally.cell, tally.period.first, tally.period.last, tally.now)
    rows = ([codes.get(one.machine), one.cause, one.alarm, round(one.hours, 2), one.count] for one in reported)
    return ["machine", "cause", "alarm", "hours", "count"], rows


# Each is told whether the page goes by week or by month.
EXPORTS: dict[str, Callable[[Tally, str], Table]] = {
    **{f"{span}s": partial(_totals, span=span) for span in ("day", "week", "month")},
    "items": _items,
    "articles": _articles,
    "dates": _dates,
    "reasons": _reasons,
    "stops": _stops,
}
