"""What is proposed for release, and why. It needs no database, so that the simulation takes the same proposals."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date
from functools import cached_property
from typing import NamedTuple

from planning.release.proposing import rule
from planning.release.proposing.promising import Day, Promises
from planning.rulebook.saying import say

RELEASES = BEST, RULE = "best", "rule"
DAYS_PAST_THE_USUAL = 10  # That a proposal may offer.


@dataclass(frozen=True)
class Morning:
    listed: Sequence[rule.Entry]  # In the order of the daily list.
    limit: rule.Workload
    days: Sequence[Day]  # From X on.
    lead_days: int
    machines: int = 1

    @cached_property
    def in_cell(self) -> rule.Workload:
        return rule.released_workload(self.listed)

    @cached_property
    def waiting(self) -> list[rule.Entry]:
        return [entry for entry in self.listed if entry.releasable]

    def promises(self) -> Promises:
        return Promises(self.days, self.lead_days, self.machines, self.listed)


class Pick(NamedTuple):
    quantity: int
    due: date  # In the cell.


@dataclass(frozen=True)
class Proposal:
    picks: Mapping[str, Pick] = field(default_factory=dict)  # By order number.
    reasons: Mapping[str, str] = field(default_factory=dict)  # For each ready order, whether picked or passed over.


def by_the_rule(morning: Morning) -> Proposal:
    """Whole orders, due on the usual day."""
    promises, proposed = morning.promises(), rule.propose(morning.listed, morning.limit)
    picks = {entry.number: Pick(entry.quantity, promises.dates[promises.usual(entry)]) for entry in proposed}
    workload, reasons = morning.in_cell, {}
    for entry in morning.waiting:
        if entry.number in picks:
            workload, reasons[entry.number] = workload.plus(entry), say("release.next_and_fits")
        else:
            reasons[entry.number] = no_room(entry, workload, morning.limit)
    return Proposal(picks, reasons)


def no_room(entry: rule.Entry, workload: rule.Workload, limit: rule.Workload) -> str:
    if (left := max(0, limit.hours - workload.hours)) + rule.ROUNDING_HOURS < entry.hours:
        return say("release.needs_hours", hours=entry.hours, left=left)
    if workload.places + entry.places > limit.places:
        return say("release.no_floor_place")
    return say("release.machines_full")
