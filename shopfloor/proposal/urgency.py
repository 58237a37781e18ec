"""The ready orders in their turn, and what it is worth to release one today rather than tomorrow."""

from dataclasses import dataclass, replace
from heapq import nlargest

from planning.release.proposing.proposal import ReleaseMorning
from planning.release.proposing.rule import ListEntry
from planning.rulebook.forecast.turns import pressure, turn
from planning.rulebook.night import PalletPool

DAY_LATE = 60  # What a day late for the ERP costs, in minutes of a plan's cost.
URGENT = 2  # What an order that cannot wait is worth, in days late.
LONGEST_COUNTED = 14  # Days overdue. An older order keeps its turn, but must not outweigh every night.
SPARE_DAY = 0.25  # What each day to spare leaves of that.
OUT_OF_TURN = 3  # In days late, for an hour of work that passes a whole workload limit of other orders.
HOUR_OF_WORK = 0.25  # In days late, where floor places run out before the hours do.
MOST_ORDERS, MOST_LIMITS = 60, 5  # For each machine; and their hours, in workload limits.


@dataclass(frozen=True)
class Need:
    entry: ListEntry
    worth: float  # Of the whole order.
    days_left: int  # Until the ERP's date.
    spare_days: int  # For which it could wait by itself. Negative where it is late even if it is released today.
    place_hours: float = 0  # The room's hours for each floor place, where the places run out first.
    behind: float = 0  # The work whose turn comes first, in workload limits.

    @property
    def is_urgent(self) -> bool:
        return self.spare_days <= 0

    @property
    def room_taken(self) -> float:
        """In hours. A small order also takes those that its floor place could have held."""
        return max(self.entry.hours, self.place_hours * self.entry.places)

    @property
    def worth_an_hour(self) -> float:
        work = HOUR_OF_WORK * self.entry.hours if self.place_hours else 0
        return (self.worth + work) / self.room_taken

    @property
    def merit_an_hour(self) -> float:
        """Less what it costs to take it before its turn."""
        return self.worth_an_hour - OUT_OF_TURN * self.behind * self.entry.hours / self.room_taken


def needs(morning: ReleaseMorning) -> list[Need]:
    """Of the ready orders, in their turn."""
    promises, found = morning.promises(), []
    for entry in morning.waiting:
        last, soonest = promises.last_day_for(entry.due), promises.soonest(entry)
        spare = -1 if last < soonest else 0 if entry.urgent else max(0, last - max(soonest, morning.lead_days))
        worth = URGENT * pressure(max(last, -LONGEST_COUNTED), entry.priority) * SPARE_DAY ** max(0, spare)
        found.append(Need(entry, worth, last, spare))
    place_hours = _place_hours(found, morning)
    found = [replace(need, place_hours=place_hours) for need in found] if place_hours else found
    in_turn, hours = [], 0.0
    for need in sorted(found, key=_turn):
        in_turn.append(replace(need, behind=hours / morning.limit.hours))
        hours += need.entry.hours
    return in_turn


def _turn(need: Need) -> tuple[tuple[float, ...], str]:
    entry = need.entry
    return turn(need.room_taken, need.days_left, entry.priority, need.is_urgent, entry.rush), entry.number


def _place_hours(found: list[Need], morning: ReleaseMorning) -> float:
    """0 unless the orders that are worth most for an hour would fill every place and leave half of the hours."""
    hours, places = morning.limit.hours - morning.in_cell.hours, int(morning.limit.places - morning.in_cell.places)
    best = nlargest(places, found, key=lambda need: need.worth_an_hour)
    return hours / places if 0 < places < len(found) and sum(need.entry.hours for need in best) < hours / 2 else 0


def shortlist(in_turn: list[Need], morning: ReleaseMorning) -> list[Need]:
    """The urgent ones, those worth most for an hour, and those that a long stretch needs. No others are looked at."""
    ranked = sorted(in_turn, key=lambda need: (not need.is_urgent, 0 if need.is_urgent else -need.merit_an_hour))
    found, hours = [], 0.0
    for need in ranked[: MOST_ORDERS * morning.machines]:
        if hours < MOST_LIMITS * morning.limit.hours:
            found.append(need)
            hours += min(need.entry.hours, morning.limit.hours / MOST_LIMITS)
    return found + (_for_other_fixtures(ranked, len(found), morning.stretch.pool) if morning.stretch else [])


def _for_other_fixtures(ranked: list[Need], listed: int, pool: PalletPool) -> list[Need]:
    """Of those behind the `listed` ones, the first that have loads for a fixture which these leave empty."""
    empty, found = {name: min(count, pool.room) for name, count in pool.fixtures.items()}, []
    for place, need in enumerate(ranked):
        work = [loads for loads in need.entry.night_loads if loads.setups and empty.get(loads.fixture, 0) > 0]
        for loads in work:
            empty[loads.fixture] -= min(loads.number, loads.setups)
        if work and place >= listed:
            found.append(need)
    return found
