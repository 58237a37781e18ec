"""Signs of life of the workers and the clock."""

from datetime import timedelta

from django.conf import settings
from django.utils import timezone

from shopfloor.models import Pulse

MISSED_PULSES = 6
# The clock's ticks queue behind the plans, so they may come late.
CLOCK_SILENCE = timedelta(minutes=15)


def silence_limit() -> timedelta:
    """A worker or run that has been silent for longer is taken for dead."""
    return timedelta(seconds=MISSED_PULSES * settings.PULSE_SECONDS)


def note_pulse(job: str, process: str = "", state: Pulse.State = Pulse.State.READY) -> None:
    Pulse.objects.update_or_create(job=job, process=process, defaults={"state": state, "seen_at": timezone.now()})


def state_of(job: Pulse.Job) -> Pulse.State | None:
    """The best state of any process that does the job; None where none has reported."""
    since = timezone.now() - (CLOCK_SILENCE if job == Pulse.Job.CLOCK else silence_limit())
    states = {
        state if seen_at >= since else Pulse.State.STOPPED
        for state, seen_at in Pulse.objects.filter(job=job).values_list("state", "seen_at")
    }
    return next((state for state in Pulse.State if state in states), None)
