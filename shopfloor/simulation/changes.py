"""The changes that a planner can try on the cell."""

from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import NamedTuple

from planning.rulebook.model.problem import Operation
from planning.rulebook.model.timetable import without
from planning.rulebook.saying import say
from shopfloor.simulation.scenario import Scenario
from shopfloor.simulation.week import WEEK, Calendar, WeeklyShift

NIGHT_MINUTES = 8 * 60


@dataclass(frozen=True)
class Change:
    kind: str
    amount: int
    fixture: str = ""
    tools: tuple[str, ...] = ()  # Each becomes permanent, or ceases to be.
    pallet: int | None = None  # That the new ones are like.

    @property
    def staffs_the_night(self) -> bool:
        return self.kind == "night-shift" and self.amount > 0

    def applied_to(self, scenario: Scenario) -> Scenario:
        return KINDS[self.kind].apply(scenario, self)

    def __str__(self) -> str:
        """Completes "With …"."""
        if self.kind == "night-shift" and not self.amount:
            return say("what_if.with_unattended_night")
        which = {"pallet": self.pallet} if self.kind == "pallet" else {"fixture": self.fixture}
        return say(KINDS[self.kind].phrase, count=self.amount, **which)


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
    phrase: str  # A sentence's code.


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
    """Each comes on a pallet of its own."""
    more = {change.fixture: scenario.fixtures[change.fixture] + change.amount}
    return replace(scenario, fixtures={**scenario.fixtures, **more})


def _pallets(scenario: Scenario, change: Change) -> Scenario:
    """With the same fixtures. Where each pallet has a place, or an operation a set-up for each face, that stays so."""
    carried = scenario.carried
    faces, first = Counter(carried[change.pallet or 0]), max(carried) + 1
    numbers = {
        code: (*own, *(first + further for further in range(change.amount) for _ in range(faces[code])))
        for code, own in scenario.numbers.items()
    }

    def widened(step: Operation) -> Operation:
        uses_all = faces[step.fixture] and step.setups >= scenario.fixtures[step.fixture]
        return replace(step, setups=max(step.setups, len(numbers[step.fixture]))) if uses_all else step

    places = scenario.pallet_places
    return replace(
        scenario,
        pallets=numbers,
        fixtures={code: len(own) for code, own in numbers.items()},
        pallet_places=max(places, len(carried) + change.amount) if len(carried) <= places else places,
        products=tuple(replace(one, operations=tuple(map(widened, one.operations))) for one in scenario.products),
    )


def _pallet_places(scenario: Scenario, change: Change) -> Scenario:
    return replace(scenario, pallet_places=scenario.pallet_places + change.amount)


def _magazine(scenario: Scenario, change: Change) -> Scenario:
    machines = (replace(one, magazine_slots=one.magazine_slots + change.amount) for one in scenario.machines)
    return replace(scenario, machines=tuple(machines))


def _machines(scenario: Scenario, change: Change) -> Scenario:
    """Like the first: as fast, and fit for what it may cut. The limits on released work grow with their number."""
    machines = tuple(replace(one, id=one.id or "M1") for one in scenario.machines)
    names = [f"new {number + 1}" for number in range(change.amount)]  # No real code has a blank.
    added = tuple(replace(machines[0], id=name) for name in names)

    def widened(step: Operation) -> Operation:
        named = step.machines if scenario.machines[0].id else None
        first = step.minutes_on(machines[0].id)
        timed = {**step.machine_minutes, **dict.fromkeys(names if first != step.minutes else (), first)}
        able = (*named, *names) if named and machines[0].id in named else named
        return replace(step, machines=able, machine_minutes=timed)

    growth = 1 + change.amount / len(machines)
    return replace(
        scenario,
        machines=(*machines, *added),
        products=tuple(replace(one, operations=tuple(map(widened, one.operations))) for one in scenario.products),
        limit_hours=scenario.limit_hours * growth,
        floor_places=round(scenario.floor_places * growth),
    )


def _operators(scenario: Scenario, change: Change) -> Scenario:
    week = (replace(shift, operators=shift.operators and shift.operators + change.amount) for shift in scenario.week)
    return replace(scenario, week=tuple(week))


def _limit(scenario: Scenario, change: Change) -> Scenario:
    return replace(scenario, limit_hours=change.amount * len(scenario.machines))


def _demand(scenario: Scenario, change: Change) -> Scenario:
    return replace(scenario, demand=scenario.demand * (1 + change.amount / 100))


def _permanent_tools(scenario: Scenario, change: Change) -> Scenario:
    tools = (replace(tool, permanent=tool.permanent != (tool.id in change.tools)) for tool in scenario.tools)
    return replace(scenario, tools=tuple(tools))


KINDS = {
    "night-shift": Kind(
        "A night shift", "Operators at night (0 for none)", Amounts(0, 1, 3), _night_shift, "what_if.with_night_shift"
    ),
    "fixture": Kind("Another fixture", "How many more", Amounts(1, 1, 10), _fixtures, "what_if.with_fixture"),
    "pallet": Kind("Another pallet", "How many more", Amounts(1, 1, 10), _pallets, "what_if.with_pallet"),
    "pallet-places": Kind(
        "More pallet places", "How many more", Amounts(1, 2, 30), _pallet_places, "what_if.with_pallet_places"
    ),
    "magazine": Kind(
        "A larger magazine", "How many more slots", Amounts(1, 30, 500), _magazine, "what_if.with_magazine"
    ),
    "machine": Kind("One more machine", "How many more", Amounts(1, 1, 3), _machines, "what_if.with_machine"),
    "operator": Kind(
        "A second operator", "More in each attended shift", Amounts(1, 1, 3), _operators, "what_if.with_operator"
    ),
    "workload-limit": Kind(
        "Another workload limit",
        "New limit in hours, for each machine",
        Amounts(1, 50, 200),
        _limit,
        "what_if.with_workload_limit",
    ),
    "demand": Kind("More demand", "Percent more", Amounts(1, 15, 100), _demand, "what_if.with_demand"),
    "permanent-tools": Kind(
        "Other permanent tools", "", Amounts(0, 0, 0), _permanent_tools, "what_if.with_permanent_tools"
    ),
}
