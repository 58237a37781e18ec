"""What it costs, in minutes, to go against what people want. The first two outweigh any plan's own cost."""

from shopfloor.engine.kernel.cell import NO_PALLET, Record, load_of, machine_of
from shopfloor.engine.kernel.compiler import inner
from shopfloor.engine.kernel.moves import Items

ANYWHERE = -1
FIRST = -1  # What the first load of a machine follows.

PIN_BROKEN, PER_PLACE_OFF = 1e10, 1e9
NIGHT_MISSED = 1e8
NOT_AVOIDED = 240.0
PUT_OFF = 60.0  # A load whose pallet is clamped, or whose tools are prepared, is left for another day.
IN_RESERVE = 0.5  # What a minute of the reserve before a due time costs, in minutes of lateness.


@inner
def disappointment(
    facts: Record, lane: Items, places: tuple[int, int, int], pallet: int, start: int, end: int
) -> float:
    """`places` are those of its trip's first load, its own, and the last one's."""
    (first, place, last), cost, pin = places, 0.0, min(facts.pin, len(lane) - 1)
    if pin != ANYWHERE and not first <= pin <= last:
        cost += PIN_BROKEN + PER_PLACE_OFF * max(first - pin, pin - last)
    if facts.night_end and not (facts.night_start < end and start < facts.night_end):
        cost += NIGHT_MISSED
    if start < facts.avoid_until:
        cost += NOT_AVOIDED
    if 0 < facts.wanted_by <= start:
        cost += PUT_OFF
    elsewhere = facts.planned_on != machine_of(lane[place]) or NO_PALLET != facts.planned_pallet != pallet
    if elsewhere or facts.follows != (load_of(lane[place - 1]) if place else FIRST):
        cost += facts.change_cost
    return cost + facts.erp_weight * (end > facts.erp_due) + facts.turn_weight * max(0, end - facts.turn_ends)
