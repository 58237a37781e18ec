"""Which tools should be permanent, from how often each was inserted and used in the simulated days."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

from planning.rulebook.model.problem import Tool
from shopfloor.simulation.outcome import RunOutcome

MONTH = 20  # Working days.
MOST_SWAPS = 10
LEAST_SAVING = 1  # Insertions a month, for a swap to be worth the planner's while.


@dataclass(frozen=True)
class ToolUse:
    tool: str
    slots: int
    insertions: float  # A month.
    days_used: float  # A month.


@dataclass(frozen=True)
class Swap:
    """A tool to make permanent, and the permanent ones that give up their slots for it."""

    make: ToolUse
    release: tuple[ToolUse, ...]

    @property
    def saving(self) -> float:
        """Insertions a month, if a released tool has to go in again on every day that it is used."""
        return self.make.insertions - sum(use.days_used for use in self.release)


@dataclass(frozen=True)
class Advice:
    swaps: tuple[Swap, ...]
    unused: tuple[str, ...]  # Further permanent tools that no load needed.
    most_inserted: tuple[ToolUse, ...]

    @property
    def tools(self) -> list[str]:
        """Every tool whose standing it changes."""
        return [*(use.tool for swap in self.swaps for use in (swap.make, *swap.release)), *self.unused]


def advise(tools: Sequence[Tool], outcomes: Sequence[RunOutcome], days: int) -> Advice:
    """Permanent tools never take more slots than today, so every operation still fits beside them."""
    months = len(outcomes) * days / MONTH
    inserted = sum((Counter(outcome.insertions) for outcome in outcomes), Counter[str]())
    used = sum((Counter(outcome.days_used) for outcome in outcomes), Counter[str]())

    def uses(permanent: bool) -> list[ToolUse]:
        own = (tool for tool in tools if tool.permanent == permanent)
        return [ToolUse(tool.id, tool.total_slots, inserted[tool.id] / months, used[tool.id] / months) for tool in own]

    loose = sorted((use for use in uses(False) if use.insertions), key=lambda use: -use.insertions)
    standing = sorted(uses(True), key=lambda use: use.days_used / use.slots)
    swaps: list[Swap] = []
    for candidate in sorted(loose, key=lambda use: -use.insertions / use.slots):
        count = 0
        while count < len(standing) and sum(use.slots for use in standing[:count]) < candidate.slots:
            count += 1
        swap = Swap(candidate, tuple(standing[:count]))
        fits = sum(use.slots for use in swap.release) >= candidate.slots
        if fits and swap.saving >= LEAST_SAVING and len(swaps) < MOST_SWAPS:
            swaps.append(swap)
            del standing[:count]
    return Advice(tuple(swaps), tuple(use.tool for use in standing if not use.days_used), tuple(loose[:MOST_SWAPS]))
