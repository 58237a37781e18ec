"""The smallest problem that takes the engine through a whole plan."""

from datetime import UTC, datetime, timedelta

from planning.rulebook.model.problem import Operation, Order, Problem, Shift, TaskMinutes


def trial_problem() -> Problem:
    start = datetime(2000, 1, 1, tzinfo=UTC)
    end = start + timedelta(days=1)
    order = Order("1", 1, end, (Operation("1", 1, "F", ()),))
    return Problem(start, start, 1, 1, TaskMinutes(), {"F": 1}, (), (Shift("day", start, end, 1),), (), (order,))
