"""The pool's simple controller: a list of pallets for each machine, and what was keyed for their faces."""

import re
from copy import deepcopy
from typing import NamedTuple

from tests.true_shop.things import Difference, require

PALLET = r"pallet (?P<pallet>\d+)(?: on (?P<machine>M\d))?"
PLACE = r"(?:as the first|after pallet (?P<after>\d+))"
REKEY_LINES = {
    "remove": rf"Remove {PALLET}\.",
    "remove_faces": rf"Remove faces? (?P<faces>.+) of {PALLET}\.",
    "add": rf"Add {PALLET} {PLACE}: (?P<faces>.+)\.",
    "add_faces": rf"Add to {PALLET}: (?P<faces>.+)\.",
    "change": rf"Change {PALLET} to: (?P<faces>.+)\.",
    "move": rf"Move {PALLET}(?:: it comes| from (?P<old>M\d) to (?P<new>M\d),) {PLACE}\.",
}
FACE = re.compile(r"(?:face (\w+), )?program (\w+), (\d+) × (\w+) of order (\w+)")


class Entry(NamedTuple):
    program: str
    count: int
    item: str
    order: str


class Controller:
    def __init__(self, machines, lines, now):
        self.turns, self.faces = {machine.code: [] for machine in machines}, {}  # The second by pallet and face.
        for line in sorted(lines, key=lambda one: one["sequence"]):
            if line["pallet"] not in self.faces:
                self.turns[line["machine"]].append(line["pallet"])
            entry = Entry(line["program"], line["quantity"], line["item"], line["order"])
            self.faces.setdefault(line["pallet"], {})[line["face"]] = entry
        self.keyed_at = dict.fromkeys(self.faces, now)

    def without(self, pallets):
        """All that it holds of the others."""
        return {code: [(at, self.faces[at]) for at in own if at not in pallets] for code, own in self.turns.items()}

    def rekeyed(self, lines, gone):
        """As it is once those lines are followed to the letter. The pallets that are `gone` have had their turn."""
        new = deepcopy(self)
        new.turns = {code: [at for at in own if at not in gone] for code, own in new.turns.items()}
        for pallet in gone:
            new.key_faces("remove", pallet, "")
        for line in lines:
            new.follow(line)
        return new

    def follow(self, line):
        for action, pattern in REKEY_LINES.items():
            if found := re.fullmatch(pattern, line):
                told = found.groupdict()
                pallet, machine = int(told["pallet"]), told.get("old") or told["machine"] or "M1"
                is_there = pallet in (self.faces if action == "add" else self.turns[machine])
                require(is_there != (action == "add"), "re-key", f"{line!r} does not fit {self.turns}")
                if action in ("remove", "move"):
                    self.turns[machine].remove(pallet)
                if action in ("add", "move"):
                    self.insert(pallet, told.get("new") or machine, told["after"])
                if action != "move":
                    self.key_faces(action, pallet, told.get("faces"))
                return
        raise Difference("unreadable", line)

    def insert(self, pallet, machine, after):
        turns = self.turns[machine]
        require(not after or int(after) in turns, "re-key", f"{pallet} is to follow {after}, and {machine} has {turns}")
        turns.insert(turns.index(int(after)) + 1 if after else 0, pallet)

    def key_faces(self, action, pallet, words):
        faces = self.faces.setdefault(pallet, {})
        if action == "remove":
            del self.faces[pallet]
            self.keyed_at.pop(pallet, None)
            return
        gone = re.split(", | and ", words) if action == "remove_faces" else re.findall(r"nothing on face (\w+)", words)
        for face in gone:
            require(faces.pop(face, None), "re-key", f"face {face} of pallet {pallet} is to go, and is not keyed")
        for face, program, count, item, order in FACE.findall(words):
            faces[face] = Entry(program, int(count), item, order)
