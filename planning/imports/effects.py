"""What an import does to a cell, told in the words of the preview."""

import hashlib
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from enum import StrEnum
from typing import Any, NamedTuple, TypeVar

from django.db.models import Model, QuerySet

from planning.masterdata.equipment import Lacking
from planning.reader.reading import shown
from planning.reader.refusal import noted
from planning.rulebook.saying import clauses, paragraph, say, term

LISTED_PER_VERB = 1000
CHUNK = 900  # SQLite limits the parameters of a query.
COUNTED = {
    "added": "imports.count_added",
    "changed": "imports.count_changed",
    "removed": "imports.count_removed",
    "closed": "imports.count_closed",
    "flagged": "imports.count_flagged",
    "unchanged": "imports.count_unchanged",
}
M = TypeVar("M", bound=Model)


class Verb(StrEnum):
    """In the order in which they deserve the planner's attention."""

    FLAGGED = "flagged"
    CLOSED = "closed"
    REMOVED = "removed"
    CHANGED = "changed"
    ADDED = "added"


# A waiting file's fingerprint is stored, so this spelling must stay.
SPELT = {verb: f"Change(verb={verb!r}" for verb in Verb}


class RowChange(NamedTuple):
    verb: Verb
    name: str
    detail: str


@dataclass
class Effects:
    """It keeps its tallies as it goes, since they are read while bookings wait."""

    changes: dict[Verb, list[RowChange]] = field(default_factory=lambda: {verb: [] for verb in Verb})
    spelt_out: list[str] = field(default_factory=list)
    unchanged: int = 0
    notes: list[str] = field(default_factory=list)
    question: str = ""  # What somebody must confirm before it is kept.
    replan: bool = False  # Whether released work is touched.
    lacking: Lacking = field(default_factory=lambda: Lacking([], []))

    def add(self, verb: Verb, name: str, detail: str = "") -> None:
        told = self.changes[verb]
        # The codes of those that are only counted would take a fifth more memory.
        told.append(RowChange(verb, name, detail if len(told) < LISTED_PER_VERB else str(detail)))
        self.spelt_out.append(f"{SPELT[verb]}, name={name!r}, detail={detail!r})")

    def take_in(self, part: "Effects", label: str = "", noun: str = "") -> None:
        """Those of one part of the file. Each is told under a machine's `label`, and named by the sentence `noun`."""

        def labelled(text: str) -> str:
            return say("reader.of_machine", machine=label, text=text) if label and text else text

        for verb, name, detail in (change for changes in part.changes.values() for change in changes):
            self.add(verb, labelled(say(noun, name=name) if noun else name), detail)
        self.unchanged += part.unchanged
        self.replan, self.lacking = self.replan or part.replan, self.lacking or part.lacking
        self.notes += map(labelled, part.notes)
        self.question = paragraph(self.question, labelled(part.question))

    @property
    def changes_anything(self) -> bool:
        return bool(self.spelt_out)

    def add_differences(self, name: str, differences: Sequence[str]) -> None:
        if differences:
            self.add(Verb.CHANGED, name, clauses(differences))
        else:
            self.unchanged += 1

    def note(self, code: str, names: Sequence[str]) -> None:
        self.notes += noted(code, names)

    def note_lookalikes(self, unknown: Iterable[str], known: Iterable[str]) -> None:
        """Ids are matched exactly. A spreadsheet or a typist may have made one id look like a new one."""
        twins = {name.lstrip("0").casefold(): name for name in known}
        pairs = [
            say("imports.lookalike", name=name, known=twin)
            for name in unknown
            if (twin := twins.get(name.lstrip("0").casefold()))
        ]
        self.note("imports.lookalikes", pairs)

    @property
    def counts(self) -> dict[str, int]:
        return {verb.value: len(self.changes[verb]) for verb in reversed(Verb)} | {"unchanged": self.unchanged}

    @property
    def summary(self) -> str:
        counted = [say(COUNTED[verb], count=count) for verb, count in self.counts.items() if count]
        return say("imports.summary", counts=counted) if counted else say("imports.no_rows")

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
            column = (labels or {}).get(name, name.replace("_", " "))
            differences.append(say("imports.value_changed", column=term(column), old=shown(old), new=shown(new)))
    return differences


def named(rows: QuerySet[M], key: str, names: Sequence[str]) -> dict[str, M]:
    chunks = (rows.filter(**{f"{key}__in": names[at : at + CHUNK]}).order_by() for at in range(0, len(names), CHUNK))
    return {getattr(row, key): row for chunk in chunks for row in chunk}
