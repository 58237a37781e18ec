"""Runs the book through the calendar. In each period the lots take, in their turn, what machines and pallets allow."""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterator, Sequence
from datetime import timedelta
from itertools import accumulate, islice
from math import inf
from typing import NamedTuple, Self

from planning.rulebook.fitness import fixtures_in_service
from planning.rulebook.forecast.book import Book
from planning.rulebook.forecast.lots import NOTHING, Cause, Lot, Step, lots_of
from planning.rulebook.forecast.periods import Period
from planning.rulebook.forecast.room import Room
from planning.rulebook.forecast.turns import turn
from planning.rulebook.night import LONG_STRETCH, PalletPool

MOST_AT_ONCE = 60  # Lots for each machine that a period looks at.
USUAL_DAY, USUAL_NIGHT = 0.97, 0.93  # What breakdowns, slow work and alarms leave of a plan.
SHARED_AMONG = 2  # A long stretch is, among the first lots that could fill it so many times.
FOR_THE_NIGHT = 0.5  # Of the operators' time, the most that goes into its pallets.


class Work(NamedTuple):
    lot: Lot
    step: Step
    loads: float


class RunThrough:
    def __init__(self, book: Book, periods: Sequence[Period]) -> None:
        self.book, self.periods, self.lots = book, periods, lots_of(book)
        cell = book.cell
        self.pool = PalletPool(cell.pallet_places, fixtures_in_service(cell), cell.pallets)
        self.cut: dict[int, dict[str, float]] = defaultdict(lambda: defaultdict(float))  # Minutes, by day and order.
        self.at_night: dict[int, float] = defaultdict(float)  # Those of each day that nobody is there for.
        self.busy = [0.0] * len(cell.all_machines)  # Minutes in which each was full.
        self.lost: dict[Cause, float] = defaultdict(float)  # Minutes in which a machine stood while work waited.
        self.handled = self.staffed = 0.0  # Operators' minutes that the loads took, and those there were.
        self._queue, self._minutes_cut = [lot for lot in self.lots if lot.steps], 0.0
        self._operators = self._for_the_night = 0.0  # Their minutes since the last night, and those that it has cost.
        attended = [0.0] * len(book.days)
        for period in periods:
            attended[period.day] += 0 if period.is_night else period.minutes
        self._attended_before = [0, *accumulate(attended)]  # Minutes, by day.
        self._put_in_turn(0)
        at_hand = [lot for lot in self._queue if lot.is_released or not (lot.order.blocked or lot.order.ready_at)]
        for lot, minutes in zip(at_hand, accumulate(lot.minutes for lot in at_hand), strict=True):
            lot.goes_today = minutes <= 60 * book.limit_hours

    def until(self, last_day: float = inf) -> Self:
        day = None
        for period in self.periods:
            if not self._queue or period.day > last_day:
                break
            if period.day != day:
                day = period.day
                self._put_in_turn(day)
            if any(period.machine_minutes):
                self._close(period, self._night(period) if period.is_night else self._day(period))
        return self

    def is_rushed_in(self, lot: Lot) -> bool:
        """It will be released at once, for a day before that of some work in the cell."""
        return not lot.is_released and lot.order.id in self.book.rush and lot.due_day < self.book.lead_days

    def _put_in_turn(self, day: int) -> None:
        """What is cut on that day was released the morning before."""
        self._queue.sort(key=lambda lot: (self._turn(lot, max(0, day - 1)), lot.order.id))

    def _turn(self, lot: Lot, morning: int) -> tuple[float, ...]:
        book, order, days_left = self.book, lot.order, lot.due_day - morning
        if lot.is_released:
            return 0, book.first_day_after(order.due), book.planned.get(order.id, order.due).timestamp()
        if self.is_rushed_in(lot):
            return 0, lot.due_day, 0
        needed = 60 * book.department_hours.get(order.id, 0) * lot.minutes / lot.minutes_at_first or lot.minutes
        until_due = self._attended_before[max(0, min(lot.due_day + 1, len(book.days)))]
        ratio = (until_due - self._attended_before[morning]) / max(needed, NOTHING)
        if book.by_rule:
            return 1, days_left if days_left < 0 else ratio
        is_urgent = days_left <= book.lead_days or ratio < 1
        return 1, *turn(lot.minutes, days_left, order.priority, is_urgent, order.id in book.rush)

    def _ready(self, period: Period, minute: float) -> Iterator[Lot]:
        ready = (lot for lot in self._queue if lot.ready <= minute and lot.ready_day <= period.day)
        return islice(ready, MOST_AT_ONCE * len(self.busy))

    def _day(self, period: Period) -> Room:
        share, middle = USUAL_DAY * self.book.pace.by_day, (period.start + period.end) / 2
        operators = period.operators * period.minutes
        self.staffed += operators
        paid = min(self._for_the_night, FOR_THE_NIGHT * operators)
        self._operators, self._for_the_night = self._operators + operators, self._for_the_night - paid
        machines = (share * minutes for minutes in period.machine_minutes)
        room = Room(machines, self.pool, share * period.minutes, share * (operators - paid))
        for lot in self._ready(period, middle):
            if (free := room.minutes) <= NOTHING:
                break
            steps = list(lot.open_steps(middle))
            # A lot's operations go forward together, so that the nights find parts for all of its set-ups.
            portion = min(1, free / (sum(loads * step.minutes for step, loads in steps) or 1))
            for step, loads in steps:
                self._take(period, room, Work(lot, step, portion * loads), step.minutes + step.handling)
            if lot.done == inf and all(room.has_time_for(step) for step, _ in steps):
                lot.unhindered += period.until - period.since
        return room

    def _night(self, period: Period) -> Room:
        is_under_way = period.start <= 0
        each = 1 if is_under_way else USUAL_NIGHT * self.book.pace.by_night
        operators, self._operators = inf if is_under_way else FOR_THE_NIGHT * self._operators, 0
        room = Room((USUAL_NIGHT * minutes for minutes in period.machine_minutes), self.pool, each, operators)
        for work in self._clamped() if is_under_way else self._night_work(period, room):
            if room.minutes > NOTHING:
                self._for_the_night += self._take(period, room, work, 1) * work.step.handling
        return room

    def _clamped(self) -> list[Work]:
        steps = ((lot, step) for lot in self._queue for step in lot.steps)
        return [Work(lot, step, step.clamped) for lot, step in steps if step.clamped and step.operation.unattended]

    def _night_work(self, period: Period, room: Room) -> list[Work]:
        """Of what would be released by then, in its turn. Where that does not fill the night, the longest first."""
        released: list[Work] = []
        further: list[Work] = []
        limit = 60 * self.book.limit_hours
        for lot in self._ready(period, period.start):
            for step, loads in lot.open_steps(period.start):
                if step.operation.unattended and not step.is_unproven:
                    (released if limit > 0 else further).append(Work(lot, step, loads))
            limit -= lot.minutes
        if period.minutes > LONG_STRETCH / timedelta(minutes=1) and not self.book.by_rule:
            return self._stocked(released + further, room)
        if sum(work.step.minutes * self._seated(work, room) for work in released[: self.pool.loads]) < room.whole:
            released.sort(key=lambda work: -work.step.minutes)
        return released

    def _stocked(self, works: list[Work], room: Room) -> list[Work]:
        """For a long stretch the proposal releases more than it holds, and each of those lots gets its share."""
        held = list(accumulate(work.step.minutes * self._seated(work, room) for work in works))
        stocked = works[: bisect_left(held, SHARED_AMONG * room.whole) + 1]
        if not stocked or (share := room.whole / held[len(stocked) - 1]) >= 1:
            return works
        return [*(work._replace(loads=share * self._seated(work, room)) for work in stocked), *works[len(stocked) :]]

    @staticmethod
    def _seated(work: Work, room: Room) -> float:
        return min(work.loads, room.each * work.step.operation.setups)

    def _take(self, period: Period, room: Room, work: Work, of_a_face: float) -> float:
        lot, step, wanted = work
        loads, cause = room.take(step, wanted, of_a_face)
        if cause and not period.is_night:
            lot.held_up[cause] += 1
        if loads > NOTHING:
            used, minutes = 1 - room.minutes / room.whole, loads * step.minutes
            lot.cut(step, loads, period.end if period.is_night else period.start + used * period.minutes)
            self._minutes_cut += minutes
            self.handled += loads * step.handling
            self.cut[period.day][lot.order.id] += minutes
            self.at_night[period.day] += minutes * period.is_night
            if lot.is_cut:
                lot.done, lot.minutes_ahead = period.position(used), self._minutes_cut - lot.minutes_at_first
        return loads

    def _close(self, period: Period, room: Room) -> None:
        if cause := room.cause:
            self.lost[cause] += room.minutes
        for machine, left in enumerate(room.machines):
            self.busy[machine] += period.machine_minutes[machine] * (left <= NOTHING)
        self._queue = [lot for lot in self._queue if lot.done == inf]
