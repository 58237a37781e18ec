from datetime import datetime, timedelta

from django.db import models
from django.db.models import Q
from django.utils import timezone

from planning.models import Cell, Load
from planning.models.cell import machine_number
from planning.models.fields import TEXT_LENGTH, SaidField
from planning.rulebook.saying import say
from shopfloor.mtconnect.control import Cause, Ending

ADDRESS_LENGTH = 500
LONGEST_SILENCE = timedelta(seconds=20)


class MachineLink(models.Model):
    """A machine's MTConnect agent, and how far it has been read."""

    cell = models.ForeignKey(Cell, models.CASCADE, related_name="links")
    machine = machine_number()
    address = models.CharField("agent's address", max_length=ADDRESS_LENGTH, help_text="Such as http://host:5000")
    device = models.CharField(
        max_length=TEXT_LENGTH, blank=True, help_text="Its name or uuid, where the agent has several."
    )
    by_pallet = models.BooleanField(
        "match runs by pallet", default=True, help_text="Untick it if the control numbers the pallets differently."
    )
    by_program = models.BooleanField(
        "match runs by program", default=True, help_text="Untick it if the control names the programs differently."
    )
    follows_tools = models.BooleanField(
        "follow its tools", default=True, help_text="Untick it if the control's tool table is not kept up."
    )
    other_programs = models.JSONField(
        "programs that are no load", default=list, blank=True, help_text="A warm-up, say. Nobody is asked about these."
    )

    # Stored together with the bookings that reading up to here has caused.
    uuid = models.CharField(max_length=TEXT_LENGTH, blank=True)  # The device's, as its agent gives it.
    instance = models.CharField(max_length=TEXT_LENGTH, blank=True)
    sequence = models.PositiveBigIntegerField(default=0)
    track = models.JSONField(default=dict, blank=True)
    heard_at = models.DateTimeField(null=True, blank=True)  # When it last had all that the agent knew.
    cause = models.CharField(max_length=10, default=Cause.UNKNOWN.value)
    stands_since = models.DateTimeField(null=True, blank=True)
    says_completed = models.BooleanField(default=False)
    trouble = models.TextField(blank=True)
    trouble_said = SaidField()
    revision = models.PositiveBigIntegerField(default=0)  # The cell's, when its runs were last matched.
    version = models.PositiveBigIntegerField(default=0)  # Rises with whatever the screens show of it.

    tools = models.JSONField(default=dict, blank=True)  # By number, as the magazine last followed them.
    tools_due = models.DateTimeField(null=True, blank=True)
    tool_trouble = models.TextField(blank=True)
    tool_trouble_said = SaidField()
    surprises = models.JSONField(default=list, blank=True)  # Until somebody has seen them.
    surprises_said = SaidField()

    reader = models.CharField(max_length=TEXT_LENGTH, blank=True)  # The one process that reads it.
    leased_at = models.DateTimeField(null=True, blank=True)

    class Meta:
        ordering = ["machine"]
        constraints = [models.UniqueConstraint(name="one_link_per_machine", fields=["cell", "machine"])]

    def __str__(self) -> str:
        return f"link of machine {self.machine}"

    @property
    def answers(self) -> bool:
        return self.heard_at is not None and timezone.now() - self.heard_at < LONGEST_SILENCE

    @property
    def is_live(self) -> bool:
        return self.answers and self.cause != Cause.UNKNOWN

    @property
    def is_cutting(self) -> bool:
        return self.answers and self.cause == Cause.CUTTING

    @property
    def is_in_a_run(self) -> bool:
        return self.answers and bool(self.track["control"]["run"])

    @property
    def clock_error(self) -> float:
        """In seconds, either way."""
        return abs(self.track["clock"]["offset"]) if self.track else 0

    @property
    def silent_since(self) -> datetime | None:
        return self.stands_since if self.cause == Cause.UNKNOWN else self.heard_at


class MachineRun(models.Model):
    """One run of a program, as the control reported it. One with a `doubt` is a question to the operator."""

    cell = models.ForeignKey(Cell, models.CASCADE, related_name="machine_runs")
    machine = machine_number()
    program = models.CharField(max_length=TEXT_LENGTH, blank=True)
    pallet = models.CharField(max_length=TEXT_LENGTH, blank=True)
    start = models.DateTimeField()
    start_seen = models.BooleanField(default=True)  # If not, it was under way when a gap ended.
    end = models.DateTimeField(null=True, blank=True)
    ending = models.CharField(max_length=10, choices=[(one.value, one.value) for one in Ending], blank=True)
    cut_seconds = models.FloatField(default=0)
    cutting_since = models.DateTimeField(null=True, blank=True)

    load = models.ForeignKey(Load, models.SET_NULL, null=True, blank=True, related_name="machine_runs")
    certain = models.BooleanField(default=False)  # Its load has been booked as running under it; else that is a guess.
    settled = models.BooleanField(default=False)  # Nothing more is booked or asked.
    doubt = models.TextField(blank=True)
    doubt_said = SaidField()

    class Meta:
        ordering = ["id"]
        indexes = [models.Index(name="unsettled_runs", fields=["cell", "machine"], condition=Q(settled=False))]
        constraints = [models.UniqueConstraint(name="one_open_run", fields=["cell", "machine"], condition=Q(end=None))]

    def __str__(self) -> str:
        program = say("floor.program" if self.program else "floor.a_program", program=self.program)
        return say("floor.run_on_pallet", program=program, pallet=self.pallet) if self.pallet else program

    @property
    def completed(self) -> bool:
        return self.ending == Ending.COMPLETED

    @property
    def cut(self) -> timedelta:
        return timedelta(seconds=self.cut_seconds)


class MachineSpell(models.Model):
    """A stretch in which a linked machine cut, or stood for one cause. One of unknown cause is a gap."""

    cell = models.ForeignKey(Cell, models.CASCADE, related_name="machine_spells")
    machine = machine_number()
    start = models.DateTimeField()
    end = models.DateTimeField()  # Of the latest, as far as is known.
    cause = models.CharField(max_length=10, choices=[(one.value, one.value) for one in Cause])
    alarm = models.CharField(max_length=TEXT_LENGTH, blank=True)

    class Meta:
        ordering = ["id"]
        indexes = [models.Index(fields=["cell", "end"]), models.Index(fields=["cell", "machine", "-id"])]

    def __str__(self) -> str:
        return self.alarm or self.cause
