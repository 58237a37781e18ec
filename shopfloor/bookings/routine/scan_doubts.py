"""A barcode names an operation and no step. This finds the scans that may not mean the next one."""

from collections import Counter
from collections.abc import Sequence
from datetime import timedelta

from django.db.models import QuerySet
from django.utils import timezone

from planning.models import Load, OrderOperation
from planning.rulebook.replanning import MACHINE_DRIFT
from planning.rulebook.saying import Refused, paragraph, say
from shopfloor.bookings.book import COUNTED, AlreadyBooked, Overtaken
from shopfloor.bookings.entry import Entry
from shopfloor.bookings.routine.asked_tasks import NEXT_WORK
from shopfloor.bookings.routine.finishing import why_not_through
from shopfloor.floor.ahead import going_as_they_are
from shopfloor.floor.floor import Floor
from shopfloor.floor.reported import NEARLY_ALL
from shopfloor.models import Booking

Kind = Booking.Kind
STEPS = tuple(NEXT_WORK.values())
SETBACKS = (Kind.STOP_LOAD, Kind.INTERRUPT, Kind.TAKE_OFF, Kind.SCRAP)  # They change what comes next for a load.
QUICKEST_STEP = timedelta(seconds=8)
SOONEST_UNCLAMP = timedelta(minutes=2)  # After a cut's end.
KEPT = timedelta(seconds=20)  # Whoever made a scan that has waited so long saw nothing come of it.


class Unlikely(Refused):
    """With what the scan would book, so that somebody can be asked."""

    def __init__(
        self, doubts: Sequence[str], kind: str, load: Load, ending: Load | None, may_be_off: bool = False
    ) -> None:
        super().__init__(paragraph(*doubts, say("bookings.confirm_scan")), "unlikely_scan")
        self.doubts, self.kind, self.load, self.ending = doubts, kind, load, ending
        self.may_be_off = may_be_off  # The scan may as well have meant that the load was made and unclamped.
        self.is_listed = kind == Kind.UNCLAMP and load.state in Load.TO_CUT


def since_the_scan(entry: Entry) -> QuerySet[Booking]:
    """What whoever scanned cannot have known. The earlier scans of their own queue count as booked before."""
    recent = entry.cell.bookings.filter(undone_at=None).defer("changes")
    return recent.filter(booked_at__gt=entry.booked_at, booked_at__lte=timezone.now())


def of_operation(bookings: QuerySet[Booking], operation: OrderOperation) -> QuerySet[Booking]:
    return bookings.filter(load__order=operation.order_id, operation=operation.code)


def is_machines_end(row: Booking) -> bool:
    return row.who == Booking.MACHINE and row.kind == Kind.END_LOAD


def booked_meanwhile(entry: Entry, operation: OrderOperation) -> list[Booking]:
    """Oldest first, without the steps for which an earlier scan has been counted."""
    since = since_the_scan(entry).exclude(within__kind=Kind.CONFIRM_NIGHT)  # No scan means a step of the night.
    rows = list(of_operation(since, operation).filter(kind__in=(*STEPS, *SETBACKS)))
    ended = {row.load_id for row in rows if is_machines_end(row) and row.at + SOONEST_UNCLAMP < entry.now}
    # Nobody needs to scan what a machine books itself, so a later scan is not taken for that.
    rows = [row for row in rows if row.who != Booking.MACHINE or row.load_id not in ended]
    if not rows:
        return []
    wholes = {row.within_id or row.pk for row in rows}
    notes = of_operation(entry.cell.bookings.filter(kind=COUNTED, within__in=wholes), operation).exclude(fingerprint="")
    counted: Counter[tuple[int, int | None]] = Counter(notes.values_list("within", "load"))
    left = []
    # What a booking implies is stored after it, and happened before it.
    for row in sorted(rows, key=lambda row: (row.within_id or row.pk, row.within_id is None, row.pk)):
        place = (row.within_id or row.pk, row.load_id)
        if row.kind in STEPS and counted[place]:
            counted[place] -= 1
        else:
            left.append(row)
    return left


def count_once_if_overtaken(entry: Entry, meanwhile: Sequence[Booking], rival: Load | None) -> None:
    """The scan meant the first step that was booked since, unless it may as well have meant a `rival` load."""
    if not meanwhile or meanwhile[0].kind not in STEPS:
        return
    step = meanwhile[0]
    if rival and all(row.load_id != rival.pk for row in meanwhile):
        return
    if is_machines_end(step) and step.at - entry.now > MACHINE_DRIFT:
        raise AlreadyBooked(step)  # It was made in mid-cut, and a later one may be for that end.
    raise Overtaken(step)


def doubts_about(
    entry: Entry, floor: Floor, load: Load, ending: Load | None, meanwhile: Sequence[Booking]
) -> list[str]:
    """Against booking the load's next step, and with it the end of `ending`."""
    doubts = [say("bookings.booked_after_scan", booking=row) for row in meanwhile[:1]]
    lately = entry.cell.bookings.filter(booked_at__range=(entry.booked_at - QUICKEST_STEP, entry.booked_at))
    if last := of_operation(lately, load.operation).filter(kind__in=(*STEPS, COUNTED), undone_at=None).first():
        seconds = (entry.booked_at - last.booked_at).total_seconds()
        doubts.append(say("bookings.booked_just_before", seconds=seconds, booking=last))
    if load.stopped_by:
        doubts.append(say("bookings.stop_undecided", load=load.name))
    if load.face and load.state == Load.State.CLAMPED and (unclamped := still_to_clamp(entry, load)):
        doubts.append(say("bookings.goes_without", pallet=load.pallet, loads=[one.name for one in unclamped]))
    cut = load if load.state == Load.State.RUNNING else ending
    if cut and (why := why_not_through(floor, cut, entry.now)):
        doubts.append(say("bookings.load_is", load=cut.name, why=why))
    if not doubts and (end := end_that_may_be_meant(entry, load)):
        doubts.append(say("bookings.machine_booked_end", time=entry.when(end.at)))
    if may_have_run_unseen(entry, floor, load):
        doubts.append(say("bookings.link_silent"))
    return doubts


def still_to_clamp(entry: Entry, load: Load) -> list[Load]:
    """For the trip that the plan has it on."""
    if load.pallet in going_as_they_are(entry.cell):
        return []
    trips = entry.steps(kind=Kind.START_LOAD, load=load).values("trip")
    return [step.load for step in entry.steps(kind=Kind.CLAMP, trip__in=trips)]


def end_that_may_be_meant(entry: Entry, load: Load) -> Booking | None:
    """One that the machine booked a moment ago, or after the scan, and for which no scan has been counted."""
    ends = load.bookings.filter(kind=Kind.END_LOAD, who=Booking.MACHINE, undone_at=None).defer("changes")
    end = ends.first() if load.state == Load.State.MACHINED else None
    if end is None or entry.cell.bookings.filter(kind=COUNTED, within=end.within_id or end.pk).exists():
        return None
    return end if end.booked_at > entry.booked_at or entry.now - end.at <= SOONEST_UNCLAMP else None


def may_have_run_unseen(entry: Entry, floor: Floor, load: Load) -> bool:
    """Whoever made a scan that was kept has relied on a link, which may have been away with the server."""
    if load.state not in Load.TO_CUT or timezone.now() - entry.booked_at < KEPT:
        return False
    able = [floor.at(load.machine)] if load.started_at else floor.at_each
    is_silent = any(own.link and not own.link.answers for own in able)
    since = load.started_at or load.clamped_at or entry.now
    return is_silent and entry.now - since > NEARLY_ALL * floor.trip_of(load).length
