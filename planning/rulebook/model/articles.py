"""First articles: an order's first load of an operation is measured before the rest is cut."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from datetime import datetime, timedelta
from math import inf

from planning.rulebook.model.loads import Load, expand
from planning.rulebook.model.plan import Plan, PlannedArticle, TaskKind
from planning.rulebook.model.problem import TO_CUT, LoadKey, LoadState, Problem
from planning.rulebook.model.timetable import Moment, Timetable, first_fit

Lot = tuple[str, str]  # An order and one of its operations.


def expected_pass(attended: Iterable[tuple[Moment, Moment]], measured: Moment) -> Moment | None:
    """The first attended moment from the end of the measuring on; None if nobody comes any more.

    `attended` are the stretches with an operator, in order of time, as times or as minutes.
    """
    return next((max(start, measured) for start, end in attended if end >= measured), None)


def soonest_pass(problem: Problem, timetable: Timetable, article: Load, cut_by: float) -> float:
    """In minutes, if an operator is free to unclamp it; infinity if the shifts end before that."""
    unclamping = problem.task_minutes.unclamp
    off = first_fit(timetable.attended, cut_by, unclamping) + unclamping
    passes = expected_pass(timetable.attended, off + (article.operation.inspect_minutes or 0))
    return inf if passes is None else passes


def has_inspections(problem: Problem) -> bool:
    return any(step.inspect_minutes is not None for order in problem.orders for step in order.operations)


def is_named(load: Load) -> bool:
    """The problem says that it is a first article."""
    named = (one for one in load.order.first_articles if one.operation == load.key.operation and not one.measured_at)
    return any(not set(one.parts).isdisjoint(load.status.parts) for one in named)


def lots_to_prove(loads: Iterable[Load]) -> dict[Lot, list[Load]]:
    """Those whose first article is one of their open loads."""
    lots = defaultdict(list)
    for load in loads:
        is_off = any(one.measured_at and one.operation == load.key.operation for one in load.order.first_articles)
        if load.operation.inspect_minutes is not None and not is_off and not load.status.proves_nothing:
            lots[load.key[:2]].append(load)
    return lots


def started_article(lot: Iterable[Load]) -> Load | None:
    """Of loads that are running or cut, the one that is named, or else the one that was first."""

    def rank(load: Load) -> tuple[bool, bool, float]:
        started = load.status.started.timestamp() if load.status.started else inf
        return not is_named(load), load.status.state is LoadState.RUNNING, started

    return min((load for load in lot if load.status.state not in TO_CUT), key=rank, default=None)


def articles_in(problem: Problem, plan: Plan) -> tuple[PlannedArticle, ...]:
    """In order of passing. Where none has been started, the load that the plan cuts first is the article."""
    if not has_inspections(problem):
        return ()
    timetable, starts = Timetable(problem), {load.key: load.start for load in plan.loads}
    off = {task.load: task.end for task in plan.tasks if task.kind is TaskKind.UNCLAMP}

    def passes_at(measured: datetime | None) -> datetime | None:
        minute = expected_pass(timetable.attended, timetable.minute(measured)) if measured else None
        return None if minute is None else timetable.time(minute)

    found = [
        PlannedArticle(order.id, one.operation, one.parts, None, passes_at(one.measured_at))
        for order in problem.orders
        for one in order.first_articles
        if one.measured_at
    ]
    for name, lot in lots_to_prove(expand(problem).values()).items():
        cut = (load for load in lot if load.key in starts)
        if first := started_article(lot) or min(cut, key=lambda load: starts[load.key], default=None):
            measuring = timedelta(minutes=first.operation.inspect_minutes or 0)
            measured = off[first.key] + measuring if first.key in off else None
            found.append(PlannedArticle(*name, first.status.parts, first.key, passes_at(measured)))
    return tuple(sorted(found, key=lambda one: one.passes_at.timestamp() if one.passes_at else inf))


def _holds_back(article: PlannedArticle, load: Load) -> bool:
    is_of_its_lot = load.key[:2] == (article.order, article.operation) and load.key != article.load
    return (is_of_its_lot and load.status.state in TO_CUT) or takes_its_parts(article, load)


def takes_its_parts(article: PlannedArticle, load: Load) -> bool:
    """Whether clamping the load would clamp the article again."""
    if article.load:
        return article.load in load.predecessors
    is_waiting = load.key.order == article.order and load.status.state is LoadState.WAITING
    return is_waiting and not set(article.parts).isdisjoint(load.status.parts)


def holding_back(
    articles: Iterable[PlannedArticle], loads: Mapping[LoadKey, Load]
) -> dict[LoadKey, list[PlannedArticle]]:
    """For each load that is not to be cut before some of them have passed, those, in their order."""
    by_order = defaultdict(list)
    for article in articles:
        by_order[article.order].append(article)
    found = (
        (key, [one for one in by_order.get(key.order, ()) if _holds_back(one, load)]) for key, load in loads.items()
    )
    return {key: own for key, own in found if own}


def awaited_articles(
    articles: Iterable[PlannedArticle], loads: Mapping[LoadKey, Load]
) -> dict[LoadKey, PlannedArticle]:
    """Of those that hold each load back, the one that passes last."""
    return {key: own[-1] for key, own in holding_back(articles, loads).items()}
