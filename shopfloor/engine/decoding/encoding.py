"""Turns a problem into the arrays of the compiled decoder."""

from functools import cached_property
from itertools import accumulate
from typing import Any

import numpy as np

from shopfloor.engine.decoding import clock
from shopfloor.engine.decoding.pockets import Layout
from shopfloor.engine.decoding.pools import Pools
from shopfloor.engine.decoding.toolbox import Toolbox
from shopfloor.engine.kernel import cell as arrays
from shopfloor.engine.kernel.cell import NOT_YET, PREPARED, Cell, Records, Rules, State
from shopfloor.engine.kernel.magazine.notes import LOOK_AHEAD, NOTE_ROWS
from shopfloor.engine.model.loads import expand
from shopfloor.engine.model.problem import LoadState, Problem
from shopfloor.engine.model.timetable import Timetable
from shopfloor.engine.model.tool_life import full_life, life_at_start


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
        self.layout = Layout(problem, self.toolbox)
        self.slow_to_set_up = {load.operation.fixture for load in to_cut if load.operation.setup_minutes}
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
        task_seconds: Any = tuple(map(clock.duration, (*tasks, minutes.change_tool)))
        needs = {tools: toolbox.bits(tools) for tools in {load.operation.tools for load in self.loads}}
        return Cell(
            rules=Rules(
                task_seconds=task_seconds,
                places=problem.pallet_places,
                running=self.number[self.running.key] if self.running else self.blank,
                work=int(loads["seconds"][: self.count].sum()),
                idle_weight=float(problem.weights.first_day_idle),
                insertion_weight=float(problem.weights.insertion),
                day_start=clock.second_from(timetable.first_day[0]),
                stops=toolbox.machine.stops_for_changes,
                looks_ahead=toolbox.machine.stops_for_changes or self.layout.named or bool(self.slow_to_set_up),
                first_pocket=self.layout.first_pocket,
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
            setter_duties=clock.setter_duties(timetable),
            attended=clock.spans(timetable.attended),
            cutting=clock.spans(timetable.cutting),
            attended_cutting=clock.spans(timetable.attended_cutting),
            pockets=self.layout.arrays,
        )

    def _load_records(self) -> tuple[Records, Records]:
        orders = {order.id: index for index, order in enumerate(self.problem.orders)}
        records = np.zeros(self.blank + 1, dtype=arrays.LOAD)
        wear: list[tuple[int, float]] = []
        predecessors, clamping = 0, clock.duration(self.problem.task_minutes.clamp)
        records["claims"] = -1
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
            record["end_operation_before"] = predecessors + len(load.predecessors)
            predecessors += len(self.pools.predecessors[index])
            wears = self.toolbox.wear.get(load.key[:2], {})
            wear += [(self.toolbox.number[tool], wears[tool]) for tool in wears]
            record["clamp_from"] = clock.second_of(self.timetable, load.ready_at)
            record["wait_seconds"] = clock.duration(operation.wait_minutes)
            record["setup_seconds"] = (
                clock.duration(self.problem.task_minutes.clamp + operation.setup_minutes) - clamping
            )
            record["minds_set_ups"] = operation.fixture in self.slow_to_set_up
            if operation.wait_minutes:
                records["awaited"][[self.number[key] for key in load.predecessors]] = True
            record["end_predecessor"], record["end_wear"] = predecessors, len(wear)
        return records, np.array(wear, dtype=arrays.WEAR)

    def _blank_state(self, logged: bool) -> State:
        tools, words, loads = len(self.toolbox.tools), self.toolbox.words, self.blank + 1
        pockets, copies = self.layout.count, len(self.cell.pockets.copies)
        parts: dict[str, tuple[Any, int]] = {
            "totals": (arrays.TOTALS, 1),
            "agenda": (arrays.AGENDA, 1 + (len(self.cell.setter_duties) > 1)),
            "vacancies": (arrays.VACANCIES, 1),
            "pockets": (arrays.POCKET, pockets),
            "covers_from": (np.int32, copies),
            "use": (arrays.USE, tools if pockets else 0),
            "resident": (np.uint64, words),
            "left_at": (np.int64, tools),
            "life": (np.float64, len(self.toolbox.wearing)),
            "fresh_at": (np.int64, len(self.toolbox.wearing)),
            "ended": (np.int32, loads),
            "unclamped": (np.int32, loads),
            "holders": (np.int32, sum(self.pools.units)),
            "set_up_for": (np.int32, sum(self.pools.units) if self.slow_to_set_up else 0),
            "order_ended": (np.int32, len(self.problem.orders)),
        }
        edges = [0, *accumulate(-(-np.dtype(kind).itemsize * size // 8) for kind, size in parts.values())]
        memory = np.zeros(edges[-1], dtype=np.int64)
        views: dict[str, Any] = {
            name: memory[edges[index] : edges[index + 1]].view(kind)[:size]
            for index, (name, (kind, size)) in enumerate(parts.items())
        }
        return State(
            memory=memory,
            needed_from=np.zeros((self.count + 1, words), dtype=np.uint64),
            course=np.zeros(self.count),
            foreseen=np.zeros(self.count),
            spare=np.zeros(words, dtype=np.uint64),
            notes=np.zeros(
                (NOTE_ROWS, 2 + max(tools, *((pockets, copies, LOOK_AHEAD) if pockets else (0,)))), dtype=np.int64
            ),
            log=np.zeros(self._most_entries if logged else 0, dtype=arrays.ENTRY),
            **views,
        )

    @cached_property
    def _most_entries(self) -> int:
        """For each load, every tool may be prepared, changed, evicted and refurbished, and every pocket dealt with."""
        tooling = sum(4 * len(load.operation.tools) + 3 * self.layout.count for load in self.loads)
        return 2 + 2 * len(self.loads) + tooling * (min(self.problem.pallet_places, 8) if self.cell.rules.stops else 1)

    @cached_property
    def _first_memory(self) -> arrays.Numbers:
        state = self._blank_state(logged=False)
        state.totals["machine_free"] = self.machine_free
        state.ended[: self.count] = state.unclamped[: self.blank] = NOT_YET
        state.order_ended[:] = np.iinfo(np.int32).min
        for units, loads_of in ((state.holders, self.pools.seats), (state.set_up_for, self.pools.set_up_for)):
            loads = (load for pool in range(len(self.pools.units)) for load in loads_of(pool)) if len(units) else ()
            units[:] = [self.blank if load is None else load for load in loads]
        if self.running:
            facts = self.cell.loads[self.cell.rules.running]
            state.ended[self.cell.rules.running] = state.order_ended[facts["order"]] = self.machine_free
            state.totals["cut_first_day"] = min(max(0, self.machine_free - self.cell.rules.day_start), arrays.DAY)
            state.totals["penalties"] = facts["late_weight"] * max(0, self.machine_free - facts["due"])
        self._fill_magazine(state)
        self.layout.fill(state, self.machine_free)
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
