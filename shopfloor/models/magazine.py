from collections.abc import Sequence
from typing import Any

from django.db import models
from django.db.models import Q

from planning.models import Cell, Machine, Tool
from planning.models.cell import machine_number
from planning.models.fields import ID_LENGTH
from planning.rulebook.transitions.effects import after_wear
from planning.rulebook.transitions.pockets import Copy, lives_of

ROUNDING = 1e-6


class ResidentTool(models.Model):
    """A tool that is in a machine's magazine now, with its sister copies."""

    cell = models.ForeignKey(Cell, models.CASCADE, related_name="magazine")
    machine = machine_number()
    tool = models.ForeignKey(Tool, models.RESTRICT, related_name="residents", related_query_name="resident")
    # The pocket of the first copy, from 1; a wide tool also blocks its neighbours. Unset where nobody has said.
    pocket = models.PositiveSmallIntegerField(null=True, blank=True)
    life_left = models.FloatField(null=True, blank=True)  # Minutes or uses, over all copies. Unset is fresh.
    # Each as a `Copy`. Where the two fields above disagree, they hold. Empty is all of the tool's copies, side by side.
    copies = models.JSONField(default=list, blank=True)
    uncut = models.BooleanField(default=False)  # It has not cut since it went in.

    class Meta:
        ordering = ["id"]
        constraints = [
            models.UniqueConstraint(name="one_tool_per_pocket", fields=["cell", "machine", "pocket"]),
            models.UniqueConstraint(name="resident_once_per_machine", fields=["tool", "machine"]),
            models.CheckConstraint(name="life_left_not_negative", condition=Q(life_left=None) | Q(life_left__gte=0)),
        ]

    def __str__(self) -> str:
        return self.tool.code

    @property
    def count(self) -> int:
        return len(self.copies) or self.tool.copies

    @property
    def held(self) -> list[Copy]:
        tool = self.tool
        beside = [{"pocket": self.pocket and self.pocket + place * tool.slots} for place in range(tool.copies)]
        stored: list[dict[str, Any]] = self.copies or beside
        pockets = [self.pocket, *(copy.get("pocket") for copy in stored[1:])]
        lives = self._lives([copy.get("life_left") for copy in stored])
        return [Copy(copy.get("number", tool.number_of(at)), pockets[at], lives[at]) for at, copy in enumerate(stored)]

    @property
    def pockets(self) -> list[int]:
        return [copy.pocket for copy in self.held if copy.pocket]

    def _lives(self, stored: list[float | None]) -> list[float | None]:
        life = self.tool.life
        if self.life_left is None:
            return [None] * len(stored)
        if not life:
            return stored if len(stored) > 1 else [self.life_left]
        lives = [life if left is None else left for left in stored]
        if sum(lives) < self.life_left - ROUNDING:
            lives = [life] * len(stored)
        return [min(life, left) for left in after_wear(lives, sum(lives) - self.life_left)]


def residents_of(machine: Machine) -> models.QuerySet[ResidentTool]:
    return machine.cell.magazine.filter(machine=machine.number).select_related("tool")


def holding(tool: Tool, copies: Sequence[Copy]) -> dict[str, Any]:
    """The fields of a `ResidentTool` that has these copies."""
    # Without sister numbers none is stored, so that the copies take those that the tool is given later.
    stored = [
        copy._asdict() if tool.sister_numbers else {"pocket": copy.pocket, "life_left": copy.life_left}
        for copy in copies
    ]
    counted = any(copy.life_left is not None for copy in copies)
    return {"pocket": copies[0].pocket, "life_left": sum(lives_of(tool, copies)) if counted else None, "copies": stored}


class DisplacedCopy(models.Model):
    """A copy that was thought to be in a pocket which turned out to hold a further tool."""

    cell = models.ForeignKey(Cell, models.CASCADE, related_name="displaced_copies")
    machine = machine_number()
    tool = models.ForeignKey(Tool, models.CASCADE, related_name="+")
    number = models.CharField(max_length=ID_LENGTH)
    life_left = models.FloatField(null=True, blank=True)
    at = models.DateTimeField()

    class Meta:
        ordering = ["-id"]

    def __str__(self) -> str:
        return self.number


class PreparedTool(models.Model):
    """A tool that is assembled and preset, and lies ready beside a machine's magazine."""

    cell = models.ForeignKey(Cell, models.CASCADE, related_name="prepared_tools")
    machine = machine_number()
    tool = models.ForeignKey(Tool, models.CASCADE, related_name="preparations", related_query_name="prepared")

    class Meta:
        ordering = ["id"]
        constraints = [models.UniqueConstraint(name="prepared_once_per_machine", fields=["tool", "machine"])]

    def __str__(self) -> str:
        return self.tool.code
