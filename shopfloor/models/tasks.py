from datetime import timedelta

from django.db import models

from planning.models import Cell, Load
from planning.models.cell import machine_number
from planning.models.fields import FACE_LENGTH, ID_LENGTH, TEXT_LENGTH
from planning.rulebook.model.units import FaceKey
from shopfloor.models.bookings import Booking
from shopfloor.models.runs import PlanRun


class PlanTask(models.Model):
    """A step of a stored plan that can be booked: an operator's task, or the start or end of a load."""

    class Kind(models.TextChoices):
        CLAMP = "clamp"
        UNCLAMP = "unclamp"
        PREPARE_TOOL = "prepare_tool"
        CHANGE_TOOL = "change_tool"
        MOVE_TOOL = "move_tool"
        REFURBISH_TOOL = "refurbish_tool"
        START_LOAD = "start_load"
        END_LOAD = "end_load"

    MACHINE_KINDS = (Kind.START_LOAD, Kind.END_LOAD)
    MAGAZINE_KINDS = (Kind.CHANGE_TOOL, Kind.MOVE_TOOL, Kind.REFURBISH_TOOL)

    run = models.ForeignKey(PlanRun, models.CASCADE, related_name="tasks")
    kind = models.CharField(max_length=16, choices=Kind)
    # Its place in the plan file: in `loads` for the start or end of a load, else in `tasks`.
    index = models.PositiveIntegerField()
    start = models.DateTimeField()
    end = models.DateTimeField()
    load = models.ForeignKey(Load, models.CASCADE, related_name="plan_tasks")
    machine = machine_number()  # That the plan has the load on.
    tool = models.CharField(max_length=ID_LENGTH, blank=True)
    remove = models.JSONField(default=list, blank=True)
    pocket = models.PositiveSmallIntegerField(null=True, blank=True)  # Where the tool goes, if that can be said.
    pockets = models.JSONField(default=list, blank=True)  # Of a change, by copy. Empty is side by side from `pocket`.
    from_pocket = models.PositiveSmallIntegerField(null=True, blank=True)  # Of a move. Unset moves all copies.
    pallet = models.PositiveSmallIntegerField(null=True, blank=True)  # That the plan has the load on.
    face = models.CharField(max_length=FACE_LENGTH, blank=True)
    trip = models.PositiveIntegerField(null=True, blank=True)  # Shared by the steps of loads that are cut in one go.
    tool_setter = models.BooleanField(default=False)  # It is not the operator's to do.
    done_at = models.DateTimeField(null=True, blank=True)
    booking = models.ForeignKey(Booking, models.SET_NULL, null=True, blank=True, related_name="steps")

    class Meta:
        ordering = ["id"]

    def __str__(self) -> str:
        return f"{self.get_kind_display()} {self.tool or self.load}"

    @property
    def work(self) -> str:
        """The same for the same piece of work in any plan."""
        return f"{self.kind} {self.machine} {self.tool}" if self.tool else f"{self.kind} {self.load_id}"

    @property
    def place(self) -> FaceKey | None:
        return FaceKey(self.pallet, self.face) if self.pallet else None

    @property
    def length(self) -> timedelta:
        return self.end - self.start

    @property
    def load_length(self) -> timedelta:
        """Of its load's cut, on the machine that the plan has it on."""
        return self.load.length_on(self.machine)

    @property
    def load_minutes(self) -> float:
        return self.load.minutes_on(self.machine)

    def is_same_as(self, other: "PlanTask") -> bool:
        """The very same work in another plan, down to the pocket."""
        mine, theirs = ((one.work, set(one.remove), one.pocket, one.pockets[1:]) for one in (self, other))
        return mine == theirs and (self.kind != self.Kind.START_LOAD or self.machine == other.machine)


class Claim(models.Model):
    """The task that one of several operators has been sent to. No other is sent there until it lapses."""

    cell = models.ForeignKey(Cell, models.CASCADE, related_name="claims")
    holder = models.CharField(max_length=TEXT_LENGTH + 20)  # A name, and a screen where no badge says who is there.
    who = models.CharField(max_length=TEXT_LENGTH)
    work = models.CharField(max_length=100, null=True, blank=True)  # noqa: DJ001 - unset once another has taken it
    along = models.JSONField(default=list, blank=True)  # The further work on its card.
    since = models.DateTimeField()
    until = models.DateTimeField()

    class Meta:
        constraints = [
            models.UniqueConstraint(name="one_claim_per_holder", fields=["cell", "holder"]),
            models.UniqueConstraint(name="one_claim_per_work", fields=["cell", "work"]),
        ]

    def __str__(self) -> str:
        return f"{self.who}: {self.work}"
