"""The slack that a plan keeps before the operators leave, and before each due time."""

from typing import NamedTuple

import numpy as np

from shopfloor.engine.decoding import clock
from shopfloor.engine.decoding.encoding import Encoding
from shopfloor.engine.kernel.cell import Cell, Records

# Less can go wrong in a shorter time, so the reserve is at most a third of what is left before the last half hour.
LAST_MINUTES, MOST_OF_THE_REST = 30, 1 / 3


class Reserve(NamedTuple):
    """Shares of the problem's `reserve_minutes`."""

    tonight: float
    later: float  # On the later evenings, and before due times.


WHOLE, NONE_TONIGHT, NONE = Reserve(1, 1), Reserve(0, 1), Reserve(0, 0)
STEPS = (WHOLE, Reserve(0.75, 1), Reserve(0.5, 1), Reserve(0.25, 1), NONE_TONIGHT, NONE)


def minutes_spent(encoding: Encoding, reserve: Reserve) -> float:
    tonight = sum(minutes for _, minutes in _evenings(encoding)[:1])
    return (1 - reserve.tonight) * tonight + (1 - reserve.later) * encoding.problem.reserve_minutes


def with_reserve(cell: Cell, encoding: Encoding, reserve: Reserve) -> Cell:
    """The operators leave that much earlier. So does the machine stop, where it is switched off for the night."""
    if not encoding.problem.reserve_minutes or reserve == NONE:
        return cell
    evenings = _evenings(encoding)
    leaves = np.array([0, *(clock.second_from(leaving) for leaving, _ in evenings)])
    shares = (reserve.later if day else reserve.tonight for day in range(len(evenings)))
    kept = np.array([0, *(round(60 * minutes * share) for (_, minutes), share in zip(evenings, shares, strict=True))])

    def shortened(spans: Records) -> Records:
        day = np.searchsorted(leaves, spans["end"]).clip(max=len(evenings))
        early = np.maximum(spans["start"], np.minimum(spans["end"], (leaves - kept)[day]))
        shorter = spans.copy()
        shorter["end"] = np.where(spans["end"] <= leaves[day], early, spans["end"])
        return shorter

    return cell._replace(
        rules=cell.rules._replace(due_reserve=round(60 * reserve.later * encoding.problem.reserve_minutes)),
        duties=shortened(cell.duties),
        attended=shortened(cell.attended),
        cutting=shortened(cell.cutting),
        attended_cutting=shortened(cell.attended_cutting),
    )


def _evenings(encoding: Encoding) -> list[tuple[float, float]]:
    """When the operators leave, and the whole reserve before that."""
    days, whole = encoding.timetable.working_days, encoding.problem.reserve_minutes
    return [
        (leaving, min(whole, MOST_OF_THE_REST * max(0, leaving - coming - LAST_MINUTES))) for coming, leaving in days
    ]
