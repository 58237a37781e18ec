"""Changes to tools and fixtures."""

from planning.desk import desk_locked
from planning.masterdata.edits import Values, discard, plans_affected, reload, store
from planning.masterdata.limits import check_magazine, check_pockets
from planning.masterdata.pallets import renumbering
from planning.masterdata.usage import fixture_usage, tool_usage
from planning.models import Cell, Fixture, Tool


def renames(row: Tool | Fixture, values: Values) -> bool:
    return bool(row.pk) and values.get("code", row.code) != row.code


def _back_on_every_machine(cell: Cell, tool: Tool) -> None:
    for row in (machine.row for machine in cell.machines if tool.code in machine.tools_out):
        row.tools_out = [code for code in row.tools_out if code != tool.code]
        row.save(update_fields=["tools_out"])


def save_tool(cell: Cell, who: str, tool: Tool, values: Values) -> None:
    with desk_locked(cell):
        reload(tool)
        if renames(tool, values):
            tool_usage(tool).refuse(f"Tool {tool}", "renamed")
        differing = store(cell, who, tool, values, "tool")
        if "out_of_service" in differing and not tool.out_of_service:
            _back_on_every_machine(cell, tool)
        if differing & {"slots", "copies", "permanent"}:
            check_magazine(cell)
        if "slots" in differing:
            check_pockets(cell, {tool.code})
        if differing - {"description"}:
            plans_affected(cell, f"Tool {tool} changed")


def delete_tool(cell: Cell, who: str, tool: Tool) -> None:
    with desk_locked(cell):
        reload(tool)
        tool_usage(tool).refuse(f"Tool {tool}", "deleted")
        _back_on_every_machine(cell, tool)
        discard(cell, who, tool, "tool")
        plans_affected(cell, f"Tool {tool} deleted")


def save_fixture(cell: Cell, who: str, fixture: Fixture, values: Values) -> None:
    with desk_locked(cell):
        reload(fixture)
        if renames(fixture, values):
            fixture_usage(fixture).refuse(f"Fixture {fixture}", "renamed")
        with renumbering(cell):
            differing = store(cell, who, fixture, values, "fixture")
        if differing:
            plans_affected(cell, f"Fixture {fixture} changed")


def delete_fixture(cell: Cell, who: str, fixture: Fixture) -> None:
    with desk_locked(cell):
        reload(fixture)
        fixture_usage(fixture).refuse(f"Fixture {fixture}", "deleted")
        with renumbering(cell):
            discard(cell, who, fixture, "fixture")
        plans_affected(cell, f"Fixture {fixture} deleted")
