from collections.abc import Sequence
from copy import copy
from typing import Any

from django.db import models
from django.db.models import Q, prefetch_related_objects

from planning.models.cell import FIRST_MACHINE, Cell, MachineFields, validate_machine_code
from planning.models.equipment import Tool
from planning.rulebook.errors import Refused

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
        raise Refused("That machine has been removed from the cell.", "unknown_machine")

    def named(self, code: str | None) -> Machine:
        """Where the cell has only one, it need not be named."""
        for machine in self:
            if machine.code == code or not (code or self.several):
                return machine
        codes = ", ".join(map(str, self))
        if code:
            raise Refused(f"There is no machine {code}. The cell has {codes}.", "unknown_machine")
        raise Refused(f"Say which machine is meant: {codes}.", "which_machine")

    def named_or_first(self, code: str | None) -> Machine:
        return self.named(code) if code else self[0]

    def label(self, number: int | None) -> str:
        """Its code, where there are several to tell apart."""
        return next((machine.code for machine in self if machine.number == number and self.several), "")

    def able(self, codes: Sequence[str]) -> list[Machine]:
        """Those that an operation with this list may go to. A cell's only machine cuts everything."""
        return [machine for machine in self if machine.code in codes or not (codes and self.several)]
