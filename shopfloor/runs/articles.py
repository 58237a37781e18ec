"""First articles as a problem has them."""

from collections.abc import Collection, Iterable
from dataclasses import replace
from datetime import datetime, timedelta

from planning.calendar import WorkCalendar
from planning.masterdata.plain import engine_operation, local
from planning.models import Load, Order, OrderOperation
from planning.models.cell import Machines
from planning.models.routings import OperationFields
from planning.release.articles import Article
from planning.rulebook.model import problem as engine
from shopfloor.floor.articles import measured_for_plans
from shopfloor.floor.floor import Floor


def operation_of(order: Order, step: OperationFields, machines: Machines) -> engine.Operation:
    """With a first article for as long as this order needs one."""
    minutes = None if getattr(step, "passed_at", None) else order.inspect_minutes_of(step)
    return replace(engine_operation(step, machines), inspect_minutes=minutes)


def proves_nothing(load: Load) -> bool:
    """It is cut and still on its pallet, with no verdict to come. A plan must not take it for the first article."""
    return load.state in (Load.State.RUNNING, Load.State.MACHINED) and load.is_unproven and not load.is_unverified


def first_articles(
    steps: Iterable[OrderOperation], articles: Collection[Article], floor: Floor, calendar: WorkCalendar, now: datetime
) -> tuple[engine.FirstArticle, ...]:
    found = []
    for step, article in ((step, one) for step in steps for one in articles if one.proves(step) and step.is_unproven):
        load, measured = article.load, article.measured_at
        if measured:
            measured = measured_for_plans(floor, calendar, measured, now)
        elif load.operation_id != step.pk or load.is_set_aside:  # Then the plan does not have its cut.
            measured = max(now, load.ended_at or load.running_until) + timedelta(minutes=article.minutes)
        found.append(
            engine.FirstArticle(step.id_in_plans, tuple(load.parts), measured and local(measured, calendar.zone))
        )
    return tuple(found)
