"""Tries a sequence on real timing, without making a plan of it."""

from math import inf

from shopfloor.engine.decoding.encoding import Encoding
from shopfloor.engine.decoding.timing import items_of
from shopfloor.engine.kernel.cell import NOT_YET
from shopfloor.engine.kernel.decoder import decode
from shopfloor.engine.rules.jobs import Job, OneMachineCell


class Trials:
    def __init__(self, cell: OneMachineCell) -> None:
        self.encoding = Encoding(cell.problem)
        self.jobs = {self.encoding.number[job.key]: job for job in cell.jobs}
        self.loads_timed = 0

    def ends(self, sequence: list[Job]) -> dict[Job, float]:
        """Each job's end in minutes, in machine order; infinity from where the calendar runs out."""
        items = items_of(self.encoding, [job.key for job in sequence])
        state = self.encoding.new_state()
        decode(self.encoding.cell, state, items)
        self.loads_timed += len(items)
        ended = state.ended.tolist()
        return {self.jobs[item]: inf if ended[item] == NOT_YET else ended[item] / 60 for item in items.tolist()}
