"""A spindle does not stand while a clamped, tooled load could run, unless that would spoil the night."""

from collections.abc import Iterator
from math import inf

import numpy as np

from shopfloor.engine.decoding import clock
from shopfloor.engine.decoding.deals import loads_in
from shopfloor.engine.kernel.moves import Items
from shopfloor.engine.optimiser.timings import Timing

NOTICED = 5 * 60  # A shorter wait is not worth another sequence.


def without_needless_waits(timing: Timing) -> Timing:
    """Looks at each machine's next standstill, which is what its operators can see coming."""
    for machine in range(len(timing.wishes.encoding.centres)):
        while filled := next((other for other in _fillings(timing, machine) if _spoils_nothing(other, timing)), None):
            timing = filled
    return timing


def _free_to_change(timing: Timing, items: Items) -> Timing:
    loads = timing.cell.loads.copy()
    loads["change_cost"] = loads["wanted_by"] = 0
    return Timing(timing.wishes, items, timing.reserve, timing.cell._replace(loads=loads))


def _fillings(timing: Timing, machine: int) -> Iterator[Timing]:
    encoding, sequence = timing.wishes.encoding, loads_in(timing.items).tolist()
    centre, clamped = encoding.centres[machine], timing.loads["clamped"]
    lane, free = [load for own, load in timing.lanes(sequence) if own == machine], centre.free
    while lane and timing.starts[lane[0]] < free + NOTICED:
        if not clamped[lane[0]]:
            return
        free = timing.ends[lane.pop(0)]
    for load in lane[1:]:
        if clamped[load] and set(encoding.loads[load].operation.tools) <= set(centre.machine.magazine):
            place = sequence.index(load)
            items = np.insert(np.delete(timing.items, place), sequence.index(lane[0]), timing.items[place])
            other = _free_to_change(timing, items)
            if other.cost < inf and other.starts[load] < free + NOTICED:
                yield other


def _spoils_nothing(other: Timing, timing: Timing) -> bool:
    """No order is later and no wish less kept, and as much is cut in the night and by the morning."""
    night = [clock.second_from(minute) for minute in timing.wishes.encoding.timetable.first_night() or (0, 0)]

    def cut(one: Timing, since: int, until: int) -> int:
        return int((one.ends.clip(since, until) - one.starts.clip(since, until)).sum())

    as_full = all(cut(other, *span) >= cut(timing, *span) for span in (night, (0, timing.wishes.morning)))
    before, after = (one.state.totals[0]["penalties"] for one in (_free_to_change(timing, timing.items), other))
    return as_full and after <= before + 1e-6
