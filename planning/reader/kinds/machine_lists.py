"""A cell that names machines: `M1 M2`, `M1, M2` or a JSON list."""

import re
from typing import Any

from planning.reader.refusal import BadValue
from planning.reader.tables.table import Table
from planning.reader.values.text import read_id
from planning.rulebook.saying import say

MOST_NAMED = 100


def machines_in(table: Table, row: int, column: str, cell: Any) -> list[str] | None:
    parts = re.split(r"[,;|/\s]", cell) if isinstance(cell, str) else cell if isinstance(cell, list) else [cell]
    try:
        if len(codes := [part for part in parts if str(part).strip()]) > MOST_NAMED:
            raise BadValue(say("reader.too_many_machines", most=MOST_NAMED))
        return list(dict.fromkeys(map(read_id, codes))) or None
    except BadValue as error:
        table.fault(row, column, error.cause)
        return None
