"""Problem in, plan out. Nothing here knows Django or the database."""

from shopfloor.engine.files import plan_from_json, plan_to_json, problem_from_json, problem_to_json, read_problem
from shopfloor.engine.plan import Figures, LateOrder, Plan, PlannedLoad, Task, TaskKind, Unplanned
from shopfloor.engine.problem import LoadKey, Problem, ProblemError
from shopfloor.engine.sheets import shift_sheets
from shopfloor.engine.solver import METHODS, InvalidPlan, solve, warm_up
from shopfloor.engine.stopping import Progress, Stop
from shopfloor.engine.validation import validate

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
