"""The optimised proposal for a live cell."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial

from planning.changes import locked
from planning.masterdata.plain import MOST_WEEKS, WEEK, shifts_for
from planning.release.daily_list import DailyList
from planning.release.proposing.proposal import Proposal
from planning.release.proposing.rule import ListEntry
from planning.rulebook.model.loads import longest_wait
from planning.rulebook.model.problem import Order, Problem
from shopfloor.engine.solver import warm_up
from shopfloor.office.outlook.preview import SEARCHING
from shopfloor.proposal.candidates import TASTES
from shopfloor.proposal.optimising import optimise
from shopfloor.runs.current import plan_in_force
from shopfloor.runs.snapshot import CALENDAR_MARGIN, further_order, snapshot

MOVES = 12_000  # For each trial and machine.
TURN_SECONDS = 1.25  # To wait for another planner's search. After that, the first candidate is proposed untried.


def optimised_proposal(daily: DailyList) -> Proposal:
    warm_up()
    morning, has_turn = daily.morning, SEARCHING.acquire(timeout=TURN_SECONDS)
    try:
        moves, trials = MOVES * morning.machines, len(TASTES) if has_turn else 0
        return optimise(morning, partial(describe, daily), daily.cell.method, moves, trials)
    finally:
        if has_turn:
            SEARCHING.release()


def describe(daily: DailyList, entries: Sequence[ListEntry]) -> tuple[Problem, Mapping[str, Order]]:
    cell, now, calendar, machines = daily.cell, daily.now, daily.calendar, daily.cell.machines
    orders = {
        entry.number: further_order(daily.by_number[entry.number].order, entry.quantity, now, now, calendar, machines)
        for entry in entries
    }
    in_force = plan_in_force(cell)
    with locked(cell):
        problem = snapshot(cell, now, in_force.plan if in_force else None)
    end = max((shift.end for shift in problem.shifts), default=now)
    waited = end + min(longest_wait(orders.values(), now), MOST_WEEKS * WEEK)
    hours = CALENDAR_MARGIN / 2 * daily.limit.hours / len(machines)
    return replace(problem, shifts=shifts_for(calendar, problem.start, waited, hours)), orders
