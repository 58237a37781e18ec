"""Turns a problem into the arrays of the compiled decoder."""

from functools import cached_property
from itertools import accumulate
from statistics import fmean as mean
from typing import Any

import numpy as np

from planning.rulebook.fitness import Fitness
from planning.rulebook.model.article_choice import with_articles
from planning.rulebook.model.articles import expected_pass
from planning.rulebook.model.pool import choice_for
from planning.rulebook.model.problem import TO_CUT, LoadState, Problem
from planning.rulebook.model.timetable import Timetable
from planning.rulebook.model.trips import clamped_trips
from planning.rulebook.model.units import most_loads_at_once
from shopfloor.engine.decoding import clock
from shopfloor.engine.decoding.centres import MachiningCentre, end_to_end, share_of_state
from shopfloor.engine.decoding.keyed import Keyed
from shopfloor.engine.decoding.pools import Pools
from shopfloor.engine.decoding.toolbox import Numbering
from shopfloor.engine.kernel import cell as arrays
from shopfloor.engine.kernel.cell import (
    LOOK_AHEAD,
    NEVER,
    NO_PALLET,
    NOT_YET,
    NOTE_ROWS,
    Cell,
    Faces,
    Pockets,
    Records,
    Rules,
    Shares,
    State,
)
from shopfloor.engine.kernel.keyed import ATTENDED

LOOK_BACK = 16  # Loads, at least.


class Encoding:
    """Loads 0 to `count` - 1 are to be sequenced. The machined and running ones follow, and last a blank one."""

    def __init__(self, problem: Problem) -> None:
        self.problem, machines = problem, problem.all_machines
        self.timetable = Timetable(problem)
        loads = with_articles(problem).values()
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
        self._share_choices()
        self.names_pockets = any(centre.layout.named for centre in self.centres)
        self.keyed = Keyed(problem, self.timetable, to_cut)
        # The fixtures of which it matters which unit a load gets.
        self.told_apart = {
            load.operation.fixture for load in to_cut if load.operation.setup_minutes or load.key in self.pools.wanted
        }
        self.faces = self._faces()
        self.cell = self._cell()
        self.usual_seconds = np.array(  # By load, for rough guesses.
            [mean(self.centres[one].seconds[load] for one in choice) for load, choice in enumerate(self.choices)]
        )

    def new_state(self, logged: bool = False) -> State:
        """The cell as the problem finds it."""
        state = self._blank_state(logged)
        state.memory[:] = self._first_memory
        return state

    def _share_choices(self) -> None:
        """Loads that are clamped together go to a machine that is fit for them all, and if possible is wanted."""
        if len(self.centres) == 1 or not (trips := clamped_trips(self.problem, self.loads)):
            return
        fitness = Fitness(self.problem, [load.operation for load in self.loads])
        for trip in trips:
            faults = fitness.on_machines(*(load.operation for load in trip))
            fit = [name for name, own in faults.items() if not own] or [*faults] or [*self.machine_number]
            wanted = [load.status.machine for load in trip if load.status.machine in fit]
            for load in trip:
                self.choices[self.number[load.key]] = [self.machine_number[name] for name in wanted[:1] or fit]

    def _faces(self) -> Faces:
        pools, tombstones = self.pools, self.pools.tombstones
        first = [0, *accumulate(pools.units)]
        faces = [
            (tombstones.of_unit[fixture, unit], first[pool] + place, pool)
            for pool, fixture in pools.fixtures.items()
            if fixture in tombstones.fixtures
            for place, unit in enumerate(pools.numbers[pool])
        ]
        faces += [(tombstones.of_load[load], first[-1] + place, -1) for place, load in enumerate(pools.unseated)]
        pallets, units, own_pools = np.array(sorted(faces), dtype=np.int64).reshape(-1, 3).T.copy()
        pallet_of = np.full(first[-1] + len(pools.unseated), NO_PALLET, dtype=np.int64)
        pallet_of[units] = pallets
        return Faces(np.searchsorted(pallets, range(len(tombstones.numbers) + 1)), units, own_pools, pallet_of)

    def _cell(self) -> Cell:
        problem, centres, timetable = self.problem, self.centres, self.timetable
        loads, wear = self._load_records()
        self.keyed.note(loads, self.pools, self.machine_number)
        minutes, toolbox = problem.task_minutes, centres[0].toolbox
        tasks = minutes.clamp, minutes.unclamp, minutes.prepare_tool, minutes.change_tool, minutes.refurbish_tool
        task_seconds: Any = tuple(map(clock.duration, (*tasks, minutes.change_tool)))
        needs = {tools: toolbox.bits(tools) for tools in {load.operation.tools for load in self.loads}}
        machines = np.array([self._machine_record(centre) for centre in centres], dtype=arrays.MACHINE)
        spans = max(len(own) for centre in centres for own in (centre.cutting, centre.attended_cutting))
        own = [centre.arrays(spans) for centre in centres]
        pockets = Pockets(*map(end_to_end, zip(*(centre.layout.arrays for centre in centres), strict=True)))
        seats = max(1, most_loads_at_once(problem))  # What is on pallets is cut even where no place is left.
        own_needs = np.array([*(needs[load.operation.tools] for load in self.loads), toolbox.bits(())])
        for centre in centres:
            own_needs[[self.number[load.key] for load in centre.running]] |= toolbox.bits(centre.toolbox.cutting)
        return Cell(
            rules=Rules(
                task_seconds=task_seconds,
                idle_weight=float(problem.weights.first_day_idle),
                insertion_weight=float(problem.weights.insertion),
                day_start=clock.second_from(timetable.first_day[0]),
                looks_ahead=bool(machines["stops"].any() or self.names_pockets or self.told_apart),
                most_faces=int(np.diff(self.faces.first).max(initial=1)),
                seats=seats,
                look_back=max(LOOK_BACK, seats // len(centres)),
                keyed_from=self.keyed.since,
                keyed_until=self.keyed.until,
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
            needs=own_needs,
            pools=np.array([0, *accumulate(self.pools.units)], dtype=np.int64),
            faces=self.faces,
            duties=clock.duties(timetable),
            setter_duties=clock.setter_duties(timetable),
            attended=clock.spans(timetable.attended),
            machines=machines,
            pockets=pockets,
            **{name: end_to_end([share[name] for share in own]) for name in own[0]},
        )

    def _machine_record(self, centre: MachiningCentre) -> tuple[int, int, bool, int, int]:
        running = self.number[centre.running[0].key] if centre.running else self.blank
        stops, layout = centre.machine.stops_for_changes, centre.layout
        return running, centre.trip_room, stops, layout.count, layout.first_pocket

    def _load_records(self) -> tuple[Records, Records]:
        orders = {order.id: index for index, order in enumerate(self.problem.orders)}
        records = np.zeros(self.blank + 1, dtype=arrays.LOAD)
        wear: list[tuple[int, float]] = []
        predecessors, clamping = 0, clock.duration(self.problem.task_minutes.clamp)
        records["claims"] = records["twin"] = -1
        records["planned_pallet"], tombstones = NO_PALLET, self.pools.tombstones
        records["machines"][: self.count] = [sum(1 << machine for machine in choice) for choice in self.choices]
        for index, load in enumerate(self.loads):
            record, operation = records[index], load.operation
            record["not_before"] = clock.second_of(self.timetable, load.status.not_before)
            record["order"] = orders[load.order.id]
            record["due"] = round(self.timetable.minute(load.order.due) * 60)
            record["late_weight"] = self.problem.weights.late * load.order.priority / 60
            record["limits"] = 0 if operation.unattended else ATTENDED
            record["clamped"] = load.status.state is not LoadState.WAITING
            record["on_faces"] = (
                index in tombstones.of_load if record["clamped"] else operation.fixture in tombstones.fixtures
            )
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
            record["minds_set_ups"] = operation.fixture in self.told_apart
            if operation.wait_minutes:
                records["awaited"][[self.number[key] for key in load.predecessors]] = True
            record["end_predecessor"], record["end_wear"] = predecessors, len(wear)
            record["first_article"] = predecessors - len(load.awaits)
        self._note_articles(records)
        return records, np.array(wear, dtype=arrays.WEAR)

    def _note_articles(self, records: Records) -> None:
        for index, load in enumerate(self.loads):
            if load.is_article:
                records["is_article"][index] = True
                records["inspect_seconds"][index] = clock.second_from(load.operation.inspect_minutes or 0)
                # Any load that is clamped with it may be cut first, and so take its part.
                records["awaited"][self.pools.tombstones.clamped_with(index)] = True
            if load.measured_at:
                passes = expected_pass(self.timetable.attended, self.timetable.minute(load.measured_at))
                held = records["not_before" if records["clamped"][index] else "clamp_from"]
                held[index] = max(held[index], NEVER if passes is None else clock.second_from(passes))

    def _blank_state(self, logged: bool) -> State:
        words, tools, wearing, pockets, copies, _, _ = self.cell.shares
        loads, machines = self.blank + 1, len(self.centres)
        units, pallets = len(self.faces.pallet_of), len(self.faces.first) - 1
        parts: dict[str, tuple[Any, int]] = {
            "totals": (arrays.TOTALS, 1),
            "agenda": (arrays.AGENDA, 1 + (len(self.cell.setter_duties) > 1)),
            "ended": (np.int32, loads),
            "unclamped": (np.int32, loads),
            "pallet_of": (np.int32, loads if pallets else 0),
            "pallets": (arrays.PALLET, pallets),
            "holders": (np.int32, units),
            "set_up_for": (np.int32, units if self.told_apart or pallets else 0),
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
            name: memory[edges[index] : edges[index + 1]].view(np.uint8)[: np.dtype(kind).itemsize * size].view(kind)
            for index, (name, (kind, size)) in enumerate(parts.items())
        }
        return State(
            memory=memory,
            lanes=np.zeros(machines, dtype=arrays.LANE),
            lane=np.zeros(machines * self.count, dtype=np.int64),
            needed_from=np.zeros((machines * (self.count + 1), words), dtype=np.uint64),
            cuts=np.zeros(self.count, dtype=arrays.CUT),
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
        ahead = min(self.cell.rules.seats, 8) if self.cell.machines["stops"].any() else 1
        return 2 + 2 * len(self.loads) + tooling * ahead

    @cached_property
    def _first_memory(self) -> arrays.Numbers:
        state = self._blank_state(logged=False)
        state.ended[: self.count] = state.unclamped[: self.blank] = NOT_YET
        state.order_ended[:] = np.iinfo(np.int32).min
        for units, loads_of in ((state.holders, self.pools.seats), (state.set_up_for, self.pools.set_up_for)):
            loads = (load for pool in range(len(self.pools.units)) for load in loads_of(pool)) if len(units) else ()
            units[:] = [self.blank if load is None else load for load in (*loads, *self.pools.unseated)][: len(units)]
        for machine, centre in enumerate(self.centres):
            centre.fill(share_of_state(state, machine))
            if centre.running:
                self._go_on_cutting(state, machine)
        state.pallet_of[:] = NO_PALLET
        for load, pallet in self.pools.tombstones.of_load.items():
            state.pallet_of[load] = pallet
            state.pallets["uncut" if load < self.count else "cut"][pallet] += 1
            state.pallets["ready"][pallet] = max(state.pallets["ready"][pallet], state.ended[load])
        return state.memory

    def _go_on_cutting(self, state: State, machine: int) -> None:
        centre = self.centres[machine]
        state.spindles["cut_first_day"][machine] = round(60 * centre.timetable.running_on_first_day())
        for planned in centre.running:
            load, end = self.number[planned.key], clock.second_of(self.timetable, planned.end)
            facts = self.cell.loads[load]
            late_from = max(facts["due"], state.order_ended[facts["order"]])
            state.ended[load], state.order_ended[facts["order"]] = (
                centre.free,
                max(end, state.order_ended[facts["order"]]),
            )
            state.totals["penalties"] += facts["late_weight"] * max(0, end - late_from)
