"""What a choice would do to the plan, found by trying it and taking it back."""

from dataclasses import dataclass
from typing import Any

from django.db import transaction

from planning.changes import locked
from planning.models import Cell
from planning.rulebook.model.plan import Figures
from planning.rulebook.model.problem import ProblemError
from planning.rulebook.saying import Refused
from planning.rulebook.screening import describe
from shopfloor.bookings.book import Action
from shopfloor.bookings.entry import Entry
from shopfloor.engine.annealing.stopping import Stop
from shopfloor.engine.solver import solve
from shopfloor.runs.current import plan_in_force
from shopfloor.runs.snapshot import snapshot

SEARCH_SECONDS = 0.7


@dataclass(frozen=True)
class Consequence:
    choice: str
    before: Figures
    after: Figures
    newly_late: list[str]  # Order numbers.
    warnings: list[str]  # Choices that the plan could then not keep, and work that it could not plan.


def consequence(cell: Cell, who: str, action: Action, **arguments: Any) -> Consequence:
    """Both sides are planned afresh from now with the same short search, so that only the choice sets them apart."""
    with locked(cell):
        entry, run = Entry(cell, who), plan_in_force(cell)
        previous = run.plan if run else None
        problems = [snapshot(cell, entry.now, previous)]
        with transaction.atomic():
            action(entry, **arguments)
            problems.append(snapshot(cell, entry.now, previous))
            transaction.set_rollback(True)
    stop = Stop(min(SEARCH_SECONDS, cell.search_seconds))
    try:
        before, after = (solve(problem, cell.method, stop, threads=1, partial=True) for problem in problems)
    except ProblemError as error:
        raise Refused(str(error), "cannot_plan") from error
    late_anyway = {late.order for late in before.late}
    unplanned = [describe(entry) for entry in after.unplanned if entry not in before.unplanned]
    return Consequence(
        choice=entry.notes[-1].text,
        before=before.figures,
        after=after.figures,
        newly_late=[late.order for late in after.late if late.order not in late_anyway],
        warnings=[*(note for note in after.notes if note not in before.notes), *unplanned],
    )
