"""Text in columns of fixed width: cut where the site's mapping says, or where every line is blank."""

import re
from collections.abc import Iterator, Sequence

from planning.reader.formats.grid import Row

MAX_LINE_LENGTH = 2000
RULER = re.compile(r"[-=_+ ]*")


def cut_rows(lines: Sequence[str], spans: Sequence[slice], first: int = 0) -> Iterator[Row]:
    for number, line in enumerate(lines[first:], first + 1):
        if not RULER.fullmatch(line):
            yield Row(number, [line[span].strip() for span in spans])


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
