"""ISO code, as Fanuc, Haas, Okuma and Mazak controls take it."""

import re
from collections.abc import Iterator

from planning.reader.programs.steps import (
    END_OF_A_SUBPROGRAM,
    Dialect,
    Does,
    Listing,
    NcStep,
    label_key,
    parts_under,
    perhaps,
)
from planning.reader.programs.words import CODE, codes_in, tool_steps
from planning.reader.refusal import quoted

HEADER = re.compile(
    r"^[ \t%]*+(?:([O:] ?[0-9]{1,8}|O[A-Z][A-Z0-9]{0,15})|<([^<>\n]{1,100})>)[ \t]*+(?:\(([^()\n]*+)\)?.*+|;.*+)?$",
    re.IGNORECASE | re.MULTILINE,
)
# What follows M98 in brackets is a program's name. One level of brackets may stand inside a comment.
NAMED_CALL = re.compile(r"(M98[ \t]*+)\(([\w./-]{1,100}\.[A-Z]{1,3})\)", re.IGNORECASE)
COMMENT = re.compile(r"\((?:[^()\n]++|\([^()\n]*+\)(?=[^()\n]*+\)))*+\)?|;.*+|\$[\w.-]{1,100}%")
# Where a semicolon ends each block, and so begins no comment.
BLOCKS_IN_A_LINE = re.compile(
    r"^(?:(?:[ \t/%]*+[A-Z][-+]?[0-9.]++)++[ \t]*+;){2,}+[ \t%]*+$", re.IGNORECASE | re.MULTILINE
)
TELLING = re.compile(r"[TMO]|G[ \t]*+0*+6[56]|END|ELSE|IF|WH", re.IGNORECASE)
LABEL = re.compile(r"^[ \t/]*+(N[0-9]++|N[A-Z][A-Z0-9]*+)", re.IGNORECASE | re.MULTILINE)
BLOCK_NUMBER = re.compile(r"(?:/[1-9]?[ \t]*)*(?:N[0-9]+|N[A-Z][A-Z0-9]*)?[ \t]*(?:/[1-9]?[ \t]*)*", re.IGNORECASE)
CALLS, MACRO_CALLS = {"M98", "M198"}, {"G65", "G66", "G66.1"}
TO_A_BLOCK = {"M97": Does.CALL_LABEL, "M99": Does.BACK_TO, "M96": Does.BRANCH}  # Haas jumps by M96 on a signal.
ENDS = {"M2", "M30"}
NAME = re.compile(r'<([^<>]+)>|"([^"]+)"')
TARGET = re.compile(r"(?<![A-Z])([PHQ])[ \t]*([0-9]+|[#\[]\S*)", re.IGNORECASE)
OKUMA_CALL = re.compile(r"(?:CALL|MODIN)[ \t]*(O\w+)", re.IGNORECASE)
LINUXCNC_CALL = re.compile(r"O(?:<([^<>\n]{1,100})>|([0-9]++))[ \t]*+CALL", re.IGNORECASE)
LINUXCNC_SUB = re.compile(
    r"^[ \t]*+(?:N[0-9]++[ \t]*+)?O(?:<([^<>\n]{1,100})>|([0-9]++))[ \t]*+(END)?SUB\b.*+", re.IGNORECASE | re.MULTILINE
)
GOTO = re.compile(r"(?:GO[ \t]*TO|^IF.*\](?=[ \t]*N))[ \t]*(\w*)", re.IGNORECASE)
# As Fanuc writes them, and LinuxCNC after an O word.
STRUCTURE = {
    Does.ELSE_IF: re.compile(r"(?:O\S+?[ \t]*)?ELSE[ \t]*IF", re.IGNORECASE),
    Does.ELSE: re.compile(r"(?:O\S+?[ \t]*)?ELSE", re.IGNORECASE),
    Does.CLOSE: re.compile(r"(?:O(?:<[^>]*>|[0-9]+)[ \t]*)?END(?!SUB)", re.IGNORECASE),
    Does.IF: re.compile(r"O(?:<[^>]*>|[0-9]+)[ \t]*IF|IF.*THEN$|IF(?!.*(?:GOTO|THEN)).*\]$", re.IGNORECASE),
    Does.LOOP: re.compile(r"(?:O(?:<[^>]*>|[0-9]+)[ \t]*)?(?:WH(?:ILE)?[ \t]*\[|REPEAT|DO[ \t]*[0-9])", re.IGNORECASE),
}
CONDITION = re.compile(r"(?:IF|(?=\[))[ \t]*+(?:\[.*?\][ \t]*+(?:THEN|(?=[GMNT][ \t]*+[0-9#\[]|GOTO)))?", re.IGNORECASE)
SKIPPED_PART = re.compile(r"/[1-9]?[ \t]*+(?=[A-Z][ \t]*+[0-9#]|GOTO)", re.IGNORECASE)
WITHOUT_TOOLS = re.compile(r"(?:#|V\w+[ \t]*=|WHILE|O<|O[0-9]+[ \t]*[A-Z]{2}|[BD]PRNT|PUT)", re.IGNORECASE)


def listings(text: str) -> Iterator[Listing]:
    text = BLOCKS_IN_A_LINE.sub(lambda line: line[0].replace(";", "\n"), text)
    for header, part in parts_under(HEADER, text):
        code, local = _without_local_subs(COMMENT.sub(" ", NAMED_CALL.sub(r"\1<\2>", part)))
        if header:
            name = header[2] or header[1].upper().replace(":", "O").replace(" ", "")
            yield Listing(name, (header[3] or "").strip(), code)
        elif part == text or local or CODE.search(code):
            yield Listing("", "", code)
        yield from local


def _without_local_subs(code: str) -> tuple[str, list[Listing]]:
    """LinuxCNC has them in the midst of the program that calls them. A file that is only a sub is that program."""
    if not LINUXCNC_SUB.search(code):
        return code, []
    called, rest, local = {(name or number).upper() for name, number in LINUXCNC_CALL.findall(code)}, [], []
    for mark, part in parts_under(LINUXCNC_SUB, code):
        if mark and not mark[3] and (name := mark[1] or mark[2]).upper() in called:
            local.append(Listing(name, "", f"{part}\nM99"))
        else:
            rest.append(part)
    return "".join(rest), local


def steps_in(line: str) -> list[NcStep]:
    block = BLOCK_NUMBER.sub("", line, count=1)
    if does := next((does for does, pattern in STRUCTURE.items() if pattern.match(block)), None):
        return [NcStep(does)]
    is_optional = "/" in line[: len(line) - len(block)]
    if jump := GOTO.search(NAME.sub("", block)):
        is_optional = is_optional or bool(CONDITION.match(block)) or "/" in block
        if not WITHOUT_TOOLS.match(block):
            return [NcStep(Does.BRANCH if is_optional else Does.JUMP, label_key(jump[1]))]
    if condition := CONDITION.match(block):
        return perhaps(_words(block[condition.end() :].strip()), True)
    # Some controls skip the rest of a block from a slash on.
    if SKIPPED_PART.search(NAME.sub("", block)) and (steps := list(_words(block))):
        before = list(_words(SKIPPED_PART.split(block, maxsplit=1)[0]))
        either = [NcStep(Does.IF), *steps, NcStep(Does.ELSE), *before, NcStep(Does.CLOSE)]
        return either if not is_optional else [NcStep(Does.IF), *either, NcStep(Does.CLOSE)]
    return perhaps(_words(block), is_optional)


def _words(block: str) -> Iterator[NcStep]:
    if call := OKUMA_CALL.match(block) or LINUXCNC_CALL.match(block):
        yield NcStep(Does.CALL, call[call.lastindex or 0])
    elif not WITHOUT_TOOLS.match(block):
        words = NAME.sub("", block)
        codes = codes_in(words)
        # The letters after G65 are a macro's arguments.
        if macro := codes.intersection(MACRO_CALLS):
            yield from _call(block, macro)
        else:
            yield from tool_steps(words, codes)
            yield from _transfer(block, codes)


def _transfer(block: str, codes: set[str]) -> Iterator[NcStep]:
    label = _targets(block).get("P")
    if call := OKUMA_CALL.search(NAME.sub("", block)):
        yield NcStep(Does.CALL, call[1])
    elif not CALLS.isdisjoint(codes):
        yield from _call(block, codes)
    elif label and (does := next((does for code, does in TO_A_BLOCK.items() if code in codes), None)):
        yield NcStep(does, label_key(label))
    elif "M99" in codes or block.upper() == "RTS":
        yield END_OF_A_SUBPROGRAM
    elif not ENDS.isdisjoint(codes):
        yield NcStep(Does.END)


def _targets(block: str) -> dict[str, str]:
    return {letter.upper(): value for letter, value in reversed(TARGET.findall(block))}


def _call(block: str, codes: set[str]) -> Iterator[NcStep]:
    targets = _targets(block)
    if name := NAME.search(block):
        yield NcStep(Does.CALL, name[1] or name[2])
    elif number := targets.get("P"):
        # Fanuc may put the repeats before four digits, where Haas has programs of five.
        repeated = f"O{number[-4:]}" if "M98" in codes and len(number) > 4 else ""
        yield NcStep(Does.CALL, f"O{number}", repeated) if number.isdecimal() else NcStep(Does.CALL, f"P{number}")
    elif label := targets.get("H") or targets.get("Q"):
        yield NcStep(Does.CALL_LABEL, label_key(label))
    else:
        yield NcStep(Does.DOUBT, f"has a call that names no program: {quoted(block)}")


ISO = Dialect(listings, TELLING, steps_in, LABEL)
