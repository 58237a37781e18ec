"""The T and M words that ISO code and Siemens share."""

import re
from collections.abc import Collection, Iterator
from itertools import islice

from planning.reader.programs.steps import Does, NcStep

# A letter before it makes it part of a keyword, as in #1GT5. What is joined to a value or reckoned with it is unknown.
TOOL = re.compile(
    r"(?<![A-Z_$])T(?:(?:[0-9]{0,2}|\[\w++\])[ \t]*+=)?[ \t]*+"
    r'(?:(?:([0-9]++(?:\.[0-9]*+)?+)|"([^"]*+)")(?![ \t]*+(?:<<|[-+*]))'
    r'|(#[ \t]*+[0-9]++|[#\[($"0-9]\S*+|(?<=[= ])\w++))',
    re.IGNORECASE,
)
CODE = re.compile(r"(?<![A-Z_$])([GM])[ \t]*0*([0-9]+(?:\.[0-9]+)?)", re.IGNORECASE)
# Siemens writes the spindle's number before the value: M2=3 is M3 for spindle 2.
FOR_A_SPINDLE = re.compile(r"(?<![A-Z_$])M(?:[0-9]*+|\[\w++\])[ \t]*+=[ \t]*+(?:QU[ \t]*+\()?", re.IGNORECASE)
COMPUTED_CODE = re.compile(r"(?<![A-Z_$])M(?:[ \t]*+[#\[]|(?:[0-9]*+)[ \t]*+=[ \t]*+(?!QU)[A-Z_$(])\S*+", re.IGNORECASE)
QUOTED = re.compile(r'"[^"]*"')
TEXT = re.compile(r'((?<![A-Z_$])T(?:[0-9]{0,2}|\[\w++\])[ \t]*+=?[ \t]*+)?"[^"]*+"?', re.IGNORECASE)
CHANGES = {"M6", "M206"}
CHANGES_WITH_A_TOOL = {"M16", "G116", "G100"}  # Haas, Okuma and Brother. Elsewhere they mean other things.
# Makers give their own tool change a number that ends in 6, or any free one with the tool beside it.
LIKE_A_CHANGE = re.compile(r"M[0-9]+6")
MAKERS_OWN = re.compile(r"M(?!(?:1[79]|29|30|4[0-5]|6[01]|9[789]|198)$)[0-9]{2,}|G[0-9]{3,}")


def whole(number: str) -> str:
    """T007 is tool 7, and so is T7.1: an index names a cutting edge or an offset. Tool 0 is none."""
    return number.partition(".")[0].lstrip("0")


def codes_in(block: str) -> set[str]:
    plain = FOR_A_SPINDLE.sub(" M", QUOTED.sub("", block))
    return {letter.upper() + number for letter, number in CODE.findall(plain)}


def tool_steps(block: str, codes: Collection[str]) -> Iterator[NcStep]:
    """In Mazak's `T1 T2 M6` the first goes into the spindle, and the second is made ready."""
    selections = [_selection(word) for word in islice(TOOL.finditer(_without_texts(block)), 2)]
    yield from selections[:1]
    if not CHANGES.isdisjoint(codes) or (selections and not CHANGES_WITH_A_TOOL.isdisjoint(codes)):
        yield NcStep(Does.CHANGE)
    elif own := sorted(filter((MAKERS_OWN if selections else LIKE_A_CHANGE).fullmatch, codes)):
        yield NcStep(Does.MAY_CHANGE, own[0])
    elif computed := COMPUTED_CODE.search(QUOTED.sub("", block)):
        yield NcStep(Does.MAY_CHANGE, computed[0])
    yield from selections[1:]


def _without_texts(block: str) -> str:
    """All that stands in quotes, but a tool's name."""
    return TEXT.sub(lambda text: text[0] if text[1] else " ", block) if '"' in block else block


def _selection(word: re.Match[str]) -> NcStep:
    number, name, _ = word.groups()
    if number is None and name is None:
        return NcStep(Does.SELECT_UNKNOWN, word[0])
    return NcStep(Does.SELECT, name.strip() if number is None else whole(number))
