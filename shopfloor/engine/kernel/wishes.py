"""What it costs, in minutes, to go against what people want. The first two outweigh any plan's own cost."""

from shopfloor.engine.kernel.cell import Record, machine_of
from shopfloor.engine.kernel.compiler import inner
from shopfloor.engine.kernel.searching.moves import Items

ANYWHERE = -1

PIN_BROKEN, PER_PLACE_OFF = 1e10, 1e9
NIGHT_MISSED = 1e8
NOT_AVOIDED = 240.0
ANNOUNCED_LOAD_MOVED = 20.0


@inner
def disappointment(facts: Record, lane: Items, place: int, start: int) -> float:
    cost, pin = 0.0, min(facts.pin, len(lane) - 1)
    if pin != ANYWHERE and pin != place:
        cost += PIN_BROKEN + PER_PLACE_OFF * abs(place - pin)
    if facts.night_end and not facts.night_start - facts.seconds < start < facts.night_end:
        cost += NIGHT_MISSED
    if start < facts.avoid_until:
        cost += NOT_AVOIDED
    if facts.announced != ANYWHERE and (facts.announced != place or facts.announced_on != machine_of(lane[place])):
        cost += ANNOUNCED_LOAD_MOVED
    return cost
