from functools import cached_property

from django.db import models
from django.db.models import Q
from django.utils import timezone

from planning.models import Cell, Method
from planning.models.cell import machine_number
from planning.models.fields import TEXT_LENGTH, SaidField
from planning.rulebook.model.plan import Plan
from planning.rulebook.model.problem import Problem
from shopfloor.engine.files import plan_from_json, problem_from_json


class PlanRun(models.Model):
    """One run of the engine. The cell's latest run that is done holds the plan in force."""

    class Status(models.TextChoices):
        QUEUED = "queued"
        RUNNING = "running"
        DONE = "done"
        FAILED = "failed"
        SUPERSEDED = "superseded"  # The cell kept changing, so a later run took over.

    OPEN = (Status.QUEUED, Status.RUNNING)

    cell = models.ForeignKey(Cell, models.CASCADE, related_name="plan_runs")
    status = models.CharField(max_length=12, choices=Status, default=Status.QUEUED)
    method = models.CharField(max_length=12, choices=Method, default=Method.BEST)
    reason = models.CharField(max_length=TEXT_LENGTH)
    reason_said = SaidField()

    queued_at = models.DateTimeField(default=timezone.now)
    started_at = models.DateTimeField(null=True, blank=True)
    alive_at = models.DateTimeField(null=True, blank=True)  # The worker's last sign of life.
    finished_at = models.DateTimeField(null=True, blank=True)
    attempts = models.PositiveSmallIntegerField(default=0)  # How often a worker has taken it.
    progress = models.FloatField(default=0)
    stop_requested = models.BooleanField(default=False)
    error = models.TextField(blank=True)
    error_said = SaidField()

    revision = models.PositiveBigIntegerField(null=True, blank=True)  # Of the cell, when the snapshot was taken.
    problem_file = models.JSONField(null=True, blank=True)
    plan_file = models.JSONField(null=True, blank=True)
    news = models.JSONField(null=True, blank=True)  # What operators must do differently, if anything: `todo` and `why`.
    news_said = SaidField()

    class Meta:
        ordering = ["-id"]
        indexes = [models.Index(fields=["cell", "status", "-id"]), models.Index(fields=["status"])]
        constraints = [
            models.UniqueConstraint(
                name="one_queued_and_one_running_run",
                fields=["cell", "status"],
                condition=Q(status__in=["queued", "running"]),
            ),
            models.CheckConstraint(name="done_run_has_plan", condition=~Q(status="done") | Q(plan_file__isnull=False)),
        ]

    def __str__(self) -> str:
        return f"run {self.pk} ({self.status})"

    def while_held(self) -> "models.QuerySet[PlanRun]":
        """Its own row, as long as this attempt is running: a worker that was given up for dead matches nothing."""
        return PlanRun.objects.filter(pk=self.pk, status=self.Status.RUNNING, started_at=self.started_at)

    @cached_property
    def problem(self) -> Problem:
        return problem_from_json(self.problem_file)

    @cached_property
    def plan(self) -> Plan:
        return plan_from_json(self.plan_file)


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
    compiled = models.FloatField(default=0)  # The share of the engine, while a worker is starting.
    seen_at = models.DateTimeField()

    class Meta:
        constraints = [models.UniqueConstraint(name="one_pulse_per_job_and_process", fields=["job", "process"])]

    def __str__(self) -> str:
        return f"{self.job} in {self.process}: {self.state}"


class ShiftTarget(models.Model):
    """The cutting time that the plan in force held for a shift when it began. It outlives that plan."""

    cell = models.ForeignKey(Cell, models.CASCADE, related_name="shift_targets")
    machine = machine_number()
    start = models.DateTimeField()
    minutes = models.FloatField()

    class Meta:
        ordering = ["start"]
        constraints = [models.UniqueConstraint(name="one_target_per_shift", fields=["cell", "start", "machine"])]

    def __str__(self) -> str:
        return f"{self.minutes} min from {self.start}"
