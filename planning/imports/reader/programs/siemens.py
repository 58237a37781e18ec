"""Siemens Sinumerik, where a subprogram is called by its bare name."""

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
)
from planning.imports.reader.programs.words import CODE, codes_in, tool_steps

FLAGS = re.IGNORECASE | re.MULTILINE
MARKS = re.compile(
    r'^;?%_N_|^;\$PATH=|^[ \t]*+(?:N[0-9]++[ \t]*+)?(?:T[ \t]*+=[ \t]*+["R]|L[0-9]++(?:[ \t]++P[0-9]++)?[ \t]*+$'
    r"|(?:MCALL[ \t]++)?CYCLE[0-9]|MSG ?\(|WORKPIECE ?\(|PROC |EXTCALL|SUPA|STOPRE|GOTO[FB] )",
    FLAGS,
)
HEADER = re.compile(r"^;?%(?:_N_(\w{1,100})_[MS]PF|[ \t]*+([MS]PF[ \t]*+[0-9]{1,8}))\b.*+", FLAGS)
# A T, M or L word, a jump, or a block that begins with a name and assigns nothing to it.
TELLING = re.compile(
    r"(?<![A-Z_$])[TML][ \t]*+[0-9=]|GOTO|^[ \t/]*+(?:N[0-9]++)?[ \t]*+(?:\w++:)?[ \t]*+[A-Z_]{2}\w*+(?![ \t]*+[=\[])",
    FLAGS,
)
LONE_NAME = re.compile(r"^[ \t]*+(?:N[0-9]++[ \t]++)?[A-Z_]{2}\w{2,}+[ \t]*+$", FLAGS)
LABEL = re.compile(r"^[ \t/]*+(?=N[0-9]|\w++:)(N[0-9]++)?[ \t]*+(?:(\w++):)?", FLAGS)
BLOCK_NUMBER = re.compile(r"^(/[0-9]?)?[ \t]*(?:N[0-9]+)?[ \t]*(?:\w+:)?[ \t]*", re.IGNORECASE)
GOTO = re.compile(r"\bGOTO[FBC]?[ \t]+(\w*)", re.IGNORECASE)
CALL = re.compile(r'(?:EXTCALL|P?CALL)[ \t(]*"?([^"()]+)', re.IGNORECASE)
BARE_NAME = re.compile(r"(?:MCALL[ \t]+)?(L[0-9]+|[A-Z_]{2}\w*+)[ \t]*+(?:\(.*|P[0-9]+)?", re.IGNORECASE)
NUMBERED_CALL = re.compile(r"(?<![A-Z_$])L[0-9]+", re.IGNORECASE)
ARGUMENTS = re.compile(r'(?<!=)\((?:"[^"]*+"|[^()"])*+\)')
ENDS = {"M2", "M17", "M30"}
CLOSERS = {"ELSE", "ENDIF", "ENDWHILE", "ENDFOR", "ENDLOOP", "UNTIL"}
DECLARATIONS = {"DEF", "DEFINE", "EXTERN", "PROC", "WHEN", "WHENEVER"}
# The control's own commands and cycles, which look like calls and change no tool.
BUILT_IN = re.compile(
    r"CYCLE[0-9]+|POCKET[0-9]|SLOT[0-9]|HOLES[0-9]|LONGHOLE|WORKPIECE|MSG|MCALL|STOPRE|STOPFIFO|STARTFIFO|SUPA"
    r"|A?(TRANS|ROTS?|SCALE|MIRROR)|TRA(ORI|FOOF|NSMIT|CYL|ANG)|ORI\w+|TO(ROT|FRAME)\w*|PAROT(OF)?|CUT[23]D\w*"
    r"|(FFW|COMP|SBL|DISPL|WALIM|CD|CPREC|DIAM|CUTCON)(ON|OF)|COMP(CAD|CURV|SURF)|SOFT|BRISK|DRIVE|DYN[A-Z]+|CF(C|TCP|IN)"
    r"|F(NORM|LIN|CUB|GROUP)|NORM|KONT|UPATH|SPATH|SETMS|SETAL|WAIT[A-Z]+|GROUP_(BEGIN|END)|REPEATB?|LOOP|IF|WHILE|[A-C]SPLINE",
    re.IGNORECASE,
)


def listings(text: str) -> Iterator[Listing]:
    for header, part in parts_under(HEADER, text):
        code = BEFORE_A_COMMENT.sub(r"\1", part)
        if header:
            yield Listing(header[1] or re.sub(r"(?i)SPF\s*", "L", header[2]).replace(" ", ""), "", code)
        elif part == text or CODE.search(code):
            yield Listing("", "", code)


def steps_in(line: str) -> Iterator[Step]:
    block = BLOCK_NUMBER.sub("", line)
    first = re.split(r"\W", block, maxsplit=1)[0].upper()
    is_optional = line.startswith("/") or first in ("IF", "CASE")
    if first in CLOSERS:
        yield Step(Does.CLOSE)
    elif first == "RET":
        yield from () if is_optional else [Step(Does.END)]
    elif first in ("CALL", "PCALL", "EXTCALL") and (call := CALL.match(block)):
        yield Step(Does.CALL, call[1].strip())
    elif name := BARE_NAME.fullmatch(block):
        yield from () if BUILT_IN.fullmatch(name[1]) else [Step(Does.CALL, name[1])]
    elif first not in DECLARATIONS:
        yield from _words(ARGUMENTS.sub(" ", block), is_optional)


def _words(block: str, is_optional: bool) -> Iterator[Step]:
    if labels := GOTO.findall(block):
        yield from (Step(Does.BRANCH if is_optional else Does.JUMP, label_key(label)) for label in labels)
        return
    codes = codes_in(block)
    yield from tool_steps(block, codes)
    if '"' not in block and (call := NUMBERED_CALL.search(block)):
        yield Step(Does.CALL, call[0].upper())
    if not ENDS.isdisjoint(codes) and not is_optional:
        yield Step(Does.END)


SIEMENS = Dialect(listings, TELLING, steps_in, LABEL)
