from collections.abc import Collection
from datetime import datetime
from typing import Any, Self

from django.db import models
from django.db.models import Q
from django.db.models.base import ModelState
from django.utils import timezone

from planning.models.cell import Cell
from planning.models.fields import ID_LENGTH, TEXT_LENGTH, SaidField, between, validate_year
from planning.models.routings import Item, OperationFields
from planning.reader.limits import MAX_QUANTITY
from planning.rulebook.saying import say


class Order(models.Model):
    class Status(models.TextChoices):
        OPEN = "open", "Not released"
        RELEASED = "released"
        FINISHED = "finished"
        CLOSED = "closed", "Closed in the ERP"
        SUBCONTRACTED = "subcontracted"
        MOVED = "moved", "Moved to another machine"

    class Outcome(models.TextChoices):
        COMPLETE = "complete", "Finished"
        SHORT = "short", "Finished short"
        SCRAPPED = "scrapped", "All scrapped"
        STOPPED = "stopped"

    UNFINISHED = (Status.OPEN, Status.RELEASED)
    MADE_ELSEWHERE = (Status.SUBCONTRACTED, Status.MOVED)

    cell = models.ForeignKey(Cell, models.CASCADE, related_name="orders")
    number = models.CharField("order", max_length=ID_LENGTH)
    item = models.ForeignKey(Item, models.RESTRICT, related_name="orders")
    description = models.CharField(max_length=TEXT_LENGTH, blank=True)
    customer = models.CharField(max_length=TEXT_LENGTH, blank=True)
    quantity = models.PositiveIntegerField(validators=between(1, MAX_QUANTITY))  # No import changes it once released.
    due = models.DateField("ERP due date")
    status = models.CharField(max_length=16, choices=Status, default=Status.OPEN)

    # What the ERP last said.
    erp_ready = models.BooleanField(default=True)
    erp_ready_at = models.DateTimeField(null=True, blank=True)
    erp_hold = models.CharField(
        max_length=TEXT_LENGTH, blank=True, help_text="Its status in the ERP, where that keeps it from being made."
    )
    taken_over = models.BooleanField(default=False, help_text="It was entered by hand, and a list has named it since.")
    remaining_hours = models.FloatField(null=True, blank=True)  # In the whole department.
    flag = models.CharField(max_length=TEXT_LENGTH, blank=True)  # Where the ERP now disagrees with released work.
    flag_said = SaidField()

    # When its material comes. The ERP's list may say so, and so may people: the later word counts.
    ready_at = models.DateTimeField("material comes", null=True, blank=True, validators=[validate_year])

    # What people decided; no import changes it.
    entered_by_hand = models.BooleanField(default=False)
    material_ready = models.BooleanField(null=True, blank=True)  # Unset follows the ERP.
    program_ready = models.BooleanField(default=True)
    held = models.BooleanField(default=False)
    note = models.CharField(max_length=TEXT_LENGTH, blank=True)
    # By operation, where this order departs from its routing: the minutes of its first article, or null for none.
    inspections = models.JSONField(default=dict, blank=True)
    priority = models.PositiveSmallIntegerField(default=1, validators=between(1, 10))
    cell_due = models.DateField(null=True, blank=True)
    released_at = models.DateTimeField(null=True, blank=True)  # Of its first parts.
    unreleased = models.PositiveIntegerField(
        default=0, help_text="Parts of a released order that are still on the list."
    )

    # What the cell booked.
    started_at = models.DateTimeField(null=True, blank=True)
    finished_at = models.DateTimeField(null=True, blank=True)
    good = models.PositiveIntegerField(default=0)
    scrapped = models.PositiveIntegerField(default=0)
    held_parts = models.JSONField(default=list, blank=True)  # By a failed first article, until somebody decides.

    class Meta:
        ordering = ["number"]
        indexes = [models.Index(fields=["cell", "status"])]
        constraints = [
            models.UniqueConstraint(name="order_number_unique", fields=["cell", "number"]),
            models.CheckConstraint(name="order_quantity_positive", condition=Q(quantity__gt=0)),
            models.CheckConstraint(
                name="order_parts_add_up", condition=Q(quantity__gte=models.F("good") + models.F("scrapped"))
            ),
            models.CheckConstraint(
                name="released_order_has_due_day",
                condition=~Q(status="released") | Q(cell_due__isnull=False, released_at__isnull=False),
            ),
        ]

    def __str__(self) -> str:
        return self.number

    @classmethod
    def from_db(cls, db: str | None, field_names: Collection[str], values: Collection[Any], **_: Any) -> Self:
        """A daily list reads thousands, for which setting each field by itself is too slow."""
        order = cls.__new__(cls)
        vars(order).update(zip(field_names, values, strict=True), _state=ModelState())
        order._state.adding, order._state.db = False, db
        if said := vars(order).get("flag_said"):
            order.flag_said = said  # Gives the flag its code.
        return order

    @property
    def is_from_erp(self) -> bool:
        return self.taken_over or not self.entered_by_hand

    @property
    def released_quantity(self) -> int:
        return self.quantity - self.unreleased if self.released_at else 0

    @property
    def outcome(self) -> "Order.Outcome | None":
        """How it ended in the cell. Only a stop leaves parts that are neither good nor scrap."""
        if self.status != self.Status.FINISHED:
            return None
        if self.good + self.scrapped < self.quantity:
            return self.Outcome.STOPPED
        return (
            self.Outcome.SCRAPPED if not self.good else self.Outcome.SHORT if self.scrapped else self.Outcome.COMPLETE
        )

    @property
    def is_given_up(self) -> bool:
        """It has ended without being made, so it is never on time and has no time from release to finish."""
        return self.outcome in (self.Outcome.SCRAPPED, self.Outcome.STOPPED)

    @property
    def routing(self) -> "models.QuerySet[Any]":
        """The operations that a further part would go through."""
        if self.released_at is None:
            return self.item.operations.all()
        return self.operations.filter(superseded=0).exclude(loads__rework=True)

    def inspect_minutes_of(self, step: OperationFields) -> float | None:
        """None where it has no first article."""
        return self.inspect_minutes_at(step.code, step.inspect_minutes)

    def inspect_minutes_at(self, operation: str, usual: float | None) -> float | None:
        """The same where no row is at hand. `usual` is what its routing says."""
        return self.inspections.get(operation, usual)

    @property
    def has_material(self) -> bool:
        """It is there, or can be planned on since its time is known."""
        return (self.erp_ready or self.ready_at is not None) if self.material_ready is None else self.material_ready

    @property
    def material_comes(self) -> datetime | None:
        return self.ready_at if self.has_material and self.ready_at and self.ready_at > timezone.now() else None

    @property
    def blocks(self) -> list[str]:
        """Every reason why no further part of it may be clamped."""
        reasons = [say("orders.held")] if self.held else []
        reasons += [say("orders.erp_status", status=self.erp_hold)] if self.erp_hold else []
        reasons += [] if self.has_material else [say("orders.no_material")]
        return reasons + ([] if self.program_ready else [say("orders.no_program")])

    @property
    def blocked(self) -> str:
        return next(iter(self.blocks), "")


class OrderOperation(OperationFields):
    """The routing as it stood at release, so that a later change leaves work in progress alone."""

    MOST_TRIES = 2  # A first article and its retry. Each further one has to be allowed.

    order = models.ForeignKey(Order, models.CASCADE, related_name="operations")
    # An order that takes a new routing keeps what its loads were begun under: its first such copy has 1, and so on.
    superseded = models.PositiveSmallIntegerField(default=0)
    passed_at = models.DateTimeField(null=True, blank=True)  # When its first article did.
    failed_tries = models.PositiveSmallIntegerField(default=0)
    # One first article proves it and its copies of the same number. A new program or fixture raises that.
    proof = models.PositiveSmallIntegerField(default=0)

    class Meta(OperationFields.Meta):
        constraints = [
            *OperationFields.Meta.constraints,
            models.UniqueConstraint(name="order_operation_unique", fields=["order", "code", "superseded"]),
        ]

    @property
    def id_in_plans(self) -> str:
        return f"{self.code} (old {self.superseded})" if self.superseded else self.code

    @property
    def is_unproven(self) -> bool:
        """It needs a first article, and none has passed."""
        return self.passed_at is None and self.order.inspect_minutes_of(self) is not None


class KeptProposal(models.Model):
    """The last optimised proposal, so that every page, planner and program sees the same one."""

    cell = models.OneToOneField(Cell, models.CASCADE, primary_key=True, related_name="kept_proposal")
    made_at = models.DateTimeField()
    fingerprint = models.CharField(max_length=64)  # Of the orders that it was chosen from, and of the limits.
    released_hours = models.FloatField()
    picks = models.JSONField()  # Each an order number, a quantity and a cell due day.
    reasons = models.JSONField()
    reasons_said = SaidField()

    def __str__(self) -> str:
        return f"proposal of {self.made_at}"
