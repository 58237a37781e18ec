"""What a column of an import holds, and the headings it goes by."""

from dataclasses import dataclass
from enum import Enum, auto

from planning.imports.reader.units import BRACKETS, SECONDS_IN, TIME_UNITS, plain, unit_named, without_unit


class Holds(Enum):
    ID = auto()
    TEXT = auto()
    WHOLE = auto()
    NUMBER = auto()
    YES_NO = auto()
    DATE = auto()
    MOMENT = auto()  # A date, with or without a time.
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
    unless: str = ""  # Other columns that can stand in for this required one, with blanks between them.
    from_mapics: bool = False  # Written with decimals and never with a thousands separator.
    numbered: bool = False  # May be spread over columns "Tool 1", "Tool 2" and so on.
    measures: str = ""  # Headings of a length of time that fit with any unit, as "run time" in "Run time (h)".
    place: int | None = None  # Where a file with no header has it, from 0.

    @property
    def stand_ins(self) -> list[str]:
        return self.unless.split()

    @property
    def runs_on(self) -> bool:
        """It takes the rest of each row, however long that is."""
        return self.numbered and self.place is not None

    @property
    def is_duration(self) -> bool:
        return self.unit in SECONDS_IN

    def headings(self) -> set[str]:
        return {plain(heading) for heading in (self.name, *self.aliases.split(","))} - {""}

    def goes_by(self, heading: str, known: set[str]) -> bool:
        """With no unit in brackets, or with ours."""
        bracket = BRACKETS.search(heading)
        if bracket and self.unit and unit_named(bracket[1]) == self.unit:
            heading = heading[: bracket.start()]
        return (plain(heading).rstrip("0123456789") if self.numbered else plain(heading)) in known

    def is_timed_by(self, heading: str, known: set[str]) -> bool:
        """In whatever unit. Where we cannot do without the column, its cells or the site's setting may give that."""
        base, unit = without_unit(heading)
        measures = {plain(measure) for measure in self.measures.split(",")} - {""}
        if unit in TIME_UNITS:
            return base in known | measures or (not base and self.name == self.unit)
        return not unit and self.required and base in measures
