"""What a control is doing, and its runs, from one observation to the next. All times are seconds since 1970."""

from dataclasses import dataclass, field
from enum import StrEnum
from typing import NamedTuple

from shopfloor.mtconnect.documents import LONGEST_TEXT, UNAVAILABLE, Observation, Role

NAME_LAG = 3  # Some controls name the program just after it has begun.
PALLET_LAG = 60  # A program may change the pallet as its first or its last step.
LONGEST_HOLD = 600
LONGEST_CUT = 86_400
MOST_FAULTS = 20
MANUAL_MODES = ("MANUAL", "MANUAL_DATA_INPUT")


class Cause(StrEnum):
    CUTTING = "cutting"
    HELD = "held"
    ALARM = "alarm"
    MANUAL = "manual"
    IDLE = "idle"
    UNKNOWN = "unknown"


class Ending(StrEnum):
    COMPLETED = "completed"
    STOPPED = "stopped"  # Finished or not: the control does not say.
    LOST = "lost"


# Any other state, known to the standard or not, only holds the run.
ENDINGS = {"PROGRAM_COMPLETED": Ending.COMPLETED, "": Ending.LOST}
ENDINGS |= dict.fromkeys(("READY", "STOPPED", "PROGRAM_STOPPED"), Ending.STOPPED)


class Change(NamedTuple):
    at: float
    cause: str
    alarm: str


@dataclass
class Run:
    start: float
    start_seen: bool
    program: str
    pallet: str
    since: float  # When it last began or ceased to cut.
    cutting: bool = True
    stamp: float | None = None  # That moment, by the control's own clock.
    seconds: float = 0  # Cut before `since`.
    next_pallet: list[float] | None = None  # When another came, and the seconds that were cut by then.
    end: float | None = None
    ending: str = ""

    def cut_by(self, at: float, stamp: float | None = None) -> float:
        """Reports that come late and all at once still have their true lengths in their stamps."""
        stamped = stamp - self.stamp if stamp and self.stamp and stamp - self.stamp < LONGEST_CUT else 0
        return self.seconds + (max(0, at - self.since, stamped) if self.cutting else 0)


@dataclass
class Control:
    values: dict[str, str] = field(default_factory=dict)  # By role.
    faults: list[list[str]] = field(default_factory=list)  # Each with its data item, code and text.
    run: Run | None = None
    cause: str = Cause.UNKNOWN
    alarm: str = ""
    says_completed: bool = False
    was_between_programs: bool = False  # Since the last gap. Until then, becoming active may only end a hold.

    def __post_init__(self) -> None:
        self.ended: list[Run] = []
        self.changes: list[Change] = []

    def note(self, seen: Observation) -> None:
        """Take the value, and conclude nothing from it yet."""
        if seen.role == Role.CONDITION:
            clears_all = seen.value == UNAVAILABLE or (seen.value == "NORMAL" and not seen.code)
            self.faults = [one for one in self.faults if one[0] != seen.item or not (clears_all or one[1] == seen.code)]
            if seen.value == "FAULT" and len(self.faults) < MOST_FAULTS:
                self.faults.append([seen.item, seen.code, seen.text])
        elif seen.role and seen.role != Role.ASSET:
            is_none = seen.value == UNAVAILABLE or (seen.role == Role.PALLET and not seen.value.strip("0."))
            self.values[seen.role] = "" if is_none else seen.value
            self.says_completed |= (seen.role, seen.value) == (Role.EXECUTION, "PROGRAM_COMPLETED")

    def hear(self, seen: Observation, at: float) -> None:
        self.advance(at)
        self.note(seen)
        stamp = None if seen.is_stamped_by_the_agent else seen.stamp
        if run := self.run:
            self._rename(run, at, stamp)
        self._conclude(at, stamp)

    def lose(self, at: float) -> None:
        """From then on nothing is known."""
        self.values, self.faults = {}, []
        self._conclude(at, None)

    def advance(self, at: float) -> None:
        """Nothing else was reported up to then."""
        if (run := self.run) and run.next_pallet and run.cut_by(at) - run.next_pallet[1] > PALLET_LAG:
            changed, seconds = run.next_pallet
            self._begin(changed, True, None)
            assert self.run
            self.run.since, self.run.cutting, self.run.seconds = at, run.cutting, run.cut_by(at) - seconds
            run.seconds, run.cutting, run.end, run.ending = seconds, False, changed, Ending.STOPPED
            self.ended.append(run)
        if (run := self.run) and not run.cutting and at - run.since > LONGEST_HOLD:
            self._end(run, run.since, Ending.STOPPED)
        self._conclude(at, None)

    def _rename(self, run: Run, at: float, stamp: float | None) -> None:
        program, pallet = self._value(Role.PROGRAM), self._value(Role.PALLET)
        if program and (not run.program or at - run.start <= NAME_LAG):
            run.program = program
        if pallet and (not run.pallet or run.cut_by(at, stamp) <= PALLET_LAG):
            run.pallet = pallet
        elif pallet:
            run.next_pallet = None if pallet == run.pallet else run.next_pallet or [at, run.cut_by(at, stamp)]

    def _conclude(self, at: float, stamp: float | None) -> None:
        execution, is_manual = self._value(Role.EXECUTION), self._value(Role.MODE) in MANUAL_MODES
        cutting = execution == "ACTIVE" and not is_manual
        if run := self.run:
            if cutting != run.cutting:
                run.seconds, run.since, run.stamp, run.cutting = run.cut_by(at, stamp), at, stamp, cutting
            if ending := ENDINGS.get(execution) or (is_manual and Ending.STOPPED):
                self._end(run, at, ending)
        elif cutting:
            self._begin(at, self.was_between_programs, stamp)
        if execution in ENDINGS:
            self.was_between_programs = bool(execution)
        alarm = self._alarm() if execution and not cutting else ""
        standing = Cause.ALARM if alarm else Cause.MANUAL if is_manual else Cause.HELD if self.run else Cause.IDLE
        cause = Cause.CUTTING if cutting else standing if execution else Cause.UNKNOWN
        if (cause, alarm) != (self.cause, self.alarm):
            self.cause, self.alarm = cause, alarm
            self.changes.append(Change(at, cause, alarm))

    def _begin(self, at: float, seen: bool, stamp: float | None) -> None:
        self.run = Run(at, seen, self._value(Role.PROGRAM), self._value(Role.PALLET), at, stamp=stamp)

    def _end(self, run: Run, at: float, ending: Ending) -> None:
        run.end, run.ending, self.run = max(run.start, at), ending, None
        self.ended.append(run)

    def _alarm(self) -> str:
        if self.faults:
            return " ".join(filter(None, self.faults[0][1:]))[:LONGEST_TEXT] or "Fault"
        return "Emergency stop" if self._value(Role.EMERGENCY_STOP) == "TRIGGERED" else ""

    def _value(self, role: Role) -> str:
        return self.values.get(role, "")
