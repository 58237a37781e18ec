"""Text in columns: between separators, or of fixed width.

The `csv` module either rejects padding after a quote or passes a broken quote in silence.
"""

import re
from collections.abc import Iterator, Sequence

from planning.reader.formats.grid import GridRow
from planning.reader.limits import MAX_COLUMNS, TOO_MANY_COLUMNS
from planning.reader.refusal import Refusal
from planning.rulebook.saying import say

SEPARATORS = ",;\t|"
BROKEN_QUOTE = say("reader.broken_quote")
MAX_LINE_LENGTH = 2000
RULER = re.compile(r"[-=_+ ]*")


def separators_for(text: str) -> str:
    """Those worth trying: the one that a first line `sep=;` names for Excel, else the usual ones."""
    named = re.match(r'"?sep=([^\w"\n])"?\n', text, re.IGNORECASE)
    return named[1] if named else SEPARATORS


def split_rows(text: str, separator: str) -> Iterator[GridRow]:
    mark = re.escape(separator)
    field = re.compile(rf'(?: *+"((?:[^"]++|"")*+)" *+|([^{mark}\n]*+))({mark}|\n|\Z)')
    start, number = 0, 1
    while start < len(text):
        end = text.find("\n", start) + 1 or len(text)
        line = text[start:end]
        if '"' in line:
            row, end = _quoted_row(text, start, number, field, separator)
        else:
            row = GridRow(number, [cell.strip() for cell in line.split(separator, MAX_COLUMNS)])
        if len(row.cells) > MAX_COLUMNS:
            raise Refusal(TOO_MANY_COLUMNS)
        yield row
        number += text.count("\n", start, end)
        start = end


def _quoted_row(text: str, start: int, number: int, field: re.Pattern[str], separator: str) -> tuple[GridRow, int]:
    cells, flaw, end = [], "", start
    for match in field.finditer(text, start):
        inside, bare, closing = match.groups()
        cell = bare.strip() if inside is None else inside.replace('""', '"').strip()
        if inside is None and cell.startswith('"'):
            flaw = BROKEN_QUOTE
        cells.append(cell)
        end = match.end()
        if closing != separator or len(cells) > MAX_COLUMNS:
            break
    # A stray quote that a later inch mark closes would swallow the rows between them.
    if any("\n" in cell and cell.count(separator) >= max(2, len(cells) - 1) for cell in cells):
        flaw = BROKEN_QUOTE
    return GridRow(number, cells, flaw), end


def cut_rows(lines: Sequence[str], spans: Sequence[slice], first: int = 0) -> Iterator[GridRow]:
    for number, line in enumerate(lines[first:], first + 1):
        if not RULER.fullmatch(line):
            yield GridRow(number, [line[span].strip() for span in spans])


def spans_under(lines: Sequence[str]) -> list[slice]:
    """The columns of a listing whose first line is its header; none where the lines do not keep to columns."""
    filled = [line for line in lines if not RULER.fullmatch(line)]
    if not filled or any(len(line) > MAX_LINE_LENGTH or "\t" in line for line in filled):
        return []
    width = max(map(len, filled))
    padded = (line.ljust(width) for line in filled)
    ink = "".join("x" if set(column) != {" "} else " " for column in zip(*padded, strict=True))
    spans: list[slice] = []
    for block in re.finditer("x+", ink):
        headed = bool(filled[0][block.start() : block.end()].strip())
        unused = not any(line[block.start() : block.end()].strip() for line in filled[1:])
        adjoins = bool(spans) and block.start() - spans[-1].stop == 1
        if adjoins and (not headed or (unused and len(filled) > 1)):
            spans[-1] = slice(spans[-1].start, block.end())  # A further word of a description or a heading.
        elif headed:
            spans.append(slice(block.start(), block.end()))
        else:
            return []
    return spans
