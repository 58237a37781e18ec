"""A cell and its machining centres. Released migrations name some validators by this module."""

import secrets
from collections.abc import Sequence
from copy import copy
from typing import Any
from zoneinfo import ZoneInfo

from django.core.exceptions import ValidationError
from django.core.validators import RegexValidator
from django.db import models
from django.db.models import Q, prefetch_related_objects

from planning.models.equipment import Tool
from planning.models.fields import (
    TEXT_LENGTH,
    between,
    validate_codes,
    validate_machine_code,
    validate_numbers,
    validate_time_zone,
)
from planning.models.fields import validate_number as validate_number
from planning.models.fields import validate_year as validate_year
from planning.reader.limits import MAX_NUMBER
from planning.rulebook.model.machine import Rack, may_cut
from planning.rulebook.saying import Refused, say
from planning.rulebook.transitions.things import on_machine

FIRST_MACHINE = 1


def new_badge_key() -> str:
    return secrets.token_hex(16)


class Method(models.TextChoices):
    BEST = "best", "Optimised"
    STEPWISE = "stepwise", "Shift by shift"
    DUE_DATE = "due-date", "By due date"


class ReleaseMethod(models.TextChoices):
    BEST = "best", "Optimised"
    RULE = "rule", "By critical ratio"


class DateOrder(models.TextChoices):
    DAY_FIRST = "day-first", "Day first (31-12-2027)"
    MONTH_FIRST = "month-first", "Month first (12/31/2027)"


class MachineFields(models.Model):
    """What belongs to a machining centre rather than to the pallet pool and the people around it."""

    magazine_slots = models.PositiveIntegerField(default=110, validators=between(1, 1000))
    ring = models.BooleanField(
        "the magazine is a ring", default=False, help_text="A chain or drum, whose last pocket is next to the first."
    )
    blocked_pockets = models.JSONField(
        default=list, blank=True, validators=[validate_numbers], help_text="No tool may sit in them or cover them."
    )
    change_stops_machine = models.BooleanField(
        "the machine stops for tool changes", default=False, help_text="The magazine cannot be opened while it cuts."
    )
    control_chooses_pockets = models.BooleanField(
        "the control chooses the pockets", default=False, help_text="Plans then name no pocket, and move no tool."
    )
    workload_limit_hours = models.FloatField(
        default=40, validators=between(1, 2000), help_text="Released, unfinished machining time. About two days."
    )
    permanent_tools = models.JSONField(
        default=list, blank=True, validators=[validate_codes], help_text="Beside those that are permanent everywhere."
    )
    device = models.CharField(
        "MTConnect device", max_length=TEXT_LENGTH, blank=True, help_text="Its deviceUuid, by which imports know it."
    )
    tools_out = models.JSONField(default=list, blank=True, editable=False)  # Out of service here, but not everywhere.

    class Meta:
        abstract = True

    @property
    def rack(self) -> Rack:
        return Rack(self.magazine_slots, self.ring, frozenset(self.blocked_pockets))

    @property
    def magazine_room(self) -> int:
        return self.rack.room

    def clean(self) -> None:
        listed = self.blocked_pockets if isinstance(self.blocked_pockets, list) else []
        if beyond := [pocket for pocket in listed if isinstance(pocket, int) and pocket > self.magazine_slots]:
            raise ValidationError({"blocked_pockets": f"The magazine has no pocket {beyond[0]}."})


class Cell(MachineFields):
    """A pallet pool with its clamping station. Its own machine fields are those of its first machining centre."""

    code = models.CharField(
        max_length=20,
        unique=True,
        error_messages={"unique": "There is a cell with this code already."},
        validators=[RegexValidator(r"\A[A-Za-z0-9_-]+\Z", "Use letters, digits, - and _ only.")],
        help_text="Short name, used in addresses and by the ERP.",
    )
    name = models.CharField(max_length=TEXT_LENGTH)
    time_zone = models.CharField(max_length=64, default="Europe/Amsterdam", validators=[validate_time_zone])
    date_order = models.CharField(
        "dates in imported files",
        max_length=12,
        choices=DateOrder,
        blank=True,
        help_text="Settles dates such as 03-04-2027 where the file itself does not.",
    )

    machine_code = models.CharField(max_length=20, default="M1", validators=[validate_machine_code])
    pallet_places = models.PositiveIntegerField(default=6, validators=between(1, MAX_NUMBER))

    clamp_minutes = models.FloatField(default=10, validators=between(0, 240))
    unclamp_minutes = models.FloatField(default=5, validators=between(0, 240))
    prepare_tool_minutes = models.FloatField(default=8, validators=between(0, 240), help_text="Assemble and preset.")
    change_tool_minutes = models.FloatField(default=2, validators=between(0, 240))
    refurbish_tool_minutes = models.FloatField(default=4, validators=between(0, 240))

    floor_places = models.PositiveIntegerField(
        default=20, validators=between(1, 2000), help_text="Orders whose material fits beside the cell."
    )
    lead_days = models.PositiveIntegerField(
        "working days until due", default=2, validators=between(0, 30), help_text="2 makes a release on day X due X+2."
    )
    release_method = models.CharField("proposal", max_length=12, choices=ReleaseMethod, default=ReleaseMethod.BEST)

    method = models.CharField("planning method", max_length=12, choices=Method, default=Method.BEST)
    search_seconds = models.FloatField(
        default=10, validators=between(0.1, 300), help_text="How long the optimised method looks for a better plan."
    )
    reserve_minutes = models.FloatField(
        default=20,
        validators=between(0, 240),
        help_text="Slack before the operators leave and before each due time, so that a small delay changes nothing.",
    )
    idle_weight = models.FloatField(
        default=1, validators=between(0, 1000), help_text="Cost of a minute of standstill in the first 24 hours."
    )
    insertion_weight = models.FloatField(
        default=10, validators=between(0, 1000), help_text="Cost of inserting a tool, in minutes."
    )
    late_weight = models.FloatField(
        default=20, validators=between(0, 1000), help_text="Cost of each minute that an order is late."
    )

    # Counts changes to anything a plan is made from, so that a plan of an older state is recognised.
    revision = models.PositiveBigIntegerField(default=0, editable=False)
    # Keys the hashes of badges and PINs. Unlike the site's secret key, it comes back with a restored database.
    badge_key = models.CharField(max_length=32, default=new_badge_key, editable=False)

    class Meta:
        ordering = ["code"]
        constraints = [
            models.CheckConstraint(
                name="cell_sizes_positive",
                condition=Q(magazine_slots__gt=0, pallet_places__gt=0, floor_places__gt=0, workload_limit_hours__gt=0),
            ),
            models.CheckConstraint(
                name="cell_task_minutes_not_negative",
                condition=Q(
                    clamp_minutes__gte=0,
                    unclamp_minutes__gte=0,
                    prepare_tool_minutes__gte=0,
                    change_tool_minutes__gte=0,
                    refurbish_tool_minutes__gte=0,
                ),
            ),
        ]

    def __str__(self) -> str:
        return self.code

    @property
    def zone(self) -> ZoneInfo:
        return ZoneInfo(self.time_zone)

    @property
    def machines(self) -> "Machines":
        return Machines.of(self)

    @property
    def has_first_articles(self) -> bool:
        asks_for_one = Q(operations__inspect_minutes__isnull=False) | ~Q(inspections={})
        return self.orders.filter(asks_for_one, status="released").exists()


MACHINE_FIELDS = [field.name for field in MachineFields._meta.fields]


def machine_number(**options: Any) -> models.PositiveSmallIntegerField:
    """The field by which a row names a machine of its cell."""
    options.setdefault("default", FIRST_MACHINE)
    return models.PositiveSmallIntegerField(**options)


class Machine(MachineFields):
    """A machining centre. The first of a cell has no row: it is stored in the cell's own fields."""

    cell = models.ForeignKey(Cell, models.CASCADE, related_name="further_machines")
    number = models.PositiveSmallIntegerField(editable=False)
    code = models.CharField(
        "machine", max_length=20, validators=[validate_machine_code], help_text="As routings and operators call it."
    )

    class Meta:
        ordering = ["number"]
        constraints = [
            models.UniqueConstraint(name="machine_number_unique", fields=["cell", "number"]),
            models.UniqueConstraint(name="machine_code_unique", fields=["cell", "code"]),
            models.CheckConstraint(name="machine_is_a_further_one", condition=Q(number__gt=FIRST_MACHINE)),
        ]

    def __str__(self) -> str:
        return self.code

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Machine) and (self.cell_id, self.number) == (other.cell_id, other.number)

    def __hash__(self) -> int:
        return hash((self.cell_id, self.number))

    @property
    def row(self) -> MachineFields:
        """What to write its fields to."""
        return self.cell if self.number == FIRST_MACHINE else self

    def own(self, tool: Tool) -> Tool:
        """The tool as this machine has it. Where that differs it is a copy, which is not to be saved."""
        if tool.code not in self.permanent_tools and tool.code not in self.tools_out:
            return tool
        own = copy(tool)
        own.permanent |= tool.code in self.permanent_tools
        own.out_of_service |= tool.code in self.tools_out
        return own


class Machines(tuple[Machine, ...]):
    """Those of one cell, in order of number."""

    @classmethod
    def of(cls, cell: Cell) -> "Machines":
        """The further ones are read once, until the cell is refreshed."""
        own = {name: getattr(cell, name) for name in MACHINE_FIELDS}
        first = Machine(cell=cell, number=FIRST_MACHINE, code=cell.machine_code, **own)
        prefetch_related_objects([cell], "further_machines")
        return cls((first, *cell.further_machines.all()))

    @property
    def several(self) -> bool:
        return len(self) > 1

    def numbered(self, number: int) -> Machine:
        for machine in self:
            if machine.number == number:
                return machine
        raise Refused(say("setup.machine_removed"), "unknown_machine")

    def named(self, code: str | None) -> Machine:
        """Where the cell has only one, it need not be named."""
        for machine in self:
            if machine.code == code or not (code or self.several):
                return machine
        codes = [machine.code for machine in self]
        if code:
            raise Refused(say("setup.unknown_machine", machine=code, machines=codes), "unknown_machine")
        raise Refused(say("setup.which_machine", machines=codes), "which_machine")

    def named_or_first(self, code: str | None) -> Machine:
        return self.named(code) if code else self[0]

    def label(self, number: int | None) -> str:
        """Its code, where there are several to tell apart."""
        return next((machine.code for machine in self if machine.number == number and self.several), "")

    def where(self, number: int) -> str:
        """For a sentence about one of them, where there are several."""
        return on_machine(self.label(number))

    def able(self, codes: Sequence[str]) -> list[Machine]:
        """Those that an operation with this list may go to."""
        return [machine for machine in self if may_cut(machine.code if self.several else "", codes)]

    def code_for(self, number: int | None, codes: Sequence[str]) -> str:
        """Of that machine, or without one of the first that an operation with this list may go to."""
        found = self.able(codes) if number is None else [machine for machine in self if machine.number == number]
        return found[0].code if found else ""
