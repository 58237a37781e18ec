"""Heidenhain's tool table TOOL.T and pocket table TOOL_P.TCH. Each value starts under its heading."""

import re
from collections import Counter
from collections.abc import Iterator
from typing import Any

from planning.reader.limits import MAX_COLUMNS, MAX_COPIES, TOO_MANY_COLUMNS
from planning.reader.refusal import Fault, Refusal, noted, quoted, refuse_if_any
from planning.rulebook.saying import say
from planning.rulebook.spellings import ToolSpellings

BEGIN = re.compile(r"\s*+BEGIN (?!PGM)[^\n]{0,100}?\.(?:T|TCH)\b", re.IGNORECASE)
HEADER = re.compile(r"^[TP] ++[A-Z].*+", re.MULTILINE)
NUMBER = re.compile(r"([0-9]{1,9})(?:\.([0-9]{1,4}))?")
READ = {"T", "NAME", "DOC", "L", "R", "TL", "RT", "TIME1", "TIME2", "P", "TNAME", "ST"}
NAMES, TEXTS = {"NAME", "TNAME"}, {"NAME", "TNAME", "DOC"}
END = re.compile(r"^[ \t]*+\[END\]", re.IGNORECASE | re.MULTILINE)
OVERFLOW = re.compile(r"\S[^\s+]*+(?= )")
SPECIAL_TOOL_SLOTS = 3
Lines = dict[int, dict[str, str]]
Entries = dict[int, dict[str, Any]]


def is_table(text: str) -> bool:
    return bool(BEGIN.match(text))


def entries(text: str, kind: str, spellings: ToolSpellings, notes: list[str]) -> Entries:
    header = HEADER.search(text)
    if header is None or "T" not in header[0].split():
        raise Refusal(say("reader.heidenhain_no_headings"))
    has_pockets = header[0].startswith("P")
    if kind == "magazine" and not has_pockets:
        raise Refusal(say("reader.heidenhain_no_magazine"))
    body = _body(text, header, kind, notes)
    lines = dict(_lines(body, header[0]))
    faults = _faults_in(lines, ("P", "T") if has_pockets else ("T",))
    odd = {fault.row for fault in faults}
    if kind == "magazine" or 2 * len(odd) > len(lines):  # Then the columns of the others cannot be trusted either.
        refuse_if_any(faults)
    notes += noted("reader.odd_lines", [say("reader.line", line=n, text=quoted(body[n].strip())) for n in sorted(odd)])
    lines = {number: line for number, line in lines.items() if number not in odd}
    notes.append(say("reader.heidenhain_pocket_table" if has_pockets else "reader.heidenhain_tool_table"))
    if not has_pockets:
        return _tools(lines, spellings, notes)
    filled = {number: line for number, line in lines.items() if _is_set(line["T"])}
    if kind == "tools":
        return {number: {"tool": _tool(line), "description": line.get("TNAME", "")} for number, line in filled.items()}
    notes += noted("reader.locked_pockets", [line["P"] for line in lines.values() if _is_set(line.get("L", ""))])
    return _pockets(filled, lines, notes)


def _body(text: str, header: re.Match[str], kind: str, notes: list[str]) -> dict[int, str]:
    """The lines by their numbers. A list of tools removes none, so only a magazine must be whole."""
    end = END.search(text, header.end())
    if not end and kind == "magazine":
        raise Refusal(say("reader.heidenhain_magazine_cut_off"))
    all_lines = text[header.end() : end.start() if end else None].split("\n")
    numbered = enumerate(all_lines, text.count("\n", 0, header.end()) + 1)
    body = {number: line for number, line in numbered if line.strip() and not line.lstrip().startswith(";")}
    if not end:
        notes.append(say("reader.heidenhain_cut_off"))
        lengths = [len(line.rstrip()) for line in body.values()]
        if len(body) > 1 and all_lines[-1] == body[max(body)] and lengths[-1] < min(lengths[:-1]):
            notes.append(say("reader.last_line_broken", text=quoted(body.popitem()[1].strip())))
    return body


def _lines(body: dict[int, str], header: str) -> Iterator[tuple[int, dict[str, str]]]:
    headings = list(re.finditer(r"\S+", header[: 40 * MAX_COLUMNS]))
    if len(headings) > MAX_COLUMNS:
        raise Refusal(TOO_MANY_COLUMNS)
    ends = [*(heading.start() for heading in headings[1:]), None]
    spans = {one[0]: (one.start(), end) for one, end in zip(headings, ends, strict=True) if one[0] in READ}
    for number, line in body.items():
        yield number, dict(_values(line, spans))


def _values(line: str, spans: dict[str, tuple[int, int | None]]) -> Iterator[tuple[str, str]]:
    """A post-processor may write a name that is too long for its column, and so push the others to the right."""
    for name, (start, end) in spans.items():
        value = line[start:end]
        if name in NAMES and end and (over := OVERFLOW.match(line, end - 1)):
            value, line = line[start : over.end()], line[: end - 1] + line[over.end() :]
        yield name, value.strip() if name in TEXTS else value.strip().replace(",", ".")


def _faults_in(lines: Lines, names: tuple[str, ...]) -> list[Fault]:
    """Only an empty pocket has no T."""
    return [
        Fault(number, name, say("reader.columns_lost", cell=quoted(line[name])))
        for number, line in lines.items()
        for name in names
        if (line[name] or name == names[0]) and not NUMBER.fullmatch(line[name])
    ]


def _is_set(value: str) -> bool:
    return bool(value.strip("+-0."))


def _tool(line: dict[str, str], column: str = "T") -> str:
    return line[column].partition(".")[0].lstrip("0")


def _tools(lines: Lines, spellings: ToolSpellings, notes: list[str]) -> Entries:
    """Tool 0 is the empty spindle, and 5.1 a further cutting edge of tool 5."""
    own = {number: line for number, line in lines.items() if _tool(line) and not _is_set(line["T"].partition(".")[2])}
    tools = {
        n: line for n, line in own.items() if any(_is_set(line.get(name, "")) for name in ("NAME", "DOC", "L", "R"))
    }
    notes += noted("reader.empty_tools", [line["T"] for number, line in own.items() if number not in tools])
    notes += noted("reader.locked_tools", [line["T"] for line in tools.values() if _is_set(line.get("TL", ""))])
    sisters = _sisters(list(tools.values()), spellings, notes)
    copies = {number for numbers in sisters.values() for number in numbers}
    return {
        number: {
            "tool": _tool(line),
            "description": line.get("NAME") or line.get("DOC", ""),
            # At TIME2 the next TOOL CALL takes the replacement; TIME1 is the outer limit.
            "life_minutes": next(filter(_is_set, (line.get("TIME2", ""), line.get("TIME1", ""))), ""),
            "sister_numbers": list(map(spellings.own, sisters.get(_tool(line), ()))) or "",
        }
        for number, line in tools.items()
        if _tool(line) not in copies
    }


def _sisters(tools: list[dict[str, str]], spellings: ToolSpellings, notes: list[str]) -> dict[str, list[str]]:
    """A replacement (RT) is a sister, unless it serves several tools or is a tool of its own here."""
    numbers = {_tool(line) for line in tools}
    named = {_tool(line): _tool(line, "RT") for line in tools if _is_set(line.get("RT", ""))}
    serves = Counter(named.values())
    following = {
        tool: other
        for tool, other in named.items()
        if other in numbers and serves[other] == 1 and spellings.own(other) not in spellings.known
    }
    chains: dict[str, list[str]] = {}
    for first in following.keys() - set(following.values()):
        chain = chains[first] = [following[first]]
        while chain[-1] in following and len(chain) < MAX_COPIES - 1:
            chain.append(following[chain[-1]])
    taken = {number for chain in chains.values() for number in chain}
    apart = ((tool, other) for tool, other in named.items() if other not in taken)
    told = [say("reader.replacement_for", replacement=quoted(other), tool=tool) for tool, other in apart]
    notes += noted("reader.replacements_apart", told)
    return chains


def _pockets(filled: Lines, lines: Lines, notes: list[str]) -> Entries:
    """Newer controls write pocket 5 of magazine 1 as 1.5. Pocket 0 is the spindle."""
    places = {number: _place(line["P"]) for number, line in lines.items()}
    sizes = dict(sorted(place for place in places.values() if place[0]))
    before, total = {}, 0
    for magazine, size in sizes.items():
        before[magazine], total = total, total + size
    if len(sizes) > 1:
        notes.append(say("reader.magazines_numbered_on", magazines=len(sizes)))
    pockets = {number: before[magazine] + at for number, (magazine, at) in places.items() if magazine and at}
    seated = {_tool(line) for number, line in filled.items() if number in pockets}
    return {
        number: {
            "tool": _tool(line),
            "pocket": pockets.get(number, ""),
            "slots": SPECIAL_TOOL_SLOTS if _is_set(line.get("ST", "")) else "",
        }
        for number, line in filled.items()
        if number in pockets or _tool(line) not in seated
    }


def _place(text: str) -> tuple[int, int]:
    first, _, second = text.partition(".")
    return (int(first), int(second)) if second else (1, int(first))
