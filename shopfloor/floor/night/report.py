"""A trip that was left to its machine, and what the machine's link has to say to the reckoning of it."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import datetime, timedelta
from typing import Literal

from planning.models import Load
from planning.rulebook.saying import say
from planning.rulebook.transitions.obstacles import to_be_cut_on
from shopfloor.floor.floor import Floor
from shopfloor.floor.reported import (
    BRIEF,
    NEARLY_ALL,
    faces_begun,
    is_told_apart,
    may_be_hidden,
    run_before,
    runs_of,
    seems_through,
    stay_of,
    time_spent,
    unseen_time,
)
from shopfloor.floor.stay import Progress
from shopfloor.floor.trips import BookedTrip
from shopfloor.models import MachineLink, MachineRun
from shopfloor.mtconnect.control import Cause, Ending

Outcome = Literal["made", "running", "stopped halfway", "not run"]
UNSEEN = say("floor.unseen")
FACE_DOUBTS = {
    Progress.LOST: "floor.end_unseen",
    Progress.SHORT: "floor.completed_soon",
    Progress.LONG: "floor.completed_late",
}


@dataclass(frozen=True)
class NightTrip:
    trip: BookedTrip
    start: datetime
    end: datetime
    reckoned: Outcome  # By the plan.
    machine: int
    reported: Outcome | None = None  # By the machine.
    doubt: str = ""  # Why somebody has to look.
    left: timedelta | None = None  # To cut, of one that the machine says has stopped.
    cut_at: datetime | None = None  # When the machine was last seen cutting it.
    by_face: tuple[tuple[Load, Outcome], ...] = ()  # Where the machine reports that some are further than others.

    @property
    def load(self) -> Load:
        """Its first, which names it in a request."""
        return self.trip.lead

    @property
    def faces(self) -> list["NightTrip"]:
        """The same for each of its loads, which can be answered for one by one."""
        own = dict(self.by_face)
        unbegun = self.trip.only(one for one in own if own[one] == "not run").length_on(self.machine)
        alike = replace(self, left=max(timedelta(), self.left - unbegun)) if self.left else self
        return [replace(alike, trip=self.trip.only([one]), reported=own.get(one, self.reported)) for one in self.trip]

    @property
    def expected(self) -> str:
        """What the list says."""
        return "unknown" if self.doubt else self.presumed

    @property
    def presumed(self) -> Outcome:
        """What plans go by until somebody has said."""
        return self.reported or self.reckoned


def as_reported(floor: Floor, entry: NightTrip, since: datetime, until: datetime, now: datetime) -> NightTrip:
    """The machine was on its own `since` and `until`. What fell into a gap is in doubt."""
    trip, runs = entry.trip, runs_of(entry.trip) if floor.rows.links else []
    link = floor.at(runs[-1].machine if runs else entry.machine).link
    if link is None:
        return entry
    if not runs:
        return _without_a_run(floor, link, entry, since, until)
    last, left = runs[-1], max(timedelta(), trip.length_on(link.machine) - time_spent(trip, runs))
    cut_at = last.end or (link.heard_at if last.cutting_since else last.start)
    seen = replace(entry, start=runs[0].start, end=now + left, machine=link.machine, doubt="", cut_at=cut_at)
    if doubt := _doubt(floor, link, trip, runs, since, until):
        end = seen.start + trip.length_on(link.machine)
        return replace(seen, end=end, reported="running" if now < end and not link.is_live else "made", doubt=doubt)
    if last.end is None and link.cause != Cause.ALARM:
        return replace(seen, reported="running")
    if last.end and seems_through(link, trip, runs):
        return replace(seen, reported="made", end=last.end)
    return replace(seen, reported="stopped halfway", left=left, by_face=_by_face(link, trip, runs))


def _by_face(link: MachineLink, trip: BookedTrip, runs: Sequence[MachineRun]) -> tuple[tuple[Load, Outcome], ...]:
    if len(trip) == 1:
        return ()
    stay = stay_of(link, trip, runs)
    made: list[tuple[Load, Outcome]] = [(load, "made") for load in trip if stay.share_of(load).seems_through]
    return (*made, *((load, "not run") for load in stay.faces_that_are(Progress.NOT_BEGUN)))


def _without_a_run(floor: Floor, link: MachineLink, entry: NightTrip, since: datetime, until: datetime) -> NightTrip:
    trip = entry.trip
    completed = MachineRun.objects.filter(load__in=trip.loads, ending=Ending.COMPLETED, end__gte=since)
    if not trip.started_at and completed.exists():
        return replace(entry, doubt=say("floor.taken_back"))
    if run_before(floor.at(link.machine), trip) and any(may_be_hidden(link, load, until) for load in trip):
        return replace(entry, doubt=UNSEEN)
    if unseen := unseen_time(link, trip, trip.started_at or since, until):
        may_be_made = unseen >= NEARLY_ALL * trip.length_on(link.machine) or not link.is_live
        return replace(entry, reported=None if may_be_made else "not run", doubt=UNSEEN)
    if other := _may_have_taken(floor, entry, since, until):
        # One that was started, and that its machine has passed over, has most likely gone there.
        reported: Outcome | None = None if trip.is_set_aside else "not run"
        doubt = say("floor.other_machine", machine=other.label)
        return replace(entry, machine=other.machine.number, reported=reported, doubt=doubt)
    return replace(entry, reported="not run", doubt="")


def _may_have_taken(floor: Floor, entry: NightTrip, since: datetime, until: datetime) -> Floor | None:
    """A pool gives the pallets of a machine that stands to any other that has their tools."""
    others = (own for own in floor.at_each if own.machine.number != entry.machine)
    able = (own for own in others if not any(to_be_cut_on(own, one) for one in entry.trip))
    unwatched = (own for own in able if own.link is None or unseen_time(own.link, entry.trip, since, until))
    return next(unwatched, None)


def _doubt(
    floor: Floor, link: MachineLink, trip: BookedTrip, runs: Sequence[MachineRun], since: datetime, until: datetime
) -> str:
    first, last = runs[0], runs[-1]
    if last.ending == Ending.LOST or (last.end is None and not link.is_live):
        return say("floor.end_unseen")
    is_known = first.certain or any(is_told_apart(floor, link, first, one) for one in trip)
    if not is_known and unseen_time(link, trip, since, first.start):
        return UNSEEN
    if last.end is None:
        return ""
    if trip.lead.face and (doubt := _doubt_about_faces(link, trip, runs)):
        return doubt
    if seems_through(link, trip, runs):
        return "" if last.completed or not _ended_in_an_alarm(link, last.end) else say("floor.stopped_near_end")
    if last.completed and not trip.lead.face:
        return say("floor.completed_soon")
    may_be_through = not (first.start_seen or link.says_completed or _ended_in_an_alarm(link, last.end))
    return UNSEEN if may_be_through or unseen_time(link, trip, last.end, until) else ""


def _doubt_about_faces(link: MachineLink, trip: BookedTrip, runs: Sequence[MachineRun]) -> str:
    stay = stay_of(link, trip, runs)
    if codes := [FACE_DOUBTS[share.progress] for share in stay.shares if share.progress in FACE_DOUBTS]:
        return say(codes[0])
    begun = faces_begun(link, trip, runs)
    return UNSEEN if any(load in begun for load in stay.faces_that_are(Progress.NOT_BEGUN)) else ""


def _ended_in_an_alarm(link: MachineLink, end: datetime) -> bool:
    spells = link.cell.machine_spells.filter(machine=link.machine, cause=Cause.ALARM)
    return spells.filter(start__lte=end + BRIEF / 4, end__gte=end).exists()
