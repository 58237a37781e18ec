"""A site's own cell as a scenario: its equipment, shifts and routings, and the mix of its orders."""

from collections import Counter, defaultdict
from dataclasses import replace
from datetime import date, timedelta
from zoneinfo import ZoneInfo

from django.utils import timezone

from planning.calendar import WorkCalendar
from planning.masterdata.plain import engine_operation
from planning.models import Cell, Order
from planning.release.daily_list import limit_of
from planning.rulebook.model import problem as engine
from planning.rulebook.saying import Refused, say
from planning.rulebook.screening import screen
from shopfloor.runs.snapshot import snapshot
from shopfloor.simulation.floor import empty_cell
from shopfloor.simulation.scenario import MOST_DEMAND, Product, Scenario
from shopfloor.simulation.week import FIRST_MONDAY, MINUTE, WEEK, Calendar, WeeklyShift, moment

ORDERS_IN_MIX = 1000  # The newest.
AROUND_TODAY = timedelta(weeks=4)
LEAST_DAYS = 5  # Over which demand is averaged.


def scenario_of(cell: Cell) -> Scenario:
    """Tools and fixtures that are out of service count as mended, and worn tools as fresh."""
    week = _week(cell)
    if not any(shift.operators for shift in week):
        raise Refused(say("calendar.no_shifts"), "no_shifts")
    today = snapshot(cell, timezone.now())
    bare = Scenario(
        week=week,
        machines=tuple(map(_at_rest, today.as_listed)),
        pallet_places=cell.pallet_places,
        fixtures=today.fixtures,
        tools=tuple(replace(tool, life_left=None, out_of_service=False) for tool in today.tools),
        products=(),
        demand=0,
        limit_hours=limit_of(cell).hours,
        floor_places=cell.floor_places,
        lead_days=cell.lead_days,
        task_minutes=today.task_minutes,
        weights=today.weights,
        reserve_minutes=cell.reserve_minutes,
        release=cell.release_method,
        pallets=today.pallets,
        faces=today.faces,
    )
    newest = cell.orders.exclude(status__in=Order.MADE_ELSEWHERE).order_by("-pk")[:ORDERS_IN_MIX]
    lots = list(newest.values_list("item", "quantity", "due"))
    products = _makeable(bare, _products(cell, lots))
    if not products:
        raise Refused(say("what_if.no_orders"), "no_order_mix")
    dated = [(due, products[item].hours(quantity)) for item, quantity, due in lots if item in products]
    return replace(bare, products=tuple(products.values()), demand=_demand(bare, dated))


def _at_rest(machine: engine.PoolMachine) -> engine.PoolMachine:
    idle = replace(machine, machine_free_at=None, downtime=(), prepared=(), uncut=(), life_left={}, out_of_service=())
    return replace(idle, magazine=tuple(sorted(machine.magazine)))


def _week(cell: Cell) -> tuple[WeeklyShift, ...]:
    """The weekly shifts, cut at their breaks and at the tool setters' hours."""
    calendar = WorkCalendar(ZoneInfo("UTC"), cell.shift_patterns.all())
    return tuple(
        WeeklyShift(
            piece.name,
            piece.day.weekday(),
            (piece.start - FIRST_MONDAY) // MINUTE,
            (piece.end - FIRST_MONDAY) // MINUTE,
            piece.operators,
            piece.tool_setters,
        )
        for piece in calendar.pieces(FIRST_MONDAY, moment(2 * WEEK))
        if FIRST_MONDAY.date() <= piece.day < moment(WEEK).date()
    )


def _products(cell: Cell, lots: list[tuple[int, int, date]]) -> dict[int, Product]:
    sizes: dict[int, Counter[int]] = defaultdict(Counter)
    for item, quantity, _ in lots:
        sizes[item][quantity] += 1
    machines = cell.machines
    names = tuple(machine.code for machine in machines if machines.several)
    return {
        item.pk: Product(operations, tuple(sizes[item.pk]), tuple(sizes[item.pk].values()), names)
        for item in cell.items.filter(pk__in=sizes).prefetch_related("operations")
        if (operations := tuple(engine_operation(step, machines) for step in item.operations.all()))
        and not any(step.awaits_tools for step in item.operations.all())
    }


def _makeable(scenario: Scenario, products: dict[int, Product]) -> dict[int, Product]:
    shifts = Calendar(scenario.week).shifts(FIRST_MONDAY, moment(2 * WEEK))
    orders = tuple(engine.Order(str(item), 1, FIRST_MONDAY, product.operations) for item, product in products.items())
    work, unplanned = screen(replace(empty_cell(scenario, FIRST_MONDAY, shifts), orders=orders))
    faulty = {entry.order for entry in unplanned}
    fit = {order.id: order.operations for order in work.orders if order.id not in faulty}
    return {item: replace(one, operations=fit[str(item)]) for item, one in products.items() if str(item) in fit}


def _demand(scenario: Scenario, dated: list[tuple[date, float]]) -> float:
    """The hours that fall due in a working day, in the weeks around today. Without any, all that the shifts hold."""
    calendar, today = Calendar(scenario.week), timezone.now().date()
    near = [(due, hours) for due, hours in dated if abs(due - today) <= AROUND_TODAY]
    if not near:
        return round(calendar.hours_a_day * len(scenario.machines), 1)
    days = ((max(near)[0] - min(near)[0]).days + 1) * len(calendar.crews) / 7
    mean = sum(hours for _, hours in near) / max(days, LEAST_DAYS)
    return min(MOST_DEMAND * len(scenario.machines), max(1, round(mean, 1)))
