"""Why a file is not taken."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from planning.rulebook.saying import Refused, say


class Fault(NamedTuple):
    """`row` is the line of a text file, the row of a worksheet, or the place in a JSON list, from 1."""

    row: int
    column: str
    cause: str

    def __str__(self) -> str:
        place = f"Row {self.row}, column {self.column}" if self.column else f"Row {self.row}"
        return f"{place}: {self.cause}"


class Refusal(Refused):
    """Nothing of the file is imported. `faults` names each bad row, where the cause lies in rows."""

    def __init__(self, message: str, faults: Iterable[Fault] = ()) -> None:
        super().__init__(message, "bad_file")
        self.faults = sorted(faults, key=lambda fault: fault.row)

    def __str__(self) -> str:
        return "\n".join([self.message, *map(str, self.faults)]) if self.faults else self.message


@dataclass
class Doubts:
    """What only a person can say of a file."""

    columns: list[str] = field(default_factory=list)  # Headings that may change what is to be made.
    time: str = ""  # A heading that may be for a piece, a load or a lot.
    statuses: list[str] = field(default_factory=list)  # Unknown words. Each is a fault of its rows too.

    @property
    def questions(self) -> list[str]:
        asked = []
        if self.time:
            asked.append(say("reader.time_per_open", heading=quoted(self.time)))
        if self.columns:
            asked.append(say("reader.columns_in_doubt", headings=listed([quoted(heading) for heading in self.columns])))
        return asked


class BadValue(ValueError):
    """A cell cannot be read."""

    def __init__(self, cause: str) -> None:
        self.cause = cause


def refuse_if_any(faults: list[Fault]) -> None:
    if faults:
        count = len({fault.row for fault in faults})
        raise Refusal(say("reader.bad_rows", count=count), faults)


def quoted(value: object) -> str:
    """A value as messages show it: short, and free of characters that a terminal or database would choke on."""
    text = str(value)
    shown = "".join(letter if letter.isprintable() else "?" for letter in text[:60])
    return f'"{shown}…"' if len(text) > 60 else f'"{shown}"'


def as_shown(cell: object) -> str:
    """Fit for a page or a database, and still the same heading to the reader."""
    text = str(cell)[:100]
    return text if text.isprintable() else "".join(letter if letter.isprintable() else " " for letter in text)


def listed(names: Sequence[str], most: int = 10) -> str:
    if len(names) > most:
        return say("reader.list_and_more", names=names[:most], more=len(names) - most)
    return say("reader.list", names=names)


def noted(code: str, names: Sequence[str], shown: int = 10, /, **values: object) -> list[str]:
    """The note that lists them, if there are any."""
    return [say(code, names=listed(names, shown), **values)] if names else []
