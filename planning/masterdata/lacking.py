"""The tools and fixtures that routings name and the cell does not have, and adding them."""

from collections.abc import Iterable
from typing import NamedTuple

from planning.changes import record
from planning.changes.desk import desk_locked
from planning.masterdata.edits import KIND, plans_affected
from planning.masterdata.tool_ids.names import assumed_tools
from planning.masterdata.tool_ids.renaming import respell
from planning.models import Cell, Fixture, Operation, Tool
from planning.reader.kinds.routings import DEFAULT_FIXTURE


class Lacking(NamedTuple):
    tools: list[str]
    fixtures: list[str]

    @classmethod
    def of(cls, cell: Cell, operations: Iterable[Operation] | None = None) -> "Lacking":
        """In those operations, or in all."""
        every = Operation.objects.filter(item__cell=cell).only("tools", "fixture")
        steps = list(every if operations is None else operations)
        tools = {tool for step in steps for tool in step.tools} - set(cell.tools.values_list("code", flat=True))
        fixtures = {step.fixture for step in steps} - set(cell.fixtures.values_list("code", flat=True))
        return cls(sorted(tools), sorted(fixtures))

    def __bool__(self) -> bool:
        return bool(self.tools or self.fixtures)

    def __str__(self) -> str:
        counts = (("tool", len(self.tools)), ("fixture", len(self.fixtures)))
        return " and ".join(f"{count:,} {noun}{'s' * (count > 1)}" for noun, count in counts if count)

    def as_rows(self, cell: Cell, default_fixture: str = "") -> tuple[list[Tool], list[Fixture]]:
        """A default fixture stands for whatever is on a pallet, so every pallet place has one."""
        counts = dict.fromkeys((DEFAULT_FIXTURE, default_fixture), min(cell.pallet_places, 100))
        fixtures = [Fixture(cell=cell, code=code, count=counts.get(code, 1)) for code in self.fixtures]
        return assumed_tools(cell, self.tools), fixtures


def add_lacking(cell: Cell, who: str) -> Lacking:
    with desk_locked(cell):
        respell(cell, {})  # Earlier releases took a tool in another spelling for a lacking one.
        if lacking := Lacking.of(cell):
            tools, fixtures = lacking.as_rows(cell)
            Tool.objects.bulk_create(tools)
            Fixture.objects.bulk_create(fixtures)
            record(cell, who, KIND, f"Added {lacking} that routings name")
            plans_affected(cell, "Tools or fixtures were added")
    return lacking
