"""Refuses a problem whose values are out of range or contradict each other, however it was made."""

from collections import Counter
from collections.abc import Hashable, Iterable
from datetime import timedelta
from itertools import pairwise

from shopfloor.engine.checks.layout import check_layout, check_units
from shopfloor.engine.model.loads import expand
from shopfloor.engine.model.problem import LoadState, Operation, Order, Problem, ProblemError, Shift, Span

MOST_LOADS = 20_000
MOST_PARTS = 100_000
MOST_ITEMS = 10_000  # Of slots, places, fixtures and copies.
MOST_OPERATORS = 100
MOST_MINUTES = 1_000_000
MOST_WEIGHT = 10_000
SHORTEST_LOAD = 0.02  # Minutes; plans are timed to the second.
FURTHEST = timedelta(days=3660)


def check_consistency(problem: Problem) -> None:
    _check_cell(problem)
    _check_calendar(problem)
    _check_tools(problem)
    check_layout(problem)
    _unique("orders", (order.id for order in problem.orders))
    for order in problem.orders:
        _check_order(order)
    loads = sum(_load_count(order) for order in problem.orders)
    if loads > MOST_LOADS:
        raise ProblemError(f"The orders' quantities come to {loads:,} loads; one plan holds at most {MOST_LOADS:,}.")
    _check_pallets(problem)
    check_units(problem)


def _check_cell(problem: Problem) -> None:
    _within("magazine_slots", problem.magazine_slots, 0, MOST_ITEMS)
    _within("pallet_places", problem.pallet_places, 0, MOST_ITEMS)
    for name, values, most in (
        ("task_minutes", vars(problem.task_minutes), MOST_MINUTES),
        ("weights", vars(problem.weights), MOST_WEIGHT),
        ("fixtures", problem.fixtures, MOST_ITEMS),
        ("fixtures_out", problem.fixtures_out, MOST_ITEMS),
    ):
        for key, value in values.items():
            _within(f"{name}.{key}", value, 0, most)
    if unknown := problem.fixtures_out.keys() - problem.fixtures.keys():
        raise ProblemError(f"fixtures_out names fixture {min(unknown)}, which is not in fixtures.")


def _check_calendar(problem: Problem) -> None:
    _within("The year of start", problem.start.year, 1900, 2999)
    if abs(problem.machine_free_at - problem.start) > FURTHEST:
        raise ProblemError("machine_free_at lies more than ten years from start.")
    for index, span in enumerate(problem.downtime):
        _check_span(f"downtime[{index}]", span)
    for index, shift in enumerate(problem.shifts):
        _check_span(f"shifts[{index}]", shift)
        _within(f"shifts[{index}].operators", shift.operators, 0, MOST_OPERATORS)
        _within(f"shifts[{index}].tool_setters", shift.tool_setters, 0, MOST_OPERATORS)
        if max(shift.end - problem.start, problem.start - shift.start) > FURTHEST:
            raise ProblemError(f"shifts[{index}] reaches more than ten years from start.")
    for earlier, later in pairwise(sorted(problem.shifts, key=lambda shift: shift.start)):
        if later.start < earlier.end:
            raise ProblemError(f"shifts: {earlier.name} and {later.name} overlap from {later.start.isoformat()}.")


def _check_span(name: str, span: Span | Shift) -> None:
    if span.end <= span.start:
        raise ProblemError(f"{name} must end after it starts ({span.start.isoformat()}).")


def _check_tools(problem: Problem) -> None:
    _unique("tools", (tool.id for tool in problem.tools))
    for tool in problem.tools:
        _within(f"Tool {tool.id}: slots", tool.slots, 1, MOST_ITEMS)
        _within(f"Tool {tool.id}: copies", tool.copies, 1, MOST_ITEMS)
        _within(f"Tool {tool.id}: life_minutes", tool.life_minutes or 0, 0, MOST_MINUTES)
        _within(f"Tool {tool.id}: life_left", tool.life_left or 0, 0, MOST_MINUTES * MOST_ITEMS)
        _within(f"Tool {tool.id}: life_uses", tool.life_uses or 0, 0, MOST_MINUTES)
        if tool.life_minutes is not None and tool.life_uses is not None:
            raise ProblemError(f"Tool {tool.id} has both life_minutes and life_uses; give one of them.")
    slots = {tool.id: tool.total_slots for tool in problem.tools}
    for name, listed in (("magazine", problem.magazine), ("prepared", problem.prepared), ("uncut", problem.uncut)):
        _unique(name, listed)
        if unknown := set(listed) - slots.keys():
            raise ProblemError(f"{name} holds tool {min(unknown)}, which is not in tools.")
    taken = sum(slots[tool] for tool in problem.magazine)
    _unique("blocked_pockets", problem.blocked_pockets)
    for pocket in problem.blocked_pockets:
        _within("blocked_pockets", pocket, 1, problem.magazine_slots)
    if taken > (room := problem.magazine_slots - len(problem.blocked_pockets)):
        raise ProblemError(f"The tools in the magazine take {taken} slots, but it has only {room}.")


def _check_order(order: Order) -> None:
    name = f"Order {order.id}"
    _within(f"{name}: quantity", order.quantity, 1 if order.loads is None else 0, MOST_PARTS)
    _within(f"{name}: priority", order.priority, 0, MOST_WEIGHT)
    if not order.operations and not order.blocked:
        raise ProblemError(f"{name} has no operations.")
    _unique(f"{name}: operations", (operation.id for operation in order.operations))
    for operation in order.operations:
        _check_operation(f"{name}, operation {operation.id}", operation)
    known = {operation.id for operation in order.operations}
    for index, load in enumerate(order.loads or ()):
        if load.operation not in known:
            raise ProblemError(f"{name}: loads[{index}] names operation {load.operation}, which the order lacks.")
        if not load.parts or min(load.parts) < 1:
            raise ProblemError(f"{name}: loads[{index}].parts must list part numbers, which count from 1.")
        _within(f"{name}: loads[{index}].pin", load.pin or 0, 0, MOST_LOADS)
    cuts = (f"part {part} of operation {load.operation}" for load in order.loads or () for part in load.parts)
    _unique(f"{name}: loads", cuts)


def _check_operation(name: str, operation: Operation) -> None:
    _within(f"{name}: minutes", operation.minutes, SHORTEST_LOAD, MOST_MINUTES)
    _within(f"{name}: parts_per_load", operation.parts_per_load, 1, MOST_PARTS)
    _within(f"{name}: setups", operation.setups, 1, MOST_ITEMS)
    _within(f"{name}: setup_minutes", operation.setup_minutes, 0, MOST_MINUTES)
    _within(f"{name}: wait_minutes", operation.wait_minutes, 0, MOST_MINUTES)
    _unique(f"{name}: tools", operation.tools)
    for tool, minutes in operation.tool_minutes.items():
        if tool not in operation.tools:
            raise ProblemError(f"{name}: tool_minutes names tool {tool}, which is not among its tools.")
        _within(f"{name}: tool_minutes.{tool}", minutes, 0, MOST_MINUTES)


def _check_pallets(problem: Problem) -> None:
    on_pallets = [load for load in expand(problem).values() if load.status.state is not LoadState.WAITING]
    running = [load for load in on_pallets if load.status.state is LoadState.RUNNING]
    if len(running) > 1:
        raise ProblemError(f"Loads {running[0].key} and {running[1].key} are both running, on one machine.")
    for load in on_pallets:
        if load.predecessors:
            raise ProblemError(f"Load {load.key} is {load.status.state}, but {load.predecessors[0]} is not finished.")


def _load_count(order: Order) -> int:
    if order.loads is not None:
        return len(order.loads)
    return sum(-(-order.quantity // operation.parts_per_load) for operation in order.operations)


def _within(name: str, value: float, least: float, most: float) -> None:
    if not least <= value <= most:
        raise ProblemError(f"{name} must be between {least} and {most}, not {value}.")


def _unique(name: str, values: Iterable[Hashable]) -> None:
    for value, count in Counter(values).items():
        if value == "":
            raise ProblemError(f"{name} has an empty id.")
        if count > 1:
            raise ProblemError(f"{name} lists {value} more than once.")
