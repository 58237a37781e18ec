"""One machine's share of the decoder's arrays."""

from collections.abc import Sequence
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from planning.rulebook.model.loads import Load
from planning.rulebook.model.machine import Machine
from planning.rulebook.model.pool import can_cut, runs_on
from planning.rulebook.model.problem import TO_CUT, Problem
from planning.rulebook.model.timetable import Timetable
from planning.rulebook.model.tool_life import full_life, life_at_start
from planning.rulebook.model.trips import running_trip
from shopfloor.engine.decoding import clock
from shopfloor.engine.decoding.pockets import EncodedPockets
from shopfloor.engine.decoding.toolbox import Numbering, Toolbox
from shopfloor.engine.kernel.cell import NEVER, PREPARED, SPAN, Records, State

BY_MACHINE = ("spindles", "vacancies", "pockets", "covers_from", "use", "resident", "left_at", "life")


class MachiningCentre:
    def __init__(self, problem: Problem, machine: Machine, numbering: Numbering, loads: Sequence[Load]) -> None:
        self.machine, self.timetable = machine, Timetable(problem, machine)
        self.free = clock.second_from(self.timetable.machine_free)
        self.running = running_trip(problem, machine, loads)
        to_cut = [load for load in loads if load.status.state in TO_CUT]
        self.seconds = [clock.duration(load.operation.minutes_on(machine.id)) for load in to_cut]
        own = [load for load in to_cut if can_cut(machine, load.operation)]
        self.toolbox = Toolbox(machine, numbering, own, [load for load in loads if runs_on(machine, load)])
        self.layout = EncodedPockets(self.toolbox)
        self.cutting = clock.spans(self.timetable.cutting)
        self.attended_cutting = clock.spans(self.timetable.attended_cutting)

    @cached_property
    def trip_room(self) -> int:
        """For the tools of a trip that are not permanent. Between blocked pockets, each run may waste a few."""
        toolbox, rack = self.toolbox, self.machine.rack
        entering = toolbox.slots(tool for tool in toolbox.needed - toolbox.standing if toolbox.known[tool].permanent)
        widest = max((toolbox.known[tool].slots for tool in toolbox.needed), default=1)
        wasted = len(rack.stretches()) * (widest - 1) if self.layout.named and rack.blocked else 0
        return toolbox.room - entering - wasted

    def arrays(self, spans: int) -> dict[str, NDArray[Any]]:
        """Those of a `Cell` that go by machine."""
        toolbox = self.toolbox
        return {
            "seconds": np.array(self.seconds, dtype=np.int64),
            "slots": np.array([tool.total_slots for tool in toolbox.tools], dtype=np.int64),
            "wide": toolbox.bits(tool.id for tool in toolbox.tools if tool.total_slots > 1),
            "permanent": toolbox.bits(tool.id for tool in toolbox.tools if tool.permanent),
            "at_start": toolbox.bits(self.machine.magazine),
            "full_life": np.array([full_life(toolbox.known[tool]) for tool in toolbox.wearing], dtype=np.float64),
            "cutting": _with_sentinels(self.cutting, spans),
            "attended_cutting": _with_sentinels(self.attended_cutting, spans),
        }

    def fill(self, state: State) -> None:
        """Its own share of a new state."""
        toolbox, resident = self.toolbox, set(self.machine.magazine)
        state.spindles["free"] = self.free
        state.resident[:] = toolbox.bits(resident)
        for tool in toolbox.needed.intersection(self.machine.prepared) - resident:
            state.left_at[toolbox.number[tool]] = PREPARED
        state.life[:] = [life_at_start(toolbox.known[tool]) for tool in toolbox.wearing]
        loose = resident - toolbox.standing
        last_cut = toolbox.slots((loose & toolbox.cutting) - toolbox.number.keys())
        vacancies = state.vacancies[0]
        vacancies["count"] = 2
        vacancies["since"][1] = self.free
        vacancies["slots"][:2] = toolbox.room - toolbox.slots(loose & toolbox.number.keys()) - last_cut, last_cut
        self.layout.fill(state, self.free)


def share_of_state(state: State, machine: int) -> State:
    count = len(state.spindles)
    return state._replace(**{name: np.split(getattr(state, name), count)[machine] for name in BY_MACHINE})


def end_to_end(shares: Sequence[NDArray[Any]]) -> NDArray[Any]:
    """Each as long as the longest."""
    whole = np.zeros((len(shares), max(map(len, shares))), dtype=shares[0].dtype)
    for row, share in zip(whole, shares, strict=True):
        row[: len(share)] = share
    return whole.ravel()


def _with_sentinels(spans: Records, count: int) -> Records:
    return np.concatenate([spans, np.array([(NEVER, NEVER, 0)] * (count - len(spans)), dtype=SPAN)])
