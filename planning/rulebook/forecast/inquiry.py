"""Can we take it? The book is run again with the order in it, so the answer is what the forecast will then say."""

from bisect import bisect_left
from collections.abc import Mapping
from dataclasses import dataclass, replace
from datetime import date, datetime
from functools import cache

from planning.rulebook.forecast.book import Book
from planning.rulebook.forecast.dates import expected_days, forecast
from planning.rulebook.forecast.periods import periods_of
from planning.rulebook.model.problem import Order

PRIORITIES = (1, 2, 3, 5, 10)


@dataclass(frozen=True)
class Slip:
    order: str
    before: date  # Its expected day without the new order.
    after: date | None  # None is beyond the forecast.


@dataclass(frozen=True)
class Trial:
    """The book with the order entered for one date, and with one priority."""

    priority: int
    expected: date | None
    is_met: bool
    slipping: tuple[Slip, ...]  # Orders that would newly miss their date.
    later: tuple[Slip, ...]  # Those that miss it anyway, and would by more.

    @property
    def fits(self) -> bool:
        return self.is_met and not self.slipping


class Inquiry:
    """`order` has a number that no other has. Slips count from the dates `before`, which are by default the book's."""

    def __init__(self, book: Book, order: Order, before: Mapping[str, date] | None = None) -> None:
        self.book, self.order, self.periods = book, order, periods_of(book)
        self.before = expected_days(forecast(book, self.periods)) if before is None else before
        dues = {one.id: book.last_day_for(one.erp_due or one.due) for one in (*book.cell.orders, *book.waiting)}
        last = len(book.days) - 1
        self.last_days = {key: book.days[min(last, day)].date if day >= 0 else date.min for key, day in dues.items()}
        self.tried = cache(self._tried)

    def at(self, due: datetime) -> Trial:
        """With the lowest priority that meets the date. Where none does, with the one that comes nearest."""
        usual, utmost = self.tried(due, PRIORITIES[0]), None
        if usual.is_met or not (utmost := self.tried(due, PRIORITIES[-1])).is_met:
            return utmost if utmost and (utmost.expected or date.max) < (usual.expected or date.max) else usual
        return next(trial for priority in PRIORITIES if (trial := self.tried(due, priority)).is_met)

    def earliest(self, asked: datetime) -> date | None:
        """The first date that it meets with the usual priority, and that makes no other order late."""
        days = self.book.days

        def fits(day: int) -> bool:
            return self.tried(days[day].end, PRIORITIES[0]).fits

        wanted = min(len(days) - 1, max(0, self.book.last_day_for(asked)))
        low, high = (0, wanted) if fits(wanted) else (wanted + 1, len(days) - 1)
        if not fits(high):
            return None
        # Behind all others it is done by a day that need not be searched beyond.
        expected = self.tried(days[high].end, PRIORITIES[0]).expected or date.max
        behind = bisect_left(days, expected, key=lambda day: day.date)
        high = behind if low <= behind < high and fits(behind) else high
        return days[bisect_left(range(high + 1), True, low, high, key=fits)].date

    def _tried(self, due: datetime, priority: int) -> Trial:
        order, book = replace(self.order, erp_due=due, priority=priority), self.book
        with_it = replace(book, waiting=(*book.waiting, order), rush=book.rush | {order.id})
        after = expected_days(forecast(with_it, self.periods))
        moved = [Slip(key, day, after.get(key)) for key, day in self.before.items() if after.get(key, date.max) > day]
        late = [slip for slip in moved if (slip.after or date.max) > self.last_days[slip.order]]
        last_day, expected = book.last_day_for(due), after.get(order.id)
        return Trial(
            priority,
            expected,
            is_met=bool(expected and last_day >= 0 and expected <= book.days[min(last_day, len(book.days) - 1)].date),
            slipping=tuple(slip for slip in late if slip.before <= self.last_days[slip.order]),
            later=tuple(slip for slip in late if slip.before > self.last_days[slip.order]),
        )
