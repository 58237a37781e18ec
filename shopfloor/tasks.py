"""The Celery tasks. Each is a thin call, and harmless when delivered twice."""

from celery import shared_task
from django.core.management import call_command

from planning.web.submitting.once import forget_old_submissions
from shopfloor.models import Pulse
from shopfloor.office.what_if.replicating import carry_out_replication, recover_replications
from shopfloor.runs.pulses import note_pulse
from shopfloor.runs.running import carry_out
from shopfloor.runs.timed_jobs import prune, replan_ahead_of_shifts, replan_for_overdue_verdicts


@shared_task(name="shopfloor.run_plan")
def run_plan(run_id: int) -> None:
    carry_out(run_id)


@shared_task(name="shopfloor.replicate")
def replicate(replication_id: int) -> None:
    carry_out_replication(replication_id)


@shared_task(name="shopfloor.tick")
def tick() -> None:
    note_pulse(Pulse.Job.CLOCK)
    replan_ahead_of_shifts()
    replan_for_overdue_verdicts()
    recover_replications()


@shared_task(name="shopfloor.tidy")
def tidy() -> None:
    prune()
    forget_old_submissions()
    call_command("clearsessions")
