"""From the daily list to the optimised proposal, with a line on why each ready order is proposed or passed over."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import suppress
from copy import copy
from datetime import date

from planning.release.proposing.proposal import Proposal, ReleaseMorning, no_room
from planning.release.proposing.rule import ListEntry, fits
from planning.rulebook.model.problem import Order, Problem, ProblemError
from planning.rulebook.saying import clauses, say
from shopfloor.engine.annealing.stopping import Stop
from shopfloor.proposal.candidates import TASTES, Filler
from shopfloor.proposal.judging import Judge, Verdict, unjudged
from shopfloor.proposal.mix import Mix, tools_of
from shopfloor.proposal.urgency import Need, needs, shortlist

FILLS_THE_NIGHT = 30  # Minutes, to be worth telling.
MOST_WORK = 14_000_000  # Of all trials, in moves times loads. Unlike seconds, that gives the same proposal each time.
# The cell with shifts enough for a release, and those entries as the engine would get them.
Describe = Callable[[Sequence[ListEntry]], tuple[Problem, Mapping[str, Order]]]


def reasons(morning: ReleaseMorning, needs: Sequence[Need], filler: Filler, verdict: Verdict) -> dict[str, str]:
    found, mix, by_number = {}, copy(filler.mix), {need.entry.number: need for need in needs}
    for number, part in verdict.candidate.items():
        found[number] = clauses(list(_merits(by_number[number], part, verdict.picks[number].due, filler, mix)))
        mix.add(filler.orders[number], part.quantity)
    others = [need for need in needs if need.entry.number not in found]
    return found | _passed_over(morning, others, filler, verdict, mix)


def _merits(need: Need, part: ListEntry, due: date, filler: Filler, mix: Mix) -> Iterator[str]:
    entry, order = need.entry, filler.orders[part.number]
    if due > entry.due:
        overdue = "proposal.overdue_longest" if need is filler.first else "proposal.overdue"
        yield say(overdue if entry.ratio is None else "proposal.cannot_meet")
    else:
        yield say("proposal.must_go") if need.spare_days <= 0 else say("proposal.days_to_spare", count=need.spare_days)
    if part.quantity < entry.quantity:
        yield say("proposal.rest_stays")
    if tools := len(tools_of(order)):
        new = len(mix.new_tools(order))
        yield say("proposal.shares_tools", shared=tools - new, tools=tools) if new else say("proposal.no_further_tool")
    if part.number in filler.for_the_stretch:
        yield say("proposal.fills_the_stretch")
    elif mix.night_gain(order, part.quantity) >= FILLS_THE_NIGHT:
        yield say("proposal.fills_the_night")


def _passed_over(
    morning: ReleaseMorning, needs: Sequence[Need], filler: Filler, verdict: Verdict, mix: Mix
) -> dict[str, str]:
    workload, found = morning.in_cell.plus(*verdict.candidate.values()), {}
    kept_for = filler.first if filler.limit != morning.raised_limit else None
    for need in needs:
        entry, number = need.entry, need.entry.number
        if kept_for and need is not kept_for and fits(entry, workload, morning.raised_limit):
            found[number] = say("proposal.room_is_kept", order=kept_for.entry.number)
        elif need.spare_days > 0:
            new = len(mix.new_tools(filler.orders[number])) if number in filler.orders else 0
            waits = say("proposal.can_wait", count=need.spare_days)
            found[number] = clauses([waits, say("proposal.further_tools", count=new)]) if new else waits
        elif verdict.candidate and fits(entry.part(1), morning.in_cell, morning.raised_limit):
            found[number] = say("proposal.others_gain_more")
        else:
            found[number] = no_room(entry, morning.in_cell, morning.raised_limit)
    return found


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
        if not candidate or any(candidate == verdict.candidate for verdict in verdicts):
            continue
        loads = filler.mix.in_cell.total() + sum(one.number for part in candidate.values() for one in part.night_loads)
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
