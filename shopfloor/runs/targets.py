"""Keeps what each shift was meant to cut. Later replans follow the facts, so they are no yardstick."""

from planning.models import Cell
from planning.rulebook.model.plan import Plan
from planning.rulebook.model.problem import Problem
from shopfloor.engine.explaining.sheets import shift_sheets
from shopfloor.models import ShiftTarget


def set_targets(cell: Cell, problem: Problem, plan: Plan) -> None:
    """A shift under way keeps its target, if it has one."""
    cell.shift_targets.filter(start__gt=problem.start).delete()
    machines = cell.machines
    targets = (
        ShiftTarget(
            cell=cell,
            machine=machines.named(sheet.machine).number,
            start=sheet.shift.start,
            minutes=sheet.machining_minutes,
        )
        for sheet in shift_sheets(problem, plan)
    )
    ShiftTarget.objects.bulk_create(targets, ignore_conflicts=True)
