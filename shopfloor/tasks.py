"""The Celery tasks. Each is a thin call, and harmless when delivered twice."""

from celery import shared_task

from shopfloor.models import PlanRun
from shopfloor.plans.queue import wake_worker
from shopfloor.plans.running import carry_out


@shared_task(name="shopfloor.run_plan")
def run_plan(run_id: int) -> None:
    carry_out(run_id)


@shared_task(name="shopfloor.tick")
def tick() -> None:
    for run_id in PlanRun.objects.filter(status=PlanRun.Status.QUEUED).values_list("pk", flat=True):
        wake_worker(run_id)
