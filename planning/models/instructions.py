"""How an operation is set up. Files are kept in the database, so that every process and every backup has them."""

from functools import cached_property
from typing import Any

from django.db import models

from planning.models.cell import Cell
from planning.models.fields import ID_LENGTH, TEXT_LENGTH
from planning.models.routings import Item

LONGEST_TEXT = 4000


class SetupSheet(models.Model):
    """It names the operation by code, and so outlasts a new routing and reaches orders that are released already."""

    cell = models.ForeignKey(Cell, models.CASCADE, related_name="setup_sheets")
    item = models.ForeignKey(Item, models.CASCADE, related_name="setup_sheets")
    operation = models.CharField(max_length=ID_LENGTH)
    text = models.TextField(max_length=LONGEST_TEXT, blank=True)

    class Meta:
        ordering = ["id"]
        constraints = [models.UniqueConstraint(name="one_sheet_per_operation", fields=["item", "operation"])]

    def __str__(self) -> str:
        return f"item {self.item}, operation {self.operation}"

    @cached_property
    def pictures(self) -> list["SetupPicture"]:
        return list(SetupPicture.objects.filter(file__sheet=self))


class WithoutContent(models.Manager):
    """Megabytes are read only when they are asked for."""

    def get_queryset(self) -> Any:
        return super().get_queryset().defer("content")


class SetupFile(models.Model):
    """A photo or a PDF, as it was uploaded."""

    sheet = models.ForeignKey(SetupSheet, models.CASCADE, related_name="files")
    name = models.CharField(max_length=TEXT_LENGTH)
    content_type = models.CharField(max_length=ID_LENGTH)
    content = models.BinaryField()

    objects = WithoutContent()

    class Meta:
        ordering = ["id"]

    def __str__(self) -> str:
        return self.name


class SetupPicture(models.Model):
    """A photo or one page of a PDF, drawn anew as a JPEG. Screens show only these."""

    file = models.ForeignKey(SetupFile, models.CASCADE, related_name="pictures")
    content = models.BinaryField()

    objects = WithoutContent()

    class Meta:
        ordering = ["id"]

    def __str__(self) -> str:
        return f"picture of {self.file}"
