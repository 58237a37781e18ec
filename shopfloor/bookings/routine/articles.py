"""First articles: asking for one, its verdict, and the decisions that a failure leaves."""

from collections.abc import Collection
from datetime import datetime

from planning.models import Load, Order, OrderOperation
from planning.orders.inspections import inspections_with, minutes_to_offer
from planning.release.articles import Article, same_work
from planning.rulebook.saying import Refused, say
from planning.rulebook.spellings import OperationSpellings
from planning.rulebook.transitions.things import part_names
from shopfloor.bookings.disturbances import quality
from shopfloor.bookings.entry import Entry
from shopfloor.bookings.lookup import find_order
from shopfloor.bookings.routine.finishing import why_not_through
from shopfloor.bookings.steps.articles import fail
from shopfloor.bookings.steps.progress import recount, sentences
from shopfloor.floor.floor import Floor
from shopfloor.models import Booking

Kind = Booking.Kind
VERDICTS = (Kind.ARTICLE_PASSED, Kind.ARTICLE_FAILED)
DECISIONS = GOOD, REWORK, SCRAP = "good", "rework", "scrap"


def first_article(
    entry: Entry, order: str, operation: str, passed: bool, note: str = "", load: int | None = None
) -> None:
    """Give the verdict on the operation's first article. With `load`, only if that one is still the article.

    A pass clears the lot, and all that was cut meanwhile. A fail holds those parts, and the next load is the article.
    """
    floor, row = Floor(entry.cell), find_order(entry.cell, order)
    article = _waiting(floor, _operations(row, operation), load)
    if why := still_being_cut(floor, article, entry.now):
        raise Refused(say("bookings.article_not_cut", load=article.load.name, why=why), "not_cut")
    if passed:
        _prove(entry, article.load.operation, article.loads)
    text = say("bookings.article_passed", load=article.load.name) if passed else fail(entry, article)
    entry.replan = text
    noted = say("bookings.noted", note=note) if note else ""
    text = sentences(text, recount(entry, find_order(entry.cell, order)) if passed else "", noted)
    entry.note(Kind.ARTICLE_PASSED if passed else Kind.ARTICLE_FAILED, text, article.load, reason=note)


def still_being_cut(floor: Floor, article: Article, now: datetime) -> str:
    """Its end and its unclamping need not be booked yet: whoever measures it is often quicker."""
    return why_not_through(floor, article.load, now) if article.load.state == Load.State.RUNNING else ""


def _operations(order: Order, code: str) -> list[OrderOperation]:
    """The one of today first, and then its copies from before a new routing."""
    steps = list(order.operations.order_by("superseded"))
    own = OperationSpellings({step.code for step in steps}).own(code)
    if found := [step for step in steps if step.code == own]:
        return found
    raise Refused(say("orders.no_such_operation", order=order, operation=code), "unknown_operation")


def _waiting(floor: Floor, steps: list[OrderOperation], load: int | None) -> Article:
    own = (article for article in floor.articles if article.load.operation in steps)
    if article := next((article for article in own if load in (None, article.load.pk)), None):
        return article
    named = {"order": steps[0].order.number, "operation": steps[0].code}
    verdicts = floor.cell.bookings.filter(kind__in=VERDICTS, undone_at=None, **named).defer("changes")
    if last := (verdicts.filter(load=load) if load else verdicts).first():
        raise Refused(say("bookings.verdict_given", booking=last), "no_article")
    if not any(step.is_unproven for step in steps):
        raise Refused(say("bookings.needs_no_article", **named), "no_article")
    raise Refused(say("bookings.other_article" if load else "bookings.no_article_yet", **named), "no_article")


def _prove(entry: Entry, operation: OrderOperation, unverified: Collection[Load]) -> None:
    entry.update_all(unverified, verdict=Load.Verdict.PASSED)
    entry.update_all(same_work(operation), passed_at=entry.now, failed_tries=0)


def first_run(entry: Entry, order: str, operation: str, proven: bool = False) -> None:
    """Ask for a first article of this operation, or say that its program is `proven` and needs none."""
    row = find_order(entry.cell, order)
    steps = _operations(row, operation)
    named, unproven = {"order": order, "operation": steps[0].code}, [step for step in steps if step.is_unproven]
    if not (proven and unproven) and not row.loads.filter(operation__in=steps, state__in=Load.TO_CUT).exists():
        raise Refused(say("bookings.nothing_to_cut", **named), "nothing_to_cut")
    if proven:
        unverified = [load for load in row.loads.filter(operation__in=unproven) if load.is_unverified]
        for step in unproven:
            _prove(entry, step, [load for load in unverified if load.operation_id == step.pk])
        text = sentences(say("bookings.proven", **named), recount(entry, row) if unverified else "")
    else:
        text = say("bookings.needs_article", **named)
        if steps[0] not in unproven:
            entry.update(row, inspections=inspections_with(row, steps[0], minutes_to_offer(row, steps[0])))
            entry.update_all(same_work(steps[0]), passed_at=None, failed_tries=0)
    entry.note_and_replan(Kind.RESOLVED if proven else Kind.FIRST_RUN, text, None, **named)


def held_parts(
    entry: Entry, order: str, decision: str, parts: Collection[int] = (), minutes: float | None = None, reason: str = ""
) -> None:
    """Say that parts which a failed first article holds are `good`, or go to `rework` or `scrap`. By default all."""
    row = find_order(entry.cell, order)
    decided = sorted(set(parts or row.held_parts))
    if free := [part for part in decided if part not in row.held_parts]:
        raise Refused(say("bookings.not_held", order=order, parts=part_names(free)), "not_held")
    if not decided:
        raise Refused(say("bookings.none_held", order=order), "not_held")
    if decision == GOOD:
        entry.update(row, held_parts=[part for part in row.held_parts if part not in decided])
        text = sentences(say("bookings.held_are_good", order=order, parts=part_names(decided)), recount(entry, row))
        entry.note_and_replan(Kind.RESOLVED, text, order=order, reason=reason)
    elif decision == SCRAP:
        for part in decided:
            quality.scrap_part(entry, order, part, reason, decided if part == decided[-1] else [part])
    else:
        for part in decided:
            quality.rework(entry, order, part, minutes, reason)
        entry.notes[-1].text = sentences(*(note.text for note in entry.notes))


def another_try(entry: Entry, order: str, operation: str, reason: str = "") -> None:
    """Allow one more first article of an operation that is held, since its retry has failed too."""
    steps = _operations(find_order(entry.cell, order), operation)
    named = {"order": order, "operation": steps[0].code}
    if not (held := [step for step in steps if step.is_unproven and step.failed_tries >= step.MOST_TRIES]):
        raise Refused(say("bookings.operation_not_held", **named), "not_held")
    entry.update_all(held, failed_tries=OrderOperation.MOST_TRIES - 1)
    entry.note_and_replan(Kind.RESOLVED, say("bookings.another_try", **named), None, reason=reason, **named)
