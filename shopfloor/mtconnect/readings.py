"""What a control last said of each thing, and which program that makes the one at work."""

import re
from dataclasses import dataclass, field
from enum import Enum, auto
from typing import NamedTuple

from planning.reader.limits import MAX_TEXT_LENGTH
from planning.rulebook.spellings import program_key
from shopfloor.mtconnect.documents import UNAVAILABLE, ItemRole, Observation

MOST_FAULTS = 20
MANUAL_MODES = ("MANUAL", "MANUAL_DATA_INPUT")
# The Fanuc adapter writes the numbers of the main and of the running program into one value.
MAIN_AND_RUNNING = re.compile(r"([1-9][0-9]*)\.([1-9][0-9]*)")


class ProgramKind(Enum):
    ROUTED = auto()  # An operation names it.
    SCHEDULER = auto()  # It calls such programs, and is in none of them.
    MAIN = auto()  # Any other main program.
    OTHER = auto()  # A part's program or a macro.


class Named(NamedTuple):
    program: str
    kind: ProgramKind
    main: str = ""  # Where the control names it apart from the active one, and is in a program that it has called.
    call: str = ""  # That program.


def is_same(program: str, other: str) -> bool:
    return program_key(program) == program_key(other)


@dataclass
class Readings:
    values: dict[str, str] = field(default_factory=dict)  # By role, without what is unavailable.
    faults: list[list[str]] = field(default_factory=list)  # Each with its data item, key, text and code.
    says_completed: bool = False
    # A scheduler that calls a part's program looks just like a part's program that calls a subprogram.
    routed: list[str] = field(default_factory=list)  # The keys of the operations' programs tell them apart.
    of_faces: list[str] = field(default_factory=list)  # Those of tombstones, which follow each other on one pallet.
    scheduler: str = ""
    joins_names: bool = False

    def note(self, seen: Observation) -> None:
        """Take the value, and conclude nothing from it yet."""
        if seen.role == ItemRole.CONDITION:
            self._note_condition(seen)
        elif seen.role and seen.value == UNAVAILABLE:
            self.values.pop(seen.role, None)
        elif seen.role and seen.role != ItemRole.ASSET:
            self.values[seen.role] = "" if seen.role == ItemRole.PALLET and not seen.value.strip("0.") else seen.value
            self.says_completed |= (seen.role, seen.value) == (ItemRole.EXECUTION, "PROGRAM_COMPLETED")
            if seen.role == ItemRole.PROGRAM and (halves := MAIN_AND_RUNNING.fullmatch(seen.value)):
                self.joins_names |= halves[1] == halves[2]

    def value(self, role: ItemRole) -> str:
        return self.values.get(role, "")

    def is_routed(self, program: str) -> bool:
        return bool(program) and program_key(program) in self.routed

    @property
    def is_manual(self) -> bool:
        return self.value(ItemRole.MODE) in MANUAL_MODES

    @property
    def standing_alarm(self) -> str:
        if self.faults:
            _, key, text, *code = self.faults[0]
            return " ".join(filter(None, [*(code or [key]), text]))[:MAX_TEXT_LENGTH] or key or "Fault"
        return "Emergency stop" if self.value(ItemRole.EMERGENCY_STOP) == "TRIGGERED" else ""

    @property
    def named(self) -> Named:
        main, active = self._main_and_active()
        nesting = (main, active) if main and not is_same(main, active) else ("", "")
        for program in (main, active):
            if self.is_routed(program):
                return Named(program, ProgramKind.ROUTED, *nesting)
        if self.scheduler and is_same(main or active, self.scheduler):
            return Named(active, ProgramKind.OTHER if any(nesting) else ProgramKind.SCHEDULER, *nesting)
        return Named(main, ProgramKind.MAIN, *nesting) if main else Named(active, ProgramKind.OTHER)

    def _main_and_active(self) -> tuple[str, str]:
        """A control that gives a single name has no main program."""
        program = self.value(ItemRole.PROGRAM)
        if ItemRole.ACTIVE_PROGRAM in self.values:
            return program, self.value(ItemRole.ACTIVE_PROGRAM) or program
        if halves := MAIN_AND_RUNNING.fullmatch(program):
            # Elsewhere 4711.20 is one name.
            is_known = any(map(self.is_routed, halves.groups())) and not self.is_routed(program)
            if self.joins_names or is_known:
                return halves[1], halves[2]
        return "", program

    def _note_condition(self, seen: Observation) -> None:
        clears_all = seen.value == UNAVAILABLE or (seen.value == "NORMAL" and not seen.key)
        self.faults = [one for one in self.faults if one[0] != seen.item or not (clears_all or one[1] == seen.key)]
        if seen.value == "FAULT" and len(self.faults) < MOST_FAULTS:
            self.faults.append([seen.item, seen.key, seen.text, seen.code])
