from datetime import datetime, timedelta

from django.db import models
from django.db.models import Q
from django.utils import timezone

from planning.models.cell import Cell, machine_number
from planning.models.fields import FACE_LENGTH, TEXT_LENGTH, SaidField
from planning.models.orders import Order, OrderOperation
from planning.rulebook.transitions.things import contents_of, name_of, part_names, quantity_of


class Load(models.Model):
    """The parts of one operation on one face of a pallet."""

    class State(models.TextChoices):
        WAITING = "waiting"
        CLAMPED = "clamped"
        RUNNING = "running"
        MACHINED = "machined"
        DONE = "done"
        CANCELLED = "cancelled"

    class Verdict(models.TextChoices):
        AWAITED = "awaited"
        PASSED = "passed"
        FAILED = "failed"

    TO_START = (State.WAITING, State.CLAMPED)
    TO_CUT = (*TO_START, State.RUNNING)
    ON_PALLET = (State.CLAMPED, State.RUNNING, State.MACHINED)
    OPEN = (State.WAITING, *ON_PALLET)

    cell = models.ForeignKey(Cell, models.CASCADE, related_name="loads")
    order = models.ForeignKey(Order, models.CASCADE, related_name="loads")
    operation = models.ForeignKey(OrderOperation, models.CASCADE, related_name="loads")
    part = models.PositiveIntegerField()  # The first of `parts`, which names the load.
    parts = models.JSONField()
    state = models.CharField(max_length=10, choices=State, default=State.WAITING)
    scrapped = models.JSONField(default=list, blank=True)  # The parts that were lost in it.
    dropped = models.JSONField(default=list, blank=True)  # Those that left the order after it, half made.
    rework = models.BooleanField(default=False)
    first_run = models.BooleanField(default=False)  # Earlier releases set it. `is_unproven` has taken its place.
    # Of one that was cut before its operation had passed: the first article's own, which any others share.
    verdict = models.CharField(max_length=10, choices=Verdict, blank=True)
    measured_from = models.DateTimeField(null=True, blank=True)  # When it came off its pallet to await that.

    ready_at = models.DateTimeField(null=True, blank=True)  # The end of its wait after the previous operation.
    machine = machine_number()  # Once it has started, or while it is pinned.
    pallet = models.PositiveSmallIntegerField(null=True, blank=True)
    face = models.CharField(max_length=FACE_LENGTH, blank=True)
    turn = models.PositiveSmallIntegerField(default=0)  # Its place among the loads of its trip, once that has started.
    clamped_at = models.DateTimeField(null=True, blank=True)
    started_at = models.DateTimeField(null=True, blank=True)
    expected_end = models.DateTimeField(null=True, blank=True)  # Of its trip, if that is held up or has other loads.
    ended_at = models.DateTimeField(null=True, blank=True)

    # Of a load that was stopped in the cut, until it is to be cut again from the start.
    stopped_at = models.DateTimeField(null=True, blank=True)
    minutes_left = models.FloatField(null=True, blank=True)
    stopped_by = models.CharField(max_length=TEXT_LENGTH, blank=True)  # Until somebody decides what becomes of it.
    stopped_by_said = SaidField()

    # What the operators decided.
    pin = models.PositiveIntegerField(null=True, blank=True)  # Among its machine's loads still to start; 0 is next.
    night_until = models.DateTimeField(null=True, blank=True)  # The end of the night it was chosen for.
    not_before = models.DateTimeField(null=True, blank=True)
    avoid_until = models.DateTimeField(null=True, blank=True)
    reason = models.CharField(max_length=TEXT_LENGTH, blank=True)

    class Meta:
        ordering = ["id"]
        indexes = [
            models.Index(fields=["cell", "state"]),
            models.Index(fields=["cell", "ended_at"]),
            models.Index(fields=["cell", "verdict"]),
        ]
        constraints = [
            models.UniqueConstraint(name="load_unique", fields=["operation", "part"]),
            models.UniqueConstraint(
                name="one_running_trip", fields=["cell", "machine", "turn"], condition=Q(state="running")
            ),
            models.UniqueConstraint(
                name="one_load_per_face",
                fields=["cell", "pallet", "face"],
                condition=Q(state__in=["clamped", "running", "machined"]),
            ),
            models.CheckConstraint(
                name="running_load_has_start", condition=~Q(state="running") | Q(started_at__isnull=False)
            ),
        ]

    def __str__(self) -> str:
        return f"order {self.order.number}, operation {self.operation.code}, part {self.part}"

    @property
    def name(self) -> str:
        return name_of(self)

    @property
    def part_names(self) -> str:
        return part_names(self.parts)

    @property
    def contents(self) -> str:
        return contents_of(self)

    @property
    def short_name(self) -> str:
        """Its count of parts, with their item."""
        return quantity_of(self)

    @property
    def position(self) -> int:
        return self.operation.position

    @property
    def known_machine(self) -> int | None:
        return self.machine if self.started_at or self.pin is not None else None

    @property
    def is_unproven(self) -> bool:
        """As its operation's, without reading the order again."""
        return self.operation.passed_at is None and self.order.inspect_minutes_of(self.operation) is not None

    @property
    def is_unverified(self) -> bool:
        """It has been started, and waits for the verdict on a first article. That may be its own."""
        is_open = self.verdict == self.Verdict.AWAITED or (not self.verdict and self.state in self.TO_CUT)
        return is_open and self.started_at is not None and not self.is_scrap and self.is_unproven

    @property
    def is_out_of_tries(self) -> bool:
        return (
            self.state in self.TO_START
            and self.operation.failed_tries >= OrderOperation.MOST_TRIES
            and self.is_unproven
        )

    @property
    def has_held_parts(self) -> bool:
        return not set(self.order.held_parts).isdisjoint(self.parts)

    @property
    def needs_watching(self) -> bool:
        """It is not cleared to be cut with nobody there."""
        return not self.operation.unattended or self.is_unproven or self.has_held_parts

    @property
    def is_set_aside(self) -> bool:
        """It was started, and its machine has gone on to another load. Whether it was finished is still to be said."""
        return self.state == self.State.CLAMPED and self.started_at is not None

    def minutes_on(self, machine: int | None) -> float:
        """Of the whole cut. Without a machine's number, on the first that can cut it."""
        step = self.operation
        if not step.machine_minutes:
            return step.minutes
        return step.minutes_on(self.cell.machines.code_for(machine, step.machines))

    @property
    def minutes(self) -> float:
        return self.minutes_on(self.known_machine)

    def length_on(self, machine: int | None) -> timedelta:
        return timedelta(minutes=self.minutes_left or self.minutes_on(machine))

    @property
    def length(self) -> timedelta:
        return self.length_on(self.known_machine)

    @property
    def is_scrap(self) -> bool:
        """Nothing else is on its pallet, which still has to be cleared."""
        return bool(self.scrapped) and set(self.parts) <= set(self.scrapped)

    @property
    def parts_due(self) -> datetime | None:
        """When its material comes or its wait ends."""
        return max(filter(None, (self.ready_at, self.order.ready_at)), default=None)

    @property
    def is_held_by_wait(self) -> bool:
        return self.state == self.State.WAITING and self.ready_at is not None and self.ready_at > timezone.now()

    @property
    def running_until(self) -> datetime:
        """When a running load's trip is expected off the machine."""
        assert self.started_at is not None
        return self.expected_end or self.started_at + self.length
