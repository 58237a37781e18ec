"""Says in shop words why an order is late."""

from collections import Counter

from planning.rulebook.model.articles import awaited_articles
from planning.rulebook.model.figures import minutes_late
from planning.rulebook.model.plan import LateOrder, Plan
from planning.rulebook.model.problem import Order, Problem
from planning.rulebook.model.timetable import overlap
from planning.rulebook.saying import say
from planning.rulebook.transitions.things import on_machine
from shopfloor.engine.explaining.articles import waiting_for
from shopfloor.engine.explaining.bound import Limits

MOST_NAMED = 3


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
    if not hours:
        return say("engine.minutes", minutes=rest)
    return say("engine.hours_and_minutes", hours=hours, minutes=rest) if rest else say("engine.hours", hours=hours)


class _Causes:
    def __init__(self, problem: Problem, plan: Plan) -> None:
        self.limits = Limits(problem)
        self.timetable = self.limits.timetable
        self.runs = sorted(((load, *self.timetable.stretch(load)) for load in plan.loads), key=lambda run: run[2])
        self.last = {load.key.order: index for index, (load, _, _) in enumerate(self.runs)}
        awaited = set(awaited_articles(plan.first_articles, self.limits.loads).values())
        # By order, the last pass that any of its loads waits for.
        self.articles = {one.order: one for one in plan.first_articles if one in awaited}

    def reason(self, order: Order) -> str:
        """Told of the machine that cuts its last load."""
        machine = self.runs[self.last[order.id]][0].machine
        timetable, soonest = self.limits.timetables[machine], self.limits.order_end[order.id]
        due = timetable.minute(order.due)
        if due < 0:
            return say("late.overdue", time=self._finish(order))
        if soonest <= due:
            return self._delays(order, machine)
        refusals = [timetable.minute(load.not_before) for load in order.loads or () if load.not_before]
        if max(refusals, default=0) > timetable.machine_free:
            return say("late.refused", time=timetable.spoken(max(refusals)))
        ready = timetable.spoken(soonest)
        if order.ready_at and (arrives := timetable.minute(order.ready_at)) > 0:
            return say("late.material", comes=timetable.spoken(arrives), time=ready)
        if down := [end for start, end in timetable.downtime if start < soonest and end > 0]:
            code = "late.named_machine_down" if machine else "late.machine_down"
            return say(code, machine=machine, time=ready, until=timetable.spoken(down[-1]))
        return say("late.even_if_first", time=ready)

    def _finish(self, order: Order) -> str:
        return self.timetable.spoken(self.runs[self.last[order.id]][2])

    def _delays(self, order: Order, machine: str) -> str:
        others: Counter[str] = Counter()
        waits = [(0.0, "")]
        timetable = self.limits.timetables[machine]
        free = timetable.machine_free
        for load, start, end in (run for run in self.runs[: self.last[order.id] + 1] if run[0].machine == machine):
            if load.key.order != order.id:
                others[load.key.order] += round(end - max(0, start))
            waits.append((overlap(timetable.cutting, free, start), load.wait_reason))
            free = end
        delays = []
        if (article := self.articles.get(order.id)) and article.passes_at and timetable.minute(article.passes_at) > 0:
            delays.append(waiting_for(article, timetable))
        if others:
            code = "late.much_other_work" if len(others) > MOST_NAMED else "late.other_work"
            named = [name for name, _ in others.most_common(MOST_NAMED)]
            delays.append(say(code, duration=spoken_minutes(others.total()), where=on_machine(machine), orders=named))
        if idle := sum(minutes for minutes, _ in waits):
            code = "late.named_machine_stands" if machine else "late.machine_stands"
            delays.append(say(code, machine=machine, duration=spoken_minutes(idle)))
            if (longest := max(waits)[1]) not in delays:
                delays.append(say("late.longest_wait", why=longest))
        if delays:
            return say("late.delays", delays=delays)
        code = "late.named_too_few_hours" if machine else "late.too_few_hours"
        return say(code, machine=machine, time=self._finish(order))
