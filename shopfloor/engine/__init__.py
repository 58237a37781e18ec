"""Problem in, plan out. Nothing here knows Django or the database."""

from functools import partial
from typing import TYPE_CHECKING

from planning import moved_from
from shopfloor.engine.checks.validation import validate

if not TYPE_CHECKING:  # A type checker would take any name to exist.
    __getattr__ = partial(moved_from, __name__)
from planning.rulebook.model.plan import Figures, LateOrder, Plan, PlannedLoad, Task, TaskKind, Unplanned
from planning.rulebook.model.problem import LoadKey, Problem, ProblemError
from shopfloor.engine.annealing.stopping import Progress, Stop
from shopfloor.engine.explaining.sheets import shift_sheets
from shopfloor.engine.files import plan_from_json, plan_to_json, problem_from_json, problem_to_json, read_problem
from shopfloor.engine.solver import METHODS, InvalidPlan, solve, warm_up

__all__ = [
    "METHODS",
    "Figures",
    "InvalidPlan",
    "LateOrder",
    "LoadKey",
    "Plan",
    "PlannedLoad",
    "Problem",
    "ProblemError",
    "Progress",
    "Stop",
    "Task",
    "TaskKind",
    "Unplanned",
    "plan_from_json",
    "plan_to_json",
    "problem_from_json",
    "problem_to_json",
    "read_problem",
    "shift_sheets",
    "solve",
    "validate",
    "warm_up",
]
