from typing import Any

from django.db import models
from django.db.models import Q

from planning.models.cell import Cell
from planning.models.fields import ID_LENGTH, TEXT_LENGTH, between, validate_code, validate_codes
from planning.reader.limits import MAX_FIXTURES, MAX_WAIT_MINUTES

LEAST_MINUTES, MOST_MINUTES = 0.1, 10_000  # Of a load.


class Item(models.Model):
    cell = models.ForeignKey(Cell, models.CASCADE, related_name="items")
    code = models.CharField("item", max_length=ID_LENGTH, validators=[validate_code])
    description = models.CharField(max_length=TEXT_LENGTH, blank=True)

    class Meta:
        ordering = ["code"]
        constraints = [
            models.UniqueConstraint(
                name="item_code_unique", fields=["cell", "code"], violation_error_message="This item exists already."
            )
        ]

    def __str__(self) -> str:
        return self.code


class OperationFields(models.Model):
    """What a routing says of an operation, and what a released order keeps a copy of.

    Tools and fixture are named by code, since a routing may arrive before they do; its orders are then not ready.
    """

    position = models.PositiveIntegerField()
    code = models.CharField("operation", max_length=ID_LENGTH, validators=[validate_code])
    minutes = models.FloatField(
        validators=between(LEAST_MINUTES, MOST_MINUTES), help_text="Machining time of one load."
    )
    fixture = models.CharField(max_length=ID_LENGTH, validators=[validate_code])
    tools = models.JSONField(default=list, blank=True)
    tool_minutes = models.JSONField(default=dict, blank=True)  # Cutting minutes per load, by tool code.
    program = models.CharField(max_length=ID_LENGTH, blank=True)
    unattended = models.BooleanField("may run unattended", default=True)
    parts_per_load = models.PositiveSmallIntegerField(default=1, validators=between(1, 100))
    setups = models.PositiveSmallIntegerField(
        "set-ups",
        default=1,
        validators=between(1, MAX_FIXTURES),
        help_text="How many of its loads can be clamped at once.",
    )
    setup_minutes = models.FloatField(
        "set-up minutes", default=0, validators=between(0, 1440), help_text="Where the pallet last had other work."
    )
    wait_minutes = models.FloatField(
        default=0, validators=between(0, MAX_WAIT_MINUTES), help_text="After the previous operation, by the calendar."
    )
    machines = models.JSONField(
        default=list, blank=True, validators=[validate_codes], help_text="Those that can cut it. Empty is all."
    )
    machine_minutes = models.JSONField(default=dict, blank=True)  # By machine, where they differ from `minutes`.
    inspect_minutes = models.FloatField(
        "first article minutes",
        null=True,
        blank=True,
        validators=between(0, MAX_WAIT_MINUTES),
        help_text="For which each order's first load is measured. Empty is no inspection.",
    )
    material = models.CharField(max_length=TEXT_LENGTH, blank=True, help_text="The raw part to fetch.")
    awaits_tools = models.BooleanField(default=False, editable=False)  # From a tool set or program not yet imported.

    class Meta:
        abstract = True
        ordering = ["position"]
        constraints = [
            models.CheckConstraint(name="%(class)s_has_work", condition=Q(minutes__gt=0, parts_per_load__gt=0)),
        ]

    def __str__(self) -> str:
        return self.code

    @property
    def id_in_plans(self) -> str:
        return self.code

    def minutes_on(self, machine: str) -> float:
        """By the machine's code."""
        return self.machine_minutes.get(machine, self.minutes)


ROUTING_FIELDS = [field.name for field in OperationFields._meta.fields if field.editable]


class Operation(OperationFields):
    item = models.ForeignKey(Item, models.CASCADE, related_name="operations")
    tool_set = models.CharField(max_length=ID_LENGTH, blank=True, editable=False)  # Its tools follow that set.

    class Meta(OperationFields.Meta):
        constraints = [
            *OperationFields.Meta.constraints,
            models.UniqueConstraint(name="operation_code_unique", fields=["item", "code"]),
        ]


class ToolSet(models.Model):
    """An imported list of tools, kept for the routings that will name them."""

    cell = models.ForeignKey(Cell, models.CASCADE, related_name="tool_sets")
    code = models.CharField(max_length=ID_LENGTH)
    tools = models.JSONField(default=list)

    class Meta:
        ordering = ["code"]
        constraints = [models.UniqueConstraint(name="tool_set_code_unique", fields=["cell", "code"])]

    def __str__(self) -> str:
        return self.code


class WithoutOutline(models.Manager):
    """Only an upload of programs needs them."""

    def get_queryset(self) -> Any:
        return super().get_queryset().defer("outline")


class Program(models.Model):
    """What was read of an NC program. Its code is not kept."""

    cell = models.ForeignKey(Cell, models.CASCADE, related_name="programs")
    code = models.CharField(max_length=TEXT_LENGTH)
    names = models.JSONField(default=list)  # Others by which a routing may call it.
    tools = models.JSONField(default=list)  # With its subprograms', as written and in order of first use.
    in_doubt = models.BooleanField(default=False)  # It may use other tools too.
    doubts = models.JSONField(default=list)  # Why.
    # Its tool changes, calls and jumps. Empty if a table gave its tools, and null if it was stored before these were.
    outline = models.JSONField(null=True, default=None)

    objects = WithoutOutline()

    class Meta:
        ordering = ["code"]
        constraints = [models.UniqueConstraint(name="program_code_unique", fields=["cell", "code"])]

    def __str__(self) -> str:
        return self.code


class ProgramChange(models.Model):
    """An item has got a new or changed NC program, which proposes a first article until one has passed."""

    item = models.ForeignKey(Item, models.CASCADE, related_name="program_changes")
    program = models.CharField(max_length=TEXT_LENGTH)  # Its key, which is the same for all spellings.
    at = models.DateTimeField()
    dismissed_for = models.JSONField(default=list)  # The numbers of orders.
    ended_at = models.DateTimeField(null=True)  # It was dismissed for the next order, and so for all later ones.

    class Meta:
        constraints = [models.UniqueConstraint(name="program_change_unique", fields=["item", "program"])]

    def __str__(self) -> str:
        return self.program
