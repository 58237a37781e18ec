"""What matters of an NC program for its tools, in the same terms for every control."""

import re
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field, replace
from enum import StrEnum, auto
from itertools import chain, pairwise
from posixpath import dirname
from typing import Any, NamedTuple

from planning.reader.limits import MAX_TEXT_LENGTH
from planning.reader.refusal import Refusal
from planning.rulebook.spellings import file_stem, program_key

# Up to a semicolon that is not within quotes.
BEFORE_A_COMMENT = re.compile(r'^(?=[^;\n]*+;)((?:[^";\n]++|"[^"\n]*+"?)*+);.*+', re.MULTILINE)
BACKWARD = "backward"


class Does(StrEnum):
    """Outlines are stored with these names."""

    SELECT = auto()  # Makes a tool ready, which a change may then take.
    SELECT_UNKNOWN = auto()  # The same for a tool whose number a variable holds.
    CHANGE = auto()
    MAY_CHANGE = auto()  # A code of the machine's maker.
    CALL = auto()
    CALL_CHANGER = auto()  # Calls what is the machine's own tool change, unless a program has that name.
    CALL_LABEL = auto()
    BRANCH = auto()  # A jump that may or may not be taken.
    JUMP = auto()
    JUMP_ANYWHERE = auto()  # Its label is computed.
    BACK_TO = auto()  # Returns to a block of the caller. In a main program it jumps.
    RETURN = auto()  # Ends a call to a label, and is passed over otherwise.
    END = auto()
    DOUBT = auto()
    # The parser turns these into branches and jumps.
    IF = auto()
    ELSE_IF = auto()
    ELSE = auto()
    LOOP = auto()
    CLOSE = auto()


class NcStep(NamedTuple):
    does: Does
    what: str = ""  # The tool, with "" for none; the program; or the label, with "" for one that is computed.
    otherwise: str = ""  # Another reading of a program's number, or BACKWARD for a label that is sought so.
    to: tuple[int, ...] = ()  # The steps at which it may go on.


END_OF_A_SUBPROGRAM = NcStep(Does.END, "subprogram")


class Listing(NamedTuple):
    """One program of a file, without its comments."""

    name: str  # As it calls itself.
    title: str
    code: str
    declared: str = ""  # Stands in for the name of its file, where it came without one.


class Dialect(NamedTuple):
    listings: Callable[[str], Iterator[Listing]]
    telling: re.Pattern[str]  # Finds the few blocks that can hold a step among the many that only move.
    steps_of: Callable[[str], Iterable[NcStep]]
    label: re.Pattern[str]
    opening: re.Pattern[str] | None = None  # A block's number and slash, unless `steps_of` reads those itself.

    def steps_in(self, line: str) -> list[NcStep]:
        block = self.opening.sub("", line) if self.opening else line
        return perhaps(self.steps_of(block), "/" in line[: len(line) - len(block)])


@dataclass(eq=False)
class Routine:
    file: str
    name: str
    title: str = ""
    head: str = ""  # The name of the first program in its file.
    is_inner: bool = False  # It stands after that one.
    has_file_name: bool = True  # Its file's name stands for it.
    steps: list[NcStep] = field(default_factory=list)
    # For a subprogram that returns to a block: the lowest and highest block number that lead to a step, and that step.
    blocks: list[list[int]] = field(default_factory=list)
    digest: str = ""  # Of its code. Earlier releases stored none.

    @classmethod
    def from_outline(cls, outline: dict[str, Any]) -> "Routine":
        steps = [NcStep(Does(does), what, otherwise, tuple(to)) for does, what, otherwise, *to in outline["steps"]]
        return replace(cls(**outline), steps=steps)

    @property
    def outline(self) -> dict[str, Any]:
        """As JSON holds it."""
        return vars(self) | {"steps": [[step.does.value, step.what, step.otherwise, *step.to] for step in self.steps]}

    @property
    def own_name(self) -> str:
        """Post-processors write O0000 where nobody gave a number."""
        return "" if program_key(self.name) == "0" else self.name

    @property
    def names(self) -> list[str]:
        """By which a routing may call it, the surest first."""
        names = (file_stem(self.file) if self.has_file_name else "", self.own_name, self.title)
        return [name for name in dict.fromkeys(names) if name]

    @property
    def folder(self) -> str:
        return dirname(self.file)

    @property
    def is_written_as_subprogram(self) -> bool:
        returns = (step == END_OF_A_SUBPROGRAM or (step.does is Does.BACK_TO and not step.to) for step in self.steps)
        return self.file.lower().endswith(".spf") or (any(returns) and NcStep(Does.END) not in self.steps)

    def shares_file_with(self, other: "Routine") -> bool:
        """A script may send all its files under one name, or none."""
        return (self.file, self.head) == (other.file, other.head)


class Allowance:
    """Counts down over a whole upload."""

    def __init__(self, most: int, refusal: str) -> None:
        self.left, self.refusal = most, refusal

    def spend(self, count: int = 1) -> None:
        self.left -= count
        if self.left < 0:
            raise Refusal(self.refusal)


def perhaps(steps: Iterable[NcStep], is_optional: bool) -> list[NcStep]:
    """Of a block that may be skipped, or has a condition."""
    steps = list(steps)
    if not (is_optional and steps) or steps[0].does in (Does.IF, Does.ELSE_IF, Does.ELSE, Does.LOOP, Does.CLOSE):
        return steps
    # The way that goes straight on comes first, and so sets the order of the tools.
    leaves = steps[-1].does in (Does.JUMP, Does.END, Does.BACK_TO)
    return [NcStep(Does.IF), *[NcStep(Does.ELSE)] * leaves, *steps, NcStep(Does.CLOSE)]


def parts_under(header: re.Pattern[str], text: str) -> Iterator[tuple[re.Match[str] | None, str]]:
    """Each header with the text up to the next, after whatever comes before the first."""
    for one, following in pairwise(chain([None], header.finditer(text), [None])):
        yield one, text[one.end() if one else 0 : following.start() if following else None]


def label_key(label: str) -> str:
    return re.sub(r"^N?0*(?=[0-9]+$)", "", label.upper())


def block_number(label: str) -> int | None:
    return int(label) if label.isdecimal() and len(label) < 10 else None


def printable(text: str) -> str:
    return "".join(filter(str.isprintable, text[-MAX_TEXT_LENGTH:])).strip()
