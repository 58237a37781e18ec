"""The changes that a planner can try on the cell."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import NamedTuple

from shopfloor.engine.model.timetable import without
from shopfloor.simulation.scenario import Scenario
from shopfloor.simulation.week import WEEK, Calendar, WeeklyShift

NIGHT_MINUTES = 8 * 60


@dataclass(frozen=True)
class Change:
    kind: str
    amount: int
    fixture: str = ""
    tools: tuple[str, ...] = ()  # Each becomes permanent, or ceases to be.

    def applied_to(self, scenario: Scenario) -> Scenario:
        return KINDS[self.kind].apply(scenario, self)

    def __str__(self) -> str:
        """Completes "With …"."""
        kind = KINDS[self.kind]
        return kind.special_phrases.get(self.amount, kind.phrase).format(amount=self.amount, fixture=self.fixture)


class Amounts(NamedTuple):
    least: int
    usual: int
    most: int


@dataclass(frozen=True)
class Kind:
    name: str
    asks: str  # What the amount is; empty where there is none.
    amounts: Amounts
    apply: Callable[[Scenario, Change], Scenario]
    phrase: str
    special_phrases: dict[int, str]  # By amount.


def _night_shift(scenario: Scenario, change: Change) -> Scenario:
    """Eight hours after each working day, or until operators are back. It replaces what is unattended in them."""
    attended = [shift for shift in scenario.week if shift.operators]
    returns = [shift.start + lap for shift in attended for lap in (0, WEEK, 2 * WEEK)]
    nights = []
    for *_, last in Calendar(scenario.week).crews:
        end = min(last.end + NIGHT_MINUTES, *(start for start in returns if start >= last.end))
        nights.append(WeeklyShift("night", last.weekday, last.end, end, change.amount))
    nights = [night for night in nights if night.start < night.end]
    taken = [(night.start - lap, night.end - lap) for night in nights for lap in (0, WEEK)]
    kept = (
        replace(shift, start=start, end=end)
        for shift in scenario.week
        for start, end in without([(shift.start, shift.end)], taken)
    )
    return replace(scenario, week=tuple(sorted([*kept, *nights], key=lambda shift: shift.start)))


def _fixtures(scenario: Scenario, change: Change) -> Scenario:
    more = {change.fixture: scenario.fixtures[change.fixture] + change.amount}
    return replace(scenario, fixtures={**scenario.fixtures, **more})


def _pallet_places(scenario: Scenario, change: Change) -> Scenario:
    return replace(scenario, pallet_places=scenario.pallet_places + change.amount)


def _magazine(scenario: Scenario, change: Change) -> Scenario:
    return replace(scenario, magazine_slots=scenario.magazine_slots + change.amount)


def _operators(scenario: Scenario, change: Change) -> Scenario:
    week = (replace(shift, operators=shift.operators and shift.operators + change.amount) for shift in scenario.week)
    return replace(scenario, week=tuple(week))


def _limit(scenario: Scenario, change: Change) -> Scenario:
    return replace(scenario, limit_hours=change.amount)


def _demand(scenario: Scenario, change: Change) -> Scenario:
    return replace(scenario, demand=scenario.demand * (1 + change.amount / 100))


def _permanent_tools(scenario: Scenario, change: Change) -> Scenario:
    tools = (replace(tool, permanent=tool.permanent != (tool.id in change.tools)) for tool in scenario.tools)
    return replace(scenario, tools=tuple(tools))


KINDS = {
    "night-shift": Kind(
        "A night shift",
        "Operators at night (0 for none)",
        Amounts(0, 1, 3),
        _night_shift,
        "a night shift of {amount} operators",
        {0: "an unattended night shift", 1: "an operator at night"},
    ),
    "fixture": Kind(
        "Another fixture",
        "How many more",
        Amounts(1, 1, 10),
        _fixtures,
        "{amount} more fixtures {fixture}",
        {1: "another fixture {fixture}"},
    ),
    "pallet-places": Kind(
        "More pallet places",
        "How many more",
        Amounts(1, 2, 30),
        _pallet_places,
        "{amount} more pallet places",
        {1: "another pallet place"},
    ),
    "magazine": Kind(
        "A larger magazine",
        "How many more slots",
        Amounts(1, 30, 500),
        _magazine,
        "{amount} more magazine slots",
        {1: "another magazine slot"},
    ),
    "operator": Kind(
        "A second operator",
        "More in each attended shift",
        Amounts(1, 1, 3),
        _operators,
        "{amount} more operators in each attended shift",
        {1: "another operator in each attended shift"},
    ),
    "workload-limit": Kind(
        "Another workload limit",
        "New limit in hours",
        Amounts(1, 50, 200),
        _limit,
        "a workload limit of {amount} hours",
        {},
    ),
    "demand": Kind("More demand", "Percent more", Amounts(1, 15, 100), _demand, "{amount}% more demand", {}),
    "permanent-tools": Kind(
        "Other permanent tools", "", Amounts(0, 0, 0), _permanent_tools, "other permanent tools", {}
    ),
}
