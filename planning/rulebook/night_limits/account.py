"""The one account of a planned night, which the terminal, the plan, capacity and the release preview all give."""

from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from datetime import datetime

from planning.rulebook.model.plan import Plan
from planning.rulebook.model.problem import LoadKey, Problem
from planning.rulebook.night_limits.evening import SHORTEST_GAP, Evening, Step
from planning.rulebook.night_limits.filling import Filling, Lots, lots_of
from planning.rulebook.night_limits.further_work import Portion, Supply, best_release
from planning.rulebook.night_limits.obstacles import NO_FIXTURE, NO_MACHINE, NO_PLACE, NO_WORK, Limit, Obstacle
from planning.rulebook.saying import paragraph, say

WORTH_TELLING = 10  # Minutes.
NEEDED_BY_ALL = (Limit.OPERATORS, Limit.MAGAZINE, Limit.TOOL_LIFE)  # Further orders would be short of these too.
MOST_OBSTACLES, MOST_IN_A_ROW = 12, 3  # That are tried, and that one remedy may have to clear.


@dataclass(frozen=True)
class Finding:
    limit: Limit
    why: str
    remedy: str = ""
    gain_hours: float = 0
    release: tuple[Portion, ...] = ()
    obstacles: tuple[Obstacle, ...] = ()  # That the remedy clears.
    load: LoadKey | None = None  # That it chooses for the night.


@dataclass(frozen=True)
class NightAccount:
    """Its hours are those of all machines together."""

    start: datetime
    end: datetime
    machines: int
    planned_hours: float
    available_hours: float
    pallets: int
    empty_pallets: int
    empty_faces: int
    limits: tuple[Finding, ...] = ()  # The one with the best remedy first. A full night has none.

    @property
    def is_full(self) -> bool:
        return not self.limits


def night_account(
    problem: Problem,
    plan: Plan,
    now: datetime,
    supply: Callable[[], Supply | None] = lambda: None,
    under_way: bool = False,
) -> NightAccount | None:
    """None where no machine is on once the operators have left. The `supply` is asked for only if it could help."""
    evening = Evening.after(problem, plan, now, under_way)
    if evening is None or not any(evening.available.values()):
        return None
    start, end = evening.timetable.time(evening.since), evening.timetable.time(evening.until)
    limits = []
    if not evening.is_full:
        limits = _with_unplanned(evening, _limits(evening, supply() if now < start else None))
        limits = limits if now < start else [_bare(limits[0])]
    if evening.is_handed_over:
        limits = [_with_the_list_taken_back(finding) for finding in limits]
    return NightAccount(
        start,
        end,
        machines=len(evening.spindles),
        planned_hours=sum(evening.planned.values()) / 60,
        available_hours=sum(evening.available.values()) / 60,
        pallets=evening.pallets,
        empty_pallets=evening.empty_pallets,
        empty_faces=evening.empty_faces,
        limits=tuple(limits),
    )


def _bare(finding: Finding) -> Finding:
    return Finding(finding.limit, finding.why)


def _with_the_list_taken_back(finding: Finding) -> Finding:
    if not finding.remedy or finding.limit is Limit.PLAN:
        return finding
    return replace(finding, why=paragraph(finding.why, say("limits.take_back")))


def _with_unplanned(evening: Evening, limits: list[Finding]) -> list[Finding]:
    """Work that the plan had to leave out leads where it holds pallets, or where the other work runs out."""
    left_out = {entry.order: entry for entry in reversed(evening.plan.unplanned)}  # The first is the cause.
    stuck = [key for key in evening.standing if key not in evening.cuts and key.order in left_out]
    if not (stuck or (left_out and limits[0].limit is Limit.WORK)):
        return limits
    entry = left_out[stuck[0].order] if stuck else evening.plan.unplanned[0]
    own = Finding(Limit.UNPLANNED, say("limits.unplanned", order=entry.order, reason=entry.reason))
    return [own, limits[0]] if stuck else [limits[0], own]


def _limits(evening: Evening, supply: Supply | None) -> list[Finding]:
    lots = lots_of(evening.loads[key] for key in evening.later)
    filling, obstacles = Filling(evening).filled(lots)
    own, release = _of_released_work(filling, lots, obstacles), supply and _of_the_list(filling, supply)
    if release and own.limit is Limit.WORK:
        return [replace(release, why=own.why)]
    if own.limit is Limit.PLAN and (evening.plan.late or evening.is_handed_over):
        return [own]  # What keeps released work out would keep further orders out too.
    if release and own.limit in NEEDED_BY_ALL:
        # A search seldom finds the few loads that would still fit.
        if release.gain_hours <= max(own.gain_hours, SHORTEST_GAP / 60):
            return [own]
        return [release, own] if own.limit is Limit.OPERATORS else [own, release]
    if release:
        # A release costs nothing, and can be made today.
        return [release, own] if 2 * release.gain_hours >= own.gain_hours else [own, release]
    if own.limit is not Limit.WORK:
        return [own]
    if len(evening.at_night) >= evening.pool.loads:
        is_short_of_places = evening.pallets == evening.pool.places
        return [_finding(evening, [NO_PLACE if is_short_of_places else NO_FIXTURE], 0)]
    if supply is None:
        return [own]
    return [replace(own, why=paragraph(own.why, say("limits.no_order" if supply.places else "limits.floor_full")))]


def _of_the_list(filling: Filling, supply: Supply) -> Finding | None:
    portions, gain = best_release(filling, supply)
    if gain < WORTH_TELLING:
        return None
    parts = [
        say("remedy.more_of" if one.is_more else "remedy.parts_of", quantity=one.quantity, order=one.order)
        for one in portions
    ]
    remedy = _with_gain(say("remedy.release", parts=_and(parts)), gain)
    return Finding(Limit.WORK, say("limits.other_work"), remedy, gain / 60, tuple(portions))


def _of_released_work(filling: Filling, lots: Lots, obstacles: dict[Step, Obstacle]) -> Finding:
    """What keeps the loads that the plan has for later out of the night."""
    evening, short = filling.evening, filling.evening.plan.short_night
    in_the_way = Counter(obstacles.values())
    cleared = [
        _cleared(filling, lots, obstacles, obstacle)
        for obstacle in [one for one in in_the_way if one.limit is not Limit.WORK][:MOST_OBSTACLES]
    ]
    remedies = [(path, gain) for path, gain in cleared if gain > 0]
    if short and evening.since <= evening.timetable.minute(short.stands_from) < evening.until:
        # The engine has timed this one.
        sisters = [Obstacle(Limit.TOOL_LIFE, machine=short.machine, tools=short.tools)]
        remedies = [*(one for one in remedies if one[0][0].limit is not Limit.TOOL_LIFE), (sisters, short.gain_minutes)]
    path, gain = max(remedies, key=lambda one: (one[1] >= WORTH_TELLING, -len(one[0]), one[1]), default=([], 0))
    if filling.gain >= max(gain, SHORTEST_GAP):
        return _left_by_the_plan(filling)
    if path:
        return _finding(evening, path, gain)
    # Where nothing helps, the last thing in a load's way is what no remedy clears.
    final = Counter(path[-1] for path, _ in cleared) or in_the_way
    return _finding(evening, [max(final, key=lambda one: (one != NO_MACHINE, final[one]), default=NO_WORK)], 0)


def _cleared(
    filling: Filling, lots: Lots, obstacles: dict[Step, Obstacle], obstacle: Obstacle
) -> tuple[list[Obstacle], float]:
    """The obstacle with those that stand behind it, and the minutes that the night gains without them."""
    concerned = {step: loads for step, loads in lots.items() if obstacles.get(step) == obstacle}
    eased, path = filling, [obstacle]
    while path[-1].limit is not Limit.WORK:
        eased = eased.without(path[-1])
        filled, behind = eased.filled(concerned)
        if (gain := filled.gain - filling.gain) > 0:
            return path, gain
        following = next(iter(behind.values()), NO_WORK)
        if following == path[-1] and following.limit is Limit.PLACES:  # The place has no pallet for it.
            following = Obstacle(Limit.FIXTURES, fixture=next(iter(concerned.values()))[0].operation.fixture)
        if following in path or len(path) == MOST_IN_A_ROW:
            break
        path.append(following)
    return path, 0


def _left_by_the_plan(filling: Filling) -> Finding:
    evening = filling.evening
    why = say("limits.handed_over" if evening.is_handed_over else "limits.plan")
    # The day before a list is settled too, so only what is loaded already is sure to get in.
    first = next((key for key in filling.added if key in evening.standing or not evening.is_handed_over), None)
    if first is None:
        return Finding(Limit.PLAN, why)
    alone, _ = Filling(evening).filled({first[:2]: [filling.loads[first]]})
    if alone.gain < WORTH_TELLING:
        return Finding(Limit.PLAN, why)
    remedy = _with_gain(say("remedy.plan", load=first.name), alone.gain)
    return Finding(Limit.PLAN, why, remedy, alone.gain / 60, load=first)


def _finding(evening: Evening, path: Sequence[Obstacle], gain: float) -> Finding:
    leaving = evening.timetable.time(evening.since)
    why = path[0].why(leaving)
    if gain < WORTH_TELLING:
        return Finding(path[0].limit, why)
    first, *others = (obstacle.remedy(leaving) for obstacle in path)
    remedy = _and([first, *(say("remedy.within", text=other) for other in others)])
    return Finding(path[0].limit, why, _with_gain(remedy, gain), gain / 60, obstacles=tuple(path))


def _and(parts: Sequence[str]) -> str:
    return say("remedy.and", others=parts[:-1], last=parts[-1]) if parts[1:] else parts[0]


def _with_gain(remedy: str, minutes: float) -> str:
    return say("remedy.gain", remedy=remedy, hours=minutes / 60)
