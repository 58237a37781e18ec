"""The figures and the cost of a plan."""

from planning.rulebook.model.plan import Figures, Plan, TaskKind
from planning.rulebook.model.problem import Problem
from planning.rulebook.model.timetable import DAY, Stretch, Timetable, joined, overlap, without


def measure(problem: Problem, plan: Plan) -> Figures:
    timetable = Timetable(problem)
    runs = _cutting(problem, plan, timetable)
    finish = max([0.0, *(timetable.minute(load.end) for load in plan.loads)])
    machines = len(problem.all_machines)
    idle = machines * DAY - overlap(runs, *timetable.first_day)
    insertions = sum(task.kind is TaskKind.CHANGE_TOOL for task in plan.tasks)
    moves = sum(task.kind is TaskKind.MOVE_TOOL for task in plan.tasks)
    late = minutes_late(problem, plan)
    weights = problem.weights
    lateness = sum(order.priority * late.get(order.id, 0) for order in problem.orders)
    cost = machines * finish + weights.first_day_idle * idle
    cost += weights.insertion * (insertions + moves) + weights.late * lateness
    return Figures(
        loads=len(plan.loads),
        tool_changes=insertions,
        late_orders=len(late),
        late_minutes=round(sum(late.values()), 3),
        finish_minutes=round(finish, 3),
        machining_minutes=round(overlap(runs, 0, finish), 3),
        first_night_minutes=round(overlap(runs, *timetable.first_evening()), 3),
        first_day_idle_minutes=round(idle, 3),
        cost=round(cost, 3),
        tool_moves=moves,
    )


def _cutting(problem: Problem, plan: Plan, timetable: Timetable) -> list[Stretch]:
    """A running load is held while its machine is down."""
    down = {one.id: joined(map(timetable.stretch, one.downtime)) for one in problem.all_machines}
    return [
        run
        for load in plan.loads
        for run in without([timetable.stretch(load)], down.get(load.machine, timetable.downtime))
    ]


def minutes_late(problem: Problem, plan: Plan, *, for_erp: bool = False) -> dict[str, float]:
    """The late orders."""
    complete = plan.finishes
    dues = {order.id: order.erp_due if for_erp else order.due for order in problem.orders if order.id in complete}
    return {
        order: (complete[order] - due).total_seconds() / 60
        for order, due in dues.items()
        if due and complete[order] > due
    }
