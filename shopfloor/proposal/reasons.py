"""One clause for each ready order, on why it is proposed or passed over. The forecast adds what there is to spare."""

from collections.abc import Sequence
from copy import copy
from datetime import date

from planning.release.proposing.proposal import ReleaseMorning, no_room
from planning.release.proposing.rule import ListEntry, fits
from planning.rulebook.saying import say
from shopfloor.proposal.candidates import FILLS_THE_NIGHT, Candidate, Filler
from shopfloor.proposal.judging import Verdict
from shopfloor.proposal.mix import Mix, tools_of
from shopfloor.proposal.portions import rounded_up
from shopfloor.proposal.urgency import Need


def reasons(morning: ReleaseMorning, needs: Sequence[Need], filler: Filler, verdict: Verdict) -> dict[str, str]:
    found, mix, by_number = {}, copy(filler.mix), {need.entry.number: need for need in needs}
    others = [need for need in needs if need.entry.number not in verdict.candidate.parts]
    for number, part in verdict.candidate.parts.items():
        need = by_number[number]
        if number in verdict.candidate.for_the_night and not need.is_urgent:
            found[number] = say("proposal.for_the_stretch" if morning.stretch else "proposal.for_the_night")
        elif need.is_urgent:
            found[number] = _urgency(need, verdict.picks[number].due)
        else:
            has_passed_one = others and others[0].behind < need.behind
            found[number] = _merit(part, filler, mix) if has_passed_one else say("proposal.next_by_date")
        mix.add(filler.orders[number], part.quantity)
    return found | {need.entry.number: _passed_over(morning, need, filler, verdict.candidate) for need in others}


def _urgency(need: Need, due: date) -> str:
    if need.entry.ratio is None:
        return say("proposal.overdue")
    if due > need.entry.due:
        return say("proposal.cannot_meet")
    return say("proposal.low_ratio" if need.entry.urgent else "proposal.must_go")


def _merit(part: ListEntry, filler: Filler, mix: Mix) -> str:
    order = filler.orders[part.number]
    if tools_of(order) and not mix.new_tools(order):
        return say("proposal.tools_are_there")
    suits = mix.night_gain(order, part.quantity) >= FILLS_THE_NIGHT
    return say("proposal.suits_the_night" if suits else "proposal.fits_the_room")


def _passed_over(morning: ReleaseMorning, need: Need, filler: Filler, taken: Candidate) -> str:
    entry, limit = need.entry, morning.raised_limit
    first = filler.kept_for if filler.limit != limit else None
    if first and first is not entry and fits(entry, morning.in_cell.plus(*taken.parts.values()), limit):
        return say("proposal.room_is_kept", order=first.number)
    if not need.is_urgent:
        return say("proposal.not_its_turn")
    if taken.parts and fits(rounded_up(entry, 1), morning.in_cell, limit):
        return say("proposal.other_urgent_ones")
    return no_room(entry, morning.in_cell, limit)
