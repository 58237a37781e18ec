"""Runs a method on a screened problem. Each gives a plan, and the part of the problem that the plan covers."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import count
from time import perf_counter

from planning.rulebook.model.figures import measure
from planning.rulebook.model.loads import expand
from planning.rulebook.model.plan import Plan, Unplanned
from planning.rulebook.model.problem import TO_CUT, LoadKey, LoadState, PreviousStart, Problem, ProblemError
from planning.rulebook.saying import say
from planning.rulebook.screening import describe, held_up_by, screen, without_loads
from shopfloor.engine.annealing.stopping import OnProgress, Stop
from shopfloor.engine.decoding.faces import seating_in
from shopfloor.engine.decoding.timing import CalendarTooShort, time_sequence
from shopfloor.engine.rules.dealing import apply_to_each_machine
from shopfloor.engine.rules.due_date import DUE_DATE
from shopfloor.engine.rules.rolling import RuleOutcome
from shopfloor.engine.rules.stepwise import STEPWISE

RULES = {"due-date": DUE_DATE, "stepwise": STEPWISE}
RULES_SHARE = 0.6  # Of the time allowed, at most, for the rules' plans that the search starts from.
RULES_SECONDS = 3  # But this long in any case: on a long list they gain far more than a moment's search would.
CAREFUL_DROPS = 16  # After this many loads that do not fit, the calendar is taken to be full.


def rule_plan(problem: Problem, method: str, partial: bool) -> tuple[Problem, Plan]:
    return _fitted(problem, apply_to_each_machine(problem, RULES[method]), partial)


def best_plan(
    problem: Problem, stop: Stop, seed: int, on_progress: OnProgress | None, threads: int | None, partial: bool
) -> tuple[Problem, Plan]:
    from shopfloor.engine.optimiser import best

    best.warm_up()
    began = perf_counter()

    def out_of_time() -> bool:
        late = stop.iterations is None and perf_counter() - began > max(RULES_SECONDS, RULES_SHARE * stop.seconds)
        return late or bool(stop.requested and stop.requested())

    outcomes = {method: apply_to_each_machine(problem, rule, out_of_time) for method, rule in RULES.items()}
    starts = list(outcomes.values())
    timing_began = perf_counter()
    plans = {}
    for method, outcome in outcomes.items():
        with suppress(CalendarTooShort):
            plans[method] = time_sequence(problem, outcome.sequence, outcome.deal, outcome.seating)
    # Timing, checking and explaining the winner takes about twice as long as timing these two did.
    seconds = stop.seconds - (perf_counter() - began) - 2 * (perf_counter() - timing_began)

    def search(work: Problem, share: float) -> Plan:
        kept, deals = [_sequence_of(work, start.sequence) for start in starts], [start.deal for start in starts]
        allowed = replace(stop, seconds=max(0, share * seconds))
        return best.search_best(
            work, kept, allowed, seed, on_progress, threads, deals, [start.seating for start in starts]
        )

    if plans:
        yardsticks = {method: measure(problem, plans[method]) for method in plans if not outcomes[method].interrupted}
        return problem, replace(search(problem, 1), yardsticks=yardsticks)
    # Neither rule gets through the work before the calendar ends, but the search still may.
    with suppress(CalendarTooShort):
        return problem, search(problem, 0.5)
    work, fitted = _fitted(problem, starts[0], partial)
    if not work.orders:
        return work, fitted
    return work, replace(search(work, 0.5), unplanned=fitted.unplanned)


def sketch(problem: Problem, method: str, stop: Stop, seed: int = 0, start: Sequence[PreviousStart] = ()) -> Plan:
    """A plan in a moment, on one core: not validated, not explained, and with no start from the rules.

    `best` starts from the order of the loads in `start`, and owes it nothing.
    """
    from shopfloor.engine.optimiser import best

    work, _ = screen(problem)
    if not work.orders:
        return Plan((), ())
    if method in RULES:
        return rule_plan(work, method, partial=True)[1]
    by_urgency = (load.key for load in sorted(expand(work).values(), key=lambda load: load.order.urgency))
    starts = [_sequence_of(work, list(dict.fromkeys([*(one.load for one in start), *by_urgency])))] if start else []
    deals = [{one.load: one.machine for one in start}] if start else []
    return best.search_best(
        work, starts, stop, seed, threads=1, deals=deals, seatings=[seating_in(start)] if start else []
    )


def _fitted(problem: Problem, outcome: RuleOutcome, partial: bool) -> tuple[Problem, Plan]:
    """Times the sequence, without the loads for which the calendar runs out."""
    unplanned: list[Unplanned] = []
    sequence = outcome.sequence
    for drops in count():
        if not problem.orders:
            break
        sequence = _sequence_of(problem, sequence)
        try:
            plan = time_sequence(problem, sequence, outcome.deal, outcome.seating)
            return problem, replace(plan, unplanned=tuple(dict.fromkeys(unplanned)))
        except CalendarTooShort as error:
            unfit = error.load
        if not partial:
            raise ProblemError(f"{describe(_beyond_calendar(problem, unfit))}.")
        loads = expand(problem)
        later = sequence[sequence.index(unfit) :] if unfit in sequence else []
        waiting = (key for key in later if loads[key].status.state is LoadState.WAITING)
        dropped = [unfit, *(key for key in waiting if key[:2] == unfit[:2] or drops >= CAREFUL_DROPS)]
        unplanned += (_beyond_calendar(problem, key) for key in dropped)
        held_up = held_up_by(problem, dropped)
        problem, stranded = screen(without_loads(problem, {*dropped, *held_up}))
        unplanned += (*held_up.values(), *stranded)
    return problem, Plan((), (), unplanned=tuple(dict.fromkeys(unplanned)))


def _sequence_of(problem: Problem, sequence: Sequence[LoadKey]) -> list[LoadKey]:
    loads = expand(problem)
    return [key for key in sequence if key in loads and loads[key].status.state in TO_CUT]


def _beyond_calendar(problem: Problem, key: LoadKey) -> Unplanned:
    end = max(shift.end for shift in problem.shifts)
    return Unplanned(key.order, key.operation, say("engine.beyond_calendar", end=end))
