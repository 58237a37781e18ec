"""Chooses each lot's first article before a plan is sought, and says what that asks of the other loads."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from math import inf

from planning.rulebook.model.articles import (
    Lot,
    expected_pass,
    has_inspections,
    is_named,
    lots_to_prove,
    soonest_pass,
    started_article,
)
from planning.rulebook.model.loads import Load, expand
from planning.rulebook.model.problem import TO_CUT, LoadKey, LoadState, Problem
from planning.rulebook.model.timetable import SHORTEST_NIGHT, Timetable, first_fit
from planning.rulebook.model.units import Units


def with_articles(problem: Problem) -> dict[LoadKey, Load]:
    """The loads of `expand`, with each first article ahead of its lot.

    Only an article keeps its `inspect_minutes`, and it may not run unattended.
    """
    loads = expand(problem)
    if not has_inspections(problem):
        return loads
    pallets = Units(problem, loads.values()).by_pallet()
    trips = [trip for own in pallets if (trip := [load for load in own if load.status.state is LoadState.CLAMPED])]
    articles = _chosen(problem, loads, trips)
    # The trip of a clamped article cuts whatever of its lot is on the other faces.
    cut_with = {load.key: {mate.key for mate in trip} for trip in trips for load in trip}
    first_cuts = {lot: cut_with.get(key, {key}) for lot, key in articles.items()}
    marked = {key: _marked(load, articles, first_cuts) for key, load in loads.items()}
    for trip in trips:
        marked |= _waiting_together([marked[load.key] for load in trip])
    lots = {lot: place for place, lot in enumerate(dict.fromkeys(key[:2] for key in loads))}
    in_turn = sorted(marked.values(), key=lambda load: (lots[load.key[:2]], not load.is_article))
    marked = {load.key: load for load in in_turn}
    return marked | _with_pins_giving_way(problem, marked)


def _chosen(problem: Problem, loads: Mapping[LoadKey, Load], trips: Sequence[Sequence[Load]]) -> dict[Lot, LoadKey]:
    lots = lots_to_prove(loads.values())
    chosen = {name: first.key for name, lot in lots.items() if (first := started_article(lot))}
    resumed = {load.key[:2] for trip in trips for load in trip if is_named(load)}

    def turn(trip: Sequence[Load]) -> tuple[int, bool]:
        own = {load.key[:2] for load in trip if is_named(load)}
        return len(resumed.intersection(load.key[:2] for load in trip) - own), any(x.status.not_before for x in trip)

    # A pallet then waits only for those before it, so never two for each other.
    for trip in sorted(trips, key=turn):
        for load in sorted(trip, key=lambda load: not is_named(load)):
            if load.key[:2] in lots:
                chosen.setdefault(load.key[:2], load.key)
    ahead = _cuts_ahead(loads.values())
    in_force = {entry.load: place for place, entry in enumerate(problem.previous)}

    def suitability(load: Load) -> tuple[object, ...]:
        status = load.status
        there = max(filter(None, (problem.start, status.not_before, status.ready_at)))
        pin = inf if status.pin is None else status.pin
        return there, ahead[load.key], not is_named(load), pin, status.night, in_force.get(load.key, inf)

    return {name: chosen.get(name) or min(lot, key=suitability).key for name, lot in lots.items()}


def _cuts_ahead(loads: Iterable[Load]) -> dict[LoadKey, float]:
    """By load, the operations that its parts have yet to go through, up to its own. A clamped one is half done."""
    ahead: dict[LoadKey, float] = {}
    for load in loads:
        own = {LoadState.WAITING: 1, LoadState.CLAMPED: 0.5}.get(load.status.state, 0)
        ahead[load.key] = own + max((ahead[key] for key in load.predecessors), default=0)
    return ahead


def _marked(load: Load, articles: Mapping[Lot, LoadKey], first_cuts: Mapping[Lot, set[LoadKey]]) -> Load:
    lot, state = load.key[:2], load.status.state
    awaits = [articles[key[:2]] for key in load.predecessors if key in first_cuts.get(key[:2], ())]
    if lot in articles and state in TO_CUT and load.key not in first_cuts[lot]:
        awaits.append(articles[lot])
    parts = set(load.status.parts if state is LoadState.WAITING else ())
    off = (one for one in load.order.first_articles if one.operation == lot[1] or parts.intersection(one.parts))
    measured_at = max(filter(None, (one.measured_at for one in off if state in TO_CUT)), default=None)
    is_article, operation = articles.get(lot) == load.key, load.operation
    if operation.inspect_minutes is not None:
        operation = replace(operation, unattended=False) if is_article else replace(operation, inspect_minutes=None)
    return replace(
        load, operation=operation, is_article=is_article, awaits=tuple(dict.fromkeys(awaits)), measured_at=measured_at
    )


def _waiting_together(trip: Sequence[Load]) -> dict[LoadKey, Load]:
    awaits = tuple(dict.fromkeys(key for load in trip for key in load.awaits))
    measured_at = max(filter(None, (load.measured_at for load in trip)), default=None)
    return {load.key: replace(load, awaits=awaits, measured_at=measured_at) for load in trip}


def _with_pins_giving_way(problem: Problem, loads: Mapping[LoadKey, Load]) -> dict[LoadKey, Load]:
    """A pin does not keep a machine standing through a night for a first article. The later pins then move up.

    It goes by a rough clock, on which each machine cuts only its pinned loads.
    """
    timetable, clamping = Timetable(problem), problem.task_minutes.clamp
    pinned = [load for load in loads.values() if load.status.pin is not None and load.status.state in TO_CUT]
    free = defaultdict[str, float](lambda: timetable.machine_free)
    free |= {one.id: max(0, timetable.minute(one.free_at)) for one in problem.all_machines}
    cut_by = {key: free[one.status.machine] for key, one in loads.items() if one.status.state is LoadState.RUNNING}
    cut_by |= {key: 0 for key, load in loads.items() if load.status.state is LoadState.MACHINED}

    def soonest(load: Load, since: float) -> float:
        """As far as first articles decide it."""
        passes = [soonest_pass(problem, timetable, loads[key], end_of(loads[key], since)) for key in load.awaits]
        if load.measured_at:
            minute = expected_pass(timetable.attended, timetable.minute(load.measured_at))
            passes.append(inf if minute is None else minute)
        if passes and load.status.state is LoadState.WAITING:
            passes = [first_fit(timetable.attended, max(passes), clamping) + clamping]
        ready = max([since, *passes])
        return first_fit(timetable.attended_cutting, ready, load.operation.minutes) if load.is_article else ready

    def end_of(article: Load, since: float) -> float:
        if article.key in cut_by:
            return cut_by[article.key]
        return first_fit(timetable.attended_cutting, since, article.operation.minutes) + article.operation.minutes

    changed, given_way = {}, Counter[str]()
    for load in sorted(pinned, key=lambda load: load.status.pin or 0):
        machine = load.status.machine
        start = soonest(load, free[machine])
        cut_by[load.key] = start + load.operation.minutes
        if start - free[machine] >= SHORTEST_NIGHT and start >= (timetable.first_night() or (inf, inf))[1]:
            pin, given_way[machine] = None, given_way[machine] + 1
        else:
            pin, free[machine] = max(0, (load.status.pin or 0) - given_way[machine]), cut_by[load.key]
        changed[load.key] = replace(load, status=replace(load.status, pin=pin))
    return changed
