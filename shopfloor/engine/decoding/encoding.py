"""Turns a problem into the arrays of the compiled decoder."""

from functools import cached_property
from itertools import accumulate
from typing import Any

import numpy as np

from planning.rulebook.model.loads import expand
from planning.rulebook.model.pool import choice_for
from planning.rulebook.model.problem import TO_CUT, LoadState, Problem
from planning.rulebook.model.timetable import Timetable
from shopfloor.engine.decoding import clock
from shopfloor.engine.decoding.centres import MachiningCentre, end_to_end, share_of_state
from shopfloor.engine.decoding.pools import Pools
from shopfloor.engine.decoding.toolbox import Numbering
from shopfloor.engine.kernel import cell as arrays
from shopfloor.engine.kernel.cell import LOOK_AHEAD, NOT_YET, NOTE_ROWS, Cell, Pockets, Records, Rules, Shares, State


class Encoding:
    """Loads 0 to `count` - 1 are to be sequenced. The machined and running ones follow, and last a blank one."""

    def __init__(self, problem: Problem) -> None:
        self.problem, machines = problem, problem.all_machines
        self.timetable = Timetable(problem)
        loads = expand(problem).values()
        to_cut = [load for load in loads if load.status.state in TO_CUT]
        machined = [load for load in loads if load.status.state is LoadState.MACHINED]
        self.loads = [*to_cut, *machined, *(load for load in loads if load.status.state is LoadState.RUNNING)]
        self.count, self.blank = len(to_cut), len(self.loads)
        self.number = {load.key: index for index, load in enumerate(self.loads)}
        self.pools = Pools(problem, self.loads)
        self.numbering = Numbering.of(machines, to_cut)
        self.centres = [MachiningCentre(problem, machine, self.numbering, self.loads) for machine in machines]
        self.machine_number = {machine.id: index for index, machine in enumerate(machines)}
        # By load, the machines that it may go to.
        self.choices = [[self.machine_number[name] for name in choice_for(load, machines)] for load in to_cut]
        self.names_pockets = any(centre.layout.named for centre in self.centres)
        self.slow_to_set_up = {load.operation.fixture for load in to_cut if load.operation.setup_minutes}
        self.cell = self._cell()

    def new_state(self, logged: bool = False) -> State:
        """The cell as the problem finds it."""
        state = self._blank_state(logged)
        state.memory[:] = self._first_memory
        return state

    def _cell(self) -> Cell:
        problem, centres, timetable = self.problem, self.centres, self.timetable
        loads, wear = self._load_records()
        minutes, toolbox = problem.task_minutes, centres[0].toolbox
        tasks = minutes.clamp, minutes.unclamp, minutes.prepare_tool, minutes.change_tool, minutes.refurbish_tool
        task_seconds: Any = tuple(map(clock.duration, (*tasks, minutes.change_tool)))
        needs = {tools: toolbox.bits(tools) for tools in {load.operation.tools for load in self.loads}}
        machines = np.array([self._machine_record(centre) for centre in centres], dtype=arrays.MACHINE)
        spans = max(len(own) for centre in centres for own in (centre.cutting, centre.attended_cutting))
        own = [centre.arrays(spans) for centre in centres]
        pockets = Pockets(*map(end_to_end, zip(*(centre.layout.arrays for centre in centres), strict=True)))
        return Cell(
            rules=Rules(
                task_seconds=task_seconds,
                places=problem.pallet_places,
                idle_weight=float(problem.weights.first_day_idle),
                insertion_weight=float(problem.weights.insertion),
                day_start=clock.second_from(timetable.first_day[0]),
                looks_ahead=bool(machines["stops"].any() or self.names_pockets or self.slow_to_set_up),
            ),
            shares=Shares(
                words=toolbox.words,
                tools=len(toolbox.tools),
                wearing=len(toolbox.wearing),
                pockets=len(pockets.stretches) // len(centres),
                copies=len(pockets.copies) // len(centres),
                spans=spans,
                loads=self.count,
            ),
            loads=loads,
            predecessors=np.array([load for some in self.pools.predecessors for load in some], dtype=np.int64),
            wear=wear,
            needs=np.array([*(needs[load.operation.tools] for load in self.loads), toolbox.bits(())]),
            pools=np.array([0, *accumulate(self.pools.units)], dtype=np.int64),
            duties=clock.duties(timetable),
            setter_duties=clock.setter_duties(timetable),
            attended=clock.spans(timetable.attended),
            machines=machines,
            pockets=pockets,
            **{name: end_to_end([share[name] for share in own]) for name in own[0]},
        )

    def _machine_record(self, centre: MachiningCentre) -> tuple[int, bool, int, int]:
        running = self.number[centre.running.key] if centre.running else self.blank
        stops, layout = centre.machine.stops_for_changes, centre.layout
        return running, stops, layout.count, layout.first_pocket

    def _load_records(self) -> tuple[Records, Records]:
        orders = {order.id: index for index, order in enumerate(self.problem.orders)}
        records = np.zeros(self.blank + 1, dtype=arrays.LOAD)
        wear: list[tuple[int, float]] = []
        predecessors, clamping = 0, clock.duration(self.problem.task_minutes.clamp)
        records["claims"] = records["twin"] = -1
        records["machines"][: self.count] = [sum(1 << machine for machine in choice) for choice in self.choices]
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
            wears = self.numbering.wear.get(load.key[:2], {})
            wear += [(self.centres[0].toolbox.number[tool], wears[tool]) for tool in wears]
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
        words, tools, wearing, pockets, copies, _, _ = self.cell.shares
        loads, machines = self.blank + 1, len(self.centres)
        parts: dict[str, tuple[Any, int]] = {
            "totals": (arrays.TOTALS, 1),
            "agenda": (arrays.AGENDA, 1 + (len(self.cell.setter_duties) > 1)),
            "ended": (np.int32, loads),
            "unclamped": (np.int32, loads),
            "holders": (np.int32, sum(self.pools.units)),
            "set_up_for": (np.int32, sum(self.pools.units) if self.slow_to_set_up else 0),
            "order_ended": (np.int32, len(self.problem.orders)),
            "spindles": (arrays.SPINDLE, machines),
            "vacancies": (arrays.VACANCIES, machines),
            "pockets": (arrays.POCKET, machines * pockets),
            "covers_from": (np.int32, machines * copies),
            "use": (arrays.USE, machines * tools if pockets else 0),
            "resident": (np.uint64, machines * words),
            "given_up": (np.uint64, machines * words),
            "left_at": (np.int64, machines * tools),
            "life": (np.float64, machines * wearing),
            "fresh_at": (np.int64, machines * wearing),
        }
        edges = [0, *accumulate(-(-np.dtype(kind).itemsize * size // 8) for kind, size in parts.values())]
        memory = np.zeros(edges[-1], dtype=np.int64)
        views: dict[str, Any] = {
            name: memory[edges[index] : edges[index + 1]].view(kind)[:size]
            for index, (name, (kind, size)) in enumerate(parts.items())
        }
        return State(
            memory=memory,
            lanes=np.zeros(machines, dtype=arrays.LANE),
            lane=np.zeros(machines * self.count, dtype=np.int32),
            needed_from=np.zeros((machines * (self.count + 1), words), dtype=np.uint64),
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
        tooling = sum(4 * len(load.operation.tools) + 3 * self.cell.shares.pockets for load in self.loads)
        ahead = min(self.problem.pallet_places, 8) if self.cell.machines["stops"].any() else 1
        return 2 + 2 * len(self.loads) + tooling * ahead

    @cached_property
    def _first_memory(self) -> arrays.Numbers:
        state = self._blank_state(logged=False)
        state.ended[: self.count] = state.unclamped[: self.blank] = NOT_YET
        state.order_ended[:] = np.iinfo(np.int32).min
        for units, loads_of in ((state.holders, self.pools.seats), (state.set_up_for, self.pools.set_up_for)):
            loads = (load for pool in range(len(self.pools.units)) for load in loads_of(pool)) if len(units) else ()
            units[:] = [self.blank if load is None else load for load in loads]
        for machine, centre in enumerate(self.centres):
            centre.fill(share_of_state(state, machine))
            if centre.running:
                self._go_on_cutting(state, machine, self.number[centre.running.key], centre.free)
        return state.memory

    def _go_on_cutting(self, state: State, machine: int, load: int, end: int) -> None:
        facts = self.cell.loads[load]
        late_from = max(facts["due"], state.order_ended[facts["order"]])
        state.ended[load], state.order_ended[facts["order"]] = end, max(end, state.order_ended[facts["order"]])
        state.spindles["cut_first_day"][machine] = round(60 * self.centres[machine].timetable.running_on_first_day())
        state.totals["penalties"] += facts["late_weight"] * max(0, end - late_from)
