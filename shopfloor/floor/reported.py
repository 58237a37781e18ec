"""How far a trip or a load has been cut: by the runs that its machine has reported, and in the gaps between them."""

import re
from collections.abc import Iterable, Iterator, Sequence
from datetime import datetime, timedelta
from itertools import pairwise
from typing import NamedTuple

from django.db.models import Q
from django.utils import timezone

from planning.models import Load
from planning.rulebook.spellings import program_key
from shopfloor.floor.floor import Floor
from shopfloor.floor.stay import Progress, Stay, names
from shopfloor.floor.trips import BookedTrip
from shopfloor.models import Booking, MachineLink, MachineRun, MachineSpell
from shopfloor.mtconnect.control import Cause, Ending

BRIEF = timedelta(minutes=2)  # No load starts and ends unseen in so short a time.
CHANGE_OVER = timedelta(minutes=10)  # A machine that cuts again after no longer a gap has at most changed pallets.
# Shares of a load's planned minutes.
NEARLY_ALL = 0.9
LEAST_IF_NAMED, LEAST_IF_GUESSED = 0.25, 0.5  # A program that completes sooner may have been a trial.
UNDER_WAY = timedelta(minutes=5)  # A start that is tapped ahead of the machine has happened by then.

Cut = BookedTrip | Load


class Gap(NamedTuple):
    start: datetime
    end: datetime
    before: MachineSpell | None
    after: MachineSpell | None

    @property
    def length(self) -> timedelta:
        return self.end - self.start


def unseen_time(link: MachineLink, load: Cut, since: datetime, until: datetime) -> timedelta:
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


def _is_accounted_for(gap: Gap, load: Cut, runs: Iterable[MachineRun]) -> bool:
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


def runs_of(cut: Cut) -> list[MachineRun]:
    """Since it was last started. Of one that is not booked as started, those that are taken for it."""
    runs = MachineRun.objects.filter(load__in=cut.loads if isinstance(cut, BookedTrip) else [cut])
    return list(runs.filter(Q(end=None) | Q(end__gte=cut.started_at) if cut.started_at else Q(certain=False)))


def time_spent(load: Cut, runs: Sequence[MachineRun]) -> timedelta:
    return sum(_times(load, runs).values(), timedelta())


def _times(load: Cut, runs: Sequence[MachineRun]) -> dict[MachineRun, timedelta]:
    """It is taken to have cut on through a gap."""
    times, since = {}, load.started_at
    for run in runs:
        unseen = run.start - since if since and not run.start_seen else timedelta()
        times[run], since = _cut_since_its_start(load, run) + max(unseen, timedelta()), run.end
    return times


def stay_of(link: MachineLink, trip: BookedTrip, runs: Sequence[MachineRun]) -> Stay:
    return Stay(link, trip, _times(trip, runs))


def run_before(floor: Floor, rest: BookedTrip) -> MachineRun | None:
    """Where those are what is left of a trip, since the control completed the program of another face."""
    if not (rest.lead.face and rest.started_at and floor.link):
        return None
    made = [one for one in floor.on_pallets if one.pallet == rest.pallet and one.ended_at == rest.started_at]
    run = MachineRun.objects.filter(load__in=made).last()
    is_theirs = run and any(names(floor.link, run.program, one) for one in made)
    return run if run and is_theirs and not any(names(floor.link, run.program, one) for one in rest) else None


def may_be_hidden(link: MachineLink, face: Load, until: datetime) -> bool:
    """No run was seen of it, but a gap in its trip, or just before, has room for one."""
    start = face.bookings.filter(kind=Booking.Kind.START_LOAD, undone_at=None).values_list("at", flat=True).first()
    length = face.length_on(link.machine)
    since = (start or face.started_at or until) - length
    return unseen_time(link, face, max(since, face.clamped_at or since), until) >= length / 2


def faces_begun(link: MachineLink, trip: BookedTrip, runs: Sequence[MachineRun]) -> BookedTrip:
    """All but those that the control was seen not to have come to."""
    if len(trip) == 1 or not runs:
        return trip
    stay, last = stay_of(link, trip, runs), runs[-1]
    if stay.faces_that_are(Progress.LONG):
        return trip  # That program may have cut the others too.
    unseen = stay.faces_that_are(Progress.NOT_BEGUN)
    until = timezone.now() if last.ending == Ending.LOST else last.end or last.start
    return trip.only(load for load in trip if load not in unseen or may_be_hidden(link, load, until))


def _cut_since_its_start(load: Cut, run: MachineRun) -> timedelta:
    """A run can reach from before a stop to after it. What it cut before is no part of the minutes that were left."""
    if load.started_at is None or run.start >= load.started_at:
        return run.cut
    since = (run.end or timezone.now()) - load.started_at
    return min(run.cut, since) if load.stopped_at or since < BRIEF else run.cut


def seems_through(link: MachineLink, trip: BookedTrip, runs: Sequence[MachineRun]) -> bool:
    """Where the control says when a program has completed, nothing else counts as that."""
    if not runs or runs[-1].end is None:
        return False
    if trip.lead.face:
        return stay_of(link, trip, runs).seems_through
    share = time_spent(trip, runs) / trip.length_on(link.machine)
    return share >= LEAST_IF_NAMED if runs[-1].completed else share >= NEARLY_ALL and not link.says_completed


def stopped_after(floor: Floor, now: datetime) -> timedelta | None:
    """How long the running trip was cut, where its machine reports that it stands, and that it has not got through."""
    load, link = floor.running, floor.link
    if not (load and load.started_at and link and link.is_live) or link.is_cutting:
        return None
    if not (runs := runs_of(load)):
        due = now - (BRIEF if run_before(floor, load) else UNDER_WAY)
        never_began = link.stands_since and link.stands_since <= load.started_at < due
        return timedelta() if never_began else None
    spent = time_spent(load, runs)
    if runs[-1].end and runs[-1].ending == Ending.LOST:
        unseen = (link.stands_since or now) - runs[-1].end
        return spent if spent + unseen < NEARLY_ALL * load.length else None
    is_short = spent < NEARLY_ALL * load.length or link.cause == Cause.ALARM
    return spent if is_short and runs[-1].ending != Ending.COMPLETED else None


def pallet_of(floor: Floor, link: MachineLink, run: MachineRun) -> int | None:
    number = re.fullmatch(r"\D*([0-9]{1,4})(\.0+)?", run.pallet) if link.by_pallet else None
    return int(number[1]) if number and int(number[1]) in floor.pallets else None


def is_told_apart(floor: Floor, link: MachineLink, run: MachineRun, load: Load) -> bool:
    """The control names the load's pallet, or a program of its own that no other pallet has."""
    if pallet := pallet_of(floor, link, run):
        return pallet == load.pallet
    key = program_key(run.program) if link.by_program else ""
    named = (one for one in floor.on_pallets if one.operation.program)
    alike = [one for one in named if program_key(one.operation.program) == key]
    return bool(key) and load in alike and all(one.pallet == load.pallet for one in alike)


def ended_before(floor: Floor, run: MachineRun) -> Load | None:
    """A run that began in a gap may be the rest of its machine's last load, although that is booked as cut."""
    if run.start_seen or run.end is None:
        return None
    begun = floor.cell.loads.filter(machine=run.machine, started_at__lt=run.end).order_by("-started_at")
    last = begun.select_related("order", "operation").first()
    return last if last and last.ended_at and run.start - last.ended_at < last.length else None
