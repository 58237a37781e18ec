"""Finds out whether tool life is what ends the coming night, by timing the night again with one more sister."""

from collections import Counter
from collections.abc import Iterable
from math import inf

import numpy as np

from planning.rulebook.model.plan import Plan, ShortNight
from planning.rulebook.model.pool import deal_of, share_of, without_pockets
from planning.rulebook.model.problem import Problem
from planning.rulebook.model.timetable import Stretch, overlap
from planning.rulebook.model.tool_life import full_life
from planning.rulebook.model.trips import starts_in
from shopfloor.engine.decoding.deals import as_items, dealt, seated
from shopfloor.engine.decoding.encoding import Encoding
from shopfloor.engine.decoding.faces import seating_in
from shopfloor.engine.kernel.decoder import ALL_TIMED, decode

LOADS_TRIED, MOST_SISTERS = 24, 3
WORTH_TELLING = 10  # Minutes.


def short_night(problem: Problem, plan: Plan) -> ShortNight | None:
    """The gain is that of adding later loads to the night as planned, with no order later, and room for the sisters."""
    encoding = Encoding(without_pockets(problem))
    nights = (_NightTrial(encoding, plan, machine) for machine in range(len(encoding.centres)))
    found = (
        ShortNight(
            tools, encoding.timetable.time(night.stands_from), round(night.gain(tools), 3), night.centre.machine.id
        )
        for night in nights
        if night.unused >= WORTH_TELLING
        for tools in night.lacking()
    )
    best = max(found, key=lambda short: short.gain_minutes / len(short.tools), default=None)
    return best if best and best.gain_minutes >= WORTH_TELLING else None


class _NightTrial:
    """On one machine."""

    def __init__(self, encoding: Encoding, plan: Plan, machine: int) -> None:
        self.encoding, self.machine, self.centre = encoding, machine, encoding.centres[machine]
        timetable = self.centre.timetable
        night: Stretch = timetable.first_night() or (0, 0)
        self.since, self.until = night
        runs = {encoding.number[load.key]: timetable.stretch(load) for load in plan.loads}
        self.planned = overlap(runs.values(), self.since, self.until)
        own = {encoding.number[load.key] for load in share_of(self.centre.machine, plan).loads}
        self.stands_from = max([self.since, *(runs[load][1] for load in own if runs[load][0] < self.until)])
        # Once the operators have left, a sister comes too late.
        self.unused = overlap(timetable.cutting, self.stands_from, self.until) if self.since > 0 else 0
        to_cut = {load: run for load, run in runs.items() if load < encoding.count}
        self.before = [load for load, (start, _) in to_cut.items() if start < self.until]
        self.after = [load for load in to_cut if load not in self.before]
        self.at_night = [load for load in self.before if load in own and runs[load][1] > self.since]
        able = (load for load in self.after if machine in encoding.choices[load])
        self.candidates = [load for load in able if encoding.loads[load].operation.unattended][:LOADS_TRIED]
        self.running = overlap((run for load, run in runs.items() if load not in to_cut), self.since, self.until)
        self.seating = seating_in(starts_in(encoding.problem, plan))
        self.machines = dealt(encoding, list(to_cut), deal_of(plan))

    def lacking(self) -> list[tuple[str, ...]]:
        """For each load that might be added, the tools that would not last."""
        toolbox, wear_of, found = self.centre.toolbox, self.encoding.numbering.wear, []
        for load in self.candidates:
            wear: Counter[str] = Counter()
            for each in (*self.at_night, load):
                wear.update(wear_of[self.encoding.loads[each].key[:2]])
            own = wear_of[self.encoding.loads[load].key[:2]]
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
        lives, toolbox, machines = encoding.cell.full_life.copy(), self.centre.toolbox, self.machines.copy()
        for name in sisters:
            for life in (lives, state.life):
                life[self.machine * len(toolbox.wearing) + toolbox.number[name]] += toolbox.known[name].life or 0
        machines[[mate for load in added for mate in encoding.pools.tombstones.clamped_with(load)]] = self.machine
        order = encoding.pools.feasible_order([*self.before, *added, *self.after])
        items = seated(
            encoding,
            as_items(order, machines),
            {key: seat for key, seat in self.seating.items() if encoding.number[key] not in added},
        )
        if decode(encoding.cell._replace(full_life=lives), state, items)[0] != ALL_TIMED:
            return 0, inf
        ends, starts = (np.clip(state.cuts[edge] / 60, self.since, self.until) for edge in ("end", "start"))
        return self.running + float((ends - starts).sum()), round(float(state.totals[0]["penalties"]), 3)
