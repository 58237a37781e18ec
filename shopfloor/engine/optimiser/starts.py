"""Sequences for the search to start from."""

from collections import defaultdict
from collections.abc import Iterable, Mapping

import numpy as np

from shopfloor.engine.decoding.deals import Machines, as_items
from shopfloor.engine.decoding.encoding import Encoding
from shopfloor.engine.decoding.pools import Pools
from shopfloor.engine.kernel.moves import Items

USUAL_PACE = 0.8  # The share of the clock in which a well-planned machine cuts.


def by_urgency(encoding: Encoding) -> list[int]:
    """Order by order: by due date while there is time, and the short and important first once orders are late.

    This is the weighted modified due date rule. Refused loads wait for their time.
    """
    facts = encoding.cell.loads[: encoding.count]
    by_order = defaultdict(list)
    for index in sorted(range(encoding.count), key=lambda index: encoding.loads[index].key.part):
        by_order[encoding.loads[index].key.order].append(index)
    orders, pace = list(by_order.values()), USUAL_PACE * len(encoding.centres)
    if any(order.erp_due for order in encoding.problem.orders):
        orders.sort(key=lambda loads: encoding.loads[loads[0]].order.urgency)
    length = np.array([facts["seconds"][loads].sum() / pace for loads in orders])
    held = np.maximum(facts["not_before"], facts["clamp_from"])
    release = np.array([held[loads].max() for loads in orders])
    due = facts["due"][[loads[0] for loads in orders]]
    priority = np.array([max(encoding.loads[loads[0]].order.priority, 1e-6) for loads in orders])
    left, now, sequence = np.arange(len(orders)), float(min(centre.free for centre in encoding.centres)), []
    while len(left):
        now = max(now, release[left].min())
        slack = np.maximum(length[left], due[left] - now) / priority[left]
        chosen = left[np.argmin(np.where(release[left] <= now, slack, np.inf))]
        left, now = left[left != chosen], now + length[chosen]
        sequence += orders[chosen]
    return sequence


def with_pins(pools: Pools, wish: Iterable[int], pins: Mapping[int, int], machines: Machines) -> Items:
    """The nearest feasible sequence that keeps the pins as far as they can be kept. They come in order of place."""
    order, settled = pools.feasible_order(wish), 0
    for load, pin in pins.items():
        rest = order[settled:]
        if load not in rest:
            continue
        needed = pools.feasible_order([load, *rest])
        ahead = set(needed[: needed.index(load)])
        uncut = set(rest) - ahead
        lane = {other for other in order if machines[other] == machines[load]}
        short = pin - len(lane.intersection([*order[:settled], *ahead]))
        for filler in rest:
            if short <= 0:
                break
            if filler in uncut and filler not in pins and not pools.obstacles(filler, uncut):
                uncut.remove(filler)
                ahead.add(filler)
                short -= filler in lane
        order[settled:] = pools.feasible_order([*(other for other in rest if other in ahead), load, *rest])
        settled = order.index(load) + 1
    return as_items(order, machines)
