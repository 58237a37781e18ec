"""Books all that is left of an order in one go, but takes no load for made without asking."""

import hashlib
from collections import defaultdict
from collections.abc import Iterable, Sequence
from datetime import datetime
from typing import NamedTuple

from planning.calendar import WorkCalendar
from planning.models import Load, Order
from planning.release.articles import parts_in_doubt
from planning.rulebook.replanning import MACHINE_DRIFT
from planning.rulebook.saying import Refused, say
from planning.rulebook.transitions.obstacles import to_reach
from planning.rulebook.transitions.things import part_names
from shopfloor.bookings.entry import Entry
from shopfloor.bookings.lookup import find_order
from shopfloor.bookings.routine.morning import MADE, book_outcomes
from shopfloor.bookings.steps import machine
from shopfloor.bookings.steps.articles import mark_cut
from shopfloor.bookings.steps.pins import leave_sequence
from shopfloor.bookings.steps.progress import mark_done, mark_started, recount
from shopfloor.floor.floor import Floor
from shopfloor.floor.night.unanswered import unconfirmed_night
from shopfloor.floor.obstacles import refuse_if
from shopfloor.floor.reported import NEARLY_ALL, runs_of, seems_through, stopped_after, time_spent
from shopfloor.floor.trips import BookedTrip, trip_of
from shopfloor.models import Booking, PlanTask
from shopfloor.mtconnect.control import Ending

State = Load.State
UNCUT = "unbooked_loads"


class Uncut(NamedTuple):
    """Loads of one operation, with one reason."""

    name: str
    why: str


def why_not_through(floor: Floor, load: Load, now: datetime) -> str:
    """Of a running load's trip, as the end of a sentence about it. What its machine reports goes before the clock."""
    own, trip = floor.at(load.machine), floor.trip_of(load)
    link, runs = own.link, runs_of(trip) if own.link else []
    is_short = stopped_after(own, now) is not None
    if link and runs and (is_short or (runs[-1].end and runs[-1].ending != Ending.LOST)):
        is_through = seems_through(link, trip, runs) and not is_short
        return "" if is_through else say("bookings.stopped_short", cut=time_spent(trip, runs), length=trip.length)
    if link and runs and runs[-1].end is None and link.answers:
        return say("bookings.not_through")
    due = trip.running_until - min(max(MACHINE_DRIFT, (1 - NEARLY_ALL) * trip.length), trip.length / 2)
    if now < due:
        return say("bookings.left_to_cut", left=trip.running_until - now, length=trip.length)
    if own.breakdown and own.breakdown.start < due:
        return say("bookings.held_while_down")
    if link and link.is_live and link.stands_since and link.stands_since < due:
        return say("bookings.stood_still")
    return ""


def why_not_cut(floor: Floor, load: Load, now: datetime) -> str:
    if load.state == State.WAITING:
        return say("bookings.never_clamped")
    if load.state == State.CLAMPED:
        return say("bookings.is_stopped") if load.minutes_left else say("bookings.never_started")
    return why_not_through(floor, load, now) if load.state == State.RUNNING else ""


def uncut_loads(floor: Floor, order: Order, now: datetime) -> list[Uncut]:
    """What finishing the order would take on trust."""
    parts: dict[tuple[str, str], list[int]] = {}
    morning = unconfirmed_night(floor, WorkCalendar.of(floor.cell), now)
    for load in floor.open_loads(order.pk):
        why = say("bookings.left_unconfirmed") if morning and morning.of(load) else ""
        if not load.is_scrap and (why := why or why_not_cut(floor, load, now)):
            parts.setdefault((load.operation.code, why), []).extend(load.parts)
    return [
        Uncut(say("bookings.operation_parts", operation=operation, parts=part_names(own)), why)
        for (operation, why), own in parts.items()
    ]


def digest_of(uncut: Iterable[Uncut]) -> str:
    """Ties a yes to the parts that its question named."""
    return hashlib.sha256(ascii([one.name for one in uncut]).encode()).hexdigest()[:16]


def refuse_if_uncut(floor: Floor, order: Order, now: datetime, named: str = "") -> None:
    """Unless those are the very ones that a question has `named`."""
    if (uncut := uncut_loads(floor, order, now)) and digest_of(uncut) != named:
        reasons = [say("bookings.uncut_because", loads=name, why=why) for name, why in uncut]
        code = "bookings.uncut_changed" if named else "bookings.not_known_cut"
        raise Refused(say(code, order=order, reasons=reasons), UNCUT)


def finish_order(entry: Entry, order: str, unbooked: bool = False, named: str = "") -> None:
    """Its pallets are freed and its parts count as good. Loads not known to be cut need `unbooked`.

    A yes to a question holds only for the loads that this `named`.
    """
    row = find_order(entry.cell, order)
    left = row.loads.filter(state__in=Load.OPEN).select_related("operation")
    if not left.exists() and parts_in_doubt(row):
        raise Refused(say("bookings.only_in_doubt", order=order), "awaits_verdict")
    if not left.exists():
        raise Refused(say("bookings.rest_not_released", order=order), "not_released")
    if named or not unbooked:
        refuse_if_uncut(Floor(entry.cell), row, entry.now, named)
    mark_started(entry, row)
    if morning := unconfirmed_night(Floor(entry.cell), entry.calendar, entry.now):
        book_outcomes(entry, morning, {listed: MADE for listed in morning.loads if listed.load.order == row})
    for trip in BookedTrip.among(left.filter(state=Load.State.RUNNING)):
        _end(entry, trip, unbooked)
    loads, floor = list(left.order_by("operation__position", "part")), Floor(entry.cell)
    refuse_if(next(filter(None, (to_reach(floor, load.pallet) for load in loads if load.pallet)), ""))
    _take_as_cut(entry, [load for load in loads if load.state in Load.TO_START])
    mark_done(entry, loads)
    text = recount(entry, row) or say("bookings.cut_but_in_doubt", order=order)
    entry.note_and_replan(Booking.Kind.FINISH_ORDER, text, order=order)


def _end(entry: Entry, own: BookedTrip, is_sure: bool) -> None:
    """Another order's faces on that pallet count as made only if the trip is known to be through. Else Now asks."""
    whole = trip_of(own.lead)
    if len(own) == len(whole) or not why_not_through(Floor(entry.cell), own.lead, entry.now):
        machine.end(entry, whole, is_sure=is_sure)
    else:
        machine.set_aside(entry, whole)
        machine.end(entry, whole.only(own), is_sure=True)


def _take_as_cut(entry: Entry, loads: Sequence[Load]) -> None:
    """Each on the plan's machine, or else on the first that may cut it. Now asks about the other faces."""
    machines, alike = entry.cell.machines, defaultdict(list)
    planned = dict(entry.steps(kind=PlanTask.Kind.START_LOAD).values_list("load", "machine"))
    for load in loads:
        likely = planned.get(load.pk) or (machines.able(load.operation.machines) or machines)[0].number
        alike[load.operation_id, likely].append(load)
    beside = {other: number for (_, number), own in alike.items() for load in own for other in trip_of(load)}
    for trip in BookedTrip.among(other for other in beside if other not in loads and not other.started_at):
        leave_sequence(entry, *trip)
        machine.put_in_machine(entry, trip, beside[trip.lead], entry.now, set_aside=True)
    leave_sequence(entry, *loads)
    mark_cut(entry, loads)
    for (_, number), own in alike.items():
        entry.update_all(own, started_at=entry.now, ended_at=entry.now, machine=number)
        machine.wear_tools(entry, BookedTrip((own[0],)), share=len(own))
