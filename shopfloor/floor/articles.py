"""What first articles hold back on the floor, and when their verdicts are to be expected."""

from collections.abc import Iterable
from datetime import datetime, timedelta

from planning.calendar import WorkCalendar
from planning.models import Load, OrderOperation
from planning.release.articles import Article
from planning.rulebook.model.articles import expected_pass
from planning.rulebook.replanning import OVERDUE_VERDICT
from planning.rulebook.saying import say
from planning.rulebook.transitions.things import part_names
from shopfloor.floor.floor import Floor
from shopfloor.floor.trips import BookedTrip

LONGEST_CLOSURE = timedelta(weeks=5)


def article_for(floor: Floor, operation: OrderOperation) -> Article | None:
    return next((article for article in floor.articles if article.proves(operation)), None)


def against_cutting(floor: Floor, loads: Iterable[Load]) -> str:
    """Why one of these is not to be started, though it could be."""
    return next(filter(None, (_held(load) or _lot_waits(floor, load) for load in loads)), "")


def against_clamping(floor: Floor, load: Load) -> str:
    """Why its parts are not to be clamped again, though they could be."""
    own = (one for article in floor.articles for one in article.loads if one.order_id == load.order_id)
    if cut := next((one for one in own if one != load and not set(one.parts).isdisjoint(load.parts)), None):
        return say("floor.parts_unverified", load=cut.name)
    return _held(load)


def too_soon_to_clamp(floor: Floor, load: Load) -> str:
    """Nobody is sent to clamp the rest of a lot before its pass: a machine takes whatever is left standing ready."""
    if why := against_clamping(floor, load) or _lot_waits(floor, load):
        return why
    lot = (one for one in floor.on_pallets if one.operation_id == load.operation_id and one != load)
    first = next((one for one in lot if one.state == Load.State.CLAMPED), None) if load.is_unproven else None
    return say("floor.article_first", load=first.name) if first else ""


def _held(load: Load) -> str:
    held = [part for part in load.parts if part in load.order.held_parts]
    return say("floor.parts_held", order=load.order, parts=part_names(held)) if held else ""


def _lot_waits(floor: Floor, load: Load) -> str:
    if not load.is_unproven or load.is_unverified:
        return ""
    if load.is_out_of_tries:
        return say("floor.out_of_tries", order=load.order, operation=load.operation)
    article = article_for(floor, load.operation)
    return say("floor.article_first", load=article.load.name) if article else ""


def verdict_due(calendar: WorkCalendar, measured_at: datetime) -> datetime | None:
    pieces = calendar.pieces(measured_at - timedelta(minutes=1), measured_at + LONGEST_CLOSURE)
    return expected_pass(((one.start, one.end) for one in pieces if one.operators), measured_at)


def measured_for_plans(floor: Floor, calendar: WorkCalendar, measured_at: datetime, now: datetime) -> datetime:
    """A verdict that is overdue is not counted on for a while, so that other work is clamped in good time.

    That is long enough for any loaded pallet to go first, or a machine could wait for it from one plan to the next.
    """
    if (due := verdict_due(calendar, measured_at)) is None or due >= now:
        return measured_at
    loaded = BookedTrip.among(load for load in floor.on_pallets if load.state == Load.State.CLAMPED)
    return now + max([OVERDUE_VERDICT, *(trip.length + OVERDUE_VERDICT / 2 for trip in loaded)])
