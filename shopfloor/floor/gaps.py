"""What a linked machine can have done while its link was not looking."""

from collections.abc import Iterable, Iterator
from datetime import datetime, timedelta
from itertools import pairwise
from typing import NamedTuple

from django.db.models import Q

from planning.models import Load
from shopfloor.models import MachineLink, MachineRun, MachineSpell
from shopfloor.mtconnect.control import Cause, Ending

BRIEF = timedelta(minutes=2)  # No load starts and ends unseen in so short a time.
CHANGE_OVER = timedelta(minutes=10)  # A machine that cuts again after no longer a gap has at most changed pallets.


class Gap(NamedTuple):
    start: datetime
    end: datetime
    before: MachineSpell | None
    after: MachineSpell | None

    @property
    def length(self) -> timedelta:
        return self.end - self.start


def unseen_time(link: MachineLink, load: Load, since: datetime, until: datetime) -> timedelta:
    """The longest stretch between those times in which the machine may have cut the load without our knowing."""
    runs = link.cell.machine_runs.filter(Q(end=None) | Q(end__gte=since - BRIEF), machine=link.machine)
    gaps = (gap for gap in _gaps(link, since, until) if gap.length > BRIEF and not _is_accounted_for(gap, load, runs))
    strange = (run.cut for run in runs if not (run.settled or run.load_id) and run.start < until and run.cut > BRIEF)
    return max([*(gap.length for gap in gaps), *strange], default=timedelta())


def _gaps(link: MachineLink, since: datetime, until: datetime) -> Iterator[Gap]:
    """Before the link was made, and since it was last heard, nothing is known either."""
    spells = link.cell.machine_spells.filter(machine=link.machine, end__gte=since).exclude(cause=Cause.UNKNOWN)
    for before, after in pairwise([None, *spells, None]):
        yield Gap(before.end if before else since, min(after.start, until) if after else until, before, after)


def _is_accounted_for(gap: Gap, load: Load, runs: Iterable[MachineRun]) -> bool:
    if gap.before is None or gap.after is None:
        return False
    if gap.before.alarm and gap.before.alarm == gap.after.alarm:
        return True
    if gap.after.cause == Cause.CUTTING and gap.length <= min(CHANGE_OVER, load.length / 2):
        return True
    return any(
        first.load_id and first.load_id == second.load_id and first.start <= gap.start and gap.end <= second.start
        for first, second in pairwise(runs)
        if first.ending == Ending.LOST and not second.start_seen
    )
