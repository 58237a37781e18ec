"""Refuses a problem whose values are out of range or contradict each other, however it was made."""

from collections import Counter
from collections.abc import Hashable, Iterable
from datetime import datetime, timedelta
from itertools import pairwise

from planning.rulebook.layout import check_layout, check_units
from planning.rulebook.model.loads import Load, expand, open_loads
from planning.rulebook.model.machine import Machine
from planning.rulebook.model.problem import (
    OWN_FIELDS,
    FirstArticle,
    LoadState,
    Operation,
    Order,
    PoolMachine,
    Problem,
    ProblemError,
    Shift,
    Span,
)
from planning.rulebook.model.units import Units

MOST_LOADS = 20_000
MOST_PARTS = 100_000
MOST_ITEMS = 10_000  # Of slots, places, fixtures and copies.
MOST_OPERATORS = 100
MOST_MACHINES = 16
MOST_MINUTES = 1_000_000
MOST_WEIGHT = 10_000
SHORTEST_LOAD = 0.02  # Minutes; plans are timed to the second.
FURTHEST = timedelta(days=3660)


def check_consistency(problem: Problem) -> None:
    _check_cell(problem)
    _check_calendar(problem)
    _check_tools(problem)
    _check_pool(problem)
    for entry, machine in zip(problem.as_listed, problem.all_machines, strict=True):
        try:
            _check_machine(entry, machine, problem.start)
        except ProblemError as error:
            raise (ProblemError(f"Machine {machine.id}: {error}") if machine.id else error) from None
    _unique("orders", (order.id for order in problem.orders))
    for order in problem.orders:
        _check_order(order, problem.start)
        for step in order.operations if problem.machines else ():
            if unknown := [name for name in step.machine_minutes if not problem.machine(name)]:
                where = f"Order {order.id}, operation {step.id}"
                raise ProblemError(f"{where}: machine_minutes names machine {unknown[0]}, which is not in machines.")
    loads = sum(_load_count(order) for order in problem.orders)
    if loads > MOST_LOADS:
        raise ProblemError(f"The orders' quantities come to {loads:,} loads; one plan holds at most {MOST_LOADS:,}.")
    check_units(problem)
    _check_pallets(problem)


def _check_cell(problem: Problem) -> None:
    _within("pallet_places", problem.pallet_places, 0, MOST_ITEMS)
    _within("reserve_minutes", problem.reserve_minutes, 0, MOST_MINUTES)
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
    for name, spans in (("downtime", problem.downtime), ("absences", problem.absences)):
        for index, span in enumerate(spans):
            _check_span(f"{name}[{index}]", span)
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


def _check_pool(problem: Problem) -> None:
    if not problem.machines:
        return
    _within("The number of machines", len(problem.machines), 1, MOST_MACHINES)
    _unique("machines", (machine.id for machine in problem.machines))
    for name, empty in (OWN_FIELDS | {"machine_free_at": problem.start}).items():
        if getattr(problem, name) != empty:
            raise ProblemError(f"{name} belongs to each of the machines, and cannot stand at the top beside them.")
    known = {tool.id for tool in problem.tools}
    for machine in problem.machines:
        name = f"Machine {machine.id}"
        for listing in ("permanent", "out_of_service", "copies", "life_left"):
            if unknown := set(getattr(machine, listing)) - known:
                raise ProblemError(f"{name}: {listing} names tool {min(unknown)}, which is not in tools.")
        for tool, copies in machine.copies.items():
            _within(f"{name}: copies.{tool}", copies, 1, MOST_ITEMS)
        for tool, life in machine.life_left.items():
            _within(f"{name}: life_left.{tool}", life, 0, MOST_MINUTES * MOST_ITEMS)
        for index, span in enumerate(machine.downtime):
            _check_span(f"{name}: downtime[{index}]", span)


def _check_machine(entry: PoolMachine, machine: Machine, start: datetime) -> None:
    _within("magazine_slots", machine.rack.slots, 0, MOST_ITEMS)
    if abs(machine.free_at - start) > FURTHEST:
        raise ProblemError("machine_free_at lies more than ten years from start.")
    for name, listed in (("magazine", machine.magazine), ("prepared", machine.prepared), ("uncut", machine.uncut)):
        _unique(name, listed)
        if unknown := set(listed) - machine.tools.keys():
            raise ProblemError(f"{name} holds tool {min(unknown)}, which is not in tools.")
    _unique("blocked_pockets", entry.blocked_pockets)
    for pocket in entry.blocked_pockets:
        _within("blocked_pockets", pocket, 1, machine.rack.slots)
    if (taken := sum(machine.tools[tool].total_slots for tool in machine.magazine)) > machine.rack.room:
        raise ProblemError(f"The tools in the magazine take {taken} slots, but it has only {machine.rack.room}.")
    if strangers := entry.sister_pockets.keys() - (entry.pockets or {}).keys():
        raise ProblemError(f"sister_pockets names tool {min(strangers)}, which is not in pockets.")
    if entry.pockets is None:
        return
    if strangers := entry.pockets.keys() - set(machine.magazine):
        raise ProblemError(f"pockets names tool {min(strangers)}, which is not in the magazine.")
    if unplaced := set(machine.magazine) - entry.pockets.keys():
        raise ProblemError(f"pockets lacks tool {min(unplaced)}, which is in the magazine.")
    check_layout(machine)


def _check_order(order: Order, start: datetime) -> None:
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
        if load.minutes_left is not None:
            _within(f"{name}: loads[{index}].minutes_left", load.minutes_left, SHORTEST_LOAD, MOST_MINUTES)
            if load.state is LoadState.WAITING:
                raise ProblemError(f"{name}: loads[{index}] has minutes_left, but is not on a pallet.")
    cuts = (f"part {part} of operation {load.operation}" for load in order.loads or () for part in load.parts)
    _unique(f"{name}: loads", cuts)
    _unique(f"{name}: first_articles", (f"operation {article.operation}" for article in order.first_articles))
    for index, article in enumerate(order.first_articles):
        _check_article(f"{name}: first_articles[{index}]", article, order, start)


def _check_article(name: str, article: FirstArticle, order: Order, start: datetime) -> None:
    operation = next((step for step in order.operations if step.id == article.operation), None)
    if operation is None:
        raise ProblemError(f"{name} names operation {article.operation}, which the order lacks.")
    if operation.inspect_minutes is None:
        raise ProblemError(f"{name} names operation {operation.id}, which has no inspect_minutes.")
    if not article.parts or min(article.parts) < 1:
        raise ProblemError(f"{name}.parts must list part numbers, which count from 1.")
    if article.measured_at and abs(article.measured_at - start) > FURTHEST:
        raise ProblemError(f"{name}.measured_at lies more than ten years from start.")
    parts = (part for load in open_loads(order) if load.operation == operation.id for part in load.parts)
    if not article.measured_at and set(article.parts).isdisjoint(parts):
        raise ProblemError(f"{name} is none of the order's open loads, so it needs its measured_at.")


def _check_operation(name: str, operation: Operation) -> None:
    _within(f"{name}: minutes", operation.minutes, SHORTEST_LOAD, MOST_MINUTES)
    for machine, minutes in operation.machine_minutes.items():
        _within(f"{name}: machine_minutes.{machine}", minutes, SHORTEST_LOAD, MOST_MINUTES)
    _within(f"{name}: parts_per_load", operation.parts_per_load, 1, MOST_PARTS)
    _within(f"{name}: setups", operation.setups, 1, MOST_ITEMS)
    _within(f"{name}: setup_minutes", operation.setup_minutes, 0, MOST_MINUTES)
    _within(f"{name}: wait_minutes", operation.wait_minutes, 0, MOST_MINUTES)
    _within(f"{name}: inspect_minutes", operation.inspect_minutes or 0, 0, MOST_MINUTES)
    _unique(f"{name}: tools", operation.tools)
    _unique(f"{name}: machines", operation.machines or ())
    if operation.machines == ():
        raise ProblemError(f"{name}: machines is empty. Leave it out where every machine can cut it.")
    for tool, minutes in operation.tool_minutes.items():
        if tool not in operation.tools:
            raise ProblemError(f"{name}: tool_minutes names tool {tool}, which is not among its tools.")
        _within(f"{name}: tool_minutes.{tool}", minutes, 0, MOST_MINUTES)


def _check_pallets(problem: Problem) -> None:
    loads = expand(problem).values()
    units = Units(problem, loads)
    cutting: dict[str, Load] = {}  # By machine.
    away: dict[int, str] = {}  # By pallet, its machine.
    for load in loads:
        named, is_running = load.status.machine, load.status.state is LoadState.RUNNING
        machine = problem.machine(named)
        if not machine and (named or is_running):
            raise ProblemError(f"Load {load.key} must name one of the machines, not {named!r}.")
        if machine and is_running:
            other, pallet = cutting.setdefault(machine.id, load), units.pallet_of(load)
            if other is not load and (pallet is None or pallet != units.pallet_of(other)):
                hint = " Give each its unit, on one pallet." if problem.has_faces else ""
                raise ProblemError(f"Loads {other.key} and {load.key} are both running, on one machine.{hint}")
            if pallet is not None and away.setdefault(pallet, machine.id) != machine.id:
                raise ProblemError(f"Pallet {pallet} is running on both {away[pallet]} and {machine.id}.")
        if load.predecessors and load.status.state is not LoadState.WAITING:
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
