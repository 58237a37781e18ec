"""Why each ready order is proposed or passed over, in one line."""

from collections.abc import Iterator, Sequence
from copy import copy
from datetime import date

from planning.release.proposing.proposal import Morning, no_room
from planning.release.proposing.rule import Entry, fits
from shopfloor.proposal.candidates import Filler
from shopfloor.proposal.judging import Verdict
from shopfloor.proposal.mix import Mix, tools_of
from shopfloor.proposal.urgency import Need

FILLS_THE_NIGHT = 30  # Minutes, to be worth telling.


def reasons(morning: Morning, needs: Sequence[Need], filler: Filler, verdict: Verdict) -> dict[str, str]:
    found, mix, by_number = {}, copy(filler.mix), {need.entry.number: need for need in needs}
    for number, part in verdict.candidate.items():
        found[number] = "; ".join(_merits(by_number[number], part, verdict.picks[number].due, filler, mix))
        mix.add(filler.orders[number], part.quantity)
    return found | _passed_over(
        morning, [need for need in needs if need.entry.number not in found], filler, verdict, mix
    )


def _merits(need: Need, part: Entry, due: date, filler: Filler, mix: Mix) -> Iterator[str]:
    entry, order = need.entry, filler.orders[part.number]
    if due > entry.due:
        longest = need is filler.first and entry.ratio is None
        yield "Overdue the longest" if longest else "Overdue" if entry.ratio is None else "Cannot meet the ERP's date"
    else:
        yield "Must go today to meet the ERP's date" if need.spare_days <= 0 else f"Has {_days(need)} to spare"
    if part.quantity < entry.quantity:
        yield "the rest stays on the list"
    if tools := len(tools_of(order)):
        new = len(mix.new_tools(order))
        yield f"shares {tools - new} of {tools} tools" if new else "needs no further tool"
    if mix.night_gain(order, part.quantity) >= FILLS_THE_NIGHT:
        yield "helps to fill the night"


def _passed_over(morning: Morning, needs: Sequence[Need], filler: Filler, verdict: Verdict, mix: Mix) -> dict[str, str]:
    workload, found = morning.in_cell.plus(*verdict.candidate.values()), {}
    kept_for = filler.first if filler.limit != morning.limit else None
    for need in needs:
        entry, number = need.entry, need.entry.number
        if kept_for and need is not kept_for and fits(entry, workload, morning.limit):
            found[number] = f"The room is kept for {kept_for.entry.number}, which has waited longest"
        elif need.spare_days > 0:
            new = len(mix.new_tools(filler.orders[number])) if number in filler.orders else 0
            found[number] = f"Can wait {_days(need)}" + (f"; needs {new} further tool{'s' * (new > 1)}" if new else "")
        elif verdict.candidate and fits(entry.part(1), morning.in_cell, morning.limit):
            found[number] = "Cannot wait, but other orders gain more from the room"
        else:
            found[number] = no_room(entry, morning.in_cell, morning.limit)
    return found


def _days(need: Need) -> str:
    return f"{need.spare_days} working day{'s' * (need.spare_days > 1)}"
