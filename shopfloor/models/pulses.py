from django.db import models

from planning.models.cell import TEXT_LENGTH


class Pulse(models.Model):
    """The last sign of life of one background job in one process. Pages read it here, and never ask the broker."""

    class Job(models.TextChoices):
        # A worker's job is named after its Celery queue.
        PLANS = "plans"
        STUDIES = "studies"
        CLOCK = "clock"
        LINK = "link"

    class State(models.TextChoices):
        READY = "ready"
        STARTING = "starting"
        CUT_OFF = "cut_off"  # From the broker.
        FAILING = "failing"  # It runs, but its engine makes no plan.
        STOPPED = "stopped"

    job = models.CharField(max_length=12, choices=Job)
    process = models.CharField(max_length=TEXT_LENGTH)
    state = models.CharField(max_length=12, choices=State)
    seen_at = models.DateTimeField()

    class Meta:
        constraints = [models.UniqueConstraint(name="one_pulse_per_job_and_process", fields=["job", "process"])]

    def __str__(self) -> str:
        return f"{self.job} in {self.process}: {self.state}"
