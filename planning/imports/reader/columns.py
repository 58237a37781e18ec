"""What a column of an import holds, and the headings it goes by."""

import re
import unicodedata
from dataclasses import dataclass
from enum import Enum, auto

BRACKETS = re.compile(r"[(\[]([^()\[\]]*)[)\]]\s*$")
UNITS = {
    "minutes": {"min", "mins", "minutes", "minuten"},
    "hours": {"h", "hr", "hrs", "hours", "uur", "std"},
    "pieces": {"pcs", "pc", "ea", "st", "stk", "stuks", "pieces", "parts"},
}


class Holds(Enum):
    ID = auto()
    TEXT = auto()
    WHOLE = auto()
    NUMBER = auto()
    YES_NO = auto()
    DATE = auto()
    WEEK = auto()
    LIST = auto()  # Left as it is, for the kind's own module to take apart.


@dataclass(frozen=True)
class Column:
    name: str
    holds: Holds
    help: str
    aliases: str = ""  # Other headings, with commas between them.
    required: bool = False
    least: float = 0
    most: float = 1_000_000
    unit: str = ""
    unless: str = ""  # Another column that can stand in for this required one.
    from_mapics: bool = False  # Written with decimals and never with a thousands separator.
    numbered: bool = False  # May be spread over columns "Tool 1", "Tool 2" and so on.

    def headings(self) -> set[str]:
        return {plain(heading) for heading in (self.name, *self.aliases.split(","))} - {""}

    def goes_by(self, heading: str, known: set[str]) -> bool:
        """A unit in brackets is passed over only if it is ours: "Time (h)" must never be read as minutes."""
        bracket = BRACKETS.search(heading)
        if bracket and plain(bracket[1]) in UNITS.get(self.unit, ()):
            heading = heading[: bracket.start()]
        return (plain(heading).rstrip("0123456789") if self.numbered else plain(heading)) in known


def plain(heading: str) -> str:
    """Without case, accents, blanks and punctuation."""
    return "".join(filter(str.isalnum, unicodedata.normalize("NFKD", heading[:100]).casefold()))
