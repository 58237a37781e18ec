"""The list that is in the pool's controller, as the decoder takes it. Loads are known by their index in `loads`."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import accumulate

from planning.rulebook.model.loads import Load
from planning.rulebook.model.problem import KeyedLoad, Problem
from planning.rulebook.model.timetable import Timetable
from shopfloor.engine.decoding import clock
from shopfloor.engine.decoding.pools import Pools
from shopfloor.engine.kernel.cell import Records
from shopfloor.engine.kernel.keyed import ANY_UNIT, ENDS_BY_DAY, STARTS_BY_DAY
from shopfloor.engine.kernel.pallets import FIXTURE

INTO_THE_NIGHT = 60  # Seconds that a keyed trip reaches at least. One that is through by day would be cut twice.


class Keyed:
    """Empty where nothing is handed over. `loads` are those still to cut."""

    def __init__(self, problem: Problem, timetable: Timetable, loads: Sequence[Load]) -> None:
        self.problem, self.timetable, self.loads, keyed = problem, timetable, loads, problem.keyed
        self.since, self.until = (
            (clock.second_of(timetable, at) for at in (keyed.start, keyed.end)) if keyed else (0, 0)
        )
        number = {load.key: index for index, load in enumerate(loads)}
        self.lines: dict[int, KeyedLoad] = {
            number[line.load]: line for line in (keyed.loads if keyed else ()) if line.load in number
        }
        # What the plan in force has before the list.
        self.day = {
            number[entry.load]: entry
            for entry in problem.previous
            if keyed and entry.start < keyed.start and entry.load in number and number[entry.load] not in self.lines
        }
        trips = defaultdict(list)
        for load, line in self.lines.items():
            trips[line.machine, line.sequence].append(load)
        self.trips = [trips[turn] for turn in sorted(trips)]
        # Whoever has to key something anew can add to the list as well, unless they have left.
        self.takes_more = bool(keyed and self.since and (keyed.has_gaps or len(self.lines) < len(keyed.loads)))

    def note(self, records: Records, pools: Pools, machines: dict[str, int]) -> None:
        records["wanted_unit"] = ANY_UNIT
        if not self.until:
            return
        first_units, running_late = [0, *accumulate(pools.units)], set(self._running_late())
        for index, load in enumerate(self.loads):
            pool = pools.claims[index][FIXTURE]
            if (unit := pools.wanted.get(load.key)) in pools.numbers[pool]:
                records["wanted_unit"][index] = first_units[pool] + pools.numbers[pool].index(unit)
            trip = pools.tombstones.clamped_with(index)
            if not (self.takes_more or any(map(self._is_let_in, trip))):
                records["limits"][index] |= ENDS_BY_DAY if running_late.isdisjoint(trip) else STARTS_BY_DAY
        latest: dict[str, int] = {}
        for number, trip in enumerate(self.trips, 1):
            machine = self.lines[trip[0]].machine
            records["keyed"][trip], records["keyed_after"][trip] = number, latest.get(machine, 0)
            records["keyed_on"][trip], latest[machine] = machines.get(machine, -1), number
            if all(self.loads[load].status.pin is None for load in trip):
                seconds = sum(self._seconds(load, machine) for load in trip)
                held = self.since - max(1, seconds - INTO_THE_NIGHT)
                records["not_before"][trip] = records["not_before"][trip].clip(min=held)

    def _running_late(self) -> Iterator[int]:
        """The day's loads of each machine that is behind its plan. Somebody can still start the last by hand."""
        for machine in self.problem.all_machines:
            day = {load: entry for load, entry in self.day.items() if entry.machine == machine.id}
            starts = {load: clock.second_of(self.timetable, entry.start) for load, entry in day.items()}
            ends = (start + self._seconds(load, machine.id) for load, start in starts.items())
            is_behind = machine.downtime or any(entry.start < machine.free_at for entry in day.values())
            yield from day if is_behind or max(ends, default=0) > self.since else ()

    def _seconds(self, load: int, machine: str) -> int:
        return clock.duration(self.loads[load].operation.minutes_on(machine))

    def _is_let_in(self, load: int) -> bool:
        """What an operator chooses afterwards counts, and is then to be keyed."""
        status = self.loads[load].status
        return load in self.lines or status.night or status.pin is not None
