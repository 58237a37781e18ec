"""Fills faces that would go empty into a night that is not full. No trip changes its turn for that."""

from collections.abc import Iterator
from math import inf

import numpy as np

from shopfloor.engine.decoding import clock
from shopfloor.engine.decoding.deals import loads_in, machines_in
from shopfloor.engine.kernel.cell import CLOSES, MACHINE_SHIFT, NO_PALLET
from shopfloor.engine.kernel.moves import Items
from shopfloor.engine.kernel.pallets import SET_UP
from shopfloor.engine.optimiser.timings import NOTICED, Timing, free_to_change, spoils_nothing


def with_faces_filled(timing: Timing) -> Timing:
    encoding = timing.wishes.encoding
    if timing.cost == inf or not encoding.pools.tombstones.numbers:
        return timing
    since, until = map(clock.second_from, encoding.timetable.first_night() or (0, 0))
    machines, ended = machines_in(timing.items).tolist(), timing.state.ended.tolist()
    tonight = (load for load in loads_in(timing.items).tolist() if timing.starts[load] < until and ended[load] > since)
    for load in {(machines[load], ended[load]): load for load in tonight}.values():
        while timing.cut(since, until) + NOTICED <= len(encoding.centres) * (until - since):
            trials = (free_to_change(timing, items) for items in _with_one_more(timing, load, until))
            if not (fuller := next((other for other in trials if _gains(other, timing, since, until)), None)):
                break
            timing = fuller
    return timing


def _gains(other: Timing, timing: Timing, since: int, until: int) -> bool:
    """At an equal cost too, since tomorrow will bring more work than the plan knows of."""
    if other.cost > timing.cost or other.cut(since, until) <= timing.cut(since, until):
        return False
    return other.cost <= free_to_change(timing, timing.items).cost and spoils_nothing(other, timing)


def _with_one_more(timing: Timing, aboard: int, morning: int) -> Iterator[Items]:
    """Sequences in which that load's trip also has one that was left for after the night."""
    encoding, state, sequence = timing.wishes.encoding, timing.state, loads_in(timing.items).tolist()
    if (pallet := int(state.pallet_of[aboard])) == NO_PALLET:
        return
    machines = machines_in(timing.items).tolist()
    trips = [(machines[load], int(state.ended[load])) for load in sequence]
    trip = [place for place, own in enumerate(trips) if own == (machines[aboard], state.ended[aboard])]
    free = encoding.pools.tombstones.in_service[pallet].copy()
    free.subtract(encoding.loads[sequence[place]].operation.fixture for place in trip)
    tried = set()
    for place in range(trip[-1] + 1, len(sequence)):
        load = sequence[place]
        pool, own = encoding.pools.claims[load][SET_UP], encoding.loads[load]
        is_left = timing.starts[load] >= morning and not timing.loads["clamped"][load] and pool not in tried
        has_parts = all(state.ended[one] < state.ended[aboard] for one in encoding.pools.predecessors[load])
        if is_left and has_parts and free[own.operation.fixture] > 0 and machines[aboard] in encoding.choices[load]:
            tried.add(pool)
            items = timing.items.copy()
            items[trip[-1]] &= ~CLOSES
            items[[at for at in range(place) if trips[at] == trips[place]][-1:]] |= items[place] & CLOSES
            yield np.insert(np.delete(items, place), trip[-1] + 1, load | machines[aboard] << MACHINE_SHIFT | CLOSES)
