"""One run of a program on one pallet. All times are seconds since 1970."""

from dataclasses import dataclass
from enum import StrEnum
from typing import Any, Self

NAME_LAG = 3  # Some controls name the program just after it has begun.
LONGEST_CUT = 86_400
AFTER_AN_ALARM = 60  # A program that is left so soon may have been skipped.


class Ending(StrEnum):
    COMPLETED = "completed"
    STOPPED = "stopped"  # Finished or not: the control does not say.
    LOST = "lost"


@dataclass
class ProgramRun:
    """Its `seconds` are those of cutting, and so is whatever else is counted from its start."""

    start: float
    start_seen: bool
    program: str
    pallet: str
    since: float  # When it last began or ceased to cut.
    cutting: bool = True
    stamp: float | None = None  # That moment, by the control's own clock.
    seconds: float = 0  # Cut before `since`.
    end: float | None = None
    ending: str = ""

    is_tentative: bool = False  # So far it may be no more than a scheduler's own work.
    is_from_the_top: bool = False  # The control was ready before, so it did not begin inside a macro.
    begun_as: str = ""
    held_by: str = ""  # The state in which it last stood.
    has_alarm: bool = False
    alarmed_until: float = -1

    named_at: float = 0
    call: str = ""  # What its program has called, and has not come back from.
    called_at: float = 0
    longest_call: str = ""
    longest_call_seconds: float = 0

    @classmethod
    def of(cls, stored: dict[str, Any]) -> Self:
        return cls(**{name: value for name, value in stored.items() if name != "next_pallet"})

    @property
    def counts(self) -> bool:
        """Values that a control gives in one breath come one by one, and can make a run of no length."""
        return not self.is_tentative and bool(self.seconds or self.ending in ("", Ending.COMPLETED))

    def lasted(self, at: float, stamp: float | None) -> float:
        """Since `since`. Reports that come late and all at once still have their true lengths in their stamps."""
        stamped = stamp - self.stamp if stamp and self.stamp and stamp - self.stamp < LONGEST_CUT else 0
        return max(0, at - self.since, stamped)

    def cut_by(self, at: float, stamp: float | None = None) -> float:
        return self.seconds + (self.lasted(at, stamp) if self.cutting else 0)

    def turn(self, cutting: bool, at: float, stamp: float | None) -> None:
        self.seconds, self.since, self.stamp, self.cutting = self.cut_by(at, stamp), at, stamp, cutting

    def just_held_by(self, cut: float) -> str:
        return self.held_by if cut - self.seconds <= NAME_LAG else ""

    def note_alarm(self, stands: bool, cut: float) -> None:
        if self.has_alarm:
            self.has_alarm, self.alarmed_until = stands, cut + AFTER_AN_ALARM

    def note_call(self, call: str, cut: float) -> None:
        """A macro that the called program calls in turn is part of that call."""
        if self.call and cut - self.called_at > self.longest_call_seconds:
            self.longest_call, self.longest_call_seconds = self.call, cut - self.called_at
        if not (call and self.call):
            self.call, self.called_at = call, cut
        self.named_at = cut
