"""The simulated first articles. Each passes when a plan would expect it, once for an order and operation."""

from dataclasses import replace
from datetime import datetime, timedelta

from planning.rulebook.model.articles import Lot, expected_pass
from planning.rulebook.model.problem import FirstArticle, LoadKey, Operation, Order
from shopfloor.simulation.week import MINUTE, Calendar


class FirstArticles:
    def __init__(self, calendar: Calendar) -> None:
        self.calendar = calendar
        self.loads: set[LoadKey] = set()
        self.started: dict[Lot, FirstArticle] = {}
        self.passes: dict[Lot, datetime] = {}  # Of those that are off their pallets.

    def note_start(self, key: LoadKey, operation: Operation, parts: tuple[int, ...]) -> None:
        if operation.inspect_minutes is not None and key[:2] not in self.started:
            self.loads.add(key)
            self.started[key[:2]] = FirstArticle(operation.id, parts)

    def note_unclamping(self, key: LoadKey, operation: Operation, end: datetime) -> None:
        if key not in self.loads:
            return
        measured = end + timedelta(minutes=operation.inspect_minutes or 0)
        shifts = self.calendar.shifts_from(measured - MINUTE)
        passes = expected_pass(((shift.start, shift.end) for shift in shifts if shift.operators), measured)
        assert passes, "Every week has an operator."
        self.started[key[:2]], self.passes[key[:2]] = replace(self.started[key[:2]], measured_at=measured), passes

    def as_known(self, order: Order, now: datetime) -> Order:
        lots = {step.id: (order.id, step.id) for step in order.operations if (order.id, step.id) in self.started}
        passed = {step for step, lot in lots.items() if lot in self.passes and self.passes[lot] <= now}
        return replace(
            order,
            operations=tuple(
                replace(one, inspect_minutes=None) if one.id in passed else one for one in order.operations
            ),
            first_articles=tuple(self.started[lot] for step, lot in lots.items() if step not in passed),
        )
