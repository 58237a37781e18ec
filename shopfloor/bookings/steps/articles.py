"""What cuts and verdicts do to the loads of an operation that needs a first article."""

from collections.abc import Iterable

from planning.models import Load
from planning.release.articles import Article, lost_parts, same_work
from planning.rulebook.saying import say
from planning.rulebook.transitions.things import part_names
from shopfloor.bookings.entry import Entry
from shopfloor.models import Booking

Verdict = Load.Verdict


def mark_cut(entry: Entry, loads: Iterable[Load]) -> None:
    entry.update_all((load for load in loads if load.is_unproven and not load.verdict), verdict=Verdict.AWAITED)


def fail(entry: Entry, article: Article) -> str:
    """Holds all parts that were cut on trust. Says in words what follows."""
    order, operation = article.load.order, article.load.operation
    held = {part for load in article.loads for part in load.parts} - lost_parts(order)
    entry.update_all(article.loads, verdict=Verdict.FAILED)
    entry.update(order, held_parts=sorted({*order.held_parts, *held}))
    tries = operation.failed_tries + 1
    entry.update_all(same_work(operation), failed_tries=tries)
    told = [say("bookings.article_failed", load=article.load.name)]
    told += [say("bookings.parts_now_held", parts=part_names(sorted(held)))] if held else []
    told += [say("bookings.operation_now_held")] if tries >= operation.MOST_TRIES else []
    return say("bookings.several", parts=told)


def fail_if_lost(entry: Entry, article: Article, load: Load) -> str:
    """A first article that is cut, and then all scrap, has failed. One that is lost in its cut has shown nothing."""
    if load.verdict != Verdict.AWAITED or not set(load.parts) <= lost_parts(load.order):
        return ""
    if load != article.load:
        entry.update(load, verdict=Verdict.FAILED)
        return ""
    entry.note(Booking.Kind.ARTICLE_FAILED, text := fail(entry, article), load)
    return text


def revoke_pass_if_lost(entry: Entry, load: Load) -> str:
    """An article that has passed, and is all scrapped before any further operation, clears no more loads."""
    operation, passes = load.operation, load.bookings.filter(kind=Booking.Kind.ARTICLE_PASSED, undone_at=None)
    if not (operation.passed_at and load.is_scrap and passes.filter(at=operation.passed_at).exists()):
        return ""
    if not (load.order.unreleased or Load.objects.filter(operation__in=same_work(operation), state__in=Load.TO_CUT)):
        return ""
    entry.update_all(same_work(operation), passed_at=None)
    return say("bookings.needs_article", order=load.order, operation=operation)
