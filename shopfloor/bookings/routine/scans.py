"""The barcodes on an order's traveller, and what a scan of each books."""

import re
from collections.abc import Sequence

from planning.access.keyboards import readings
from planning.models import Cell, Load, Order, OrderOperation
from planning.reader.refusal import quoted
from planning.rulebook.replanning import MACHINE_DRIFT
from planning.rulebook.saying import Refused, say
from planning.rulebook.transitions.obstacles import to_clamp
from shopfloor.bookings.book import AlreadyBooked, Overtaken
from shopfloor.bookings.entry import Entry
from shopfloor.bookings.routine import scan_doubts
from shopfloor.bookings.routine.asked_tasks import NEXT_WORK, booking_past
from shopfloor.bookings.routine.finishing import finish_order
from shopfloor.bookings.routine.morning import MADE, book_outcomes
from shopfloor.bookings.routine.work import do_work
from shopfloor.bookings.steps import machine
from shopfloor.bookings.steps.times import likely_start
from shopfloor.floor.floor import Floor
from shopfloor.floor.night.report import NightTrip
from shopfloor.floor.night.unanswered import Morning, unconfirmed_night
from shopfloor.floor.obstacles import obstacle
from shopfloor.floor.reported import runs_of
from shopfloor.floor.trips import BookedTrip, trip_of
from shopfloor.models import Booking, PlanTask

Kind = PlanTask.Kind
ON_THE_LIST = {
    "unknown": "bookings.listed_in_doubt",
    "made": "bookings.listed_made",
    "running": "bookings.listed_running",
    "stopped halfway": "bookings.listed_stopped",
    "not run": "bookings.listed_not_run",
}
# Row ids rather than order numbers: with only these letters and digits, a code can be told on any keyboard.
TRAVELLER_CODE = re.compile(r"TRV([0-9]{1,15})(?:F|S([0-9]{1,15}))", re.IGNORECASE)


def order_code(order: Order) -> str:
    return f"TRV{order.pk}F"


def operation_code(operation: OrderOperation) -> str:
    return f"TRV{operation.order_id}S{operation.pk}"


def traveller_code(typed: str) -> str:
    """As it is printed, whatever prefix or keyboard the scanner has. Empty for any other code."""
    return next(filter(TRAVELLER_CODE.fullmatch, readings(typed)), "")


def read_code(cell: Cell, code: str) -> tuple[Order, OrderOperation | None]:
    if (match := TRAVELLER_CODE.fullmatch(traveller_code(code))) and (order := cell.orders.filter(pk=match[1]).first()):
        if not match[2]:
            return order, None
        if operation := order.operations.filter(pk=match[2]).first():
            return order, operation
    raise Refused(say("bookings.unknown_traveller", scanned=quoted(code)), "unknown_code")


def scan(entry: Entry, code: str, confirmed: bool = False, kind: str = "", load: int | None = None) -> None:
    """An operation's barcode books what comes next for it: clamp, start, end or unclamp. The order's finishes it.

    Unless `confirmed`, a scan that would say more than is likely is refused: `unlikely_scan` or `unbooked_loads`.
    """
    order, operation = read_code(entry.cell, code)
    if operation is None:
        scan_order(entry, order, confirmed)
        return
    floor = Floor(entry.cell)
    morning = unconfirmed_night(floor, entry.calendar, entry.now) if kind in ("", Kind.UNCLAMP) else None
    if morning and (listed := listed_for(morning, operation, load)):
        unclamp_from_the_list(entry, morning, listed, confirmed)
        return
    meanwhile = scan_doubts.booked_meanwhile(entry, operation)
    own = load_in_turn(entry, floor, operation, load)
    scan_doubts.count_once_if_overtaken(entry, meanwhile, own if operation.setups > 1 else None)
    if own is None:
        raise Refused(why_nothing_is_left(order, operation), "operation_done")
    if confirmed and kind == Kind.UNCLAMP and own.pk == load and own.state in Load.TO_CUT:
        cut_unseen(entry, own)
    work = NEXT_WORK[own.state]
    if kind and own.pk == load and (past := booking_past(entry, own, kind)) and past.who == Booking.MACHINE:
        raise Overtaken(past)
    if (kind or work, load or own.pk) != (work, own.pk):
        raise Refused(say("bookings.moved_on", load=own.name), "overtaken")
    if not confirmed and is_still_being_cut(floor, own):
        # Whoever scans then means the start, which may have booked itself.
        do_work(entry, Kind.START_LOAD, own.pk)
    ending = ended_by_the_start(entry, floor, own)
    doubts = (
        [] if confirmed else scan_doubts.doubts_about(entry, floor, own, ending.lead if ending else None, meanwhile)
    )
    may_be_off = scan_doubts.may_have_run_unseen(entry, floor, own)
    if ending:
        machine.end(entry, ending, min(entry.now, ending.running_until), is_sure=True)
    do_work(entry, work, own.pk, anyway=True, confirmed=True)
    doubts += [] if confirmed else entry.objections
    # Only now, so that nobody is asked about what would be refused. Raising takes the writes back.
    if doubts:
        raise scan_doubts.Unlikely(doubts, work, own, ending.lead if ending else None, may_be_off)


def why_nothing_is_left(order: Order, operation: OrderOperation) -> str:
    if order.outcome == Order.Outcome.STOPPED:
        return say("bookings.order_stopped", order=order)
    if order.unreleased:
        return say("bookings.released_parts_done", operation=operation, order=order)
    return say("bookings.operation_done", operation=operation, order=order)


def cut_unseen(entry: Entry, load: Load) -> None:
    """On the word of whoever has unclamped it."""
    if load.started_at is None:
        trip = trip_of(load)
        number = machine.machine_for(entry, trip)
        start = likely_start(entry, trip, number, trip.clamped_at or entry.now)
        machine.begin(entry, trip, number, start, is_over=True)
    machine.end(entry, trip_of(load), min(entry.now, load.running_until), is_sure=True)


def listed_for(morning: Morning, operation: OrderOperation, named: int | None) -> NightTrip | None:
    own = (one for one in morning.loads if one.load.order_id == operation.order_id and named in (None, one.load.pk))
    return next((one for one in own if one.load.operation.code == operation.code), None)


def unclamp_from_the_list(entry: Entry, morning: Morning, listed: NightTrip, confirmed: bool) -> None:
    """Nobody has said yet how far the load is, so neither is it known what comes next for it."""
    if len((morning.of(listed.load) or listed).trip) > 1:
        # One face that is made says nothing of the others.
        raise Refused(say("bookings.listed_with_others", pallet=listed.load.pallet), "needs_answer")
    if not confirmed:
        doubt = say(ON_THE_LIST[listed.expected], load=listed.load.name)
        raise scan_doubts.Unlikely([doubt], Kind.UNCLAMP, listed.load, None)
    book_outcomes(entry, morning, {listed: MADE})
    do_work(entry, Kind.UNCLAMP, listed.load.pk)


def scan_order(entry: Entry, order: Order, confirmed: bool) -> None:
    since = scan_doubts.since_the_scan(entry).filter(order=order.number)
    if order.status == Order.Status.FINISHED and (last := since.first()):
        raise AlreadyBooked(last)
    finish_order(entry, order.number, confirmed)


def load_in_turn(entry: Entry, floor: Floor, operation: OrderOperation, named: int | None) -> Load | None:
    loads = [load for load in floor.open_loads(operation.order_id) if load.operation.code == operation.code]
    loads = [load for load in loads if load.pk == named] or loads
    if len(loads) < 2:
        return next(iter(loads), None)
    planned = [step.load for step in entry.steps(kind=Kind.CLAMP, load__operation=operation)]
    # With several set-ups, more than one of its loads may be ready for its next step.
    steps = entry.steps(load__operation=operation, tool="") if operation.setups > 1 else ()
    return next((step.load for step in steps if is_due(floor, step, entry)), None) or next_load(floor, loads, planned)


def is_still_being_cut(floor: Floor, load: Load) -> bool:
    """By its linked machine's word. A run that follows the load's own is another's."""
    link = floor.at(load.machine).link if load.state == Load.State.RUNNING else None
    return bool(link and link.is_in_a_run) and not any(run.end for run in runs_of(floor.trip_of(load))[-1:])


def ended_by_the_start(entry: Entry, floor: Floor, load: Load) -> BookedTrip | None:
    """The one that is about due off the machine on which `load` is to start."""
    is_to_start = load.state == Load.State.CLAMPED
    running = floor.at(machine.machine_for(entry, floor.trip_of(load))).running if is_to_start else None
    if running is None or running.running_until - entry.now > MACHINE_DRIFT:
        return None
    return None if machine.is_unconfirmed(entry, floor, running) else running


def is_due(floor: Floor, step: PlanTask, entry: Entry) -> bool:
    too_soon = step.kind == Kind.END_LOAD and step.end - entry.now > MACHINE_DRIFT
    return not too_soon and not obstacle(floor, step)


def next_load(floor: Floor, loads: Sequence[Load], planned: Sequence[Load] = ()) -> Load:
    """The one on a pallet; else the plan's next that can be clamped; else one whose refusal will say why not."""
    on_pallet = (load for load in loads if load.state != Load.State.WAITING)
    return next(on_pallet, None) or next((load for load in (*planned, *loads) if not to_clamp(floor, load)), loads[0])
