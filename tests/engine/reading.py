"""Makes checked plans of small problems, and reads them in minutes."""

from planning.rulebook.model.loads import expand
from planning.rulebook.model.problem import TO_CUT
from shopfloor.engine.annealing.stopping import Stop
from shopfloor.engine.checks.validation import validate
from shopfloor.engine.decoding.timing import time_sequence
from shopfloor.engine.optimiser.best import search_best
from tests.engine.builders import START


def as_listed(problem):
    return [key for key, load in expand(problem).items() if load.status.state in TO_CUT]


def timed(problem):
    plan = time_sequence(problem, as_listed(problem))
    assert validate(problem, plan) == []
    return plan


def searched(problem, iterations=2000):
    plan = search_best(problem, [as_listed(problem)], Stop(iterations=iterations), seed=0)
    assert validate(problem, plan) == []
    return plan


def minute(time):
    return (time - START).total_seconds() / 60


def starts(plan):
    return [minute(load.start) for load in plan.loads]


def orders_of(plan):
    return "".join(load.key.order for load in plan.loads)


def tasks(plan, kind):
    return [task for task in plan.tasks if task.kind == kind]


def changes(plan):
    return [(task.tool, task.remove) for task in tasks(plan, "change_tool")]
