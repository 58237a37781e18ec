from functools import cached_property

from django.db import models
from django.utils import timezone

from planning.models import Cell, Method
from planning.models.fields import ID_LENGTH, TEXT_LENGTH, SaidField, between
from planning.rulebook.model.records import decode
from shopfloor.engine.checks.consistency import MOST_MACHINES
from shopfloor.simulation.changes import KINDS, Change
from shopfloor.simulation.comparison import MOST_REPLICATIONS
from shopfloor.simulation.scenario import MOST_DEMAND, Scenario


class Study(models.Model):
    """A what-if question: the cell as it stood when it was asked, beside the same cell with one change."""

    class Status(models.TextChoices):
        RUNNING = "running"
        DONE = "done"
        CANCELLED = "cancelled"
        FAILED = "failed"

    cell = models.ForeignKey(Cell, models.CASCADE, related_name="studies")
    who = models.CharField(max_length=TEXT_LENGTH)
    asked_at = models.DateTimeField(default=timezone.now)
    status = models.CharField(max_length=12, choices=Status, default=Status.RUNNING)
    error = models.TextField(blank=True)
    error_said = SaidField()

    kind = models.CharField(max_length=20, choices=[(code, kind.name) for code, kind in KINDS.items()])
    amount = models.PositiveSmallIntegerField()
    fixture = models.CharField(max_length=ID_LENGTH, blank=True)
    pallet = models.PositiveIntegerField(null=True, blank=True)
    tools = models.JSONField(default=list, blank=True)

    demand = models.FloatField(
        "machining hours ordered a day",
        validators=between(1, MOST_DEMAND * MOST_MACHINES),
        help_text="By default, what falls due in the weeks around today.",
    )
    days = models.PositiveSmallIntegerField("working days", default=20, validators=between(1, 250))
    replications = models.PositiveSmallIntegerField(
        default=5, validators=between(2, MOST_REPLICATIONS), help_text="More take longer and give a surer answer."
    )
    method = models.CharField(max_length=12, choices=Method)
    scenario_file = models.JSONField()

    class Meta:
        ordering = ["-id"]
        verbose_name_plural = "studies"

    def __str__(self) -> str:
        return f"With {self.change}"

    @property
    def change(self) -> Change:
        return Change(self.kind, self.amount, self.fixture, tuple(self.tools), self.pallet)

    @cached_property
    def scenario(self) -> Scenario:
        stored = self.scenario_file  # Earlier releases had an only machine's fields at the top.
        return decode(Scenario, {"machines": [stored | {"id": ""}]} | stored, "scenario")

    @property
    def progress(self) -> float:
        return sum(run.progress for run in self.runs.all()) / self.replications


class Replication(models.Model):
    """Both cells of a study under one draw of orders and mishaps."""

    study = models.ForeignKey(Study, models.CASCADE, related_name="runs")
    seed = models.PositiveSmallIntegerField()
    sent_at = models.DateTimeField(default=timezone.now)  # When a worker was last woken for it.
    attempts = models.PositiveSmallIntegerField(default=0)
    alive_at = models.DateTimeField(null=True, blank=True)  # Set while a worker has it.
    progress = models.FloatField(default=0)
    outcomes = models.JSONField(null=True, blank=True)  # Of today's cell and the changed one.

    class Meta:
        ordering = ["study", "seed"]
        constraints = [models.UniqueConstraint(name="one_replication_per_seed", fields=["study", "seed"])]

    def __str__(self) -> str:
        return f"replication {self.seed} of study {self.study_id}"

    @classmethod
    def wanted(cls) -> "models.QuerySet[Replication]":
        running = Study.objects.filter(status=Study.Status.RUNNING)
        return cls.objects.filter(study__in=running, outcomes__isnull=True)

    def while_held(self) -> "models.QuerySet[Replication]":
        """Its own row, as long as this attempt counts: a worker that was given up for dead matches nothing."""
        return self.wanted().filter(pk=self.pk, attempts=self.attempts, alive_at__isnull=False)
