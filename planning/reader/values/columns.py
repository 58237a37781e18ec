"""What a column of an import holds, and the headings it goes by."""

import re
from collections.abc import Callable, Collection
from dataclasses import dataclass
from enum import Enum, auto
from functools import cached_property, lru_cache

from planning.reader.values import units
from planning.reader.values.units import TIME_UNITS, UNIT_OF, plain, unit_named, without_unit, words_of

# Epicor puts the table before a field, and SAP the field of its unit behind.
ERP_TRIMMINGS = re.compile(
    r"^job(?:head|oper|asmbl)[_.]|^mfgorder|\((?:=?[A-Z]*MEINS?|base|pcs|ea|pieces|stk)\)\s*$", re.I
)
ESTIMATE = {"est", "estimated", "std", "standard", "planned", "expected", "default", "in", "op", "operation", "cnc"}


@lru_cache(maxsize=4096)
def erp_key(heading: str) -> str:
    """The same for "Qty Completed", "completed_quantity" and "JobHead_QtyCompleted"."""
    key = plain(ERP_TRIMMINGS.sub("", heading[:100].strip()).replace("%", "percent").replace("#", "no"))
    key = re.sub("(?:number|num)$", "no", key.replace("quantity", "qty").replace("qtybase", "qty"))
    return f"{key[3:]}qty" if key.startswith("qty") else key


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
    # Headings that serve where none of the above is there, the best first. "a & b" is a, in a header that has b.
    otherwise: str = ""
    suits: Callable[[str, Collection[str]], bool] | None = None  # Whether such a heading's values are of this kind.
    scales: bool = False  # A time whose heading may say that it is for a piece or a lot.
    is_remark: bool = False  # It makes no row of an empty one, and no file is refused for it.

    @property
    def label(self) -> str:
        return self.name.replace("_", " ").capitalize() if self.name.islower() else self.name

    @property
    def stand_ins(self) -> list[str]:
        return self.unless.split()

    @property
    def runs_on(self) -> bool:
        """It takes the rest of each row, however long that is."""
        return self.numbered and self.place is not None

    @property
    def is_duration(self) -> bool:
        return self.unit in units.SECONDS_IN

    def headings(self) -> set[str]:
        return {plain(heading) for heading in (self.name, *self.aliases.split(","))} - {""}

    @cached_property
    def erp_ranks(self) -> dict[str, list[tuple[int, str]]]:
        """By the key of each heading: its rank, and the key of the one that must be there too."""
        ranks: dict[str, list[tuple[int, str]]] = {}
        for rank, entry in enumerate(filter(None, f"{self.otherwise},{self.name},{self.aliases}".split(","))):
            heading, _, beside = entry.partition("&")
            ranks.setdefault(erp_key(heading), []).append((rank, erp_key(beside)))
        return ranks

    @property
    def ranks_own_heading(self) -> bool:
        return self.name in self.otherwise.split(", ")

    def is_named(self, heading: str) -> bool:
        return erp_key(heading) in self.erp_ranks

    def rank_of(self, heading: str, header: Collection[str]) -> int | None:
        """Among the headings that serve otherwise. `header` has the keys of all."""
        if self.scales:
            return self._rank_as_time(heading)
        ranks = self.erp_ranks.get(erp_key(heading), ()) if self.otherwise else ()
        return next((rank for rank, beside in ranks if not beside or beside in header), None)

    def _rank_as_time(self, heading: str) -> int | None:
        """As in "Est. run hours per piece". One that says what it is for comes first."""
        basis, unit, text = units.time_is_for(heading), without_unit(heading).unit, " ".join(words_of(heading))
        for words in units.IS_FOR.values():
            text = words.sub("", text)
        rest = [word for word in text.split() if word not in ESTIMATE and UNIT_OF.get(word) not in TIME_UNITS]
        measures = {plain(measure) for measure in self.measures.split(",")}
        if self.required:
            measures |= {"cycle", "zeit", "tijd", "machine", *([""] if unit else [])}
        if "".join(rest) in measures and (unit in TIME_UNITS or (self.required and not unit)):
            return [*units.IS_FOR, ""].index(basis)
        return None

    def goes_by(self, heading: str, known: set[str]) -> bool:
        """With no unit in brackets, or with ours."""
        bracket = units.BRACKETS.search(heading)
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
