"""Finds out whether tool life is what ends the coming night, by timing the night again with one more sister."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import replace
from math import inf

import numpy as np

from shopfloor.engine.decoding.encoding import Encoding
from shopfloor.engine.kernel.decoder import ALL_TIMED, decode
from shopfloor.engine.model.plan import Plan, ShortNight
from shopfloor.engine.model.problem import Problem
from shopfloor.engine.model.timetable import Stretch, overlap
from shopfloor.engine.model.tool_life import full_life

LOADS_TRIED, MOST_SISTERS = 24, 3
WORTH_TELLING = 10  # Minutes.


def short_night(problem: Problem, plan: Plan) -> ShortNight | None:
    """The gain is that of adding later loads to the night as planned, with no order later, and room for the sisters."""
    night = _Night(problem, plan)
    if night.unused < WORTH_TELLING:
        return None
    gains = {tools: night.gain(tools) for tools in night.lacking()}
    tools = max(gains, key=lambda tools: gains[tools] / len(tools), default=())
    if gains.get(tools, 0) < WORTH_TELLING:
        return None
    return ShortNight(tools, night.encoding.timetable.time(night.stands_from), round(gains[tools], 3))


class _Night:
    def __init__(self, problem: Problem, plan: Plan) -> None:
        self.encoding = encoding = Encoding(replace(problem, pockets=None, sister_pockets={}))
        timetable = encoding.timetable
        night: Stretch = timetable.first_night() or (0, 0)
        self.since, self.until = night
        runs = {encoding.number[load.key]: timetable.stretch(load) for load in plan.loads}
        self.planned = overlap(runs.values(), self.since, self.until)
        self.stands_from = max([self.since, *(end for start, end in runs.values() if start < self.until)])
        # Once the operators have left, a sister comes too late.
        self.unused = overlap(timetable.cutting, self.stands_from, self.until) if self.since > 0 else 0
        to_cut = {load: run for load, run in runs.items() if load < encoding.count}
        self.before = [load for load, (start, _) in to_cut.items() if start < self.until]
        self.after = [load for load in to_cut if load not in self.before]
        self.at_night = [load for load in self.before if runs[load][1] > self.since]
        self.candidates = [load for load in self.after if encoding.loads[load].operation.unattended][:LOADS_TRIED]

    def lacking(self) -> list[tuple[str, ...]]:
        """For each load that might be added, the tools that would not last."""
        toolbox, found = self.encoding.toolbox, []
        for load in self.candidates:
            wear: Counter[str] = Counter()
            for each in (*self.at_night, load):
                wear.update(toolbox.wear[self.encoding.loads[each].key[:2]])
            own = toolbox.wear[self.encoding.loads[load].key[:2]]
            found.append(tuple(tool for tool in sorted(own) if wear[tool] > full_life(toolbox.known[tool])))
        return [tools for tools in dict.fromkeys(found) if 0 < len(tools) <= MOST_SISTERS]

    def gain(self, sisters: tuple[str, ...]) -> float:
        added: list[int] = []
        cut, lateness = self._timed(added, ())
        for load in self.candidates:
            more, later = self._timed([*added, load], sisters)
            if more > cut and later <= lateness:
                added, cut = [*added, load], more
        return cut - max(self.planned, self._timed(added, ())[0])

    def _timed(self, added: list[int], sisters: Iterable[str]) -> tuple[float, float]:
        """The minutes cut in the night, and the cost of lateness."""
        encoding, state = self.encoding, self.encoding.new_state()
        lives = encoding.cell.full_life.copy()
        for name in sisters:
            for life in (lives, state.life):
                life[encoding.toolbox.number[name]] += encoding.toolbox.known[name].life or 0
        order = encoding.pools.feasible_order([*self.before, *added, *self.after])
        if decode(encoding.cell._replace(full_life=lives), state, np.array(order, dtype=np.int32))[0] != ALL_TIMED:
            return 0, inf
        ends = state.ended / 60
        starts = ends - encoding.cell.loads["seconds"] / 60
        cut = np.clip(ends, self.since, self.until) - np.clip(starts, self.since, self.until)
        return float(cut.sum()), round(float(state.totals[0]["penalties"]), 3)
