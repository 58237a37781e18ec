"""Numbers in any usual spelling. Only the likes of 1.250 and 1,250 need the rest of the file to be read."""

import math
import re
import unicodedata
from collections.abc import Iterable
from functools import lru_cache
from typing import Any

from planning.reader.limits import MAX_NUMBER
from planning.reader.refusal import BadValue, quoted
from planning.reader.values.columns import Column, Holds
from planning.rulebook.saying import say, term

SIGNED = re.compile(r"([-+]?) *(.*?)(-?)")  # IBM i writes the minus last.
MOST_UNPADDED = 1000  # Counts that are all whole thousands are taken for padded ones.
SPELLINGS = {
    mark: re.compile(
        rf"[0-9]*(?:[{mark}][0-9]*)?(?:[eE][-+]?[0-9]{{1,2}})?"
        rf"|[1-9][0-9]{{0,2}}(?:[{grouping} '’][0-9]{{3}})+(?:[{mark}][0-9]*)?"
    )
    for mark, grouping in ((".", ","), (",", "."))
}
DASH = r"\s?[-–]\s?"


@lru_cache(maxsize=4096)
def readings(text: str) -> dict[str, float]:
    """The value under each decimal mark with which the text is a number."""
    signed = SIGNED.fullmatch(unicodedata.normalize("NFKC", text).replace("−", "-"))
    if not signed or len(text) > 40 or re.search("[²³¹¼½¾]", text) or (signed[1] and signed[3]):
        return {}
    digits, sign = signed[2], -1 if "-" in (signed[1], signed[3]) else 1
    if not re.match(r"[.,]?[0-9]", digits):
        return {}
    return {
        mark: sign * float(re.sub(rf"[^-+0-9eE{mark}]", "", digits).replace(",", "."))
        for mark, spelling in SPELLINGS.items()
        if spelling.fullmatch(digits)
    }


def proven_marks(cells: Iterable[Any]) -> set[str]:
    """The decimal marks that cells such as 2,5 or .000 leave no doubt about."""
    texts = {cell for cell in cells if isinstance(cell, str)}
    return {next(iter(found)) for text in texts if len(found := readings(text[:50])) == 1}


class Numbers:
    """Reads one column. `mark` is the decimal mark that the file proves or the site has set, if any."""

    def __init__(self, column: Column, cells: Iterable[Any], mark: str = "", point_is_usual: bool = False) -> None:
        self.column = column
        padding = _padding_mark(column, [str(cell) for cell in cells if cell != ""], point_is_usual)
        self.mark = (padding or mark) if column.from_mapics else (mark or padding)
        self.point_is_usual = point_is_usual
        self.takes_for_padded = bool(padding) and not mark and not column.from_mapics

    def __call__(self, cell: Any) -> float:
        return within_limits(self.column, self.value(cell), cell)

    def value(self, cell: Any) -> float:
        if (isinstance(cell, int) and not isinstance(cell, bool)) or (isinstance(cell, float) and math.isfinite(cell)):
            return cell
        found = readings(cell[:50]) if isinstance(cell, str) else {}
        values = sorted(set(found.values()), key=abs)
        if not values:
            raise BadValue(say("reader.no_number", cell=quoted(cell)))
        if len(values) == 1:
            return values[0]
        if self.mark:
            return found[self.mark]
        is_count, has_usual_point = self.column.holds is Holds.WHOLE, self.point_is_usual and "." in cell
        if is_count and not has_usual_point and (values[0] % 1 or self.point_is_usual):
            return values[1]  # Nobody orders 2.5 parts.
        if not is_count and (has_usual_point or (values[1] > self.column.most and values[0] % 1)):
            return values[0]
        raise BadValue(say("reader.number_ambiguous", cell=quoted(cell), small=values[0], large=values[1]))


def within_limits(column: Column, value: float, cell: Any, unit: str = "") -> float:
    if column.holds is Holds.WHOLE and abs(value - round(value)) > 1e-9:
        raise BadValue(say("reader.not_whole", cell=quoted(cell)))
    if value < column.least:
        code = "reader.too_short" if unit else "reader.too_small"
        raise BadValue(say(code, cell=quoted(cell), least=column.least, unit=term(unit)))
    if value > column.most:
        code = "reader.too_long" if unit else "reader.too_great"
        raise BadValue(say(code, cell=quoted(cell), most=column.most, unit=term(unit)))
    return round(value) if column.holds is Holds.WHOLE else float(value)


def _padding_mark(column: Column, texts: list[str], point_is_usual: bool) -> str:
    """A column written with three decimals throughout, as 4.000 and 12.000, comes from a program that pads."""
    for mark in SPELLINGS:
        if texts and all(text.rstrip("-")[-4:-3] == mark for text in texts):
            largest = max((value for text in texts for value in readings(text[:50]).values()), default=0)
            is_round = column.holds is Holds.WHOLE and not point_is_usual and _all_round(texts)
            most = MOST_UNPADDED if is_round else column.most
            if (
                column.from_mapics
                or (point_is_usual and mark == ".")
                or (len(texts) > 1 and largest > min(most, column.most))
            ):
                return mark
    return ""


def _all_round(texts: list[str]) -> bool:
    return all(text.rstrip("-").endswith("000") for text in texts)


def read_number_list(cell: Any) -> list[int]:
    """Numbers of pallets or pockets, as in "1, 4-6 9"."""
    parts = cell if isinstance(cell, list) else [cell]
    text = " ".join(f"{part:g}" if isinstance(part, float) else str(part) for part in parts)
    numbers: list[int] = []
    for word in re.sub(DASH, "-", " ".join(re.sub("[,;|]", " ", text).split())).split():
        span = re.fullmatch("([0-9]{1,4})(?:-([0-9]{1,4}))?", word)
        if not span or not 1 <= int(span[1]) <= int(span[2] or span[1]) or len(numbers) > MAX_NUMBER:
            raise BadValue(say("reader.no_number_list", cell=quoted(cell)))
        numbers += range(int(span[1]), int(span[2] or span[1]) + 1)
    return numbers
