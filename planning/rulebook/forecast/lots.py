"""What is left of each order while the book is run. Loads are counted in fractions, so that no lot is too large."""

from collections import Counter, deque
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from datetime import datetime
from math import ceil, inf

from planning.rulebook.forecast.book import Book, Limit
from planning.rulebook.model.problem import TO_CUT, LoadState, Operation, Order
from planning.rulebook.model.timetable import Timetable, reached
from planning.rulebook.pace import minutes_by_machine, shared_minutes

NOTHING = 1e-6  # Of a load.
START_UP = 120  # Minutes for a release, its plan, and the pallets that are clamped already.
UNTIL_READY = 5  # Working days, for an order that is not ready and has no date for that.
Cause = tuple[Limit, str]  # With the name of a fixture.


@dataclass(eq=False)
class Step:
    operation: Operation
    loads: float  # Still to cut.
    parts_each: float
    minutes: float  # That a load counts for.
    on_machines: list[tuple[int, float]]  # The able ones by their place, with their minutes.
    handling: float  # Operators' minutes for a load.
    is_unproven: bool
    passes: float = 0  # The minute at which its first article does.
    clamped: int = 0  # At the start.
    outside: deque[tuple[float, float]] = field(default_factory=deque)  # Parts on their way to it, by their minute.

    @property
    def parts(self) -> float:
        return self.loads * self.parts_each


@dataclass(eq=False)
class Lot:
    """The parts of an order that are in the cell, or those that are not."""

    order: Order
    steps: list[Step]
    is_released: bool
    due_day: int  # The ERP's.
    ready: float  # The minute.
    ready_day: int = 0
    goes_today: bool = False  # Its turn is within the workload limit.
    done: float = inf  # In working days from the morning of X.
    minutes_ahead: float = 0  # Of other work, that were cut by then.
    unhindered: float = 0  # Working days in which a machine had time for more of it.
    held_up: Counter[Cause] = field(default_factory=Counter)  # The periods of those, by what kept it back.

    def __post_init__(self) -> None:
        self.minutes = self.minutes_at_first = sum(step.loads * step.minutes for step in self.steps)

    def open_steps(self, minute: float) -> Iterator[tuple[Step, float]]:
        """Each with the loads that could be clamped. Within a day parts get from any operation to the next."""
        behind = 0.0
        for place, step in enumerate(self.steps):
            while step.outside and step.outside[0][0] <= minute:
                step.outside.popleft()
            if step.operation.wait_minutes:
                before = max((earlier.parts for earlier in self.steps[:place]), default=0)
                behind = max(behind, before + sum(parts for _, parts in step.outside))
            if step.passes > minute:
                return
            loads = step.loads - behind / step.parts_each
            if loads > NOTHING:
                yield step, min(1, loads) if step.is_unproven else loads
            if step.is_unproven:
                return

    def cut(self, step: Step, loads: float, minute: float) -> None:
        step.loads = step.loads - loads if step.loads - loads > NOTHING else 0  # A crumb would hold up what follows.
        self.minutes -= loads * step.minutes
        if step.is_unproven:
            step.is_unproven = False
            step.passes = minute + step.minutes + step.handling + (step.operation.inspect_minutes or 0)
        following = self.steps[self.steps.index(step) + 1 :]
        if following and (wait := following[0].operation.wait_minutes):
            following[0].outside.append((minute + wait, loads * step.parts_each))

    @property
    def is_cut(self) -> bool:
        return not any(step.loads for step in self.steps)


def lots_of(book: Book) -> list[Lot]:
    timetable, machines = Timetable(book.cell), [machine.id for machine in book.cell.all_machines]
    at_hand = {tool for machine in book.cell.all_machines for tool in machine.magazine}
    in_cell, lots = {order.id for order in book.cell.orders}, []
    for order, is_released in (*((one, True) for one in book.cell.orders), *((one, False) for one in book.waiting)):
        steps = [
            _step(book, order, operation, machines, timetable, is_rest=not is_released and order.id in in_cell)
            for operation in order.operations
        ]
        steps = [step for step in steps if step.loads]
        ready = timetable.minute(order.ready_at) if order.ready_at else 0
        if not is_released:
            ready = max(ready, reached(timetable.attended, 0, _start_up(book, order, at_hand)))
        due_day = book.last_day_for(order.erp_due or order.due)
        lots.append(Lot(order, steps, is_released, due_day, ready, UNTIL_READY if order.blocked else 0))
    _spare_the_needed_machines([step for lot in lots for step in lot.steps])
    return lots


def _start_up(book: Book, order: Order, at_hand: set[str]) -> float:
    """The attended minutes before it could be on a machine, if it were released now."""
    tasks, lacking = book.cell.task_minutes, {tool for step in order.operations for tool in step.tools} - at_hand
    return START_UP + len(lacking) * (tasks.prepare_tool + tasks.change_tool)


def _step(
    book: Book, order: Order, operation: Operation, machines: Sequence[str], timetable: Timetable, is_rest: bool
) -> Step:
    own = [load for load in order.loads or () if load.operation == operation.id and load.state in TO_CUT]
    whole = order.quantity, ceil(order.quantity / operation.parts_per_load)
    parts, loads = whole if order.loads is None else (sum(len(load.parts) for load in own), len(own))
    able = minutes_by_machine(operation, machines) or dict.fromkeys(machines, operation.minutes)
    tasks = book.cell.task_minutes
    article = next((one for one in order.first_articles if one.operation == operation.id), None)
    waits = ((timetable.minute(load.ready_at), float(len(load.parts))) for load in own if load.ready_at)
    return Step(
        operation,
        loads,
        parts / (loads or 1),
        shared_minutes(operation, machines),
        [(machines.index(name), minutes) for name, minutes in able.items()],
        tasks.clamp + tasks.unclamp + operation.setup_minutes * min(1, operation.setups / (loads or 1)),
        is_unproven=operation.inspect_minutes is not None and not (article or is_rest),
        passes=_passes(article.measured_at, operation, timetable) if article else 0,
        clamped=sum(load.state is LoadState.CLAMPED for load in own),
        outside=deque(sorted(waits)),
    )


def _passes(measured_at: datetime | None, operation: Operation, timetable: Timetable) -> float:
    return timetable.minute(measured_at) if measured_at else operation.minutes + (operation.inspect_minutes or 0)


def _spare_the_needed_machines(steps: Sequence[Step]) -> None:
    """Each goes first to the machine that has least work which no other can take, and then to the fastest."""
    confined = Counter[int]()
    for step in (step for step in steps if len(step.on_machines) == 1):
        confined[step.on_machines[0][0]] += round(step.loads * step.minutes)
    for step in steps:
        step.on_machines.sort(key=lambda one: (confined[one[0]], one[1]))
