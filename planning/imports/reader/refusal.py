"""Why a file is not taken."""

from collections.abc import Iterable, Sequence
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


def listed(names: Sequence[str], most: int = 10) -> str:
    return ", ".join(names[:most]) + (f" and {len(names) - most:,} more" if len(names) > most else "")
