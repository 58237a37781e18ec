"""Heidenhain's conversational language."""

import re
from collections.abc import Iterator

from planning.imports.reader.programs.steps import (
    BEFORE_A_COMMENT,
    Dialect,
    Does,
    Listing,
    Step,
    label_key,
    parts_under,
    whole,
)

FLAGS = re.IGNORECASE | re.MULTILINE
HEADER = re.compile(r"^[ \t]*+[0-9]*+[ \t]*+BEGIN PGM[ \t]++(.{1,100}?)(?:[ \t]++(?:MM|INCH)\b.*+)?$", FLAGS)
TELLING = re.compile(r"TOOL CALL|PGM|LBL|M0?2\b|M30\b", re.IGNORECASE)
LABEL = re.compile(r'^[ \t/]*+[0-9]*+[ \t/]*+LBL[ \t]*+(?:([0-9]++)|"([^"\n]*+)")', FLAGS)
BLOCK_NUMBER = re.compile(r"^[/ \t]*[0-9]*[/ \t]*")
TOOL_CALL = re.compile(r'TOOL CALL[ \t]*(?:([0-9]+(?:\.[0-9]+)?)|"([^"]*)"|(Q[LRS]?[0-9]+))', re.IGNORECASE)
CALL = re.compile(r'(?:CALL|SEL|CYCL DEF 12\.1) PGM[ \t]*"?([^"]+)', re.IGNORECASE)
TO_A_LABEL = re.compile(r'(CALL|GOTO) LBL[ \t]*(?:([0-9]+)|"([^"]*)"|Q)', re.IGNORECASE)
ALWAYS = re.compile(r"IF[ \t]*\+?([0-9]+)[ \t]*EQU[ \t]*\+?\1[ \t]*GOTO", re.IGNORECASE)
END = re.compile(r'END PGM|[^"]*(?<![A-Z])M(?:0?2|30)\b', re.IGNORECASE)


def listings(text: str) -> Iterator[Listing]:
    for header, part in parts_under(HEADER, text):
        if header:
            yield Listing(header[1].strip(), "", BEFORE_A_COMMENT.sub(r"\1", part))


def steps_in(line: str) -> Iterator[Step]:
    """TOOL DEF only makes a tool ready, and a TOOL CALL that names none only sets the speed."""
    block = BLOCK_NUMBER.sub("", line)
    if block.startswith("*"):  # A heading.
        return
    is_optional = "/" in line[: len(line) - len(block)]
    if tool := TOOL_CALL.match(block):
        number, name, variable = tool.groups()
        yield Step(Does.SELECT_UNKNOWN, variable) if variable else Step(Does.SELECT, name or whole(number or ""))
        yield Step(Does.CHANGE)
    elif call := CALL.match(block):
        yield Step(Does.CALL, call[1].strip())
    elif target := TO_A_LABEL.search(block):
        label = label_key(target[2] or target[3] or "")
        if target[1].upper() == "GOTO":
            yield Step(Does.JUMP if ALWAYS.search(block) and not is_optional else Does.BRANCH, label)
        elif "REP" not in block[target.end() :].upper():  # A section that is repeated has been read.
            yield Step(Does.CALL_LABEL if label else Does.BRANCH, label)
    elif re.fullmatch(r"(?i)LBL[ \t]*0+", block):
        yield Step(Does.RETURN)
    elif END.match(block) and not is_optional:
        yield Step(Does.END)


HEIDENHAIN = Dialect(listings, TELLING, steps_in, LABEL)
