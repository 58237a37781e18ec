"""The simulated planner, who takes the release rule's proposal each morning."""

from collections.abc import Iterable
from dataclasses import dataclass
from itertools import accumulate

from planning.release import rule
from shopfloor.simulation.chance import Arrival
from shopfloor.simulation.scenario import Scenario
from shopfloor.simulation.week import Calendar


@dataclass(frozen=True, kw_only=True)
class Listed(rule.Entry):
    order: Arrival


def releases(
    scenario: Scenario, today: int, waiting: Iterable[Arrival], in_cell: rule.Workload
) -> list[tuple[Arrival, int]]:
    """The orders to release, each with its cell due day."""
    calendar = Calendar(scenario.week)
    listed = _daily_list(calendar, today, [order for order in waiting if order.day <= today])
    limit = rule.Workload(scenario.limit_hours, scenario.floor_places)
    room = rule.Workload(limit.hours - in_cell.hours, limit.places - in_cell.places)
    proposal = rule.propose(listed, room)
    due_day = today + scenario.lead_days

    # Smaller orders would take the room of a large one for ever. So once it heads the list, it goes past the limit.
    first = next((entry for entry in listed if entry.ready), None)
    if first and first in rule.passed_over(listed, proposal, limit) and room.hours > 0 and room.places > 0:
        return [
            (
                first.order,
                due_day + int((first.hours - room.hours) / (calendar.day(today).hours * scenario.machine_count)),
            )
        ]
    return [(entry.order, due_day) for entry in proposal]


def _daily_list(calendar: Calendar, today: int, orders: list[Arrival]) -> list[Listed]:
    days = range(today, max((order.due_day for order in orders), default=today) + 1)
    hours_until = dict(zip(days, accumulate(calendar.day(day).hours for day in days), strict=True))
    return rule.in_list_order(
        Listed(
            number=order.number,
            hours=order.hours,
            due=calendar.day(order.due_day).morning.date(),
            ratio=rule.critical_ratio(hours_until.get(order.due_day), order.department_hours),
            ready=order.material_day <= today,
            order=order,
        )
        for order in orders
    )
