"""The simulated planner, who takes the release screen's proposal each morning."""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from datetime import date
from itertools import accumulate
from statistics import fmean

from planning.release.proposing import rule
from planning.release.proposing.proposal import DAYS_PAST_THE_USUAL, RULE, ReleaseMorning, by_the_rule, working_days
from planning.release.proposing.stretch import long_stretch
from planning.rulebook.model.problem import TO_CUT, LoadState, Operation, Order, Problem
from planning.rulebook.night import Nights, PalletPool
from shopfloor.engine.annealing.stopping import Stop
from shopfloor.proposal.optimising import optimise
from shopfloor.simulation.chance import Arrival
from shopfloor.simulation.floor import SimulatedFloor, engine_order
from shopfloor.simulation.week import Calendar

MOST_JUDGED = 4


class Planner:
    def __init__(self, floor: SimulatedFloor, release: str, method: str, stop: Stop) -> None:
        self.floor, self.release, self.method, self.stop = floor, release, method, stop
        self.scenario, self.calendar = floor.scenario, Calendar(floor.scenario.week)
        self.machines = [machine.id for machine in self.scenario.machines]
        steps = (step for product in self.scenario.products for step in product.operations)
        alone = [self._cut(step).minutes for step in steps if step.unattended]
        self.usual_minutes = fmean(alone or [0])

    def release_orders(self, today: int, orders: Iterable[Arrival], cell: Callable[[], Problem]) -> None:
        waiting = {order.number: order for order in orders if order.day <= today and self.floor.unreleased(order)}
        morning = self._morning(today, list(waiting.values()))

        def describe(entries: Sequence[rule.ListEntry]) -> tuple[Problem, Mapping[str, Order]]:
            return cell(), {entry.number: engine_order(waiting[entry.number], self.scenario) for entry in entries}

        if self.release == RULE:
            proposal = by_the_rule(morning)
        else:
            proposal = optimise(morning, describe, self.method, self.stop.iterations or 0, MOST_JUDGED)
        ends = {day.date: day.end for day in morning.days}
        for number, pick in proposal.picks.items():
            self.floor.release(waiting[number], ends[pick.due], pick.quantity)

    def _morning(self, today: int, waiting: list[Arrival]) -> ReleaseMorning:
        scenario, now = self.scenario, self.floor.now
        numbers = range(today, today + scenario.lead_days + DAYS_PAST_THE_USUAL + 1)
        ends = [(self._date(day), self.calendar.day(day).evening) for day in numbers]
        listed = rule.in_list_order([*self._waiting(today, waiting), *self._in_cell({end: day for day, end in ends})])
        pool = PalletPool(scenario.pallet_places, scenario.fixtures, scenario.pallets)
        work = (loads for entry in listed for loads in entry.night_loads)
        nights = Nights(pool, len(scenario.machines), work, self.usual_minutes)
        shifts = self.calendar.shifts(now, ends[-1][1])
        days = working_days(ends, shifts, nights, now)
        stretch = long_stretch(shifts, (days[0].end, days[1].end), pool, nights.machines, listed)
        each = {frozenset([one.id]): scenario.limit_hours / len(scenario.machines) for one in scenario.machines}
        limit = rule.Workload(scenario.limit_hours, scenario.floor_places, each if len(each) > 1 else {})
        return ReleaseMorning(listed, limit, days, scenario.lead_days, nights.machines, stretch)

    def _waiting(self, today: int, orders: list[Arrival]) -> Iterator[rule.ListEntry]:
        days = range(today, max((order.due_day for order in orders), default=today) + 1)
        hours_until = dict(zip(days, accumulate(self.calendar.day(day).hours for day in days), strict=False))
        for order in orders:
            cuts, quantity = tuple(map(self._cut, order.planned)), self.floor.unreleased(order)
            hours, confined, _ = rule.lot(cuts, quantity)
            yield rule.ListEntry(
                number=order.number,
                hours=hours,
                due=self._date(order.due_day),
                ratio=rule.critical_ratio(hours_until.get(order.due_day), order.department_hours * hours / order.hours),
                ready=order.material_day <= today,
                confined=confined,
                quantity=quantity,
                cuts=cuts,
                places=order.number not in self.floor.open,
            )

    def _in_cell(self, days: Mapping[object, date]) -> Iterator[rule.ListEntry]:
        floor, today = self.floor, min(days.values())
        for number, loads in floor.open.items():
            to_cut = (key for key, load in loads.items() if load.state in (*TO_CUT, LoadState.RUNNING))
            cuts = Counter((key.operation, self._cut(floor.operation(key))) for key in to_cut).items()
            hours, confined = rule.hours_and_confined((cut.minutes * count, cut.group) for (_, cut), count in cuts)
            left = tuple(cut.for_a_night(count) for (_, cut), count in cuts)
            due, cell_due = self._date(floor.arrivals[number].due_day), days.get(floor.orders[number].due, today)
            yield rule.ListEntry(
                number, hours, due, None, released=True, confined=confined, cell_due=cell_due, loads_left=left
            )

    def _cut(self, step: Operation) -> rule.Cut:
        return rule.Cut.of(step, step.machines or (), self.machines)

    def _date(self, day: int) -> date:
        return self.calendar.day(day).morning.date()
