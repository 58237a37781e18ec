"""The loads of a night, and what a linked machine has to say to the reckoning of them."""

from dataclasses import dataclass, replace
from datetime import datetime, timedelta
from typing import Literal

from django.db.models import F, Q

from planning.models import Load
from shopfloor.floor.floor import Floor
from shopfloor.floor.reported import runs_of, seems_through, time_spent
from shopfloor.models import MachineLink
from shopfloor.mtconnect.control import Cause, Ending

Outcome = Literal["made", "running", "stopped halfway", "not run"]
BRIEF = timedelta(minutes=2)  # No load starts and ends unseen in so short a time.


@dataclass(frozen=True)
class NightLoad:
    load: Load
    start: datetime
    end: datetime
    expected: Outcome
    machine: int
    reckoned: Outcome | None = None  # What was expected before the machine said, where it has.
    left: timedelta | None = None  # To cut, of one that it says has stopped.


def as_reported(floor: Floor, entry: NightLoad, now: datetime) -> NightLoad:
    """The reckoning stands for what fell into a gap."""
    load, runs = entry.load, runs_of(entry.load)
    link = floor.at(runs[-1].machine if runs else entry.machine).link
    if link is None:
        return entry
    if not runs:
        is_known = load.state == Load.State.CLAMPED and _was_watched(link, entry.start, min(now, entry.end))
        return replace(entry, expected="not run", reckoned=entry.expected) if is_known else entry
    last, left = runs[-1], max(timedelta(), load.length - time_spent(load, runs))
    if last.ending == Ending.LOST or (last.end is None and not link.is_live):
        return entry
    seen = replace(entry, start=runs[0].start, end=now + left, machine=link.machine, reckoned=entry.expected)
    if last.end is None:
        return replace(seen, expected="running")
    if seems_through(link, load, runs):
        return replace(seen, expected="made", end=last.end)
    return replace(seen, expected="stopped halfway", left=left)


def _was_watched(link: MachineLink, start: datetime, end: datetime) -> bool:
    """With no gap, and no run of which it is not known what it was."""
    spells = link.cell.machine_spells.filter(machine=link.machine)
    if not link.is_live or not spells.filter(start__lte=start, end__gte=start - BRIEF).exists():
        return link.is_live and start >= end
    gaps = spells.filter(cause=Cause.UNKNOWN, end__gt=start, start__lt=end).filter(end__gt=F("start") + BRIEF)
    unknown = link.cell.machine_runs.filter(machine=link.machine, settled=False, load=None, start__lt=end)
    unknown = unknown.filter(Q(end=None) | Q(end__gt=start), cut_seconds__gt=BRIEF.total_seconds())
    return not gaps.exists() and not unknown.exists()
