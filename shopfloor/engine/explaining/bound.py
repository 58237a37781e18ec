"""A cost that no valid plan goes below. Each term is bounded by itself, so the sum is a bound too."""

from collections import Counter, defaultdict
from collections.abc import Iterable
from itertools import accumulate, pairwise
from math import inf
from typing import NamedTuple

from planning.rulebook.fitness import fixtures_in_service
from planning.rulebook.model.loads import Load, expand
from planning.rulebook.model.pool import can_cut
from planning.rulebook.model.problem import TO_CUT, LoadState, Problem
from planning.rulebook.model.timetable import DAY, Stretch, Timetable, first_fit
from planning.rulebook.model.trips import running_trip
from planning.rulebook.model.units import most_loads_at_once


def lower_bound(problem: Problem) -> float:
    limits, weights = Limits(problem), problem.weights
    work = sum(limits.shortest.values())
    finish = max([limits.cut_by(work), *limits.order_end.values()])
    since, until = limits.timetable.first_day
    cut = sum(timetable.running_on_first_day() for timetable in limits.busy.values())
    cut += min(sum(limits.longest.values()), limits.capacity(until) - limits.capacity(since))
    machines = len(limits.machines)
    cost = machines * finish + weights.first_day_idle * (machines * DAY - cut)
    return cost + weights.insertion * len(limits.lacking_tools()) + weights.late * limits.lateness()


class Piece(NamedTuple):
    """A stretch in which the same number of machines can cut."""

    start: float
    end: float
    machines: int


class Limits:
    """What the calendar and the routings allow at best, in minutes from the start. The problem is screened."""

    def __init__(self, problem: Problem) -> None:
        self.problem, self.timetable = problem, Timetable(problem)
        self.machines = {machine.id: machine for machine in problem.all_machines}
        self.timetables = {name: Timetable(problem, machine) for name, machine in self.machines.items()}
        self.loads = expand(problem)
        self.to_cut = [load for load in self.loads.values() if load.status.state in TO_CUT]
        minutes = {load.key: [load.operation.minutes_on(name) for name in self.able(load)] for load in self.to_cut}
        self.shortest = {key: min(own) for key, own in minutes.items()}
        self.longest = {key: max(own) for key, own in minutes.items()}
        trips = {name: running_trip(problem, one, self.loads.values()) for name, one in self.machines.items()}
        self.busy = {trip[-1].key: self.timetables[name] for name, trip in trips.items() if trip}
        self.running = {load.key: max(0, self.timetable.minute(load.end)) for trip in trips.values() for load in trip}
        self.earliest_end = dict(self.running)
        first = dict.fromkeys(self.machines, inf)
        for load in self.to_cut:
            starts = {name: self._earliest_start(load, name) for name in self.able(load)}
            self.earliest_end[load.key] = min(start + load.operation.minutes_on(name) for name, start in starts.items())
            first |= {name: min(start, first[name]) for name, start in starts.items()}
        self.windows = self._windows(first)
        self.order_work: dict[str, float] = defaultdict(float)
        for load in self.to_cut:
            self.order_work[load.key.order] += self.shortest[load.key]
        self.order_end = self._order_ends()

    def able(self, load: Load) -> list[str]:
        return [name for name, machine in self.machines.items() if can_cut(machine, load.operation)]

    def lacking_tools(self) -> set[str]:
        """Those that some load needs, and none of its machines has."""
        return {
            tool
            for load in {load.key[:2]: load for load in self.to_cut}.values()
            for tool in set(load.operation.tools).difference(
                *(self.machines[name].magazine for name in self.able(load))
            )
        }

    def capacity(self, until: float) -> float:
        return sum(
            min(most, sum(machines * max(0.0, min(end, until) - start) for start, end, machines in pieces))
            for pieces, most in self.windows
        )

    def cut_by(self, work: float) -> float:
        """The machines cannot have cut this many minutes any sooner."""
        end = 0.0
        for pieces, most in self.windows:
            for start, until, machines in pieces:
                if work <= 1e-6:
                    return end
                if (minutes := min(machines * (until - start), most, work)) > 0:
                    end, work, most = start + minutes / machines, work - minutes, most - minutes
        return end

    def lateness(self) -> float:
        """Weighted minutes: of each order alone, or of all of them sharing the machines."""
        orders = [order for order in self.problem.orders if order.id in self.order_end]
        due = {order.id: self.timetable.minute(order.due) for order in orders}
        alone = {order.id: max(0, self.order_end[order.id] - due[order.id]) for order in orders}
        queue = sorted(self.order_work, key=due.__getitem__)

        def overdue(works: Iterable[float]) -> list[float]:
            return [max(0, self.cut_by(work) - due[name]) for work, name in zip(accumulate(works), queue, strict=True)]

        # The k-th order to finish needs at least the k least works; and of those due by any time, one finishes last.
        shortest_first = sum(overdue(sorted(self.order_work.values())))
        in_turn = max(overdue(self.order_work[name] for name in queue), default=0)
        lightest = min((order.priority for order in orders), default=0)
        shared = max(0, max(shortest_first, in_turn) - sum(alone.values()))
        return sum(order.priority * alone[order.id] for order in orders) + lightest * shared

    def _earliest_start(self, load: Load, name: str) -> float:
        machine, timetable, minutes = self.machines[name], self.timetables[name], self.problem.task_minutes
        ready = timetable.minute(load.status.not_before) if load.status.not_before else 0
        work = 0.0
        if load.status.state is LoadState.WAITING:
            off = (self._task_end(self.earliest_end.get(key, 0), minutes.unclamp) for key in load.predecessors)
            there = [
                timetable.minute(load.ready_at) if load.ready_at else 0,
                *(at + load.operation.wait_minutes for at in off),
            ]
            ready = max(ready, self._task_end(max(0, *there), minutes.clamp))
            work = minutes.clamp
        missing = set(load.operation.tools).difference(machine.magazine)
        work += len(missing) * minutes.change_tool + len(missing.difference(machine.prepared)) * minutes.prepare_tool
        if missing:
            crew = max(shift.operators + shift.tool_setters for shift in timetable.shifts)
            ready = max(ready, timetable.attended[0][0], timetable.staffed[0][0] + work / crew)
        return first_fit(
            timetable.open_to(load.operation), max(ready, timetable.machine_free), load.operation.minutes_on(name)
        )

    def _task_end(self, earliest: float, minutes: float) -> float:
        return first_fit(self.timetable.attended, earliest, minutes) + minutes

    def _order_ends(self) -> dict[str, float]:
        ends = {order: self.cut_by(work) for order, work in self.order_work.items()}
        setups = defaultdict(list)
        for key, end in self.earliest_end.items():
            ends[key.order] = max(ends.get(key.order, 0), end)
            if self.loads[key].status.state is LoadState.WAITING:
                setups[key[:2]].append(key)
        minutes = self.problem.task_minutes
        for first, *others in setups.values():
            operation, end = self.loads[first].operation, min(self.earliest_end[key] for key in [first, *others])
            open_to = [self.timetables[name].open_to(operation) for name in self.able(self.loads[first])]
            for _ in range(len(others) // operation.setups):
                clamped = self._task_end(self._task_end(end, minutes.unclamp), minutes.clamp)
                end = min(first_fit(own, clamped, self.shortest[first]) for own in open_to) + self.shortest[first]
            ends[first.order] = max(ends[first.order], end)
        return ends

    def _windows(self, first: dict[str, float]) -> list[tuple[list[Piece], float]]:
        """Attended and unattended time in turn: where the machines can cut, and the most that they can cut there."""
        edges = [0, *(edge for stretch in self.timetable.attended for edge in stretch), inf]
        clamped = sum(self.longest[load.key] for load in self.to_cut if load.status.state is LoadState.CLAMPED)
        night = self._most_on_pallets()
        windows = []
        for index, (since, until) in enumerate(pairwise(edges)):
            clipped = (
                (max(start, since, first[name]), min(end, until))
                for name, timetable in self.timetables.items()
                for start, end in timetable.cutting
            )
            most = inf if index % 2 else night if index else clamped
            windows.append((_pieces([(start, end) for start, end in clipped if end > start]), most))
        return windows

    def _most_on_pallets(self) -> float:
        """The longest set of loads that can stand ready at once: one for each set-up, fixture and face in a place."""
        clamped = [load for load in self.to_cut if load.status.state is LoadState.CLAMPED]
        by_setup = defaultdict(list)
        for load in self.to_cut:
            if load.status.state is LoadState.WAITING:
                by_setup[load.key[:2]].append(load)
        waiting = (load for loads in by_setup.values() for load in loads[: loads[0].operation.setups])
        free = Counter(fixtures_in_service(self.problem)) | Counter(load.operation.fixture for load in clamped)
        chosen = []
        for load in sorted([*clamped, *waiting], key=lambda load: -self.longest[load.key]):
            if load.operation.unattended and free[load.operation.fixture]:
                free[load.operation.fixture] -= 1
                chosen.append(self.longest[load.key])
        return sum(chosen[: max(most_loads_at_once(self.problem), len(clamped))])


def _pieces(stretches: list[Stretch]) -> list[Piece]:
    edges = sorted({edge for stretch in stretches for edge in stretch})
    pieces = (Piece(*span, sum(start <= span[0] < end for start, end in stretches)) for span in pairwise(edges))
    return [piece for piece in pieces if piece.machines]
