"""What it costs, in minutes, to go against what people want. The first two outweigh any plan's own cost."""

from shopfloor.engine.kernel.cell import Record
from shopfloor.engine.kernel.compiler import inner

ANYWHERE = -1

PIN_BROKEN, PER_PLACE_OFF = 1e10, 1e9
NIGHT_MISSED = 1e8
NOT_AVOIDED = 240.0
ANNOUNCED_LOAD_MOVED = 20.0


@inner
def disappointment(facts: Record, place: int, start: int) -> float:
    cost = 0.0
    if facts.pin != ANYWHERE and facts.pin != place:
        cost += PIN_BROKEN + PER_PLACE_OFF * abs(place - facts.pin)
    if facts.night_end and not facts.night_start - facts.seconds < start < facts.night_end:
        cost += NIGHT_MISSED
    if start < facts.avoid_until:
        cost += NOT_AVOIDED
    if facts.announced != ANYWHERE and facts.announced != place:
        cost += ANNOUNCED_LOAD_MOVED
    return cost
