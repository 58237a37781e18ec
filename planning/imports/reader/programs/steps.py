"""What matters of an NC program for its tools, in the same terms for every control."""

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from enum import Enum, auto
from itertools import chain, pairwise
from typing import NamedTuple

from planning.imports.reader.limits import MAX_PROGRAM_STEPS, MAX_PROGRAMS
from planning.imports.reader.refusal import Refusal

LONGEST_BLOCK = 1000  # What follows is not read; no control takes so long a line.
USUAL_BLOCK = 50  # Characters. A longer one counts as several against the limit.
# Up to a semicolon that is not within quotes.
BEFORE_A_COMMENT = re.compile(r'^(?=[^;\n]*+;)((?:[^";\n]++|"[^"\n]*+"?)*+);.*+', re.MULTILINE)


class Does(Enum):
    SELECT = auto()  # Makes a tool ready, which a change may then take.
    SELECT_UNKNOWN = auto()  # The same for a tool whose number a variable holds.
    CHANGE = auto()
    CALL = auto()
    CALL_LABEL = auto()
    BRANCH = auto()  # A jump that may or may not be taken.
    JUMP = auto()
    RETURN = auto()  # Ends a call to a label, and is passed over otherwise.
    END = auto()
    CLOSE = auto()  # Ends an IF or a loop, so that what came just before was conditional.


class Step(NamedTuple):
    does: Does
    what: str = ""  # The tool, with "" for none; the program; or the label, with "" for one that is computed.
    otherwise: str = ""  # Another reading of a program's number.


class Listing(NamedTuple):
    """One program of a file, without its comments."""

    name: str  # As it calls itself.
    title: str
    code: str


class Dialect(NamedTuple):
    listings: Callable[[str], Iterator[Listing]]
    telling: re.Pattern[str]  # Finds the few blocks that can hold a step among the many that only move.
    steps_in: Callable[[str], Iterator[Step]]
    label: re.Pattern[str]


@dataclass(eq=False)
class Routine:
    file: str
    name: str
    title: str
    is_first: bool  # In its file.
    steps: list[Step] = field(default_factory=list)
    places: list[int] = field(default_factory=list)  # Of each step, in the code.
    labels: dict[str, list[int]] = field(default_factory=dict)  # The places of those that a step names.


class Allowance:
    """Counts down over a whole upload."""

    def __init__(self, most: int, refusal: str) -> None:
        self.left, self.refusal = most, refusal

    def spend(self, count: int = 1) -> None:
        self.left -= count
        if self.left < 0:
            raise Refusal(self.refusal)


class Parser:
    def __init__(self) -> None:
        self.programs = Allowance(MAX_PROGRAMS, f"There are more than {MAX_PROGRAMS:,} programs. Send them in parts.")
        self.blocks = Allowance(
            MAX_PROGRAM_STEPS,
            f"More than {MAX_PROGRAM_STEPS:,} blocks do more than move. Send the programs in parts.",
        )

    def routines(self, file: str, text: str, dialect: Dialect) -> Iterator[Routine]:
        for count, (name, title, code) in enumerate(dialect.listings(text)):
            self.programs.spend()
            routine = Routine(file, name, title, is_first=not count)
            for place, block in _blocks(code, dialect.telling):
                steps = list(dialect.steps_in(block))
                self.blocks.spend(1 + len(block) // USUAL_BLOCK)
                routine.steps += steps
                routine.places += [place] * len(steps)
            _find_labels(routine, code, dialect.label)
            yield routine


def _blocks(code: str, telling: re.Pattern[str]) -> Iterator[tuple[int, str]]:
    end = 0
    while end < len(code) and (found := telling.search(code, end)):
        start = code.rfind("\n", 0, found.end() - 1) + 1
        end = code.find("\n", found.end() - 1) + 1 or len(code)
        yield start, code[start : min(end, start + LONGEST_BLOCK)].strip()


def _find_labels(routine: Routine, code: str, label: re.Pattern[str]) -> None:
    wanted = {step.what for step in routine.steps if step.does in (Does.CALL_LABEL, Does.BRANCH, Does.JUMP)}
    for found in label.finditer(code) if wanted else ():
        for name in wanted.intersection(label_key(group) for group in found.groups() if group):
            routine.labels.setdefault(name, []).append(found.start())


def parts_under(header: re.Pattern[str], text: str) -> Iterator[tuple[re.Match[str] | None, str]]:
    """Each header with the text up to the next, after whatever comes before the first."""
    for one, following in pairwise(chain([None], header.finditer(text), [None])):
        yield one, text[one.end() if one else 0 : following.start() if following else None]


def label_key(label: str) -> str:
    return re.sub(r"^N?0*(?=[0-9]+$)", "", label.upper())


def whole(number: str) -> str:
    """T007 is tool 7, and so is T7.1: an index names a cutting edge or an offset. Tool 0 is none."""
    return number.partition(".")[0].lstrip("0")
