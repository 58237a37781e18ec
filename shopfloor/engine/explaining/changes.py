"""What operators must do differently under a new plan, up to the end of the coming night. Times alone are no news."""

from collections.abc import Iterator
from datetime import datetime, timedelta
from difflib import SequenceMatcher

from planning.rulebook.model.loads import expand
from planning.rulebook.model.plan import Plan, PlannedLoad
from planning.rulebook.model.problem import TO_CUT, LoadKey, LoadState, Problem
from planning.rulebook.model.timetable import SLIP_PAST_THE_MORNING, Timetable
from planning.rulebook.model.trips import trips_of
from planning.rulebook.saying import say
from planning.rulebook.transitions.things import on_machine
from shopfloor.engine.explaining.lateness import MOST_NAMED
from shopfloor.engine.explaining.sheets import natural


def what_changed(problem: Problem, old: Plan, new: Plan) -> list[str]:
    """The most pressing first. `problem` is that of the new plan."""
    changes = _TwoPlans(problem, old, new)
    sequence = [*changes.next_loads(), *changes.moved(), *changes.put_off()]
    return [*_orders(old, new), *sequence, *(changes.tools() if sequence else ())]


def _orders(old: Plan, new: Plan) -> Iterator[str]:
    waited, waits = ({entry.order: entry.reason for entry in plan.unplanned} for plan in (old, new))
    yield from (say("news.order_waits", order=order, why=waits[order]) for order in waits if order not in waited)
    again = {load.key.order for load in new.loads} & waited.keys() - waits.keys()
    yield from (say("news.planned_again", order=order) for order in sorted(again, key=natural))


class _TwoPlans:
    def __init__(self, problem: Problem, old: Plan, new: Plan) -> None:
        self.timetable, self.loads = Timetable(problem), expand(problem)
        self.machines = {machine.id: machine for machine in problem.all_machines}
        self.morning = self.timetable.time(self.timetable.next_morning)
        to_cut = {key for key, load in self.loads.items() if load.status.state in TO_CUT}
        self.whole = [{load.key: load for load in plan.loads if load.key in to_cut} for plan in (old, new)]
        # A trip is told of once, and is known in both plans by the load that now begins it.
        self.trips = {trip.keys[0]: trip for trip in trips_of(problem, new)}
        self.old, self.new = ({key: own[key] for key in own if key in self.trips} for own in self.whole)
        self.told: set[LoadKey] = set()

    def next_loads(self) -> Iterator[str]:
        for machine in self.machines:
            was, now = (self._lane(plan, machine)[:1] for plan in (self.old, self.new))
            if was and now and was != now and self.new[now[0]].start < self.morning:
                self.told.add(now[0])
                yield say("news.cut_next", load=self._name(now[0]), where=on_machine(machine), other=self._name(was[0]))

    def put_off(self) -> Iterator[str]:
        slip = timedelta(minutes=SLIP_PAST_THE_MORNING)
        dropped = [
            load
            for key, load in self.new.items()
            if key in self.old
            and self.old[key].start < self.morning
            and load.start >= max(self.morning, self.old[key].start + slip)
        ]
        if len(dropped) > MOST_NAMED:
            yield say(
                "news.leave_many",
                count=sum(len(self.trips[load.key].loads) for load in dropped),
                load=self._name(dropped[0].key),
            )
            return
        for load in dropped:
            is_clamped = self.loads[load.key].status.state is LoadState.CLAMPED and not self._goes_by_pallet(load.key)
            yield say(
                "news.leave_on_pallet" if is_clamped else "news.leave",
                load=self._name(load.key),
                time=self._when(load.start),
            )

    def moved(self) -> Iterator[str]:
        """Where a load has jumped, it alone is named, not those that it has passed."""
        in_line: set[LoadKey] = set()
        for machine in self.machines:
            was, now = (self._lane(plan, machine, self.morning) for plan in (self.old, self.new))
            for _, first, size in SequenceMatcher(None, was, now, autojunk=False).get_matching_blocks():
                in_line.update(now[first : first + size])
        for key, load in self.new.items():
            if load.start < self.morning and key not in in_line | self.told and not self._was_next_anyway(load):
                lane = self._lane(self.new, load.machine)
                values = {"load": self._name(key), "where": on_machine(load.machine), "time": self._when(load.start)}
                is_new = key not in self.old or self.old[key].start >= self.morning
                if place := lane.index(key):
                    other = self._name(lane[place - 1])
                    yield say("news.also_cut_after" if is_new else "news.cut_after", other=other, **values)
                else:
                    yield say("news.also_cut_first" if is_new else "news.cut_first", **values)

    def tools(self) -> Iterator[str]:
        for name, machine in self.machines.items():
            was, now = (self._tools(plan, name) - set(machine.magazine) for plan in self.whole)
            if more := now - was:
                yield say("news.tools_needed", where=on_machine(name), count=sorted(more, key=natural))
            if fewer := was - now:
                yield say("news.tools_not_needed", where=on_machine(name), count=sorted(fewer, key=natural))

    def _goes_by_pallet(self, first: LoadKey) -> bool:
        """Nobody knows several parts by the number of the first."""
        trip = self.trips[first]
        return trip.pallet is not None and bool(trip.loads[1:] or self.loads[first].status.parts[1:])

    def _name(self, first: LoadKey) -> str:
        trip = self.trips[first]
        orders = list(dict.fromkeys(key.order for key in trip.keys))
        return say("engine.trip", pallet=trip.pallet, count=orders) if self._goes_by_pallet(first) else first.name

    def _was_next_anyway(self, load: PlannedLoad) -> bool:
        """It has only crept forward across the morning."""
        old, slip = self.old.get(load.key), timedelta(minutes=SLIP_PAST_THE_MORNING)
        return old is not None and old.machine == load.machine and self.morning <= old.start < load.start + slip

    def _tools(self, plan: dict[LoadKey, PlannedLoad], machine: str) -> set[str]:
        return {tool for key in self._lane(plan, machine, self.morning) for tool in self.loads[key].operation.tools}

    def _lane(self, plan: dict[LoadKey, PlannedLoad], machine: str, until: datetime | None = None) -> list[LoadKey]:
        own = (load for load in plan.values() if load.machine == machine or len(self.machines) == 1)
        return [load.key for load in own if until is None or load.start < until]

    def _when(self, time: datetime) -> str:
        return self.timetable.spoken(self.timetable.minute(time))
