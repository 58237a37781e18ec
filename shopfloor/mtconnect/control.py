"""What a control is doing, and its runs, from one observation to the next. All times are seconds since 1970."""

from dataclasses import dataclass
from enum import StrEnum
from typing import Any, NamedTuple, Self

from shopfloor.mtconnect.boundaries import PROGRAM_STOPPED, WAIT, Boundaries, Parting
from shopfloor.mtconnect.documents import UNAVAILABLE, ItemRole, Observation
from shopfloor.mtconnect.run import NAME_LAG, Ending, ProgramRun

__all__ = ["Cause", "CauseChange", "Control", "Ending"]

LONGEST_HOLD = 600
FALSE_START = 15  # Some controls say PROGRAM_STOPPED of a start that is broken off, and whenever they are idle.


class Cause(StrEnum):
    CUTTING = "cutting"
    HELD = "held"
    ALARM = "alarm"
    MANUAL = "manual"
    IDLE = "idle"
    UNKNOWN = "unknown"


# Any other state, known to the standard or not, only holds the run.
ENDINGS = {"PROGRAM_COMPLETED": Ending.COMPLETED, "READY": Ending.STOPPED, "STOPPED": Ending.STOPPED, "": Ending.LOST}
# The program itself asks for these, as with M00 and M01, so they may last.
PAUSES = (WAIT, PROGRAM_STOPPED, "OPTIONAL_STOP", "PROGRAM_OPTIONAL_STOP")


class CauseChange(NamedTuple):
    at: float
    cause: str
    alarm: str


@dataclass
class Control(Boundaries):
    cause: str = Cause.UNKNOWN
    alarm: str = ""
    pause: str = ""  # The state in which the run stands because its program says so.
    held_since: float | None = None  # For any other reason.
    between_since: float | None = None
    was_ready: bool = False
    has_lost_a_run: bool = False  # In a gap, and it may still be under way.

    def __post_init__(self) -> None:
        super().__post_init__()
        self.changes: list[CauseChange] = []

    @classmethod
    def of(cls, stored: dict[str, Any]) -> Self:
        run, parting = stored["run"], stored.get("parting")
        control = cls(**stored)
        control.run, control.parting = run and ProgramRun.of(run), Parting.of(parting) if parting else None
        if run and (change := run.get("next_pallet")):
            # An older track holds a change of pallets that is not decided yet in its run.
            assert control.run
            control.run.seconds, control.run.since, control.run.stamp = change[1], change[0], None
            control.follow_pallet(change[0], None)
            control._conclude(change[0], None)
        return control

    def hear(self, seen: Observation, at: float) -> None:
        stamp = None if seen.is_stamped_by_the_agent else seen.stamp
        self.advance(at, stamp)
        self.note(seen)
        if (seen.role, seen.value) in ((ItemRole.CONDITION, "FAULT"), (ItemRole.EMERGENCY_STOP, "TRIGGERED")):
            self.doubt_parting(at, stamp, is_alarm=True)
            if self.run:
                self.run.has_alarm = True
        elif seen.role == ItemRole.PALLET and seen.value != UNAVAILABLE:
            self.follow_pallet(at, stamp)
        elif seen.role in (ItemRole.PROGRAM, ItemRole.ACTIVE_PROGRAM) and seen.value != UNAVAILABLE:
            self.follow_program(at, stamp)
        self._conclude(at, stamp)

    def lose(self, at: float) -> None:
        """From then on nothing is known."""
        self.values.pop(ItemRole.EXECUTION, None)
        self._conclude(at, None)
        self.values, self.faults = {}, []

    def advance(self, at: float, stamp: float | None = None) -> None:
        """Nothing else was reported up to then."""
        self.pass_time(at, stamp, self._is_running)
        if self.parting and not self._is_running and at - self.parting.run.since > LONGEST_HOLD:
            self.give_up_parting(at, stamp)
        if self.run and self.held_since is not None and at - self.held_since > LONGEST_HOLD:
            self.end(self.run.since, None, Ending.STOPPED)
        # After a gap the scheduler may be named just before the program that it is in.
        if self.between_since is not None and at - self.between_since > NAME_LAG:
            self.was_between_programs = True
        self._conclude(at, None)

    @property
    def _is_running(self) -> bool:
        return self.value(ItemRole.EXECUTION) in ("ACTIVE", WAIT) and not self.is_manual

    def _conclude(self, at: float, stamp: float | None) -> None:
        execution = self.value(ItemRole.EXECUTION)
        is_active = execution == "ACTIVE" and not self.is_manual
        if run := self.run:
            if is_active != run.cutting:
                run.turn(is_active, at, stamp)
            run.held_by = run.held_by if is_active else execution
            run.note_alarm(bool(self.standing_alarm), run.cut_by(at, stamp))
        if ending := self._ending(execution):
            self.has_lost_a_run = ending == Ending.LOST and bool(self.has_lost_a_run or run)
            self.end(at, stamp, ending)
        elif not self._is_running:
            self.doubt_parting(at, stamp, is_alarm=False)
        elif is_active and not run and not self.is_between_loads:
            self.begin(at, stamp, self.was_ready)
            self.has_lost_a_run = False
        if execution in ENDINGS or (execution == PROGRAM_STOPPED and not (self.run or self.has_lost_a_run)):
            self.was_between_programs = bool(execution)
        self.was_ready = execution in ("READY", "PROGRAM_COMPLETED")
        is_between = self._is_running and self.is_between_loads
        self.between_since = (self.between_since or at) if is_between else None
        self._name_the_cause(execution, at)

    def _ending(self, execution: str) -> Ending | None:
        run = None if self.parting else self.run
        is_false_start = run and execution == PROGRAM_STOPPED and run.start_seen and run.seconds <= FALSE_START
        return ENDINGS.get(execution) or (Ending.STOPPED if self.is_manual or is_false_start else None)

    def _name_the_cause(self, execution: str, at: float) -> None:
        cutting = bool(self.run and self.run.cutting)
        alarm = self.standing_alarm if execution and not cutting else ""
        self.pause = execution if self.run and execution in PAUSES and not alarm else ""
        self.held_since = (self.held_since or at) if self.run and not (cutting or self.pause) else None
        standing = Cause.ALARM if alarm else Cause.MANUAL if self.is_manual else Cause.HELD if self.run else Cause.IDLE
        cause = Cause.CUTTING if cutting else standing if execution else Cause.UNKNOWN
        if (cause, alarm) != (self.cause, self.alarm):
            self.cause, self.alarm = cause, alarm
            self.changes.append(CauseChange(at, cause, alarm))
