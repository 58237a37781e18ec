"""Finds the work that cannot be planned, and gives the problem without it."""

from collections import Counter
from collections.abc import Collection, Iterable, Iterator
from dataclasses import replace

from shopfloor.engine.checks.magazine_rule import full_life
from shopfloor.engine.model.loads import Load, expand
from shopfloor.engine.model.plan import Unplanned
from shopfloor.engine.model.problem import LoadKey, LoadState, OpenLoad, Operation, Problem
from shopfloor.engine.model.timetable import Timetable, first_fit

TO_CUT = (LoadState.WAITING, LoadState.CLAMPED)


def screen(problem: Problem) -> tuple[Problem, tuple[Unplanned, ...]]:
    """An order with a fault loses all its waiting loads. Its loads on pallets are still finished where they can be."""
    unplanned = [Unplanned(order.id, "", order.blocked) for order in problem.orders if order.blocked]
    stuck: list[Load] = []
    while True:
        loads = expand(problem).values()
        sieve = _Screen(problem, loads, stuck)
        faults = {load.key: fault for load in loads if (fault := sieve.fault(load))}
        unplanned += [fault for fault in dict.fromkeys(faults.values()) if fault not in unplanned]
        halted = {fault.order for fault in unplanned}
        dropped = {load.key for load in loads if load.key.order in halted and load.status.state is LoadState.WAITING}
        if not faults and not dropped:
            return problem, tuple(unplanned)
        # A load stuck on its pallet may hold the last fixture or place, so the rest is screened again.
        stuck += [load for load in loads if load.key in faults and load.key not in dropped]
        problem = without_loads(problem, dropped | faults.keys())


def without_loads(problem: Problem, keys: Collection[LoadKey]) -> Problem:
    """Drops these loads and all that wait for them. One that is on a pallet keeps its place and fixture."""
    loads = expand(problem)
    stuck = [loads[key] for key in keys if loads[key].status.state is not LoadState.WAITING]
    taken_setups = {load.key[:2] for load in stuck}
    dropped = set(keys)
    kept: dict[str, list[OpenLoad]] = {order.id: [] for order in problem.orders}
    for key, load in loads.items():
        lacks_setup = key[:2] in taken_setups and load.status.state is LoadState.WAITING
        if key in dropped or lacks_setup or dropped.intersection(load.predecessors):
            dropped.add(key)
        else:
            kept[key.order].append(load.status)
    touched = {key.order for key in dropped}
    orders = (replace(order, loads=tuple(kept[order.id])) if order.id in touched else order for order in problem.orders)
    out = Counter(problem.fixtures_out) + Counter(load.operation.fixture for load in stuck)
    return replace(
        problem,
        orders=tuple(order for order in orders if kept[order.id]),
        pallet_places=max(0, problem.pallet_places - len(stuck)),
        fixtures_out={name: min(out[name], count) for name, count in problem.fixtures.items() if out[name]},
    )


def fixtures_in_service(problem: Problem) -> dict[str, int]:
    return {name: max(0, count - problem.fixtures_out.get(name, 0)) for name, count in problem.fixtures.items()}


def describe(unplanned: Unplanned) -> str:
    operation = f", operation {unplanned.operation}" if unplanned.operation else ""
    return f"Order {unplanned.order}{operation}: {unplanned.reason}"


class _Screen:
    def __init__(self, problem: Problem, loads: Iterable[Load], stuck: list[Load]) -> None:
        self.problem, self.stuck = problem, stuck
        self.timetable = Timetable(problem)
        self.tools = {tool.id: tool for tool in problem.tools}
        self.fixtures = fixtures_in_service(problem)
        # A permanent tool that is not yet resident stays for good once a load has called for it.
        entering = set(problem.magazine).union(*(load.operation.tools for load in loads))
        self.permanent = {tool.id for tool in problem.tools if tool.permanent and tool.id in entering}
        self.calendar_fault = self._calendar_fault()
        self.longest = {
            unattended: max((end - max(start, self.timetable.machine_free) for start, end in stretches), default=0)
            for unattended, stretches in ((True, self.timetable.cutting), (False, self.timetable.attended_cutting))
        }

    def fault(self, load: Load) -> Unplanned | None:
        state = load.status.state
        if load.order.blocked and state is LoadState.WAITING:
            return None
        if self.calendar_fault:
            return Unplanned(load.key.order, "", self.calendar_fault)
        causes = []
        if state in TO_CUT:
            causes += [*self._tool_faults(load.operation), *self._time_faults(load)]
        if state is LoadState.WAITING:
            causes += self._pallet_faults(load.operation)
        return Unplanned(load.key.order, load.key.operation, "; ".join(causes)) if causes else None

    def _calendar_fault(self) -> str:
        if not self.timetable.shifts:
            return "The calendar has no shifts after the start of the plan"
        if not self.timetable.attended:
            return "No shift has an operator to clamp and unclamp"
        minutes = self.problem.task_minutes
        longest = max(minutes.clamp, minutes.unclamp)
        if all(end - start < longest for start, end in self.timetable.attended):
            return f"No attended shift is long enough to clamp and unclamp ({longest:g} minutes)"
        return ""

    def _tool_faults(self, operation: Operation) -> Iterator[str]:
        for name in operation.tools:
            tool = self.tools.get(name)
            if tool is None:
                yield f"Tool {name} is unknown"
            elif tool.out_of_service:
                yield f"Tool {name} is out of service"
            elif (wear := operation.tool_minutes.get(name, 0)) > full_life(tool):
                yield f"One load cuts {wear:g} minutes with tool {name}, whose whole life is {full_life(tool):g}"
        needed = sum(self.tools[name].total_slots for name in (self.tools.keys() & operation.tools) - self.permanent)
        room = self.problem.magazine_slots - sum(self.tools[name].total_slots for name in self.permanent)
        if needed > max(room, 0) or (room < 0 and not set(operation.tools) <= set(self.problem.magazine)):
            beside = " beside the permanent tools" if self.permanent else ""
            yield f"Its tools need {needed} slots, but the magazine has only {room}{beside}"

    def _time_faults(self, load: Load) -> Iterator[str]:
        operation, timetable = load.operation, self.timetable
        if operation.minutes > self.longest[operation.unattended] + 1e-6:
            kind = "shift" if operation.unattended else "attended shift"
            longest = max(0, self.longest[operation.unattended])
            yield f"No {kind} is long enough for {operation.minutes:g} minutes; the longest stretch is {longest:g}"
        elif load.status.not_before:
            refused = max(timetable.machine_free, timetable.minute(load.status.not_before))
            if first_fit(timetable.open_to(operation), refused, operation.minutes) == float("inf"):
                yield f"Refused until {load.status.not_before:%d %b %Y %H:%M}, after which no shift is left for it"

    def _pallet_faults(self, operation: Operation) -> Iterator[str]:
        fixture = operation.fixture
        holder = next((load.key for load in self.stuck if load.operation.fixture == fixture), None)
        if not self.problem.fixtures.get(fixture):
            yield f"The cell has no fixture {fixture}"
        elif not self.fixtures[fixture] and holder:
            yield f"The last fixture {fixture} holds load {holder}, which cannot be cut"
        elif not self.fixtures[fixture]:
            yield f"Every fixture {fixture} is out of service"
        if not self.problem.pallet_places:
            yield "Every pallet place holds a load that cannot be cut" if self.stuck else "The cell has no pallet place"
