"""From the daily list to the optimised proposal."""

from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress

from planning.release.proposing.proposal import Proposal, ReleaseMorning
from planning.release.proposing.rule import ListEntry
from planning.rulebook.model.problem import Order, Problem, ProblemError
from shopfloor.engine.annealing.stopping import Stop
from shopfloor.proposal.candidates import TASTES, Filler
from shopfloor.proposal.judging import Judge, Verdict, unjudged
from shopfloor.proposal.reasons import reasons
from shopfloor.proposal.urgency import needs, shortlist

MOST_WORK = 14_000_000  # Of all trials, in moves times loads. Unlike seconds, that gives the same proposal each time.
# The cell with shifts enough for a release, and those entries as the engine would get them.
Describe = Callable[[Sequence[ListEntry]], tuple[Problem, Mapping[str, Order]]]


def optimise(
    morning: ReleaseMorning, describe: Describe, method: str, moves_each: int, most_judged: int = len(TASTES)
) -> Proposal:
    """Only the first trial gets fewer than `moves_each`, where the cell has that many loads."""
    if not morning.waiting:
        return Proposal()
    every_need = needs(morning)
    pressing = shortlist(every_need, morning)
    cell, orders = describe([need.entry for need in pressing])
    filler = Filler(morning, pressing, orders, cell)
    judge = Judge(morning, {need.entry.number: need for need in pressing}, orders, cell, method)
    verdicts: list[Verdict] = []
    work_left = MOST_WORK
    for candidate in map(filler.candidate, TASTES if most_judged else ()):
        if not candidate.parts or any(candidate == verdict.candidate for verdict in verdicts):
            continue
        loads = filler.mix.in_cell.total() + sum(
            one.number for part in candidate.parts.values() for one in part.night_loads
        )
        moves = min(moves_each, work_left // loads)
        if verdicts and moves < moves_each:
            break
        work_left -= moves * loads
        with suppress(ProblemError):  # The preview names the cause.
            verdicts.append(judge.verdict(candidate, Stop(iterations=moves)))
        if len(verdicts) == most_judged:
            break
    best = min(verdicts, key=lambda one: one.cost) if verdicts else unjudged(morning, filler.candidate(TASTES[0]))
    return Proposal(best.picks, reasons(morning, every_need, filler, best))
