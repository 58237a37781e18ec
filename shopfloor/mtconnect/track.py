"""All that is kept of a control between two answers. It is stored as JSON, beside the cursor."""

from dataclasses import asdict, dataclass
from math import inf
from typing import Any, Self

from shopfloor.mtconnect.agent import Page
from shopfloor.mtconnect.control import Cause, Control
from shopfloor.mtconnect.documents import ItemRole, Observation

TOLERANCE = 30


@dataclass
class Clock:
    """Puts a control's time stamps on our own clock. All times are seconds since 1970.

    Whatever an answer holds has happened since the one before. A stamp outside that window shows by how much the
    control's clock is off, and that difference then also places what was reported during an outage.
    """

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


@dataclass
class Track:
    control: Control
    clock: Clock
    newest_stamp: float = 0
    told_until: float | None = None  # The newest stamp before a gap, until something newer comes.

    @classmethod
    def of(cls, stored: dict[str, Any], now: float) -> Self:
        if not stored:
            return cls(Control(), Clock(now))
        return cls(
            Control.of(stored["control"]), Clock(**stored["clock"]), stored["newest_stamp"], stored["told_until"]
        )

    def as_json(self) -> dict[str, Any]:
        return asdict(self)

    @property
    def known_until(self) -> float:
        return max(self.clock.heard, self.clock.last)

    def take(self, page: Page, now: float) -> None:
        control = self.control
        if page.after_gap:
            control.lose(self.known_until)
            known = (seen.stamp or 0 for seen in page.earlier if not seen.is_stamped_by_the_agent)
            self.told_until = self.newest_stamp = self.newest_stamp or max(known, default=0)
        for seen in page.earlier:
            control.note(seen)
        told = [seen for seen in page.observations if seen.role != ItemRole.ASSET]
        if stamps := [seen.stamp for seen in told if seen.role and seen.stamp and not seen.is_stamped_by_the_agent]:
            self.clock.allow_for(stamps[-1], now)
        for seen in told:
            if self._is_told_again(seen):
                control.note(seen)
            # Any observation tells when a gap ended.
            elif seen.role or (control.cause == Cause.UNKNOWN and control.values.get(ItemRole.EXECUTION)):
                control.hear(seen, self._place(seen, page, now))
        if page.is_last:
            control.advance(now)
            self.clock.heard, self.told_until = now, None

    def _is_told_again(self, seen: Observation) -> bool:
        """An agent that has restarted may be given the past once more."""
        if self.told_until is not None and not seen.is_stamped_by_the_agent and (seen.stamp or inf) > self.told_until:
            self.told_until = None
        return self.told_until is not None

    def _place(self, seen: Observation, page: Page, now: float) -> float:
        if seen.stamp is None:
            return self.clock.within(self.clock.heard, now)
        if seen.is_stamped_by_the_agent:
            return self.clock.within(seen.stamp + now - (page.header.created or now), now)
        self.newest_stamp = seen.stamp
        return self.clock.place(seen.stamp, now)
