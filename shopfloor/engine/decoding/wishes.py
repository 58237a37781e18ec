"""Pins, night choices, preferences and the plan in force, as the search takes them."""

from collections import Counter
from collections.abc import Iterable
from datetime import timedelta
from math import inf

import numpy as np

from shopfloor.engine.decoding import clock
from shopfloor.engine.decoding.deals import Machines, dealt, loads_in, machines_in
from shopfloor.engine.decoding.encoding import Encoding
from shopfloor.engine.decoding.starts import by_urgency, with_pins
from shopfloor.engine.kernel.cell import Cell, Records
from shopfloor.engine.kernel.pallets import SET_UP
from shopfloor.engine.kernel.searching.moves import Items
from shopfloor.engine.kernel.wishes import ANYWHERE

ANNOUNCED = timedelta(hours=1)


class Wishes:
    def __init__(self, encoding: Encoding) -> None:
        self.encoding = encoding
        self.to_cut = encoding.loads[: encoding.count]
        pins = ((load.status.pin, index) for index, load in enumerate(self.to_cut) if load.status.pin is not None)
        self.pins = {index: min(pin, encoding.count - 1) for pin, index in sorted(pins)}
        numbered = ((encoding.number.get(entry.load, inf), entry.start) for entry in encoding.problem.previous)
        self.previous = {int(index): start for index, start in numbered if index < encoding.count}
        self.urgent_first = by_urgency(encoding)
        in_force = list(dict.fromkeys([*self.previous, *self.urgent_first]))
        deal = {entry.load: entry.machine for entry in encoding.problem.previous}
        self.in_force = self.pinned(in_force, dealt(encoding, in_force, deal))
        self.cell = self._cell()

    def pinned(self, wish: Iterable[int], machines: Machines) -> Items:
        return with_pins(self.encoding.pools, wish, self.pins, machines)

    def waiting_for_the_night(self) -> Cell:
        """The cell in which a load that is chosen for the night does not start before it."""
        loads = self.cell.loads.copy()
        loads["not_before"] = np.maximum(loads["not_before"], loads["night_start"])
        return self.cell._replace(loads=loads)

    def _twins(self, loads: Records) -> list[int]:
        """Of loads that differ in their part number only, the search tries just one order."""
        fields = ["clamped", "not_before", "clamp_from", "machines", "pin", "announced", "avoid_until", "night_end"]
        wishes = loads[[*fields, "announced_on"]].tolist()
        routes: dict[tuple[str, int], list[object]] = {}
        for index, load in enumerate(self.to_cut):
            for part in load.status.parts:
                routes.setdefault((load.key.order, part), []).append((load.key.operation, wishes[index]))
        twins = []
        latest: dict[object, int] = {}
        for index, load in enumerate(self.to_cut):
            kind = load.key[:2], tuple(routes[load.key.order, load.key.part])
            twins.append(latest.get(kind, -1) if not wishes[index][0] else -1)
            latest[kind] = index
        return twins

    def _kin(self, groups: list[int]) -> list[int]:
        """A load that is alone in its group joins those of that kind that have the same tools."""
        sizes, tool_sets = Counter(groups), dict[frozenset[str], int]()
        return [
            group if sizes[group] > 1 else tool_sets.setdefault(frozenset(load.operation.tools), -1 - len(tool_sets))
            for group, load in zip(groups, self.to_cut, strict=True)
        ]

    def _cell(self) -> Cell:
        encoding = self.encoding
        loads = encoding.cell.loads.copy()
        loads["pin"] = loads["announced"] = ANYWHERE
        loads["pin"][list(self.pins)] = list(self.pins.values())
        machines, places = machines_in(self.in_force).tolist(), Counter[int]()
        for index in loads_in(self.in_force).tolist():
            machine = machines[index]
            soon = max(encoding.problem.start, encoding.stations[machine].problem.machine_free_at) + ANNOUNCED
            if self.previous.get(index, soon) < soon:
                loads["announced"][index], loads["announced_on"][index] = places[machine], machine
            places[machine] += 1
        night = self._night()
        for index, load in enumerate(self.to_cut):
            loads["avoid_until"][index] = clock.second_of(encoding.timetable, load.status.avoid_until)
            if load.status.night and load.operation.unattended:
                loads["night_start"][index], loads["night_end"][index] = night
        placed = (loads["pin"] != ANYWHERE) | (loads["announced"] != ANYWHERE)
        loads["wished"] = placed | (loads["avoid_until"] > 0) | (loads["night_end"] > 0)
        loads["twin"][: encoding.count] = self._twins(loads)
        for kind, groups in enumerate((loads["order"], loads["claims"][:, SET_UP])):
            loads["kin"][: encoding.count, kind] = self._kin(groups[: encoding.count].tolist())
        return encoding.cell._replace(loads=loads)

    def _night(self) -> tuple[int, int]:
        since, morning = self.encoding.timetable.first_night() or (0, 0)
        return clock.second_from(since), clock.second_from(morning)
