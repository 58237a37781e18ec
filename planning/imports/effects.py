"""What an import does to a cell, told in the words of the preview."""

import hashlib
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from enum import StrEnum
from typing import Any, NamedTuple, TypeVar

from django.db.models import Model, QuerySet

from planning.masterdata.equipment import Lacking
from planning.reader.reading import shown
from planning.reader.refusal import listed

LISTED_PER_VERB = 1000
CHUNK = 900  # SQLite limits the parameters of a query.
M = TypeVar("M", bound=Model)


class Verb(StrEnum):
    """In the order in which they deserve the planner's attention."""

    FLAGGED = "flagged"
    CLOSED = "closed"
    REMOVED = "removed"
    CHANGED = "changed"
    ADDED = "added"


class Change(NamedTuple):
    verb: Verb
    name: str
    detail: str


@dataclass
class Effects:
    """It keeps its tallies as it goes, since they are read while bookings wait."""

    changes: dict[Verb, list[Change]] = field(default_factory=lambda: {verb: [] for verb in Verb})
    spelt_out: list[str] = field(default_factory=list)
    unchanged: int = 0
    notes: list[str] = field(default_factory=list)
    question: str = ""  # What somebody must confirm before it is kept.
    replan: bool = False  # Whether released work is touched.
    lacking: Lacking = field(default_factory=lambda: Lacking([], []))

    def add(self, verb: Verb, name: str, detail: str = "") -> None:
        self.changes[verb].append(change := Change(verb, name, detail))
        self.spelt_out.append(repr(change))

    def take_in(self, part: "Effects", label: str = "", noun: str = "") -> None:
        """Those of one part of the file. With a label, each is told under it; a noun goes before each name."""
        lead = f"{label}: " if label else ""
        for verb, name, detail in (change for changes in part.changes.values() for change in changes):
            self.add(verb, lead + (f"{noun} {name}" if noun else name), detail)
        self.unchanged += part.unchanged
        self.replan, self.lacking = self.replan or part.replan, self.lacking or part.lacking
        self.notes += [lead + note for note in part.notes]
        self.question = " ".join(filter(None, [self.question, part.question and lead + part.question]))

    @property
    def changes_anything(self) -> bool:
        return bool(self.spelt_out)

    def add_differences(self, name: str, differences: Sequence[str]) -> None:
        if differences:
            self.add(Verb.CHANGED, name, "; ".join(differences))
        else:
            self.unchanged += 1

    def note(self, lead: str, names: Sequence[str]) -> None:
        if names:
            self.notes.append(f"{lead}: {listed(names)}.")

    def note_lookalikes(self, unknown: Iterable[str], known: Iterable[str]) -> None:
        """Ids are matched exactly. A spreadsheet or a typist may have made one id look like a new one."""
        twins = {name.lstrip("0").casefold(): name for name in known}
        pairs = [f"{name} for {twin}" for name in unknown if (twin := twins.get(name.lstrip("0").casefold()))]
        self.note("Taken as other ids, though they differ only in leading zeros or letter case", pairs)

    @property
    def counts(self) -> dict[str, int]:
        return {verb.value: len(self.changes[verb]) for verb in reversed(Verb)} | {"unchanged": self.unchanged}

    @property
    def summary(self) -> str:
        counted = ", ".join(f"{count:,} {verb}" for verb, count in self.counts.items() if count)
        return f"{counted}." if counted else "No rows."

    @property
    def listed(self) -> list[dict[str, str]]:
        return [change._asdict() for changes in self.changes.values() for change in changes[:LISTED_PER_VERB]]

    @property
    def fingerprint(self) -> str:
        told = [*sorted(self.spelt_out), *self.lacking.tools, *self.lacking.fixtures]
        return hashlib.sha256(f"[{', '.join(told)}]".encode()).hexdigest()


def assign(row: Model, values: Mapping[str, Any], labels: Mapping[str, str] | None = None) -> list[str]:
    """Set the fields without saving, and describe those that differ, as "due 2027-01-14 → 2027-01-15"."""
    differences = []
    for name, new in values.items():
        if (old := getattr(row, name)) != new:
            setattr(row, name, new)
            differences.append(f"{(labels or {}).get(name, name.replace('_', ' '))} {shown(old)} → {shown(new)}")
    return differences


def named(rows: QuerySet[M], key: str, names: Sequence[str]) -> dict[str, M]:
    chunks = (rows.filter(**{f"{key}__in": names[at : at + CHUNK]}).order_by() for at in range(0, len(names), CHUNK))
    return {getattr(row, key): row for chunk in chunks for row in chunk}
