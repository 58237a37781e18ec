"""The first articles that a new or changed NC program proposes. None is asked for until a planner accepts it."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from datetime import datetime
from typing import NamedTuple

from django.db.models import F, Prefetch
from django.utils import timezone

from planning.changes import locked_against_imports, record
from planning.models import Cell, Item, Load, Order, OrderOperation, ProgramChange
from planning.models.routings import OperationFields
from planning.orders.inspections import minutes_to_offer, step_named, switch_inspection
from planning.rulebook.saying import Refused, say
from planning.rulebook.spellings import operation_key, program_key

Passes = dict[tuple[int, str, str], datetime]  # The latest, by item and the keys of operation and program.


class ProposedArticle(NamedTuple):
    order: Order
    step: OperationFields
    change: ProgramChange

    @property
    def minutes(self) -> float:
        return minutes_to_offer(self.order, self.step)

    @property
    def is_for_next_order(self) -> bool:
        return self.order.released_at is None or self.order.released_at >= self.change.at


def proposed_articles(cell: Cell, item: int | None = None) -> list[ProposedArticle]:
    """Of the whole cell or of one item, released orders first. It takes a fixed number of queries."""
    unfinished = cell.orders.filter(status__in=Order.UNFINISHED, **({"item": item} if item else {}))
    rows = ProgramChange.objects.filter(item__in=unfinished.values("item"))
    if not (changes := {(change.item_id, change.program): change for change in rows}):
        return []
    touched = unfinished.filter(item__in=rows.values("item"))
    own = OrderOperation.objects.filter(superseded=0).exclude(loads__rework=True)
    orders = touched.order_by("due", "number").prefetch_related(
        Prefetch("item", Item.objects.prefetch_related("operations")), Prefetch("operations", own, "own_steps")
    )
    to_start = set(Load.objects.filter(order__in=touched, state__in=Load.TO_START).values_list("operation", flat=True))
    passed = OrderOperation.objects.filter(order__item__in=rows.values("item")).order_by(F("passed_at").asc())
    passes: Passes = {
        (item_id, operation_key(code), program_key(program)): at
        for item_id, code, program, at in passed.filter(passed_at__isnull=False).values_list(
            "order__item", "code", "program", "passed_at"
        )
        if at
    }
    by_item = defaultdict(list)
    for order in orders:
        by_item[order.item_id].append(order)
    found = (one for own_orders in by_item.values() for one in _candidates(own_orders, changes, to_start))
    return sorted((one for one in found if _stands(one, passes)), key=lambda one: one.order.released_at is None)


def _candidates(
    orders: Sequence[Order], changes: dict[tuple[int, str], ProgramChange], to_start: set[int]
) -> Iterator[ProposedArticle]:
    """Of one item: each released order that has still to run the program, and the next one that is released."""

    def of(order: Order, steps: Sequence[OperationFields]) -> list[ProposedArticle]:
        found = ((step, changes.get((order.item_id, program_key(step.program)))) for step in steps if step.program)
        return [ProposedArticle(order, step, change) for step, change in found if change]

    in_cell = [one for order in orders for one in of(order, vars(order)["own_steps"])]
    yield from (one for one in in_cell if one.order.unreleased or one.step.pk in to_start)
    if following := next((order for order in orders if order.released_at is None), None):
        released_since = {one.change for one in in_cell if one.is_for_next_order}
        yield from (
            one for one in of(following, list(following.item.operations.all())) if one.change not in released_since
        )


def _stands(proposed: ProposedArticle, passes: Passes) -> bool:
    order, step, change = proposed
    passed_at = passes.get((order.item_id, operation_key(step.code), change.program))
    is_asked_for = order.inspect_minutes_of(step) is not None and not getattr(step, "passed_at", None)
    is_later = change.ended_at and (order.released_at is None or order.released_at >= change.ended_at)
    return not (
        is_asked_for or is_later or order.number in change.dismissed_for or (passed_at and passed_at > change.at)
    )


def answer_proposal(cell: Cell, who: str, order: Order, operation: str, accepted: bool) -> str:
    """Says in words what it did."""
    with locked_against_imports(cell):
        order.refresh_from_db()
        step = step_named(order, operation)
        standing = proposed_articles(cell, order.item_id)
        proposed = next((one for one in standing if (one.order, one.step) == (order, step)), None)
        if proposed is None:
            raise Refused(say("orders.no_article_proposed", order=order, operation=step), "not_proposed")
        if accepted:
            return switch_inspection(cell, who, order, step.code, proposed.minutes, again=True)
        change = proposed.change
        change.dismissed_for.append(order.number)
        change.ended_at = change.ended_at or (timezone.now() if proposed.is_for_next_order else None)
        change.save()
        text = say("orders.article_dismissed", operation=step, program=step.program)
        record(cell, who, "inspection", text, order.number)
    return text
