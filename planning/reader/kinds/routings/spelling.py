"""Which of an item's operations a file means by 10, 0010, 10.0 or OP10."""

import re
from collections.abc import Collection, Mapping

from planning.rulebook.spellings import operation_key


def without_decimals(code: str) -> str:
    """As it was before a spreadsheet took it for a number."""
    return code if code.isalnum() else re.sub(r"^([0-9]+)[.,]0+$", r"\1", code)


class Spellings:
    def __init__(self, routings: Mapping[str, Collection[str]]) -> None:
        self.routings = routings

    def stored(self, item: str, code: str) -> list[str]:
        """Those in the cell that it could be."""
        codes = self.routings.get(item, ())
        if not codes:
            return []
        if exact := [one for one in (code, without_decimals(code)) if one in codes]:
            return exact[:1]
        return [one for one in codes if operation_key(one) == operation_key(code)]

    def own(self, item: str, code: str) -> str:
        """The cell keeps its spelling, by which photos and released orders know the operation."""
        return next(iter(self.stored(item, code)), without_decimals(code))

    def key(self, item: str, code: str) -> str:
        return next(iter(self.stored(item, code)), None) or operation_key(code)
