"""Reads a card of the terminal, as deeds to be done on the floor."""

import re
from collections import Counter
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
    "Start pallet": "start",
    "Resume pallet": "resume",
    "End of pallet": "end",
}
FACE_LINE = re.compile(
    r"(?P<verb>Take off|Move|Reclamp|Clamp) (?:the other )?(?P<count>\d+) (?:× \w+ from (?P<source>\w+) to)?"
)
TOOL_LINES = {
    "change": (r"Put tool (?P<tool>\w+) into pockets? (?P<at>.*)", r"Pockets? (?P<at>.*): (?P<tool>\w+) in"),
    "refurbish": (r"Refurbish tool (?P<tool>\w+)(?P<at>.*)", r"Pockets? (?P<at>.*): refurbish (?P<tool>\w+)"),
    "prepare": (r"Prepare (?:tool )?(?P<tool>T\d+)(?P<at>)",),
}


class Deed(NamedTuple):
    kind: str
    name: Name | None = None
    place: Place | None = None
    machine: str = ""  # Unless it is the card's.
    tool: str = ""
    pockets: tuple = ()
    leaving: tuple = ()
    tick: str = ""  # The value of its box, where it can be left out.
    field: str = ""  # That takes the count of a face's parts.


class Card:
    def __init__(self, task):
        self.button, self.heading = task.css_first("#card-done"), text(task.css_first("h1"))
        self.scrap_button = task.css_first("#scrap-here")
        self.machine = text(task.css_first("h1 .tag")) or "M1"
        self.title = self.heading.removeprefix(text(task.css_first("h1 .tag"))).strip()
        field = task.css_first("#card input[name=pallet]")
        told = f"{self.title} {text(task.css_first('.facts'))}"
        self.pallet = int(field.attributes["value"]) if field else pallet_in(told)
        self.deeds = [self.read_line(line) for line in task.css(".steps li")]
        if task.css_first("#card input[name=tasks]").attributes["value"]:
            self.deeds.append(self.read(self.title, text(task.css_first(".take-out"))))
        lines = {line.attributes["data-face"]: line for line in task.css(".faces li")}
        boxes = {face: line.css_first("[name=skip]") for face, line in lines.items()}
        self.skip_boxes = {face: box.attributes["value"] for face, box in boxes.items() if box}
        self.is_visit = bool(re.match("(Load|Unload|Reload) pallet", self.title) and lines)
        self.deeds += self.read_faces(lines) if self.is_visit else []
        order = ["end", "unclamp", "clamp", "tools", "start"]
        self.deeds.sort(key=lambda one: order.index("tools" if one.tool else one.kind.replace("resume", "start")))

    def read_faces(self, lines):
        """The parts that leave a face, for a bin or another face, add up to its load. Its operation is not told."""
        off, orders = Counter(), {}
        for face, line in lines.items():
            on, name = 0, None
            for deed in reversed(line.css(".deed")):
                words, about = text(deed.css_first("b")), text(deed.css_first("small"))
                name = Name.first_in(f"{about} · part 1") or name
                if words.startswith("Take off the scrap"):
                    off[face] += 0
                elif told := FACE_LINE.match(words):
                    source, count = told["source"] or face, int(told["count"])
                    if told["verb"] != "Clamp":
                        off[source], orders[source] = off[source] + count, name.order
                    if told["verb"] != "Take off":
                        on, clamped = on + count, name
                elif words != "Stays empty":
                    raise Difference("unreadable", words)
            if on:
                tick, counts = line.css_first("[name=tasks]").attributes["value"], line.css_first("select")
                field = counts.attributes["name"] if counts else ""
                yield Deed("clamp", clamped._replace(count=on), Place(self.pallet, face), tick=tick, field=field)
        for face, count in off.items():
            yield Deed("unclamp", Name(orders[face], "", count) if count else None, Place(self.pallet, face))

    def read_line(self, line):
        box = line.css_first("input[type=checkbox]")
        title = text(line.css_first("b"))
        deed = self.read(title, text(line).removeprefix("•").strip().removeprefix(title))
        return deed._replace(tick=box.attributes["value"] if box else "")

    def read(self, title, remark):
        if title.startswith("Then start it"):
            return Deed("start", None, Place(self.pallet), machine=title.partition(" on ")[2])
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
