"""Says in shop words why an order is late."""

from collections import Counter

from planning.rulebook.model.figures import minutes_late
from planning.rulebook.model.plan import LateOrder, Plan
from planning.rulebook.model.problem import Order, Problem
from planning.rulebook.model.timetable import overlap
from shopfloor.engine.explaining.bound import Limits


def late_orders(problem: Problem, plan: Plan) -> tuple[LateOrder, ...]:
    """The plan must carry its wait reasons."""
    late = minutes_late(problem, plan)
    if not late:
        return ()
    causes = _Causes(problem, plan)
    orders = (order for order in problem.orders if order.id in late)
    return tuple(LateOrder(order.id, round(late[order.id], 3), causes.reason(order)) for order in orders)


def spoken_minutes(minutes: float) -> str:
    hours, rest = divmod(max(1, round(minutes)) if minutes else 0, 60)
    return f"{rest} min" if not hours else f"{hours} h {rest} min" if rest else f"{hours} h"


class _Causes:
    def __init__(self, problem: Problem, plan: Plan) -> None:
        self.limits = Limits(problem)
        self.timetable = self.limits.timetable
        self.runs = sorted(((load, *self.timetable.stretch(load)) for load in plan.loads), key=lambda run: run[2])
        self.last = {load.key.order: index for index, (load, _, _) in enumerate(self.runs)}

    def reason(self, order: Order) -> str:
        """Told of the machine that cuts its last load."""
        machine = self.runs[self.last[order.id]][0].machine
        timetable, soonest = self.limits.timetables[machine], self.limits.order_end[order.id]
        due = timetable.minute(order.due)
        if due < 0:
            return f"Was already overdue at the start of this plan; it is ready {self._finish(order)}"
        if soonest <= due:
            return self._delays(order, machine)
        refusals = [timetable.minute(load.not_before) for load in order.loads or () if load.not_before]
        if max(refusals, default=0) > timetable.machine_free:
            return f"One of its loads is refused until {timetable.spoken(max(refusals))}"
        if order.ready_at and (arrives := timetable.minute(order.ready_at)) > 0:
            comes, ready = timetable.spoken(arrives), timetable.spoken(soonest)
            return f"Its material comes {comes}, so it cannot be ready before {ready}"
        down = [end for start, end in timetable.downtime if start < soonest and end > 0]
        cause = f", with {machine or 'the machine'} down until {timetable.spoken(down[-1])}" if down else ""
        return f"Cannot be ready before {timetable.spoken(soonest)} even if it goes first{cause}"

    def _finish(self, order: Order) -> str:
        return self.timetable.spoken(self.runs[self.last[order.id]][2])

    def _delays(self, order: Order, machine: str) -> str:
        others: Counter[str] = Counter()
        waits = [(0.0, "")]
        timetable, subject = self.limits.timetables[machine], machine or "The machine"
        free = timetable.machine_free
        for load, start, end in (run for run in self.runs[: self.last[order.id] + 1] if run[0].machine == machine):
            if load.key.order != order.id:
                others[load.key.order] += round(end - max(0, start))
            waits.append((overlap(timetable.cutting, free, start), load.wait_reason))
            free = end
        delays = []
        if others:
            named = ", ".join(name for name, _ in others.most_common(3)) + (" and others" if len(others) > 3 else "")
            where = f" on {machine}" if machine else ""
            delays.append(f"{spoken_minutes(others.total())} of other work runs first{where} (order {named})")
        if idle := sum(minutes for minutes, _ in waits):
            delays.append(f"{subject} stands still for {spoken_minutes(idle)} before it is ready")
            delays.append(f"Longest wait: {max(waits)[1]}")
        return ". ".join(delays) or f"{subject} does not cut enough hours before {self._finish(order)}"
