"""Why a file is not taken."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple


class Fault(NamedTuple):
    """`row` is the line of a text file, the row of a worksheet, or the place in a JSON list, from 1."""

    row: int
    column: str
    cause: str

    def __str__(self) -> str:
        place = f"Row {self.row}, column {self.column}" if self.column else f"Row {self.row}"
        return f"{place}: {self.cause}"


class Refusal(Exception):
    """Nothing of the file is imported. `faults` names each bad row, where the cause lies in rows."""

    def __init__(self, message: str, faults: Iterable[Fault] = ()) -> None:
        super().__init__(message)
        self.message = message
        self.faults = sorted(faults, key=lambda fault: fault.row)

    def __str__(self) -> str:
        return "\n".join([self.message, *map(str, self.faults)])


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
            asked.append(
                f"{quoted(self.time)} could be the time of a piece, of a load or of the whole lot. "
                "Say which, in the heading or as a file setting (--time-per, ?time_per=)."
            )
        if self.columns:
            asked.append(
                f"{listed([quoted(heading) for heading in self.columns])} may change what is to be made. "
                "Say in the column mapping what it holds, or that it is to be ignored (--ignore, ?ignore=)."
            )
        return asked


class BadValue(ValueError):
    """A cell cannot be read; the message is the cause."""


def refuse_if_any(faults: list[Fault]) -> None:
    if faults:
        count = len({fault.row for fault in faults})
        raise Refusal(f"Nothing was imported: {count:,} {'row is' if count == 1 else 'rows are'} wrong.", faults)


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
    return ", ".join(names[:most]) + (f" and {len(names) - most:,} more" if len(names) > most else "")
