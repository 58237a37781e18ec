from django.db import models
from django.db.models import Q

from planning.models.cell import TEXT_LENGTH, Cell
from planning.models.orders import Order, OrderOperation


class Load(models.Model):
    """One trip of a pallet through the machine."""

    class State(models.TextChoices):
        WAITING = "waiting"
        CLAMPED = "clamped"
        RUNNING = "running"
        MACHINED = "machined"
        DONE = "done"
        CANCELLED = "cancelled"

    TO_CUT = (State.WAITING, State.CLAMPED, State.RUNNING)
    ON_PALLET = (State.CLAMPED, State.RUNNING, State.MACHINED)
    OPEN = (State.WAITING, *ON_PALLET)

    cell = models.ForeignKey(Cell, models.CASCADE, related_name="loads")
    order = models.ForeignKey(Order, models.CASCADE, related_name="loads")
    operation = models.ForeignKey(OrderOperation, models.CASCADE, related_name="loads")
    part = models.PositiveIntegerField()  # The first of `parts`, which names the load.
    parts = models.JSONField()
    state = models.CharField(max_length=10, choices=State, default=State.WAITING)

    pallet = models.PositiveSmallIntegerField(null=True, blank=True)
    started_at = models.DateTimeField(null=True, blank=True)
    expected_end = models.DateTimeField(null=True, blank=True)  # Set where a running load is reported late.
    ended_at = models.DateTimeField(null=True, blank=True)

    # What the operators decided.
    pin = models.PositiveIntegerField(null=True, blank=True)  # Place among the loads still to start; 0 is next.
    night = models.BooleanField(default=False)
    not_before = models.DateTimeField(null=True, blank=True)
    avoid_until = models.DateTimeField(null=True, blank=True)
    reason = models.CharField(max_length=TEXT_LENGTH, blank=True)

    class Meta:
        ordering = ["id"]
        indexes = [models.Index(fields=["cell", "state"]), models.Index(fields=["cell", "ended_at"])]
        constraints = [
            models.UniqueConstraint(name="load_unique", fields=["operation", "part"]),
            models.UniqueConstraint(name="one_running_load", fields=["cell"], condition=Q(state="running")),
            models.UniqueConstraint(
                name="one_load_per_pallet",
                fields=["cell", "pallet"],
                condition=Q(state__in=["clamped", "running", "machined"]),
            ),
            models.CheckConstraint(
                name="running_load_has_start", condition=~Q(state="running") | Q(started_at__isnull=False)
            ),
        ]

    def __str__(self) -> str:
        return f"order {self.order.number}, operation {self.operation.code}, part {self.part}"
