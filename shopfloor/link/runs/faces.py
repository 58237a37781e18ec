"""What a tombstone's runs leave open, and the faces that its control has passed over."""

from datetime import datetime, timedelta

from planning.calendar import WorkCalendar
from planning.models import Load
from planning.reader.values.faces import in_turn
from planning.rulebook.saying import say
from shopfloor.bookings.book import book
from shopfloor.bookings.routine.as_seen import pass_over_as_seen
from shopfloor.floor.agenda import open_steps
from shopfloor.floor.ahead import going_as_they_are
from shopfloor.floor.floor import Floor
from shopfloor.floor.reported import BRIEF, may_be_hidden, run_before, runs_of
from shopfloor.floor.stay import Progress, Share
from shopfloor.floor.trips import BookedTrip, trip_that_cut
from shopfloor.models import Booking, MachineLink, MachineRun, PlanTask
from shopfloor.mtconnect.control import Cause
from shopfloor.mtconnect.documents import ItemRole

BETWEEN_FACES = BRIEF  # The longest pause that is waited out.
DOUBTS = {
    Progress.STOPPED: "link.not_completed",
    Progress.LOST: "link.end_not_seen",
    Progress.SHORT: "link.faces_short",
    Progress.LONG: "link.faces_long",
}


def in_words(length: timedelta) -> str:
    seconds = length.total_seconds()
    return say("link.seconds", seconds=seconds) if seconds < 60 else say("link.minutes", minutes=length)


def doubt_about(share: Share) -> str:
    doubt = say(DOUBTS[share.progress], spent=in_words(share.spent), whole=in_words(share.length))
    faces = sorted((load.face for load in share.faces), key=in_turn)
    return say("link.of_faces" if len(faces) > 1 else "link.of_face", faces=faces, doubt=doubt)


def carry_over(floor: Floor, run: MachineRun) -> None:
    """A pallet that is started again at once, for its skipped faces, makes one run of two trips.

    Where the first is booked as ended, and the run has lasted far longer than that, what follows is matched anew.
    """
    load = run.load if run.certain and run.end else None
    if not (run.end and load and load.face and load.ended_at):
        return
    left = (one for one in floor.on_pallets if (one.pallet, one.state) == (load.pallet, Load.State.CLAMPED))
    first, rest = trip_that_cut(load), BookedTrip(tuple(left))
    more = min(run.end - (since := first.ended_at or load.ended_at), run.cut - first.length_on(run.machine))
    if rest and more > rest.length_on(run.machine) / 2:
        run.start, run.start_seen, run.cut_seconds = since, True, min(run.cut, run.end - since).total_seconds()
        run.load, run.certain = None, False
        run.save()


def may_lack_a_visit(floor: Floor, trip: BookedTrip, at: datetime) -> bool:
    """Somebody was there at its start, and the plan has other faces to clamp first. That may be done and unbooked."""
    if not trip.lead.face or trip.started_at:
        return False
    steps = open_steps(floor.cell).filter(pallet=trip.pallet)
    start = steps.filter(kind=PlanTask.Kind.START_LOAD, load__in=trip.loads).first()
    if not (start and steps.filter(kind=PlanTask.Kind.CLAMP, pk__lt=start.pk, load__state=Load.State.WAITING).exists()):
        return False
    shift = WorkCalendar.of(floor.cell).shift_at(at)
    return bool(shift and shift.operators) and trip.pallet not in going_as_they_are(floor.cell)


def pass_over_the_rest(link: MachineLink, floor: Floor, until: datetime) -> bool:
    """The control tells faces apart, has cut some of the running pallet's, and was seen not to begin the others."""
    rest = floor.running
    last = rest and not runs_of(rest) and run_before(floor, rest)
    if not (rest and last) or any(may_be_hidden(link, load, until) for load in rest):
        return False
    return book(link.cell, Booking.MACHINE, pass_over_as_seen, f"machine run {last.pk} rest", load=rest.pk).new


def settle_the_rest(link: MachineLink, now: datetime) -> bool:
    """Of a machine that stands with no alarm. Should it cut those faces after all, that is their next trip."""
    if not link.is_live or link.is_in_a_run or link.cause not in (Cause.IDLE, Cause.MANUAL):
        return False
    if not link.cell.loads.filter(state=Load.State.RUNNING, machine=link.machine).exclude(face="").exists():
        return False
    floor = Floor(link.cell, link.machine)
    last = floor.running and run_before(floor, floor.running)
    return bool(last and not is_pausing(link, last, now)) and pass_over_the_rest(link, floor, now)


def is_pausing(link: MachineLink, last: MachineRun, now: datetime) -> bool:
    """After that run, with its pallet still in the machine."""
    pallet = link.track["control"]["values"].get(ItemRole.PALLET) if link.by_pallet and last.pallet else ""
    has_left = bool(pallet) and pallet != last.pallet
    return not has_left and link.cause != Cause.ALARM and now - (link.stands_since or now) < BETWEEN_FACES
