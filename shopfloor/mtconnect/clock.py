"""Puts a control's time stamps on our own clock. All times are seconds since 1970.

Whatever an answer holds has happened since the one before. A stamp outside that window shows by how much the
control's clock is off, and that difference then also places what was reported during an outage.
"""

from dataclasses import dataclass

TOLERANCE = 30


@dataclass
class Clock:
    heard: float  # When we last had all that the agent knew.
    offset: float = 0
    last: float = 0  # No report is placed before the one that came before it.

    def allow_for(self, newest: float, now: float) -> None:
        """A backlog from a clock that is ahead moves as a whole, so that its runs keep their lengths."""
        if newest + self.offset > now + TOLERANCE:
            self.offset = 0 if newest <= now + TOLERANCE else now - newest

    def place(self, stamp: float, now: float) -> float:
        if not self._fits(stamp + self.offset, now):
            nearest = min(now, max(self.heard, stamp + self.offset))
            self.offset = 0 if self._fits(stamp, now) else nearest - stamp
        return self.within(stamp + self.offset, now)

    def within(self, moment: float, now: float) -> float:
        self.last = min(now, max(self.last, self.heard - TOLERANCE, moment))
        return self.last

    def _fits(self, moment: float, now: float) -> bool:
        return self.heard - TOLERANCE <= moment <= now + TOLERANCE
