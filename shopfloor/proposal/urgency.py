"""What it is worth to release an order today rather than tomorrow, in days late that are saved."""

from dataclasses import dataclass, replace
from heapq import nlargest

from planning.release.proposing.proposal import ReleaseMorning
from planning.release.proposing.rule import ListEntry
from planning.rulebook.night import PalletPool

DAY_LATE = 60  # What a day late for the ERP costs, in minutes of a plan's cost.
DATE_MISSED = 9  # To miss the ERP's date at all is as bad as so many days late.
SPARE_DAY = 0.25  # What each day to spare leaves of an order's worth.
DOUBLES_IN = 20  # Days overdue.
HOUR_OF_WORK = 0.25  # In days late, where floor places run out before the hours do.
MOST_ORDERS, MOST_LIMITS = 60, 5  # For each machine; and their hours, in workload limits.


@dataclass(frozen=True)
class Need:
    entry: ListEntry
    worth: float  # Of the whole order.
    spare_days: int  # For which it can wait. Negative where it is late even if it is released today.
    place_hours: float = 0  # The room's hours for each floor place, where the places run out first.

    @property
    def room_taken(self) -> float:
        """In hours. A small order also takes those that its floor place could have held."""
        return max(self.entry.hours, self.place_hours * self.entry.places)

    @property
    def worth_an_hour(self) -> float:
        work = HOUR_OF_WORK * self.entry.hours if self.place_hours else 0
        return (self.worth + work) / self.room_taken


def needs(morning: ReleaseMorning) -> list[Need]:
    """Of the ready orders, in the order of the list."""
    promises, found = morning.promises(), []
    for entry in morning.waiting:
        last, soonest = promises.last_day_for(entry.due), promises.soonest(entry)
        if last < soonest:
            found.append(Need(entry, entry.priority * (1 + max(0, -last) / DOUBLES_IN), -1))
        else:
            spare = 0 if entry.urgent else max(0, last - max(soonest, morning.lead_days))
            found.append(Need(entry, entry.priority * (1 + DATE_MISSED) * SPARE_DAY**spare, spare))
    place_hours = _place_hours(found, morning)
    return [replace(need, place_hours=place_hours) for need in found] if place_hours else found


def _place_hours(found: list[Need], morning: ReleaseMorning) -> float:
    """0 unless the orders that are worth most for an hour would fill every place and leave half of the hours."""
    hours, places = morning.limit.hours - morning.in_cell.hours, int(morning.limit.places - morning.in_cell.places)
    best = nlargest(places, found, key=lambda need: need.worth_an_hour)
    return hours / places if 0 < places < len(found) and sum(need.entry.hours for need in best) < hours / 2 else 0


def longest_waiting(all_needs: list[Need]) -> Need | None:
    """Of the orders that cannot wait, the first on the list. It gets a share of the room, so none waits for ever."""
    return next((need for need in all_needs if need.spare_days <= 0), None)


def shortlist(all_needs: list[Need], morning: ReleaseMorning) -> list[Need]:
    """Those worth the most for each hour of work, and those that a long stretch needs. No others are looked at."""
    first = longest_waiting(all_needs)
    ranked = sorted(all_needs, key=lambda need: (need is not first, -need.worth_an_hour, need.spare_days))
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
