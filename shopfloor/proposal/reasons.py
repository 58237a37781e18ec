"""Why each ready order is proposed or passed over, in one line."""

from collections.abc import Iterator, Sequence
from copy import copy
from datetime import date

from planning.release.proposing.proposal import Morning, no_room
from planning.release.proposing.rule import Entry, fits
from planning.rulebook.saying import clauses, say
from shopfloor.proposal.candidates import Filler
from shopfloor.proposal.judging import Verdict
from shopfloor.proposal.mix import Mix, tools_of
from shopfloor.proposal.urgency import Need

FILLS_THE_NIGHT = 30  # Minutes, to be worth telling.


def reasons(morning: Morning, needs: Sequence[Need], filler: Filler, verdict: Verdict) -> dict[str, str]:
    found, mix, by_number = {}, copy(filler.mix), {need.entry.number: need for need in needs}
    for number, part in verdict.candidate.items():
        found[number] = clauses(list(_merits(by_number[number], part, verdict.picks[number].due, filler, mix)))
        mix.add(filler.orders[number], part.quantity)
    return found | _passed_over(
        morning, [need for need in needs if need.entry.number not in found], filler, verdict, mix
    )


def _merits(need: Need, part: Entry, due: date, filler: Filler, mix: Mix) -> Iterator[str]:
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
    if mix.night_gain(order, part.quantity) >= FILLS_THE_NIGHT:
        yield say("proposal.fills_the_night")


def _passed_over(morning: Morning, needs: Sequence[Need], filler: Filler, verdict: Verdict, mix: Mix) -> dict[str, str]:
    workload, found = morning.in_cell.plus(*verdict.candidate.values()), {}
    kept_for = filler.first if filler.limit != morning.limit else None
    for need in needs:
        entry, number = need.entry, need.entry.number
        if kept_for and need is not kept_for and fits(entry, workload, morning.limit):
            found[number] = say("proposal.room_is_kept", order=kept_for.entry.number)
        elif need.spare_days > 0:
            new = len(mix.new_tools(filler.orders[number])) if number in filler.orders else 0
            waits = say("proposal.can_wait", count=need.spare_days)
            found[number] = clauses([waits, say("proposal.further_tools", count=new)]) if new else waits
        elif verdict.candidate and fits(entry.part(1), morning.in_cell, morning.limit):
            found[number] = say("proposal.others_gain_more")
        else:
            found[number] = no_room(entry, morning.in_cell, morning.limit)
    return found
