"""Runs the book through the calendar. In each period the lots take, in their turn, what machines and pallets allow."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from math import inf

from planning.rulebook.fitness import fixtures_in_service
from planning.rulebook.forecast.book import Book, Limit
from planning.rulebook.forecast.lots import NOTHING, Lot, Step, lots_of
from planning.rulebook.forecast.periods import Period
from planning.rulebook.forecast.turns import turn
from planning.rulebook.night import LONG_STRETCH, PalletPool

MOST_AT_ONCE = 60  # Lots for each machine that a period looks at.
FOR_THE_NIGHT = 0.5  # Of the operators' time, the most that goes into its pallets.
Cause = tuple[Limit, str]
Work = tuple[Lot, Step, float]  # With the loads that could be clamped.


class Room:
    """What is left of one period. By day pallets count in minutes, and at night in loads."""

    def __init__(self, machines: Iterable[float], pool: PalletPool, each: float, operators: float) -> None:
        self.machines, self.each = list(machines), each
        self.whole = sum(self.machines)
        self.left: dict[Cause, float] = {(Limit.FIXTURE, name): each * count for name, count in pool.fixtures.items()}
        self.left |= {(Limit.PALLETS, ""): each * pool.loads, (Limit.OPERATORS, ""): operators}

    @property
    def minutes(self) -> float:
        return sum(self.machines)

    def take(self, step: Step, wanted: float, pallet_each: float) -> tuple[float, Cause | None]:
        """The loads that it gets, and what kept it from more while a machine had time."""
        fixture = Limit.FIXTURE, step.operation.fixture
        uses = {fixture: pallet_each, (Limit.PALLETS, ""): pallet_each, (Limit.OPERATORS, ""): step.handling}
        most, cause = self.each * step.operation.setups / pallet_each, (Limit.SETUPS, "")
        for name, use in uses.items():
            if use and (allowed := self.left.get(name, inf) / use) < most:
                most, cause = allowed, name
        loads = 0.0
        for machine, minutes in step.on_machines:
            own = max(0, min(min(wanted, most) - loads, self.machines[machine] / minutes))
            self.machines[machine] -= own * minutes
            loads += own
        for name, use in uses.items():
            self.left[name] = self.left.get(name, inf) - loads * use
        return loads, cause if most - NOTHING <= loads < wanted - NOTHING else None


class RunThrough:
    def __init__(self, book: Book, periods: Sequence[Period]) -> None:
        self.book, self.periods, self.lots = book, periods, lots_of(book)
        cell = book.cell
        self.pool = PalletPool(cell.pallet_places, fixtures_in_service(cell), cell.pallets)
        self.minutes_a_day = 60 * book.limit_hours / max(1, book.lead_days)
        self.cut: dict[int, dict[str, float]] = defaultdict(lambda: defaultdict(float))  # Minutes, by day and order.
        self.at_night: dict[int, float] = defaultdict(float)  # Those of each day that nobody is there for.
        self.busy = [0.0] * len(cell.all_machines)  # Minutes in which work waited for each.
        self.lost: dict[Cause, float] = defaultdict(float)  # Minutes in which a machine stood while work waited.
        self.queue = [lot for lot in self.lots if lot.steps]
        self._attended = self._for_the_night = 0.0  # Operators' minutes since the last night, and those that it took.

    def until(self, last_day: float = inf) -> "RunThrough":
        day = None
        for period in self.periods:
            if not self.queue or period.day > last_day:
                break
            if period.day != day:
                day = period.day
                self.queue.sort(key=lambda lot: self._turn(lot, period.day))
            if any(period.machine_minutes):
                self._night(period) if period.is_night else self._day(period)
        return self

    def _turn(self, lot: Lot, day: int) -> tuple[float, ...]:
        book, order, days_left = self.book, lot.order, lot.due_day - day
        is_rush = order.id in book.rush
        if lot.is_released:
            planned = book.planned.get(order.id, order.due)
            return 0, book.first_day_after(order.due), planned.timestamp()
        if is_rush and days_left < book.lead_days:
            return 0, lot.due_day, 0
        if book.by_rule:
            return 1, days_left, -lot.minutes
        return 1, *turn(lot.minutes / self.minutes_a_day, days_left, order.priority, is_rush)

    def _ready(self, period: Period, minute: float) -> Iterator[Lot]:
        ready = (lot for lot in self.queue if lot.ready <= minute and lot.ready_day <= period.day)
        return (lot for lot, _ in zip(ready, range(MOST_AT_ONCE * len(self.busy)), strict=False))

    def _day(self, period: Period) -> None:
        share, middle = self.book.pace.by_day, (period.start + period.end) / 2
        operators = period.operators * period.minutes
        paid = min(self._for_the_night, FOR_THE_NIGHT * operators)
        self._attended, self._for_the_night = self._attended + operators, self._for_the_night - paid
        machines = (share * minutes for minutes in period.machine_minutes)
        room = Room(machines, self.pool, share * period.minutes, share * (operators - paid))
        limits: list[tuple[Lot, Cause]] = []
        for lot in self._ready(period, middle):
            if (free := room.minutes) <= NOTHING:
                break
            steps = list(lot.open_steps(middle))
            # A lot's operations go forward together, so that the nights find parts for all of its set-ups.
            portion = min(1, free / (sum(loads * step.minutes for step, loads in steps) or 1))
            for step, loads in steps:
                self._take(period, room, (lot, step, portion * loads), step.minutes + step.handling, limits)
        self._close(period, room, limits)

    def _night(self, period: Period) -> None:
        is_under_way = period.start <= 0
        operators = inf if is_under_way else FOR_THE_NIGHT * self._attended
        room = Room(period.machine_minutes, self.pool, 1 if is_under_way else self.book.pace.by_night, operators)
        limits: list[tuple[Lot, Cause]] = []
        for work in self._clamped() if is_under_way else self._night_work(period, room.whole):
            if room.minutes > NOTHING:
                self._for_the_night += self._take(period, room, work, 1, limits) * work[1].handling
        self._attended = 0
        self._close(period, room, limits)

    def _clamped(self) -> list[Work]:
        steps = ((lot, step) for lot in self.queue for step in lot.steps)
        return [(lot, step, step.clamped) for lot, step in steps if step.clamped and step.operation.unattended]

    def _night_work(self, period: Period, minutes: float) -> list[Work]:
        """Of what would be released by then. Before a long stretch, the proposal adds work for empty fixtures."""
        released: list[Work] = []
        further: list[Work] = []
        room = 60 * self.book.limit_hours
        for lot in self._ready(period, period.start):
            steps = [(step, loads) for step, loads in lot.open_steps(period.start) if not step.is_unproven]
            (released if room > 0 else further).extend(
                (lot, step, loads) for step, loads in steps if step.operation.unattended
            )
            room -= lot.minutes
        in_turn = (step.minutes * min(loads, step.operation.setups) for _, step, loads in released[: self.pool.loads])
        if self.book.pace.by_night * sum(in_turn) < minutes:
            released.sort(key=lambda work: -work[1].minutes)
        is_long = period.minutes > LONG_STRETCH.total_seconds() / 60 and not self.book.by_rule
        return released + further if is_long else released

    def _take(
        self, period: Period, room: Room, work: Work, pallet_each: float, limits: list[tuple[Lot, Cause]]
    ) -> float:
        (lot, step, wanted), before = work, room.minutes
        loads, cause = room.take(step, wanted, pallet_each)
        if cause:
            limits.append((lot, cause))
        if loads > NOTHING:
            used = 1 - room.minutes / room.whole
            lot.cut(step, loads, period.end if period.is_night else period.start + used * period.minutes)
            lot.begun = min(lot.begun, period.position(1 - before / room.whole))
            lot.done = period.position(used) if lot.is_cut else inf
            self.cut[period.day][lot.order.id] += loads * step.minutes
            self.at_night[period.day] += loads * step.minutes * period.is_night
        return loads

    def _close(self, period: Period, room: Room, limits: Sequence[tuple[Lot, Cause]]) -> None:
        for lot, cause in limits:
            lot.held_up[cause] += 1
        if limits:
            self.lost[Counter(cause for _, cause in limits).most_common(1)[0][0]] += room.minutes
        for machine, left in enumerate(room.machines):
            self.busy[machine] += period.machine_minutes[machine] * (left <= NOTHING)
        self.queue = [lot for lot in self.queue if lot.done == inf]
