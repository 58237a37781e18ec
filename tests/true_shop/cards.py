"""Reads a card of the terminal, as deeds to be done on the floor."""

import re
from typing import NamedTuple

from tests.true_shop.terminal import text
from tests.true_shop.things import Difference, Name, Place, pallet_in

LOAD_WORDS = {
    "Clamp order": "clamp",
    "Unclamp": "unclamp",
    "Start order": "start",
    "Resume order": "resume",
    "End of order": "end",
    "Cutting has finished": "end",
}
TOOL_LINES = {
    "change": (r"Put tool (?P<tool>\w+) into pockets? (?P<at>.*)", r"Pockets? (?P<at>.*): (?P<tool>\w+) in"),
    "refurbish": (r"Refurbish tool (?P<tool>\w+)(?P<at>.*)", r"Pockets? (?P<at>.*): refurbish (?P<tool>\w+)"),
    "prepare": (r"Prepare (?:tool )?(?P<tool>T\d+)(?P<at>)",),
}


class Deed(NamedTuple):
    kind: str
    name: Name | None = None
    place: Place | None = None
    tool: str = ""
    pockets: tuple = ()
    leaving: tuple = ()
    tick: str = ""  # The value of its box, where it can be left out.


class Card:
    def __init__(self, task):
        self.button, self.heading = task.css_first("#card-done"), text(task.css_first("h1"))
        self.machine = text(task.css_first("h1 .tag")) or "M1"
        self.title = self.heading.removeprefix(text(task.css_first("h1 .tag"))).strip()
        field = task.css_first("#card input[name=pallet]")
        self.pallet = int(field.attributes["value"]) if field else pallet_in(text(task.css_first(".facts")))
        self.deeds = [self.read_line(line) for line in task.css(".steps li")]
        if task.css_first("#card input[name=tasks]").attributes["value"]:
            self.deeds.append(self.read(self.title, text(task.css_first(".take-out"))))
        order = ["end", "unclamp", "clamp", "tools", "start"]
        self.deeds.sort(key=lambda one: order.index("tools" if one.tool else one.kind.replace("resume", "start")))

    def read_line(self, line):
        box = line.css_first("input[type=checkbox]")
        title = text(line.css_first("b"))
        deed = self.read(title, text(line).removeprefix("•").strip().removeprefix(title))
        return deed._replace(tick=box.attributes["value"] if box else "")

    def read(self, title, remark):
        if title == "Then start it":
            return Deed("start", None, Place(self.pallet))
        for words, kind in LOAD_WORDS.items():
            if title.startswith(words):
                pallet = pallet_in(f"{title} {remark}") or (None if words.endswith("finished") else self.pallet)
                return Deed(kind, Name.first_in(title), pallet and Place(pallet))
        for kind, patterns in TOOL_LINES.items():
            if found := next(filter(None, (re.fullmatch(one, title) for one in patterns)), None):
                leaving = re.findall(r"T\d+", remark.partition("Take out")[2])
                pockets = tuple(map(int, re.findall(r"\d+", found["at"])))
                return Deed(kind, tool=found["tool"], pockets=pockets, leaving=tuple(leaving))
        raise Difference("unreadable", title)

    def deed(self, *kinds):
        return next((one for one in self.deeds if one.kind in kinds), None)
