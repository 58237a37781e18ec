"""Asking for a plan. The row is the request; the Celery message only wakes a worker."""

import logging
from collections.abc import Sequence
from functools import partial

from celery import current_app
from django.db import transaction
from kombu.exceptions import OperationalError

from planning.changes import locked, record
from planning.models import Cell, Method
from planning.models.fields import TEXT_LENGTH
from planning.rulebook.saying import clauses, clauses_of, say, shortened
from shopfloor.models import PlanRun

logger = logging.getLogger(__name__)

ASKED: dict[str, str] = {
    Method.BEST: "runs.asked_best",
    Method.STEPWISE: "runs.asked_stepwise",
    Method.DUE_DATE: "runs.asked_due_date",
}


def wake_workers(task: str, rows: Sequence[int], **options: str) -> None:
    try:
        for pk in rows:
            current_app.signature(task, args=[pk], **options).delay()
    except OperationalError as error:
        logger.warning("%s %s stays queued until the broker is back: %s", task, rows, error)


def wake_worker(run_id: int) -> None:
    wake_workers("shopfloor.run_plan", [run_id])


def request_plan(cell: Cell, reason: str, method: str = "") -> PlanRun:
    """Queue a run, or join the one that is queued already."""
    with locked(cell):
        run = cell.plan_runs.filter(status=PlanRun.Status.QUEUED).first()
        if run is None:
            run = cell.plan_runs.create(reason=shortened(reason, TEXT_LENGTH), method=method or cell.method)
            transaction.on_commit(partial(wake_worker, run.pk))
        else:
            if len(run.reason) < TEXT_LENGTH:
                reasons = dict.fromkeys([*clauses_of(run.reason), *clauses_of(reason)])
                run.reason = shortened(clauses(list(reasons)), TEXT_LENGTH)
            run.method = method or run.method
            run.save(update_fields=["reason", "reason_said", "method"])
    return run


def stop_search(cell: Cell) -> bool:
    """Have the running search hand in the best plan it has so far. False where none is running."""
    return bool(cell.plan_runs.filter(status=PlanRun.Status.RUNNING).update(stop_requested=True))


def ask_for_plan(cell: Cell, who: str, method: str = "") -> PlanRun:
    """A person or a program wants a new plan, though nothing need have changed."""
    with locked(cell):
        record(cell, who, "replan", say(ASKED[method or cell.method]))
        return request_plan(cell, say("runs.asked_by", who=who), method)
