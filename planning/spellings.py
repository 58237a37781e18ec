"""A control writes programs and tools in its own way, which need not be that of the routings."""

import re
from collections import defaultdict
from collections.abc import Iterable


def file_stem(path: str) -> str:
    return re.sub(r"\.[A-Za-z][A-Za-z0-9]{0,2}$", "", re.split(r"[/\\:]", path.strip())[-1])


def program_key(name: str) -> str:
    """Controls add a folder and an extension, and some write O0100 where others write 100.

    Fanuc's adapter writes 100.100, for the main program and the running one.
    """
    stem = file_stem(name).casefold()
    number = re.fullmatch(r"o?0*([0-9]+)(\.0+|\.\1)?", stem)
    return number[1] if number else stem


def bare_number(tool: str) -> str:
    digits = re.fullmatch(r"[Tt]?0*([0-9]+)", tool)
    return digits[1] if digits else tool


class ToolSpellings:
    """A control gives its tools bare numbers. A tool list often writes 7 as T7 or T007."""

    def __init__(self, known: Iterable[str]) -> None:
        self.known = set(known)
        self.by_number = defaultdict(list)
        for code in self.known:
            self.by_number[bare_number(code)].append(code)

    def own(self, number: str) -> str:
        """As the list writes it, where the list leaves no doubt."""
        spellings = self.by_number.get(bare_number(number), ())
        return number if number in self.known or len(spellings) != 1 else spellings[0]


def operation_key(code: str) -> str:
    """An ERP writes 0010, a spreadsheet 10.0 and a set-up sheet OP10."""
    number = re.fullmatch(r"(?:op[ .-]?)?0*([0-9]+)(?:[.,]0+)?", code.casefold())
    return number[1] if number else code.casefold()
