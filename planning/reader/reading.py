"""What the reader made of a file."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date
from itertools import islice
from typing import Any

from planning.reader.kinds import KINDS
from planning.reader.refusal import Fault, Refusal, quoted
from planning.reader.values.layout import StatedLayout
from planning.rulebook.pace import machines_by_minutes
from planning.rulebook.saying import say

UNPRINTED = ("row", "received", "lot", "state", "names", "is_open", "tools_from_program")
SAMPLE_ROWS = 5
YES, NO, NONE = say("reader.yes"), say("reader.no"), say("reader.none")


@dataclass(frozen=True)
class Reading:
    rows: list[Any]  # Of the kind's own row type.
    headings: dict[str, str]  # The columns that the file has, and what it calls them.
    notes: list[str]
    layout: StatedLayout = field(default_factory=StatedLayout, kw_only=True, compare=False)
    # Of a list that is taken without its bad rows: what is wrong with them, and their orders.
    faults: Sequence[Fault] = field(default=(), kw_only=True)
    skipped: Sequence[str] = field(default=(), kw_only=True)

    def as_json(self) -> list[dict[str, Any]]:
        """The rows that are in force, in a form that imports again."""
        return [one for row in self.rows if getattr(row, "is_open", True) for one in _by_machine(_printed(row))]

    def sample(self, count: int = SAMPLE_ROWS) -> list[dict[str, Any]]:
        """The first of them, each with its place in the file."""
        in_force = (row for row in self.rows if getattr(row, "is_open", True))
        return [{"row": row.row, **one} for row in islice(in_force, count) for one in _by_machine(_printed(row))]


def _by_machine(values: dict[str, Any]) -> Iterator[dict[str, Any]]:
    """An operation has a row for each set of machines with its own minutes."""
    if not (others := values.pop("machine_minutes", None)):
        yield values
        return
    for minutes, machines in machines_by_minutes(values["minutes"], values.get("machines") or (), others).items():
        own = values | {"minutes": minutes, "machines": machines}
        if cuts := values.get("cutting_minutes"):
            own["cutting_minutes"] = {tool: cut for tool, cut in cuts.items() if cut <= minutes}
        yield own


def _printed(row: Any) -> dict[str, Any]:
    values = row._asdict()
    if values.get("status"):
        values["ready"] = False
    if (values.get("tool_set") or values.get("tools_from_program")) and values.get("cutting_minutes") == {}:
        values |= {"tools": values["tools"] or None, "cutting_minutes": None}  # An empty list would mean no tools.
    return {
        name: value.isoformat() if isinstance(value, date) else value
        for name, value in values.items()
        if value is not None and name not in UNPRINTED
    }


def shown(value: object) -> str:
    if isinstance(value, bool):
        return YES if value else NO
    if isinstance(value, dict):
        value = [f"{key}:{shown(inner)}" for key, inner in value.items()]
    if isinstance(value, list):
        value = " ".join(map(str, value))
    return NONE if value in (None, "") else f"{value:g}" if isinstance(value, float) else str(value)


def as_table(sample: Sequence[Mapping[str, Any]], kind: str) -> tuple[list[str], list[list[str]]]:
    """The headings and cells of a sample. A database may have stored its keys in another order."""
    names = [
        name for name in ("row", *(column.name for column in KINDS[kind].columns)) if any(name in r for r in sample)
    ]
    return names, [[shown(row[name]) if row.get(name, "") != "" else "" for name in names] for row in sample]


@dataclass(frozen=True)
class Magazines(Reading):
    """A magazine file in a cell with several machines."""

    shares: Mapping[str, Reading]  # By machine. `rows` has them all.

    @classmethod
    def of(cls, shares: Mapping[str, Reading], notes: list[str]) -> "Magazines":
        rows = [row._replace(machine=machine) for machine, share in shares.items() for row in share.rows]
        headings = {name: heading for share in shares.values() for name, heading in share.headings.items()}
        return cls(rows, headings, notes, shares)


def for_machine(reading: Reading, machine: str) -> Magazines:
    """The file is said to be about that machine."""
    rows = [row for row in reading.rows if row.machine in (None, machine)]
    if len(rows) == len(reading.rows):
        return Magazines.of({machine: reading}, reading.notes)
    if not rows:
        raise Refusal(say("reader.no_row_of_machine", machine=quoted(machine)))
    notes = [*reading.notes, say("reader.other_machines", rows=len(reading.rows) - len(rows))]
    return Magazines.of({machine: Reading(rows, reading.headings, notes)}, notes)
