"""The engine's front door. The compiled code is imported only when a plan is made, so web processes stay light."""

from dataclasses import replace

from planning.rulebook.model.articles import articles_in
from planning.rulebook.model.figures import measure, minutes_late
from planning.rulebook.model.plan import Plan
from planning.rulebook.model.problem import Problem, ProblemError
from planning.rulebook.screening import describe, screen
from shopfloor.engine.annealing.stopping import OnProgress, Stop
from shopfloor.engine.checks.consistency import check_consistency
from shopfloor.engine.checks.validation import validate
from shopfloor.engine.explaining.bound import lower_bound
from shopfloor.engine.explaining.lateness import late_orders
from shopfloor.engine.explaining.notes import unkept_wishes
from shopfloor.engine.explaining.waits import with_wait_reasons
from shopfloor.engine.visits import with_visits_gathered

METHODS = ("best", "stepwise", "due-date")
MOST_NAMED = 10  # Faults in one message.


class InvalidPlan(RuntimeError):
    """The engine made a plan that breaks a rule. That is a defect in the engine, never in the problem."""

    def __init__(self, faults: list[str]) -> None:
        super().__init__(faults)
        self.faults = faults

    def __str__(self) -> str:
        return f"The plan was withheld because it breaks the rules. {_listed(self.faults)}"


def solve(
    problem: Problem,
    method: str = "best",
    stop: Stop = Stop(),  # noqa: B008 (it is frozen)
    seed: int = 0,
    on_progress: OnProgress | None = None,
    *,
    threads: int | None = None,
    partial: bool = False,
) -> Plan:
    """A valid plan with its figures, bound and reasons. Only `best` heeds `stop`, `seed`, `on_progress` and `threads`.

    Work that cannot be planned raises ProblemError, or with `partial` is listed in `unplanned`.
    """
    if method not in METHODS:
        raise ProblemError(f"There is no method {method!r}; choose one of {', '.join(METHODS)}.")
    check_consistency(problem)
    work, unplanned = screen(problem)
    if unplanned and not partial:
        raise ProblemError(_listed([describe(entry) for entry in unplanned]))

    from shopfloor.engine import methods

    if not work.orders:
        plan = Plan((), ())
    elif method == "best":
        work, plan = methods.best_plan(work, stop, seed, on_progress, threads, partial)
    else:
        work, plan = methods.rule_plan(work, method, partial)
    plan = replace(plan, method=method, unplanned=(*unplanned, *plan.unplanned))
    if faults := validate(problem, plan):
        raise InvalidPlan(faults)
    plan = replace(plan, first_articles=articles_in(problem, plan))
    return with_visits_gathered(problem, _explained(work, plan))


def warm_up() -> None:
    """Compiles the kernels, or loads them from their cache, so that the first plan does not wait for that."""
    from shopfloor.engine.optimiser import best

    best.warm_up()


def _explained(problem: Problem, plan: Plan) -> Plan:
    plan = replace(plan, loads=with_wait_reasons(problem, plan))
    figures = measure(problem, plan)
    if plan.loads and any(tool.life for tool in problem.tools):
        from shopfloor.engine.explaining.short_night import short_night

        plan = replace(plan, short_night=short_night(problem, plan))
    return replace(
        plan,
        figures=figures,
        # Loads are timed to the second, and the bound is not.
        bound=min(round(lower_bound(problem), 3), figures.cost),
        late=late_orders(problem, plan),
        late_for_erp={order: round(late, 3) for order, late in minutes_late(problem, plan, for_erp=True).items()},
        notes=plan.notes or unkept_wishes(problem, plan),
    )


def _listed(faults: list[str]) -> str:
    more = f" And {len(faults) - MOST_NAMED} more." if len(faults) > MOST_NAMED else ""
    return " ".join(f"{fault.rstrip('.')}." for fault in faults[:MOST_NAMED]) + more
