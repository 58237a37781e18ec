"""The finishing touches that make a plan's tasks suit people. No load is delayed by them."""

from bisect import bisect_left, insort
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from operator import attrgetter, itemgetter

from shopfloor.engine.decoding.steps import LoggedStep, LoggedTrip
from shopfloor.engine.kernel import cell as arrays
from shopfloor.engine.kernel.cell import CHANGE, CLAMP, NO_PALLET, PREPARE, RELEASE, UNCLAMP, Cell, Records, State

# A task gives way to an ordinary unclamping only if it still ends this long before its load starts.
KEPT_IN_HAND = 15 * 60

_start = attrgetter("start")


def polish(cell: Cell, state: State, steps: list[LoggedStep], trips: Mapping[int, LoggedTrip], duties: Records) -> None:
    """Prepares tools late, and unclamps each pallet in the first time that no other task needs.

    `duties` are the operators' whole times, of which those in `cell` may keep a reserve.
    """
    roster, pairs = _Roster(cell.duties, steps), _preparations(steps)
    for preparation, change in sorted(pairs.items(), key=lambda pair: pair[1].start, reverse=True):
        if preparation.seconds and preparation.operator < arrays.FIRST_SETTER:
            roster.put_off(preparation, change.start)
    ended = state.ended.tolist()
    unclamps = sorted(
        (step for step in steps if step.kind == UNCLAMP and step.seconds), key=lambda step: ended[step.load]
    )
    at_hand = _at_the_station(state, trips, unclamps)
    deadlines = _deadlines(cell, steps, pairs, trips, at_hand, KEPT_IN_HAND)
    for step in unclamps:
        deadlines[step] = min(deadlines[step], step.end)
        roster.bring_forward(step, at_hand[step][0], deadlines)
    # The ERP has an order open until its last pallet is empty. That may take any time that keeps no spindle waiting.
    roster, deadlines = _Roster(duties, steps), _deadlines(cell, steps, pairs, trips, at_hand, in_hand=0)
    for last_cut, step in _order_by_order(cell, ended, unclamps):
        if step.end > last_cut:
            roster.bring_forward(step, at_hand[step][0], deadlines)
        deadlines[step] = min(deadlines[step], max(step.end, last_cut))
    for preparation, change in pairs.items():
        if not preparation.seconds:
            preparation.start = change.start


def _at_the_station(
    state: State, trips: Mapping[int, LoggedTrip], unclamps: Sequence[LoggedStep]
) -> dict[LoggedStep, tuple[int, int]]:
    """From when and until when each can be done. Its pallet may make another trip with the cut load still on it."""
    ended, pallets = state.ended.tolist(), state.pallet_of.tolist() or [NO_PALLET] * len(state.ended)
    away = defaultdict(set)
    for load, pallet in enumerate(pallets):
        if pallet != NO_PALLET:
            away[pallet].add((trips[load].start if load in trips else -1, ended[load]))
    return {
        step: (
            max([ended[step.load], *(end for _, end in away[pallets[step.load]] if end <= step.start)]),
            min((start for start, _ in away[pallets[step.load]] if start >= step.end), default=arrays.NEVER),
        )
        for step in unclamps
    }


def _order_by_order(cell: Cell, ended: Sequence[int], unclamps: Sequence[LoggedStep]) -> list[tuple[int, LoggedStep]]:
    """For unclampings in order of cut. Each comes with the end of its order's last cut, the earliest first."""
    orders = cell.loads["order"].tolist()
    last_cuts = {orders[step.load]: ended[step.load] for step in unclamps}
    return sorted(((last_cuts[orders[step.load]], step) for step in unclamps), key=itemgetter(0))


def _preparations(steps: list[LoggedStep]) -> dict[LoggedStep, LoggedStep]:
    """Each with the change that it is for."""
    prepared: dict[tuple[int, int], LoggedStep] = {}
    pairs = {}
    for step in steps:
        if step.kind == PREPARE:
            prepared[step.machine, step.tool] = step
        elif step.kind == CHANGE and (step.machine, step.tool) in prepared:
            pairs[prepared.pop((step.machine, step.tool))] = step
    return pairs


def _deadlines(
    cell: Cell,
    steps: list[LoggedStep],
    pairs: Mapping[LoggedStep, LoggedStep],
    trips: Mapping[int, LoggedTrip],
    at_hand: Mapping[LoggedStep, tuple[int, int]],
    in_hand: int,
) -> dict[LoggedStep, int]:
    """By when each task must end, for the machine's sake and for other people's. Each person keeps their own order."""
    starts = {load: trip.start for load, trip in trips.items()}
    awaited, lanes = cell.loads["awaited"].tolist(), defaultdict(list)
    for start, machine in sorted((trip.start, trip.machine) for trip in trips.values()):
        lanes[machine].append(start)
    leaves = {step.tool for step in steps if step.kind == RELEASE}.union(*(step.takes_out for step in steps))
    deadlines, leavings = {}, cell.attended["end"].tolist()
    # By person, or by -1 for tasks of no length: the next clamp, and the next task that needs the magazine's turn.
    next_clamp: dict[int, int] = {}
    next_tooling: dict[int, int] = {}
    for step in sorted((step for step in steps if step.kind != RELEASE), key=lambda step: (step.start, step.end))[::-1]:
        person = step.operator if step.seconds else -1
        waiting = next_clamp if step.kind in (CLAMP, UNCLAMP) else next_tooling
        for_others = min((start for other, start in waiting.items() if other != person), default=arrays.NEVER)
        if step.kind == UNCLAMP:
            deadlines[step] = step.end if awaited[step.load] else min(for_others, at_hand.get(step, (0, step.end))[1])
        elif step.kind == PREPARE:
            change = pairs.get(step, step)
            deadlines[step] = arrays.NEVER if change.seconds and change.operator == person else change.start
        elif step.kind == CLAMP:
            deadlines[step] = starts[step.load] - in_hand
        else:
            lane, stops = lanes[step.machine], cell.machines[step.machine]["stops"]
            needed = lane[bisect_left(lane, step.end)] if stops else starts[step.load]
            deadlines[step] = min(needed - in_hand, for_others)
        # Nothing is put off into the reserve.
        deadlines[step] = min(deadlines[step], leavings[bisect_left(leavings, step.end)])
        if step.kind != UNCLAMP and (step.kind != PREPARE or (step.seconds and step.tool in leaves)):
            waiting[person] = step.start
    return deadlines


class _Roster:
    def __init__(self, duties: Records, steps: list[LoggedStep]) -> None:
        self.duties = duties[:-1].tolist()
        self.work: dict[int, list[LoggedStep]] = defaultdict(list)
        for step in sorted(steps, key=_start):
            if step.seconds:
                self.work[step.operator].append(step)

    def put_off(self, step: LoggedStep, until: int) -> None:
        """To the last free time before `until`."""
        options = [(start, operator) for start, _, operator in self._openings(step, step.start, until, {})]
        self._put(step, *max(options, key=lambda at: (at[0], at[1] == step.operator)))

    def bring_forward(self, step: LoggedStep, since: int, deadlines: Mapping[LoggedStep, int]) -> None:
        """To the first time from `since` on that is free, or whose tasks can be done that much later."""
        options = [(start, operator) for _, start, operator in self._openings(step, since, step.end, deadlines)]
        self._put(step, *min(options, key=lambda at: (at[0], at[1] != step.operator)))

    def _openings(
        self, step: LoggedStep, since: int, until: int, deadlines: Mapping[LoggedStep, int]
    ) -> Iterator[tuple[int, int, int]]:
        """Takes the task off its list. Yields the last and first start of each opening for it, and whose that is."""
        own = self.work[step.operator]
        del own[bisect_left(own, step.start, key=_start)]
        for begins, ends, operator in self.duties:
            if begins >= until:
                return
            if ends <= since:
                continue
            first, free_until, work = max(begins, since), min(ends, until), self.work[operator]
            during = work[max(0, bisect_left(work, first, key=_start) - 1) : bisect_left(work, free_until, key=_start)]
            for other in reversed(during):
                if max(first, other.end) + step.seconds <= free_until:
                    yield free_until - step.seconds, max(first, other.end), operator
                free_until = max(other.start, min(free_until, deadlines.get(other, 0)) - other.seconds)
                if other.start < first:
                    break
            else:
                if first + step.seconds <= free_until:
                    yield free_until - step.seconds, first, operator

    def _put(self, step: LoggedStep, start: int, operator: int) -> None:
        work = self.work[operator]
        step.start, step.operator, free = start, operator, start + step.seconds
        for other in work[bisect_left(work, start, key=_start) :]:
            if other.start >= free:
                break
            other.start, free = free, free + other.seconds
        insort(work, step, key=_start)
