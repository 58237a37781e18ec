"""When two names are one tool, one operation or one program. Controls, ERPs and people each write them their way."""

import re
from collections import defaultdict
from collections.abc import Callable, Iterable
from functools import lru_cache

SIEMENS_CALL = re.compile(r'[Tt] ?= ?(?:"([^"]+)"|([0-9]+))')
TOOL_NUMBER = re.compile(r"(t ?)?0*([0-9]+)(?:[.,]0+|(\.[0-9]+))?")


def file_stem(path: str) -> str:
    return re.sub(r"\.[A-Za-z][A-Za-z0-9]{0,2}$", "", re.split(r"[/\\:]", path.strip())[-1])


def program_key(name: str) -> str:
    """Controls add a folder and an extension, and some write O0100 where others write 100.

    Fanuc's adapter writes 100.100, for the main program and the running one.
    """
    stem = file_stem(name).casefold()
    number = re.fullmatch(r"o?0*([0-9]+)(\.0+|\.\1)?", stem)
    return number[1] if number else stem


def operation_key(code: str) -> str:
    """An ERP writes 0010, a spreadsheet 10.0 and a set-up sheet OP10."""
    number = re.fullmatch(r"(?:op[ .-]?)?0*([0-9]+)(?:[.,]0+)?", code.casefold())
    return number[1] if number else code.casefold()


def without_decimals(code: str) -> str:
    """As it was before a spreadsheet took it for a number."""
    return code if code.isalnum() else re.sub(r"^([0-9]+)[.,]0+$", r"\1", code)


def tool_called(name: str) -> str:
    """The 1.1 of Siemens's T="1.1". Any other name as it is."""
    call = SIEMENS_CALL.fullmatch(name)
    return call[1] or call[2] if call else name


@lru_cache(maxsize=8192)
def tool_key(name: str) -> str:
    """A control writes 7, a tool room T007 and a spreadsheet 7.0. But 1, 1.1 and 1.10 are three tools."""
    name = tool_called(name).casefold()
    number = TOOL_NUMBER.fullmatch(name)
    return number[2] + (number[3] or "") if number else name


@lru_cache(maxsize=8192)
def tool_likeness(name: str) -> str:
    """The same for EM-10 and EM 10, which may be one tool, and which only the shop can tell."""
    return tool_key(re.sub(r"(?<![0-9])[ _./-]|[ _./-](?![0-9])", "", tool_called(name)) or name)


class Spellings:
    """Finds a name among those that are known: as it is written, or else by its key."""

    def __init__(self, known: Iterable[str], key: Callable[[str], str]) -> None:
        self.key = key
        self.known: set[str] = set()
        self.by_key: dict[str, list[str]] = defaultdict(list)
        for name in known:
            self.add(name)

    def add(self, name: str) -> None:
        if name not in self.known:
            self.known.add(name)
            self.by_key[self.key(name)].append(name)

    def fitting(self, name: str) -> list[str]:
        return [name] if name in self.known else sorted(self.by_key.get(self.key(name), ()))

    def own(self, name: str) -> str:
        """As it is known, where that leaves no doubt."""
        found = self.fitting(name)
        return found[0] if len(found) == 1 else name


class OperationSpellings(Spellings):
    """Of one routing."""

    def __init__(self, known: Iterable[str] = ()) -> None:
        super().__init__(known, operation_key)

    def fitting(self, name: str) -> list[str]:
        """In the routing's order."""
        exact = next((one for one in (name, without_decimals(name)) if one in self.known), None)
        return [exact] if exact else list(self.by_key.get(operation_key(name), ()))

    def settled(self, name: str) -> str:
        """A known one keeps its spelling, by which photos and released orders know it. A new one becomes known."""
        self.add(own := next(iter(self.fitting(name)), without_decimals(name)))
        return own


class ToolSpellings(Spellings):
    def __init__(self, known: Iterable[str]) -> None:
        super().__init__(known, tool_key)

    def apart(self, entry: str, is_alone: bool) -> list[str]:
        """The tools in one entry of a list. Blanks separate them only where nothing else does, or in "T1 T3"."""
        words = entry.split()
        if len(words) < 2 or self.fitting(entry):
            return [entry]
        names = (re.split("[:=]", word)[0] for word in words)
        are_tools = all((number := TOOL_NUMBER.fullmatch(name.casefold())) and number[1] for name in names)
        return words if is_alone or are_tools else [entry]
