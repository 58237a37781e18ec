"""Fills a PostgreSQL site for the load benchmark: one day's real work, copied over a year and to every cell."""

from collections.abc import Mapping, Sequence
from datetime import datetime, timedelta

import time_machine
from django.apps import apps
from django.contrib.auth.models import User
from django.core.management.color import no_style
from django.db import connection, transaction
from django.db.models import DateField, DateTimeField, Field, Max, Model
from django.utils import timezone

from planning.access.tokens import issue_token
from planning.models import Action, Cell, Event, Load, Order, OrderOperation, Role
from planning.release.loads import hand_to_cell
from shopfloor.bookings.book import book
from shopfloor.bookings.routine.work import do_task
from shopfloor.demo.plant_cell import RELEASED_HOURS, create_plant_cell
from shopfloor.models import Booking, PlanRun, PlanTask
from shopfloor.runs.queue import request_plan
from shopfloor.runs.running import carry_out

WORKING_DAYS = 250
RUNS_KEPT = 100  # About a week's, since older ones are pruned.
WORK = (Order, OrderOperation, Load, Booking, Event, Action)
PLANS = (PlanRun, PlanTask)


def plan_by_rule(cell: Cell) -> PlanRun:
    run = request_plan(cell, "Benchmark", "due-date")
    carry_out(run.pk)
    return run


def work_a_day(start: datetime) -> Cell:
    """Book every step of a plan, each at its planned time."""
    with time_machine.travel(start, tick=False) as clock, transaction.atomic():
        cell = create_plant_cell("Europe/Amsterdam", start, "C")
        for step in plan_by_rule(cell).tasks.all():
            clock.move_to(max(step.start, timezone.now()))
            book(cell, "operator", do_task, task=step.pk)
        cell.plan_runs.exclude(status=PlanRun.Status.DONE).delete()
    return cell


def copied_value(field: Field, steps: Mapping[type[Model], int], days: str) -> str:
    """SQL for the field's value in copy number `n`."""
    column, target = connection.ops.quote_name(str(field.column)), field.related_model or field.model
    if (field.primary_key or field.is_relation) and target in steps:
        return f"{column} + n * {steps[target]}"
    if isinstance(field, DateField):
        return f"{column} + ({days}) * " + ("interval '1 day'" if isinstance(field, DateTimeField) else "1")
    if (field.model, field.name) == ((Cell, "code") if Cell in steps else (Order, "number")):
        return f"{column} || '-' || n"
    if (field.model, field.name) == (Event, "number") and Cell not in steps:
        return f"{column} + n * {steps[Event]}"
    return column


@transaction.atomic
def copy_rows(models: Sequence[type[Model]], copies: int, days: str = "0") -> None:
    """Copy whole cells, or within a cell what is finished. `days`, in SQL, is how far copy `n` moves on."""
    steps = {model: model._base_manager.aggregate(last=Max("pk"))["last"] or 0 for model in models}
    with connection.cursor() as cursor:
        for model in models:
            fields, table = model._meta.concrete_fields, model._meta.db_table
            columns = ", ".join(connection.ops.quote_name(str(field.column)) for field in fields)
            values = ", ".join(copied_value(field, steps, days) for field in fields)
            finished = "WHERE status = 'finished'" if model is Order and Cell not in models else ""
            cursor.execute(
                f"INSERT INTO {table} ({columns}) SELECT {values} "
                f"FROM generate_series(1, {copies}) n, {table} {finished} ORDER BY n"
            )
        for statement in connection.ops.sequence_reset_sql(no_style(), list(models)):
            cursor.execute(statement)


def release_for_today(cell: Cell, now: datetime) -> None:
    hours = 0.0
    for order in cell.orders.filter(status=Order.Status.OPEN, erp_ready=True, program_ready=True):
        if hours < RELEASED_HOURS:
            hand_to_cell(order, now.date() + timedelta(days=2), now)
            hours += sum(load.operation.minutes for load in order.loads.all()) / 60


def fill_site(cells: int) -> str:
    """Returns an API token. The user "operator" has that password, and may plan and book in every cell."""
    now = timezone.now()
    cell = work_a_day(now - timedelta(weeks=52))
    copy_rows(WORK, WORKING_DAYS - 1, days="n * 7 / 5")
    copy_rows(PLANS, RUNS_KEPT, days=f"358 + n * 5 / {RUNS_KEPT}")
    release_for_today(cell, now)
    plan_by_rule(cell)
    user = User.objects.create_user("operator", password="operator")
    cell.memberships.create(user=user, role=Role.PLANNER)
    shop = [model for model in apps.get_models() if model._meta.app_label in ("planning", "shopfloor")]
    copy_rows(shop, cells - 1)
    with connection.cursor() as cursor:
        cursor.execute("VACUUM ANALYZE")
    print(", ".join(f"{model._base_manager.count():,} {model._meta.verbose_name_plural}" for model in WORK + PLANS))
    return issue_token(user, "Benchmark")
