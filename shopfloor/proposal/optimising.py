"""From the daily list to the optimised proposal."""

from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress

from planning.release.proposing.proposal import Morning, Proposal
from planning.release.proposing.rule import Entry
from planning.rulebook.model.problem import Order, Problem, ProblemError
from shopfloor.engine.stopping import Stop
from shopfloor.proposal.candidates import TASTES, Filler
from shopfloor.proposal.judging import Judge, Verdict, unjudged
from shopfloor.proposal.mix import Mix
from shopfloor.proposal.reasons import reasons
from shopfloor.proposal.urgency import needs, shortlist

# The cell with shifts enough for a release, and those entries as the engine would get them.
Describe = Callable[[Sequence[Entry]], tuple[Problem, Mapping[str, Order]]]


def optimise(morning: Morning, describe: Describe, method: str, stop: Stop, most_judged: int = len(TASTES)) -> Proposal:
    """`stop` is that of each trial. Once it is requested, no further candidate is judged."""
    if not morning.waiting:
        return Proposal()
    every_need = needs(morning)
    pressing = shortlist(every_need, morning)
    cell, orders = describe([need.entry for need in pressing])
    filler = Filler(morning, pressing, orders, Mix(cell), cell.weights.insertion)
    judge = Judge(morning, {need.entry.number: need for need in pressing}, orders, cell, method, stop)
    verdicts: list[Verdict] = []
    for taste in TASTES:
        if len(verdicts) >= most_judged or (stop.requested and stop.requested()):
            break
        candidate = filler.candidate(taste)
        if candidate and all(candidate != verdict.candidate for verdict in verdicts):
            with suppress(ProblemError):  # The preview names the cause.
                verdicts.append(judge.verdict(candidate))
    best = min(verdicts, key=lambda one: one.cost) if verdicts else unjudged(morning, filler.candidate(TASTES[0]))
    return Proposal(best.picks, reasons(morning, every_need, filler, best))
