"""An operation may have a row for each set of machines, with the minutes that those take."""

from collections.abc import Collection, Sequence
from typing import Any, NamedTuple

from planning.reader.kinds.routings.columns import MACHINES, MINUTES
from planning.reader.kinds.tool_lists import TOOLS
from planning.reader.refusal import quoted
from planning.reader.tables.table import Table
from planning.rulebook.saying import say

THE_REST = ""


class Timed(NamedTuple):
    """What one row says."""

    row: int
    minutes: float
    machines: Sequence[str]
    tools: Collection[str]


def timing(table: Table, operation: str, rows: Sequence[Timed], cuts: Collection[float]) -> dict[str, Any]:
    """Its `minutes`, `machines` and `machine_minutes`. Beside other minutes, a row with no machines is for the rest."""
    named = list(dict.fromkeys(code for one in rows for code in one.machines)) or None
    if all(one.minutes == rows[0].minutes for one in rows):
        return {"machines": named}
    firsts: dict[str, Timed] = {}
    is_clear = True
    for one in rows:
        for code in one.machines or [THE_REST]:
            if (first := firsts.setdefault(code, one)).minutes != one.minutes:
                kind = "reader.machine_minutes_differ" if code else "reader.minutes_differ"
                own = {"machine": quoted(code)} if code else {}
                table.fault(one.row, MINUTES.name, say(kind, row=first.row, operation=quoted(operation), **own))
                is_clear = False
                break
    if is_clear:
        _check_tools(table, operation, rows)
    # The tools' cutting minutes have to fit into the usual ones.
    usual = firsts.get(THE_REST, next((one for one in rows if one.minutes >= max(cuts, default=0)), rows[0])).minutes
    others = {code: one.minutes for code, one in firsts.items() if code and one.minutes != usual}
    return {MINUTES.name: usual, MACHINES.name: None if THE_REST in firsts else named, "machine_minutes": others}


def _check_tools(table: Table, operation: str, rows: Sequence[Timed]) -> None:
    """An operation has one list of tools. It may also be that the times are those of the tools."""
    by_time: dict[float, tuple[int, set[str]]] = {}
    for one in (one for one in rows if one.tools):
        by_time.setdefault(one.minutes, (one.row, set()))[1].update(one.tools)
    lists = list(by_time.values())
    for row, tools in lists[1:]:
        if tools != lists[0][1]:
            cause = say("reader.tools_differ_by_machine", row=lists[0][0], operation=quoted(operation))
            table.fault(row, TOOLS.name, cause)
