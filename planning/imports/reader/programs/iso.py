"""ISO code, as Fanuc, Haas, Okuma and Mazak controls take it."""

import re
from collections.abc import Iterator

from planning.imports.reader.programs.steps import Dialect, Does, Listing, Step, label_key, parts_under
from planning.imports.reader.programs.words import CODE, codes_in, tool_steps

HEADER = re.compile(
    r"^[ \t%]*+(?:([O:] ?[0-9]{1,8}|O[A-Z][A-Z0-9]{0,15})|<([^<>\n]{1,100})>)[ \t]*+(?:\(([^()\n]*+)\)?.*+|;.*+)?$",
    re.IGNORECASE | re.MULTILINE,
)
# What follows M98 in brackets is a program's name. One level of brackets may stand inside a comment.
NAMED_CALL = re.compile(r"(M98[ \t]*+)\(([\w./-]{1,100}\.[A-Z]{1,3})\)", re.IGNORECASE)
COMMENT = re.compile(r"\((?:[^()\n]++|\([^()\n]*+\)(?=[^()\n]*+\)))*+\)?|;.*+|\$[\w.-]{1,100}%")
TELLING = re.compile(r"[TMO]|G[ \t]*+0*+6[56]|END|ELSE|IF", re.IGNORECASE)
LABEL = re.compile(r"^[ \t/]*+(N[0-9]++|N[A-Z][A-Z0-9]*+)", re.IGNORECASE | re.MULTILINE)
BLOCK_NUMBER = re.compile(r"^(/[1-9]?)?[ \t]*(?:N[0-9]+|N[A-Z][A-Z0-9]*)?[ \t]*", re.IGNORECASE)
CALLS = {"M98", "M198", "G65", "G66", "G66.1"}
ENDS = {"M2", "M30", "M99"}
NAME = re.compile(r'<([^<>]+)>|"([^"]+)"')
TARGET = re.compile(r"(?<![A-Z])([PHQ])[ \t]*([0-9]+|[#\[]\S*)", re.IGNORECASE)
OKUMA_CALL = re.compile(r"(?:CALL|MODIN)[ \t]*(O\w+)", re.IGNORECASE)
LINUXCNC_CALL = re.compile(r"O(?:<([^<>]+)>|([0-9]+))[ \t]*CALL", re.IGNORECASE)
GOTO = re.compile(r"(?:GO[ \t]*TO|^IF.*\](?=[ \t]*N))[ \t]*(\w*)", re.IGNORECASE)
CLOSE = re.compile(r"(?:O\S+[ \t]*)?(?:END|ELSE)", re.IGNORECASE)
WITHOUT_TOOLS = re.compile(r"(?:#|V\w+[ \t]*=|WHILE|O<|O[0-9]+[ \t]*[A-Z]{2}|[BD]PRNT|PUT)", re.IGNORECASE)


def listings(text: str) -> Iterator[Listing]:
    for header, part in parts_under(HEADER, text):
        code = COMMENT.sub(" ", NAMED_CALL.sub(r"\1<\2>", part))
        if header:
            name = header[2] or header[1].upper().replace(":", "O").replace(" ", "")
            yield Listing(name, (header[3] or "").strip(), code)
        elif part == text or CODE.search(code):
            yield Listing("", "", code)


def steps_in(line: str) -> Iterator[Step]:
    block = BLOCK_NUMBER.sub("", line)
    is_optional = line.startswith("/") or block.upper().startswith("IF")
    if call := OKUMA_CALL.search(block) or LINUXCNC_CALL.match(block):
        yield Step(Does.CALL, call[call.lastindex or 0])
    elif CLOSE.match(block):
        yield Step(Does.CLOSE)
    elif not WITHOUT_TOOLS.match(block):
        codes = codes_in(NAME.sub("", block))
        # The letters after G65 are a macro's arguments.
        if codes.isdisjoint(("G65", "G66", "G66.1")):
            yield from tool_steps(NAME.sub("", block), codes)
        yield from _transfer(block, codes, is_optional)


def _transfer(block: str, codes: set[str], is_optional: bool) -> Iterator[Step]:
    targets = {letter.upper(): value for letter, value in reversed(TARGET.findall(block))}
    if jump := GOTO.search(block):
        yield Step(Does.BRANCH if is_optional else Does.JUMP, label_key(jump[1]))
    elif not CALLS.isdisjoint(codes):
        yield from _call(block, targets, codes)
    elif "M97" in codes and "P" in targets:
        yield Step(Does.CALL_LABEL, label_key(targets["P"]))
    elif "M99" in codes and "P" in targets:
        # In a main program it jumps. In a subprogram it returns, and the label is the caller's.
        yield Step(Does.BRANCH, label_key(targets["P"]))
        yield from () if is_optional else [Step(Does.END)]
    elif (not ENDS.isdisjoint(codes) or block.upper() == "RTS") and not is_optional:
        yield Step(Does.END)


def _call(block: str, targets: dict[str, str], codes: set[str]) -> Iterator[Step]:
    if name := NAME.search(block):
        yield Step(Does.CALL, name[1] or name[2])
    elif number := targets.get("P"):
        # Fanuc may put the repeats before four digits, where Haas has programs of five.
        repeated = f"O{number[-4:]}" if "M98" in codes and len(number) > 4 else ""
        yield Step(Does.CALL, f"O{number}", repeated) if number.isdecimal() else Step(Does.CALL, f"P{number}")
    elif label := targets.get("H") or targets.get("Q"):
        yield Step(Does.CALL_LABEL, label_key(label))


ISO = Dialect(listings, TELLING, steps_in, LABEL)
