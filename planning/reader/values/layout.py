"""What a site can say about its files where they do not say it themselves."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date

from planning.reader.limits import MAX_ID_LENGTH
from planning.reader.refusal import Refusal, quoted
from planning.reader.values.numbers import readings
from planning.reader.values.units import plain
from planning.rulebook.saying import say

DATE_ORDERS = {"dmy": "day first", "mdy": "month first", "ymd": "year first"}
DECIMAL_MARKS = {".": "point", ",": "comma"}
# What can be saved for a kind of file, or stated for one file.
SETTINGS = (
    "columns",
    "skip_rows",
    "encoding",
    "date_order",
    "decimal_mark",
    "sheet",
    "time_unit",
    "time_per",
    "device",
    "ignore",
)
OPEN, HOLD, COMPLETE, CANCELLED = "open", "hold", "complete", "cancelled"
STATUS_MEANINGS = {OPEN: "open", HOLD: "open, but not ready", COMPLETE: "complete", CANCELLED: "cancelled"}
IGNORED = "-"
POSITION = re.compile(r"[1-9][0-9]{0,2}")
SPAN = re.compile(r"([1-9][0-9]{0,3})-([1-9][0-9]{0,3})")


def status_key(word: str) -> str:
    """The same for "In Process" and "in_process", and for 10 and 10.0."""
    numbers = readings(word.strip()[:20])
    return f"{min(numbers.values()):g}" if numbers else plain(word) or word.strip()


def status_answer(text: str) -> tuple[str, str]:
    """Of WORD=MEANING, as the command and the API take it."""
    word, _, meaning = text.rpartition("=")
    if not word.strip() or len(word) > 100 or not word.isprintable() or meaning not in STATUS_MEANINGS:
        raise ValueError(f"write it as WORD=MEANING, where the meaning is one of {', '.join(STATUS_MEANINGS)}")
    return word.strip(), meaning


@dataclass(frozen=True)
class StatedLayout:
    """`columns` says where each of ours is: a heading, a column number ("3"), characters ("8-22"), or nowhere ("-")."""

    columns: Mapping[str, str] = field(default_factory=dict)
    skip_rows: int = 0  # Above the data, where columns go by number or characters.
    encoding: str = ""
    date_order: str = ""
    decimal_mark: str = ""
    sheet: str = ""
    known_tools: frozenset[str] = frozenset()  # A cell that holds just such an id is not split into a list.
    time_unit: str = ""
    device: str = ""  # In an MTConnect document.
    time_zone: str = ""  # The cell's.
    machine: str = ""  # That a magazine file is about.
    devices: Mapping[str, str] = field(default_factory=dict)  # The machine of each, where the cell has several.
    default_fixture: str = ""  # Of the operations that name none.
    due: date | None = None  # Of the new jobs that have none.
    filename: str = ""  # An NC program may have no other name.
    time_per: str = ""  # A piece, a load or a lot.
    asks_time_per: bool = False  # Also of a heading that was mapped, since somebody is there to answer.
    ignore: Sequence[str] = ()  # Headings that are neither guessed at nor asked about.
    statuses: Mapping[str, str] = field(default_factory=dict)  # The meaning of each of the ERP's words.
    skip_bad_rows: bool = False
    routings: Mapping[str, Mapping[str, int]] = field(default_factory=dict)  # Parts per load, by item and operation.

    def __post_init__(self) -> None:
        if len(self.default_fixture) > MAX_ID_LENGTH or not self.default_fixture.isprintable():
            raise Refusal(say("reader.bad_default_fixture", most=MAX_ID_LENGTH))
        if sum(map(bool, (self.headings, self.positions, self.spans))) > 1:
            raise Refusal(say("reader.mapping_mixed"))
        for name, span in self.spans.items():
            if span.start >= span.stop:
                raise Refusal(say("reader.mapping_backwards", column=name, span=quoted(self.columns[name])))

    @property
    def positions(self) -> dict[str, int]:
        return {name: int(place) - 1 for name, place in self.columns.items() if POSITION.fullmatch(place)}

    @property
    def spans(self) -> dict[str, slice]:
        found = {name: SPAN.fullmatch(place) for name, place in self.columns.items()}
        return {name: slice(int(span[1]) - 1, int(span[2])) for name, span in found.items() if span}

    @property
    def headings(self) -> dict[str, str]:
        counted = self.positions | self.spans
        return {name: place for name, place in self.columns.items() if name not in counted and place != IGNORED}
