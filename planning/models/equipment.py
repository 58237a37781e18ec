from typing import Any, Self

from django.core.exceptions import ValidationError
from django.db import models
from django.db.models import F, Q

from planning.models.fields import (
    FACE_LENGTH,
    ID_LENGTH,
    TEXT_LENGTH,
    between,
    validate_code,
    validate_codes,
    validate_pallets,
)
from planning.reader.limits import MAX_COPIES, MAX_FIXTURES, MAX_SLOTS
from planning.reader.values.faces import is_face_name
from planning.rulebook.spellings import tool_key


class ToolQuerySet(models.QuerySet["Tool"]):
    def select_related(self, *fields: Any) -> Self:
        """`resident` and `prepared` were one row for each tool while a cell had one machine."""
        joined = [name for name in fields if name not in ("resident", "prepared")]
        return super().select_related(*joined) if joined or not fields else self.all()


class Tool(models.Model):
    cell = models.ForeignKey("planning.Cell", models.CASCADE, related_name="tools")
    code = models.CharField("tool", max_length=ID_LENGTH, validators=[validate_code])
    description = models.CharField(max_length=TEXT_LENGTH, blank=True)
    slots = models.PositiveSmallIntegerField(
        default=1, validators=between(1, MAX_SLOTS), help_text="3 for a wide tool that blocks both neighbours."
    )
    permanent = models.BooleanField(default=False, help_text="A standard tool that never leaves the magazine.")
    life_minutes = models.FloatField(
        null=True, blank=True, validators=between(0.1, 1_000_000), help_text="Of one fresh copy. Empty is unmonitored."
    )
    copies = models.PositiveSmallIntegerField(
        default=1,
        validators=between(1, MAX_COPIES),
        help_text="Sister copies are loaded together, and each takes slots.",
    )
    out_of_service = models.BooleanField(default=False)
    life_uses = models.PositiveIntegerField(
        "life in uses",
        null=True,
        blank=True,
        validators=between(1, 1_000_000),
        help_text="The parts that one fresh copy cuts, in place of its minutes.",
    )
    sister_numbers = models.JSONField(
        default=list, blank=True, validators=[validate_codes], help_text="Where the further copies have their own."
    )
    other_names = models.JSONField(
        "also called",
        default=list,
        blank=True,
        validators=[validate_codes],
        help_text="Files, programs and machines that use these mean this tool.",
    )
    listed = models.BooleanField(default=True, editable=False)  # Else it was added since something named it.
    stands_apart = models.BooleanField(default=False, editable=False)  # From the tools whose ids look like its own.

    objects = ToolQuerySet.as_manager()

    class Meta:
        ordering = ["code"]
        constraints = [
            models.UniqueConstraint(
                name="tool_code_unique", fields=["cell", "code"], violation_error_message="This tool exists already."
            ),
            models.CheckConstraint(name="tool_takes_room", condition=Q(slots__gt=0, copies__gt=0)),
            models.CheckConstraint(name="tool_life_positive", condition=Q(life_minutes=None) | Q(life_minutes__gt=0)),
        ]

    def __str__(self) -> str:
        return self.code

    @property
    def resident(self) -> Any:
        """In the first magazine that has it."""
        return _first(self.residents)

    @property
    def prepared(self) -> Any:
        return _first(self.preparations)

    @property
    def total_slots(self) -> int:
        return self.slots * self.copies

    @property
    def life(self) -> float | None:
        """Of one fresh copy, in its `life_unit`."""
        return self.life_uses or self.life_minutes

    @property
    def life_unit(self) -> str:
        return "uses" if self.life_uses else "min"

    def number_of(self, place: int) -> str:
        """Of the copy at that place among its sisters, from 0."""
        return self.sister_numbers[place - 1] if 0 < place <= len(self.sister_numbers) else self.code

    def clean(self) -> None:
        if self.life_minutes and self.life_uses:
            raise ValidationError({"life_uses": "Give the life in minutes or in uses, not in both."})
        own = [self.code, *map(str, self.sister_numbers)] if isinstance(self.sister_numbers, list) else []
        if len(set(map(tool_key, own))) < len(own):
            raise ValidationError({"sister_numbers": "Each copy needs a number of its own."})
        if len(own) > max(1, self.copies):
            raise ValidationError({"sister_numbers": f"With these the tool has {len(own)} copies, not {self.copies}."})


def _first(rows: Any) -> Any:
    """Fails as a one-to-one relation does, so that `hasattr` and templates can ask."""
    if found := min(rows.all(), key=lambda row: row.machine, default=None):
        return found
    raise type("RelatedObjectDoesNotExist", (rows.model.DoesNotExist, AttributeError), {})("The tool has none.")


class Fixture(models.Model):
    """A type of fixture, and how many of it the cell has. Each stays on one face of a pallet."""

    cell = models.ForeignKey("planning.Cell", models.CASCADE, related_name="fixtures")
    code = models.CharField("fixture", max_length=ID_LENGTH, validators=[validate_code])
    count = models.PositiveSmallIntegerField(default=1, validators=between(0, MAX_FIXTURES))
    out_of_service = models.PositiveSmallIntegerField(default=0, validators=between(0, MAX_FIXTURES))
    pallets = models.JSONField(
        "pallet numbers",
        default=list,
        blank=True,
        validators=[validate_pallets],
        help_text="One for each of them, as the shop numbers its pallets.",
    )
    faces = models.JSONField(default=list, blank=True)  # Beside `pallets`. A pallet's only face need not have a name.
    assumed_pallets = models.JSONField(default=list, blank=True, editable=False)  # While the shop has given none.
    pallets_out = models.JSONField(default=list, blank=True, editable=False)  # Which are out of service, where known.
    faces_out = models.JSONField(default=list, blank=True, editable=False)  # Beside `pallets_out`.
    set_ups = models.JSONField(default=dict, blank=True, editable=False)  # By pallet: its last load's OrderOperation.

    class Meta:
        ordering = ["code"]
        constraints = [
            models.UniqueConstraint(
                name="fixture_code_unique",
                fields=["cell", "code"],
                violation_error_message="This fixture exists already.",
            ),
            models.CheckConstraint(
                name="fixtures_out_within_count",
                condition=Q(out_of_service__lte=F("count")),
                violation_error_message="More fixtures are out of service than there are.",
            ),
        ]

    def __str__(self) -> str:
        return self.code

    @property
    def in_service(self) -> int:
        return self.count - self.out_of_service

    def clean(self) -> None:
        if isinstance(self.pallets, list) and len(self.pallets) not in (0, self.count):
            raise ValidationError({"pallets": f"Give {self.count} numbers, one for each fixture, or none."})
        names = self.faces if isinstance(self.faces, list) else [None]
        if not all(map(is_face_name, names)):
            rule = f"one line of at most {FACE_LENGTH} characters, with no comma, semicolon, bar or quotation mark"
            raise ValidationError({"faces": f"A face's name is {rule}, and more than a dash."})
        if isinstance(self.pallets, list) and len(names) not in (0, len(self.pallets)):
            raise ValidationError({"faces": "Give a name for each pallet number, or none."})
