"""Tries a candidate on the plan. That tells what it costs, and which due days it meets."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from datetime import timedelta

from planning.release.proposing.proposal import Pick, ReleaseMorning
from planning.release.proposing.rule import ListEntry
from planning.rulebook.model.figures import measure, minutes_late
from planning.rulebook.model.loads import joined_orders
from planning.rulebook.model.pool import without_pockets
from planning.rulebook.model.problem import Order, Problem
from planning.rulebook.model.timetable import Timetable, overlap
from shopfloor.engine.annealing.stopping import Stop
from shopfloor.proposal.candidates import Candidate
from shopfloor.proposal.urgency import DAY_LATE, OUT_OF_TURN, Need

GIVES_WAY = 0.25  # A new order's priority in the trial: it is to be late before one that has its due day already.
SPLIT = 10  # What it costs, in minutes, that people have to keep track of a lot in parts.
DATE_LOST = 0.5  # What is left of an order's worth where the trial misses an ERP date that could be met.
STANDSTILL = 2.5  # Times what it costs in a plan: a release can do more against it than a sequence can.
ANY_WAIT = 0.1  # For a minute of standstill until the work is done. Tomorrow's release fills most of it.
UNFINISHED = 0.7  # What is left of a part's share of the worth, since only the last part delivers the order.
WORKING_DAY = 16 * 60


@dataclass(frozen=True)
class Verdict:
    candidate: Candidate
    picks: dict[str, Pick]
    cost: float = 0  # In minutes, less what its orders are worth.


def worth(need: Need, part: ListEntry) -> float:
    share = part.quantity / need.entry.quantity
    return need.worth * share * (UNFINISHED if share < 1 else 1)


def by_hours_alone(morning: ReleaseMorning, candidate: Candidate) -> dict[str, int]:
    """The due days, by their number after X. After rush orders, they are served as they were taken."""
    promises, days = morning.promises(), {}
    for part in sorted(candidate.parts.values(), key=lambda part: not promises.is_fixed(part)):
        days[part.number] = promises.day_for(part)
        promises.add(part, days[part.number])
    return days


def unjudged(morning: ReleaseMorning, candidate: Candidate, days: Mapping[str, int] | None = None) -> Verdict:
    days = days or by_hours_alone(morning, candidate)
    picks = {number: Pick(part.quantity, morning.days[days[number]].date) for number, part in candidate.parts.items()}
    return Verdict(candidate, picks)


@dataclass(frozen=True)
class Judge:
    morning: ReleaseMorning
    needs: Mapping[str, Need]
    orders: Mapping[str, Order]
    cell: Problem
    method: str

    def verdict(self, candidate: Candidate, stop: Stop) -> Verdict:
        from shopfloor.engine.methods import sketch

        days, promises = by_hours_alone(self.morning, candidate), self.morning.promises()
        problem = self._problem(candidate, days)
        plan = sketch(problem, self.method, stop, start=self.cell.previous)
        for number, finish in plan.finishes.items():
            if number in candidate.parts and not promises.is_fixed(candidate.parts[number]):
                days[number] = max(days[number], promises.first_day_after(finish))
        figures, weights = measure(problem, plan), problem.weights
        waits = self.morning.machines * overlap(Timetable(problem).cutting, 0, figures.finish_minutes)
        cost = STANDSTILL * (1 + weights.first_day_idle) * figures.first_day_idle_minutes
        cost += ANY_WAIT * (waits - figures.machining_minutes) + weights.insertion * figures.tool_changes
        days_late = sum(
            1 + late // WORKING_DAY
            for number, late in minutes_late(problem, plan).items()
            if number not in candidate.parts
        )
        for number, part in candidate.parts.items():
            need = self.needs[number]
            missed = need.spare_days >= 0 and days[number] > promises.last_day_for(part.due)
            cost += SPLIT * (part.quantity < need.entry.quantity)
            days_late -= worth(need, part) * (DATE_LOST if missed else 1)
            days_late += OUT_OF_TURN * max(0, need.behind - self._furthest) * part.hours
        return replace(unjudged(self.morning, candidate, days), cost=cost + DAY_LATE * days_late)

    @property
    def _furthest(self) -> float:
        """How far the room would reach if all went in their turn. Work counts as out of turn from there."""
        return (self.morning.raised_limit.hours - self.morning.in_cell.hours) / self.morning.limit.hours

    def _problem(self, candidate: Candidate, days: Mapping[str, int]) -> Problem:
        """Pockets and the reserve would take most of the time, and hardly tell candidates apart."""
        reserve, promises = timedelta(minutes=self.cell.reserve_minutes), self.morning.promises()
        orders = (
            replace(
                self.orders[number],
                quantity=part.quantity,
                due=self.morning.days[days[number]].end - reserve,
                priority=part.priority * (1 if promises.is_fixed(part) else GIVES_WAY),
            )
            for number, part in candidate.parts.items()
        )
        work = joined_orders(self.cell.orders, orders)
        return replace(without_pockets(self.cell), orders=work, previous=(), reserve_minutes=0)
