"""The machines of a sequence's loads."""

from collections.abc import Iterable, Sequence

import numpy as np
from numpy.typing import NDArray

from planning.rulebook.model.pool import Deal
from planning.rulebook.model.timetable import reached
from shopfloor.engine.decoding.encoding import Encoding
from shopfloor.engine.kernel.cell import MACHINE_SHIFT, TACTIC_SHIFT
from shopfloor.engine.kernel.moves import Items

Machines = NDArray[np.int32]  # By load.


def as_items(order: Iterable[int], machines: Machines) -> Items:
    loads = np.fromiter(order, dtype=np.int32)
    return loads | machines[loads] << MACHINE_SHIFT


def loads_in(items: Items) -> Items:
    return items % (1 << MACHINE_SHIFT)


def machines_in(items: Items) -> Machines:
    machines = np.zeros(len(items), dtype=np.int32)
    machines[loads_in(items)] = items % (1 << TACTIC_SHIFT) >> MACHINE_SHIFT
    return machines


def dealt(encoding: Encoding, order: Sequence[int], deal: Deal) -> Machines:
    """As far as the deal can be kept. In `order`, each other load goes to the machine that would finish it first."""
    machines, work = np.zeros(encoding.count, dtype=np.int32), [0.0] * len(encoding.centres)
    if len(encoding.centres) == 1:
        return machines

    def finish(machine: int, minutes: float) -> float:
        timetable = encoding.centres[machine].timetable
        return reached(timetable.cutting, timetable.machine_free, work[machine] + minutes)

    for load in order:
        minutes, choice = encoding.loads[load].operation.minutes, encoding.choices[load]
        machine = encoding.machine_number.get(deal.get(encoding.loads[load].key, ""), -1)
        if machine not in choice:
            machine = min((finish(machine, minutes), machine) for machine in choice)[1]
        machines[load] = machine
        work[machine] += minutes
    return machines
