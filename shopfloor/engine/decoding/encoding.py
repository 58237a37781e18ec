"""Turns a problem into the arrays of the compiled decoder."""

from functools import cached_property
from itertools import accumulate
from typing import Any

import numpy as np

from shopfloor.engine.checks.magazine_rule import full_life, life_at_start
from shopfloor.engine.decoding import clock
from shopfloor.engine.decoding.pools import Pools
from shopfloor.engine.decoding.toolbox import Toolbox
from shopfloor.engine.kernel import cell as arrays
from shopfloor.engine.kernel.cell import NOT_YET, PREPARED, Cell, Records, Rules, State
from shopfloor.engine.kernel.magazine.eviction import NOTE_ROWS
from shopfloor.engine.model.loads import expand
from shopfloor.engine.model.problem import LoadState, Problem
from shopfloor.engine.model.timetable import Timetable


class Encoding:
    """Loads 0 to `count` - 1 are to be sequenced. The running and machined ones follow, and last a blank one."""

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self.timetable = Timetable(problem)
        loads = expand(problem).values()
        to_cut = [load for load in loads if load.status.state in (LoadState.WAITING, LoadState.CLAMPED)]
        machined = [load for load in loads if load.status.state is LoadState.MACHINED]
        self.running = next((load for load in loads if load.status.state is LoadState.RUNNING), None)
        self.loads = [*to_cut, *machined, *([self.running] if self.running else [])]
        self.count, self.blank = len(to_cut), len(self.loads)
        self.number = {load.key: index for index, load in enumerate(self.loads)}
        self.machine_free = clock.second_from(self.timetable.machine_free)
        self.pools = Pools(problem, self.loads)
        self.toolbox = Toolbox(problem, to_cut, self.running)
        self.cell = self._cell()

    def new_state(self, logged: bool = False) -> State:
        """The cell as the problem finds it."""
        state = self._blank_state(logged)
        state.memory[:] = self._first_memory
        return state

    def _cell(self) -> Cell:
        problem, toolbox, timetable = self.problem, self.toolbox, self.timetable
        loads, wear = self._load_records()
        minutes = problem.task_minutes
        tasks = minutes.clamp, minutes.unclamp, minutes.prepare_tool, minutes.change_tool, minutes.refurbish_tool
        task_seconds: Any = tuple(map(clock.duration, tasks))
        needs = {tools: toolbox.bits(tools) for tools in {load.operation.tools for load in self.loads}}
        return Cell(
            rules=Rules(
                task_seconds=task_seconds,
                places=problem.pallet_places,
                running=self.number[self.running.key] if self.running else self.blank,
                work=int(loads["seconds"][: self.count].sum()),
                idle_weight=float(problem.weights.first_day_idle),
                insertion_weight=float(problem.weights.insertion),
            ),
            loads=loads,
            predecessors=np.array([load for some in self.pools.predecessors for load in some], dtype=np.int64),
            wear=wear,
            needs=np.array([*(needs[load.operation.tools] for load in self.loads), toolbox.bits(())]),
            slots=np.array([tool.total_slots for tool in toolbox.tools], dtype=np.int64),
            wide=toolbox.bits(tool.id for tool in toolbox.tools if tool.total_slots > 1),
            permanent=toolbox.bits(tool.id for tool in toolbox.tools if tool.permanent),
            full_life=np.array([full_life(toolbox.known[tool]) for tool in toolbox.wearing], dtype=np.float64),
            pools=np.array([0, *accumulate(self.pools.units)], dtype=np.int64),
            duties=clock.duties(timetable),
            attended=clock.spans(timetable.attended),
            cutting=clock.spans(timetable.cutting),
            attended_cutting=clock.spans(timetable.attended_cutting),
        )

    def _load_records(self) -> tuple[Records, Records]:
        orders = {order.id: index for index, order in enumerate(self.problem.orders)}
        records = np.zeros(self.blank + 1, dtype=arrays.LOAD)
        wear: list[tuple[int, float]] = []
        predecessors = 0
        for index, load in enumerate(self.loads):
            record, operation = records[index], load.operation
            record["seconds"] = clock.duration(operation.minutes)
            record["not_before"] = clock.second_of(self.timetable, load.status.not_before)
            record["order"] = orders[load.order.id]
            record["due"] = round(self.timetable.minute(load.order.due) * 60)
            record["late_weight"] = self.problem.weights.late * load.order.priority / 60
            record["attended"] = not operation.unattended
            record["clamped"] = load.status.state is not LoadState.WAITING
            record["claims"] = self.pools.claims[index]
            record["first_predecessor"], record["first_wear"] = predecessors, len(wear)
            predecessors += len(self.pools.predecessors[index])
            wear += [
                (self.toolbox.number[tool], minutes)
                for tool, minutes in operation.tool_minutes.items()
                if minutes and tool in self.toolbox.wearing
            ]
            record["end_predecessor"], record["end_wear"] = predecessors, len(wear)
        return records, np.array(wear, dtype=arrays.WEAR)

    def _blank_state(self, logged: bool) -> State:
        tools, words, loads = len(self.toolbox.tools), self.toolbox.words, self.blank + 1
        parts: dict[str, tuple[Any, int]] = {
            "totals": (arrays.TOTALS, 1),
            "agenda": (arrays.AGENDA, 1),
            "vacancies": (arrays.VACANCIES, 1),
            "resident": (np.uint64, words),
            "left_at": (np.int64, tools),
            "life": (np.float64, len(self.toolbox.wearing)),
            "fresh_at": (np.int64, len(self.toolbox.wearing)),
            "ended": (np.int32, loads),
            "unclamped": (np.int32, loads),
            "holders": (np.int32, sum(self.pools.units)),
            "order_ended": (np.int32, len(self.problem.orders)),
        }
        edges = [0, *accumulate(-(-np.dtype(kind).itemsize * size // 8) for kind, size in parts.values())]
        memory = np.zeros(edges[-1], dtype=np.int64)
        views: dict[str, Any] = {
            name: memory[edges[index] : edges[index + 1]].view(kind)[:size]
            for index, (name, (kind, size)) in enumerate(parts.items())
        }
        entries = 1 + sum(2 + 4 * len(load.operation.tools) for load in self.loads) if logged else 0
        return State(
            memory=memory,
            needed_from=np.zeros((self.count + 1, words), dtype=np.uint64),
            course=np.zeros(self.count),
            foreseen=np.zeros(self.count),
            spare=np.zeros(words, dtype=np.uint64),
            notes=np.zeros((NOTE_ROWS, tools + 1), dtype=np.int64),
            log=np.zeros(entries, dtype=arrays.ENTRY),
            **views,
        )

    @cached_property
    def _first_memory(self) -> arrays.Numbers:
        state = self._blank_state(logged=False)
        state.totals["machine_free"] = self.machine_free
        state.ended[: self.count] = state.unclamped[: self.blank] = NOT_YET
        state.order_ended[:] = np.iinfo(np.int32).min
        for pool, holders in enumerate(self.pools.holders):
            empty = [self.blank] * (self.pools.units[pool] - len(holders))
            state.holders[self.cell.pools[pool] : self.cell.pools[pool + 1]] = holders + empty
        if self.running:
            facts = self.cell.loads[self.cell.rules.running]
            state.ended[self.cell.rules.running] = state.order_ended[facts["order"]] = self.machine_free
            state.totals["cut_first_day"] = min(self.machine_free, arrays.DAY)
            state.totals["penalties"] = facts["late_weight"] * max(0, self.machine_free - facts["due"])
        self._fill_magazine(state)
        return state.memory

    def _fill_magazine(self, state: State) -> None:
        toolbox, resident = self.toolbox, set(self.problem.magazine)
        state.resident[:] = toolbox.bits(resident)
        state.totals["insertions"] = len(toolbox.needed - resident)
        for tool in toolbox.needed.intersection(self.problem.prepared) - resident:
            state.left_at[toolbox.number[tool]] = PREPARED
        state.life[:] = [life_at_start(toolbox.known[tool]) for tool in toolbox.wearing]
        loose = resident - toolbox.standing
        last_cut = toolbox.slots((loose & toolbox.cutting) - toolbox.needed)
        vacancies = state.vacancies[0]
        vacancies["count"] = 2
        vacancies["since"][1] = self.machine_free
        vacancies["slots"][:2] = toolbox.room - toolbox.slots(loose & toolbox.needed) - last_cut, last_cut
