"""The T and M words that ISO code and Siemens share."""

import re
from collections.abc import Collection, Iterator
from itertools import islice

from planning.imports.reader.programs.steps import Does, Step, whole

# A letter before it makes it part of a keyword, as in #1GT5.
TOOL = re.compile(
    r'(?<![A-Z_$])T(?:[0-9]?[ \t]*=)?[ \t]*(?:([0-9]+(?:\.[0-9]*)?)|"([^"]*)"|(#[ \t]*[0-9]+|[#\[($]\S*|(?<=[= ])\w+))',
    re.IGNORECASE,
)
CODE = re.compile(r"(?<![A-Z_$])([GM])[ \t]*0*([0-9]+(?:\.[0-9]+)?)", re.IGNORECASE)
QUOTED = re.compile(r'"[^"]*"')
CHANGE = "M6"
CHANGES_WITH_A_TOOL = {"M16", "G116", "G100"}  # Haas, Okuma and Brother. Elsewhere they mean other things.


def codes_in(block: str) -> set[str]:
    return {letter.upper() + number for letter, number in CODE.findall(QUOTED.sub("", block))}


def tool_steps(block: str, codes: Collection[str]) -> Iterator[Step]:
    """In Mazak's `T1 T2 M6` the first goes into the spindle, and the second is made ready."""
    unquoted = (word for word in TOOL.finditer(block) if block.count('"', 0, word.start()) % 2 == 0)
    selections = [_selection(word) for word in islice(unquoted, 2)]
    yield from selections[:1]
    if CHANGE in codes or (selections and not CHANGES_WITH_A_TOOL.isdisjoint(codes)):
        yield Step(Does.CHANGE)
    yield from selections[1:]


def _selection(word: re.Match[str]) -> Step:
    number, name, _ = word.groups()
    if number is None and name is None:
        return Step(Does.SELECT_UNKNOWN, word[0])
    return Step(Does.SELECT, name.strip() if number is None else whole(number))
