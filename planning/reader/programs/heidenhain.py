"""Heidenhain's conversational language."""

import re
from collections.abc import Iterator

from planning.reader.programs.steps import BEFORE_A_COMMENT, Dialect, Does, Listing, NcStep, label_key, parts_under
from planning.reader.programs.words import whole

FLAGS = re.IGNORECASE | re.MULTILINE
HEADER = re.compile(r"^[ \t]*+[0-9]*+[ \t]*+BEGIN PGM[ \t]++(.{1,100}?)(?:[ \t]++(?:MM|INCH)\b.*+)?$", FLAGS)
TELLING = re.compile(r"TOOL[ \t]*+CALL|PGM|LBL|M0?2\b|M30\b", re.IGNORECASE)
LABEL = re.compile(r'^[ \t/]*+[0-9]*+[ \t/]*+LBL[ \t]*+(?:([0-9]++)|"([^"\n]*+)")', FLAGS)
BLOCK_NUMBER = re.compile(r"^[/ \t]*[0-9]*[/ \t]*")
TOOL_CALL = re.compile(r'TOOL[ \t]*CALL[ \t]*\+?(?:([0-9]+(?:[.,][0-9]+)?)|"([^"]*)"|(Q[LRS]?[0-9]+))', re.IGNORECASE)
CALL = re.compile(r'(?:CALL|SEL|CYCL DEF 12\.1)[ \t]+PGM[ \t]*"?([^"]+)', re.IGNORECASE)
TO_A_LABEL = re.compile(
    r'(?:^|^(?:FN[ \t]*[0-9]+[ \t]*:[ \t]*)?IF.*?)(CALL|GOTO)[ \t]*LBL[ \t]*(?:([0-9]+)|"([^"]*)"|Q)', re.IGNORECASE
)
ALWAYS = re.compile(r"IF[ \t]*\+?([0-9]+)[ \t]*EQU[ \t]*\+?\1[ \t]*GOTO", re.IGNORECASE)
# Only a block that moves, stops or calls a cycle has M words. In others they are part of a path or a name.
END = re.compile(
    r"END PGM|(?=(?:L[PN]?|C[RTP]?|CTP|STOP|APPR|DEP|CYCL CALL)\b|M[0-9]|[XYZABC][-+ ])"
    r"[^\"\\]*(?<![A-Z_])M(?:0?2|30)(?!\S)",
    re.IGNORECASE,
)


def listings(text: str) -> Iterator[Listing]:
    for header, part in parts_under(HEADER, text):
        if header:
            yield Listing(header[1].strip(), "", BEFORE_A_COMMENT.sub(r"\1", part))


def _steps(block: str) -> Iterator[NcStep]:
    """TOOL DEF only makes a tool ready, and a TOOL CALL that names none only sets the speed."""
    if tool := TOOL_CALL.match(block):
        number, name, variable = tool.groups()
        named = name or whole((number or "").replace(",", "."))
        yield NcStep(Does.SELECT_UNKNOWN, variable) if variable else NcStep(Does.SELECT, named)
        yield NcStep(Does.CHANGE)
    elif call := CALL.match(block):
        yield NcStep(Does.CALL, call[1].strip())
    elif target := TO_A_LABEL.match(block):
        label = label_key(target[2] or target[3] or "")
        if target[1].upper() == "GOTO":
            yield NcStep(Does.JUMP if ALWAYS.search(block) else Does.BRANCH, label)
        else:
            is_repeat = "REP" in block[target.end() :].upper()
            yield NcStep(Does.CALL_LABEL if label and not is_repeat else Does.BRANCH, label)
    elif re.fullmatch(r"(?i)LBL[ \t]*0+", block):
        yield NcStep(Does.RETURN)
    elif END.match(block):
        yield NcStep(Does.END)


HEIDENHAIN = Dialect(listings, TELLING, _steps, LABEL, BLOCK_NUMBER)
