"""Appendix A of Slomp and Stecke (1994): select the night, the second shift and the first, each for few tools."""

from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple, TypeVar

from shopfloor.engine.rules.jobs import Job, minutes_of, tools_of
from shopfloor.engine.rules.night import NightSelection, longest_first
from shopfloor.engine.rules.situation import Rule, Selection, Situation

MOST_BRANCHINGS = 1500  # A shift holds about ten loads; beyond this the tree search follows one branch only.
TIES_FOLLOWED = 4
USABLE = 0.85  # Of a day's attended time; the rest goes on waits, above all in the morning.

Option = TypeVar("Option")


class _Partial(NamedTuple):
    ordered: tuple[Job, ...]
    last: int
    left: int
    resident: frozenset[str]
    insertions: int


def sequence(situation: Situation, day: Sequence[Job], night: Sequence[Job]) -> tuple[Job, ...]:
    """The fewest waits first, then the fewest tool changes.

    The rule leaves ties open. A few are followed side by side, and KTNS decides between them.
    """
    tree = _Tree(situation, sorted(day, key=lambda job: job.rank), night)
    partials = [_Partial((), len(day), (1 << len(day)) - 1, situation.resident, 0)]
    for _ in day:
        longer = [step for partial in partials for step in _next_steps(situation, tree, partial)]
        longer.sort(key=lambda partial: partial.insertions + len(tree.tools(partial.left) - partial.resident))
        partials = longer[:TIES_FOLLOWED]

    def insertions(ordered: tuple[Job, ...]) -> int:
        needs = [*(job.tools for job in ordered), tools_of(night)]
        return situation.cell.magazine.insertions(situation.resident, needs)

    return min((partial.ordered for partial in partials), key=insertions)


def _next_steps(situation: Situation, tree: "_Tree", partial: _Partial) -> list[_Partial]:
    clock = situation.clock + minutes_of(partial.ordered)

    def delay(index: int) -> tuple[float, int, float]:
        job, rest = tree.jobs[index], partial.left & ~(1 << index)
        waits = tree.waits_between(partial.last, index) + tree.fewest_waits(index, rest)
        return max(job.release, clock), waits, min(job.due, situation.turn.end)

    def step(index: int) -> _Partial:
        job, rest = tree.jobs[index], partial.left & ~(1 << index)
        resident = situation.cell.magazine.after(partial.resident, job.tools, [tree.tools(rest)])
        insertions = partial.insertions + len(job.tools - partial.resident)
        return _Partial((*partial.ordered, job), index, rest, resident, insertions)

    def merit(after: _Partial) -> tuple[int, int]:
        no_longer_needed = after.resident - tree.tools(after.left)
        return -len(no_longer_needed), -(tree.conflicts[after.last] & after.left).bit_count()

    return _least(list(map(step, _least(tree.successors(partial.last, partial.left), delay))), merit)


def _least(options: list[Option], key: Callable[[Option], tuple[float, ...]]) -> list[Option]:
    keys = list(map(key, options))
    least = min(keys)
    return [option for option, value in zip(options, keys, strict=True) if value == least]


class _Tree:
    """Sets of jobs are bit masks. The index after the last job's stands for the load before the shift."""

    def __init__(self, situation: Situation, jobs: list[Job], night: Sequence[Job]) -> None:
        must_wait = situation.cell.must_wait
        self.jobs = jobs
        self.needed = {0: tools_of(night)}
        self.conflicts = [
            sum(1 << index for index, other in enumerate(jobs) if job and must_wait(job, other))
            for job in [*jobs, situation.last]
        ]
        # The parts of one operation go in turn: their other orders differ in name only.
        self.before = [
            sum(1 << index for index, other in enumerate(jobs[:place]) if job.shares_part_or_setup(other))
            for place, job in enumerate(jobs)
        ]
        self.delays_night = [any(job.shares_part_or_setup(other) for other in night) for job in jobs]
        self.known: dict[tuple[int, int], int] = {}

    def tools(self, left: int) -> frozenset[str]:
        """Those that the jobs `left` and the night need."""
        if left not in self.needed:
            self.needed[left] = self.needed[0] | tools_of(self.jobs[index] for index in _members(left))
        return self.needed[left]

    def waits_between(self, first: int, second: int) -> int:
        return self.conflicts[first] >> second & 1

    def successors(self, last: int, left: int) -> list[int]:
        free = (index for index in _members(left) if not self.before[index] & left)
        return sorted(free, key=lambda index: self.waits_between(last, index))

    def fewest_waits(self, last: int, left: int) -> int:
        if not left:
            return self.delays_night[last]
        if (last, left) not in self.known:
            fewest = left.bit_count() + 2
            for index in self.successors(last, left):
                wait = self.waits_between(last, index)
                if wait >= fewest:
                    break
                fewest = min(fewest, wait + self.fewest_waits(index, left & ~(1 << index)))
                if len(self.known) > MOST_BRANCHINGS:
                    break
            self.known[last, left] = fewest
        return self.known[last, left]


def _members(mask: int) -> Iterator[int]:
    return (index for index in range(mask.bit_length()) if mask >> index & 1)


def _select(situation: Situation, reserve: float) -> Selection:
    if not situation.turn.closing:
        return Selection(tuple(_first_shift(situation, reserve)))
    minutes = situation.minutes_until(situation.turn.end) - reserve
    day = _due_before(situation, situation.turn.tomorrow, minutes)
    night = _night(situation, day, minutes)
    _fill_second_shift(situation, day, night, minutes)
    return Selection(tuple(day), tuple(night.jobs))


def _due_before(situation: Situation, minute: float, minutes: float) -> list[Job]:
    day: list[Job] = []
    while minutes_of(day) < minutes and (due := [job for job in situation.ready(day) if job.due < minute]):
        day.append(due[0])
    return day


def _night(situation: Situation, day: list[Job], minutes: float) -> NightSelection:
    """Selects the night, and adds the predecessors of its loads to the `day`."""
    night, slots = NightSelection(situation), situation.cell.magazine.taken
    possible = {job for job in situation.day_candidates if situation.wanted_from(job) <= situation.clock}

    def lacking(job: Job) -> list[Job]:
        return [earlier for earlier in job.with_ancestors(situation.done)[:-1] if earlier not in day]

    def acceptable(job: Job) -> bool:
        if job in day or not night.accepts(job):
            return False
        earlier = lacking(job)
        return not earlier or (possible.issuperset(earlier) and minutes_of(day + earlier) < minutes)

    def choose(job: Job) -> None:
        day.extend(lacking(job))
        possible.discard(job)
        night.add(job)

    def slot_use(job: Job) -> tuple[float, float]:
        needed = night.slots_needed + slots(job.tools)
        return needed / max(1, slots(night.tools | job.tools)), job.minutes

    for job in filter(acceptable, situation.chosen_for_night):
        choose(job)
    if not night.jobs:
        for job in sorted(situation.candidates, key=longest_first):
            if night.minutes < night.length / 2 and acceptable(job):
                choose(job)
    options = situation.candidates
    while options := [job for job in options if acceptable(job)]:
        # Work due today is among the options only where the shift cannot hold it, and then it goes first.
        urgent = [job for job in options if situation.is_urgent(job)]
        pressing = _pressing(situation, options, day + night.jobs, minutes - minutes_of(day))
        choose(max(urgent or pressing, key=slot_use))
    return night


def _fill_second_shift(situation: Situation, day: list[Job], night: NightSelection, minutes: float) -> None:
    while options := [job for job in situation.ready(day, night.jobs) if job.minutes < minutes - minutes_of(day)]:
        options = _pressing(situation, options, day + night.jobs, time_left=0)
        at_hand = situation.resident | night.tools | tools_of(day)
        day.append(min(options, key=lambda job: (len(job.tools - at_hand), len(job.tools & night.tools), -job.minutes)))


def _pressing(situation: Situation, options: list[Job], chosen: list[Job], time_left: float) -> list[Job]:
    """While tomorrow and today's `time_left` cannot hold all that is due tomorrow, that work goes first."""
    turn, taken = situation.turn, set(chosen)
    due_tomorrow = dict.fromkeys(job for job in situation.candidates if job.due < turn.day_after and job not in taken)
    if minutes_of(due_tomorrow) <= USABLE * (turn.tomorrow_minutes + max(0, time_left)):
        return options
    return [job for job in options if job in due_tomorrow] or options


def _first_shift(situation: Situation, reserve: float) -> list[Job]:
    turn, urgent = situation.turn, situation.is_urgent
    minutes = situation.minutes_until(turn.end)
    spare = situation.minutes_until(turn.day_end) - minutes_of(filter(urgent, situation.candidates)) - reserve
    day = _due_before(situation, turn.end + 1, minutes)
    while minutes_of(day) <= minutes:
        options = [job for job in situation.ready(day) if urgent(job) or job.minutes <= spare]
        if not options:
            break
        at_hand = situation.resident | tools_of(day)
        left = Counter(job.key.order for job in situation.candidates if job not in day)
        day.append(min(options, key=lambda job: (len(job.tools - at_hand), job.due, -left[job.key.order])))
        spare -= 0 if urgent(day[-1]) else day[-1].minutes
    return day


STEPWISE = Rule(_select, sequence, minds_tools=True)
