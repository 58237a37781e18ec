"""An operation's machines, and its minutes on each, as a file changes them."""

from collections.abc import Collection, Mapping
from typing import Any

from planning.models import Operation
from planning.models.routings import LEAST_MINUTES, MOST_MINUTES
from planning.reader.kinds.routings import OperationRow
from planning.rulebook.pace import machines_by_minutes


def timing_of(row: OperationRow, stored: Operation, columns: Collection[str]) -> dict[str, Any]:
    """The values to store. Where the file has no column of machines, each stays as much slower as it was."""
    if "machines" not in columns:
        if not stored.machine_minutes or row.minutes == stored.minutes:
            return {"minutes": row.minutes}
        scaled = {code: round(own * row.minutes / stored.minutes, 2) for code, own in stored.machine_minutes.items()}
        within = {code: min(MOST_MINUTES, max(LEAST_MINUTES, own)) for code, own in scaled.items()}
        return {"minutes": row.minutes, "machine_minutes": within}
    given = row.minutes, row.machines or [], row.machine_minutes or {}
    if stored.pk and _meaning(*given) == _meaning(stored.minutes, stored.machines, stored.machine_minutes):
        return {}
    return dict(zip(("minutes", "machines", "machine_minutes"), given, strict=True))


def _meaning(usual: float, machines: Collection[str], others: Mapping[str, float]) -> dict[float, set[str]]:
    return {minutes: set(codes) for minutes, codes in machines_by_minutes(usual, machines, others).items()}
