"""Changes to tools and fixtures, and adding those that routings name and the cell lacks."""

from collections.abc import Iterable
from typing import NamedTuple

from django.core.exceptions import ValidationError

from planning.changes import locked_against_imports, record
from planning.masterdata.edits import (
    KIND,
    Values,
    check_magazine,
    check_pockets,
    discard,
    plans_affected,
    reload,
    store,
)
from planning.masterdata.pallets import names_of, renumbering
from planning.masterdata.tombstones import by_pallet, carried_in, keeping_names, new_tombstones, numbered_faces
from planning.masterdata.tool_ids.names import NAMING_FIELDS, ToolNames, assumed_tools
from planning.masterdata.tool_ids.renaming import called_descriptions, keep_names, respell, settle_names
from planning.masterdata.usage import fixture_usage, tool_usage
from planning.models import Cell, Fixture, Operation, Tool
from planning.reader.kinds.routings import DEFAULT_FIXTURE
from planning.reader.limits import MAX_FIXTURES
from planning.rulebook.model.units import FaceKey
from planning.rulebook.saying import say
from planning.rulebook.spellings import ToolSpellings


def renames(row: Tool | Fixture, values: Values) -> bool:
    return bool(row.pk) and values.get("code", row.code) != row.code


def _back_on_every_machine(cell: Cell, tool: Tool) -> None:
    for row in (machine.row for machine in cell.machines if tool.code in machine.tools_out):
        row.tools_out = [code for code in row.tools_out if code != tool.code]
        row.save(update_fields=["tools_out"])


def _check_id_is_free(cell: Cell, tool: Tool, code: str) -> None:
    others = (one for one in ToolNames(cell).meanings(code, by_number_only=True) if one.tool != tool.code)
    if other := next(others, None):
        as_what = f"as {other.tool}" if other.number == other.tool else f"as a sister of {other.tool}"
        taken = "This tool exists already" + ("." if other.tool == code else f", {as_what}.")
        raise ValidationError({"code": taken + (" If the two are one, merge them." if tool.pk else "")})
    for holder in cell.tools.exclude(pk=tool.pk).exclude(other_names=[]):
        if ToolSpellings(holder.other_names).fitting(code):
            cause = f"Files and programs that say {code} mean tool {holder}"
            raise ValidationError({"code": f"{cause}. Take it out of that tool's “Also called” first."})


def save_tool(cell: Cell, who: str, tool: Tool, values: Values) -> None:
    """A new code takes the old one's place in routings, orders, magazines and the plan."""
    with locked_against_imports(cell):
        reload(tool)
        renamed = {tool.code: values["code"]} if renames(tool, values) else {}
        if renamed or not tool.pk:
            _check_id_is_free(cell, tool, values.get("code", tool.code))
        former = list(renamed) if renamed and tool_usage(tool) else []
        if tool.pk and values.get("description", tool.description) != tool.description:
            former += called_descriptions(cell, [tool])
        tool.listed = True
        differing = store(cell, who, tool, values, "tool")
        if renamed or former:
            tool.stands_apart &= not renamed
            keep_names(tool, former)
            tool.save()
        has_moved = not differing.isdisjoint(NAMING_FIELDS) and bool(settle_names(cell, renamed))
        reload(tool)
        if "out_of_service" in differing and not tool.out_of_service:
            _back_on_every_machine(cell, tool)
        if has_moved or differing & {"slots", "copies", "permanent"}:
            check_magazine(cell)
        if "slots" in differing:
            check_pockets(cell, {tool.code})
        if has_moved or differing - {"description", "other_names"}:
            plans_affected(cell, say("setup.tool_changed", tool=tool))


def delete_tool(cell: Cell, who: str, tool: Tool) -> None:
    with locked_against_imports(cell):
        reload(tool)
        tool_usage(tool).refuse("Tool", tool)
        _back_on_every_machine(cell, tool)
        discard(cell, who, tool, "tool")
        plans_affected(cell, say("setup.tool_deleted", tool=tool))


def save_fixture(cell: Cell, who: str, fixture: Fixture, values: Values) -> list[str]:
    """Answers with what its caller should know."""
    with locked_against_imports(cell):
        reload(fixture)
        if renames(fixture, values):
            fixture_usage(fixture).refuse("Fixture", fixture, renaming=True)
        before = numbered_faces(cell.fixtures.all())
        if "faces" not in values and fixture.faces and isinstance(values.get("pallets"), list):
            wanted = [(fixture.code, FaceKey(number)) for number in values["pallets"]]
            kept = keeping_names(wanted, {fixture.code: before.get(fixture.code, [])})
            values = {**values, "faces": names_of([face for _, face in kept])}
        with renumbering(cell):
            differing = store(cell, who, fixture, values, "fixture")
        reload(fixture)  # Its faces may have got letters.
        if differing:
            plans_affected(cell, say("setup.fixture_changed", fixture=fixture))
        return new_tombstones(by_pallet(before), carried_in(cell))


def delete_fixture(cell: Cell, who: str, fixture: Fixture) -> None:
    with locked_against_imports(cell):
        reload(fixture)
        fixture_usage(fixture).refuse("Fixture", fixture)
        with renumbering(cell):
            discard(cell, who, fixture, "fixture")
        plans_affected(cell, say("setup.fixture_deleted", fixture=fixture))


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
        tools = say("setup.so_many_tools", count=len(self.tools))
        fixtures = say("setup.so_many_fixtures", count=len(self.fixtures))
        return say("setup.both", one=tools, other=fixtures) if all(self) else tools if self.tools else fixtures

    def as_rows(self, cell: Cell, default_fixture: str = "") -> tuple[list[Tool], list[Fixture]]:
        """A default fixture stands for whatever is on a pallet, so every pallet place has one."""
        counts = dict.fromkeys((DEFAULT_FIXTURE, default_fixture), min(cell.pallet_places, MAX_FIXTURES))
        fixtures = [Fixture(cell=cell, code=code, count=counts.get(code, 1)) for code in self.fixtures]
        return assumed_tools(cell, self.tools), fixtures


def add_lacking(cell: Cell, who: str) -> Lacking:
    with locked_against_imports(cell):
        respell(cell, {})  # Earlier releases took a tool in another spelling for a lacking one.
        if lacking := Lacking.of(cell):
            tools, fixtures = lacking.as_rows(cell)
            Tool.objects.bulk_create(tools)
            Fixture.objects.bulk_create(fixtures)
            record(cell, who, KIND, say("setup.lacking_added", lacking=lacking))
            plans_affected(cell, say("setup.equipment_added"))
    return lacking
