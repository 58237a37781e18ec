"""The machines and the pallets of a sequence's loads."""

from collections.abc import Iterable, Sequence

import numpy as np
from numpy.typing import NDArray

from planning.rulebook.model.pool import Deal
from planning.rulebook.model.timetable import reached
from shopfloor.engine.decoding.encoding import Encoding
from shopfloor.engine.decoding.faces import Seating
from shopfloor.engine.kernel.cell import CLOSES, MACHINE_SHIFT, PALLET_SHIFT, TACTIC_SHIFT
from shopfloor.engine.kernel.moves import Items

Machines = NDArray[np.int64]  # By load.


def as_items(order: Iterable[int], machines: Machines) -> Items:
    loads = np.fromiter(order, dtype=np.int64)
    return loads | machines[loads] << MACHINE_SHIFT


def loads_in(items: Items) -> Items:
    return items % (1 << MACHINE_SHIFT)


def machines_in(items: Items) -> Machines:
    machines = np.zeros(len(items), dtype=np.int64)
    machines[loads_in(items)] = items % (1 << TACTIC_SHIFT) >> MACHINE_SHIFT
    return machines


def dealt(encoding: Encoding, order: Sequence[int], deal: Deal) -> Machines:
    """As far as the deal can be kept. In `order`, each other load goes to the machine that would finish it first."""
    machines, work = np.zeros(encoding.count, dtype=np.int64), [0.0] * len(encoding.centres)
    if len(encoding.centres) == 1:
        return machines

    def finish(machine: int, minutes: Sequence[float]) -> float:
        timetable = encoding.centres[machine].timetable
        return reached(timetable.cutting, timetable.machine_free, work[machine] + minutes[machine])

    for trip in dict.fromkeys(tuple(encoding.pools.tombstones.clamped_with(load)) for load in order):
        load, choice = trip[0], encoding.choices[trip[0]]
        minutes = [
            sum(encoding.loads[one].operation.minutes_on(name) for one in trip) for name in encoding.machine_number
        ]
        machine = encoding.machine_number.get(deal.get(encoding.loads[load].key, ""), -1)
        if machine not in choice:
            machine = min((finish(machine, minutes), machine) for machine in choice)[1]
        machines[list(trip)] = machine
        work[machine] += minutes[machine]
    return machines


def seated(encoding: Encoding, items: Items, seating: Seating) -> Items:
    """With the trips that `seating` has. Loads that it does not name fill trips of their own."""
    tombstones, items = encoding.pools.tombstones, items.copy()
    if not tombstones.numbers:
        return items
    latest: dict[int, tuple[int, int | None]] = {}  # By machine: the place and the pallet of its last load.
    machines = machines_in(items).tolist()
    for place, load in enumerate(loads_in(items).tolist()):
        seat = seating.get(encoding.loads[load].key)
        pallet = tombstones.of_load.get(load, tombstones.index.get(seat.pallet) if seat else None)
        before, its_pallet = latest.get(machines[load], (None, None))
        is_first = pallet != its_pallet or bool(seat and seat.new_trip)
        if is_first and before is not None:
            items[before] |= CLOSES
        if is_first and pallet is not None and seat:
            items[place] |= pallet + 1 << PALLET_SHIFT
        latest[machines[load]] = place, pallet
    return items


def closed_after(items: Items, is_timed: NDArray[np.bool_]) -> Items:
    """The same lanes, with the loads that are timed in front. No trip of those takes along any other."""
    timed, machines = is_timed[loads_in(items)], machines_in(items)
    front = items[timed]
    last = {machine: place for place, machine in enumerate(machines[loads_in(front)].tolist())}
    front[list(last.values())] |= CLOSES
    return np.concatenate([front, items[~timed]])
