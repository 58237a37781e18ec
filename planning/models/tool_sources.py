"""Imported lists of tools. They are kept for the routings that will name them."""

from typing import Any

from django.db import models

from planning.models.cell import ID_LENGTH, TEXT_LENGTH, Cell


class ToolSet(models.Model):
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
