"""Gives a released order its item's routing of today, for the loads that are still waiting."""

from collections.abc import Sequence
from datetime import timedelta
from itertools import pairwise

from django.db.models import Max
from django.utils import timezone

from planning.calendar import WorkCalendar
from planning.changes import changed, locked_against_imports, record
from planning.masterdata.plain import engine_operation
from planning.masterdata.routings import OPERATION_FIELDS, routing_differences
from planning.masterdata.tool_sources import same_program
from planning.models import Cell, ErpListing, Load, Operation, Order, OrderOperation
from planning.orders.parts import Parts, settle
from planning.release.loads import carry, discard, routing_values
from planning.release.readiness import Means, RoutingStep
from planning.release.withdrawing import require_in_cell
from planning.rulebook.saying import Refused, say
from planning.rulebook.spellings import OperationSpellings, program_key

# These say nothing of how a load is cut, so loads that were begun need no copy of what the operation was.
OF_THE_CUT = [name for name in OPERATION_FIELDS if name not in ("inspect_minutes", "material")]


def _items_routing(order: Order) -> list[Operation]:
    """With the numbers spelt as the order has them, so that 0010 is no further operation beside its 10."""
    steps = list(order.item.operations.all())
    own = OperationSpellings(order.operations.values_list("code", flat=True))
    taken = {step.code for step in steps}
    for step in steps:
        if (code := own.own(step.code)) not in taken:
            step.code = code
            taken.add(code)
    return steps


def routing_changes(order: Order) -> list[str]:
    """How the item's routing differs from that of the loads still waiting, in words."""
    own, new = list(order.routing), _items_routing(order)
    left_over = order.loads.filter(state=Load.State.WAITING, operation__superseded__gt=0)
    changes = list(routing_differences(own, new, OPERATION_FIELDS))
    if not changes and [step.code for step in own] != [step.code for step in new]:
        return [say("orders.order_of_operations")]
    codes = left_over.values_list("operation__code", flat=True)
    return changes or [say("orders.operation", operation=code) for code in sorted(set(codes))]


def take_routing(cell: Cell, who: str, order: Order) -> str:
    """Says in words what it did."""
    with locked_against_imports(cell):
        require_in_cell(order)
        new, changes, good = _items_routing(order), routing_changes(order), order.good
        if not new:
            raise Refused(say("orders.no_routing", item=order.item), "not_ready")
        if not changes:
            return say("orders.has_the_routing")
        parts = Parts(order)
        needs = {part: _still_needed(parts, part, new) for part in parts.journeys.keys() - _received(order, parts)}
        _check_means(order, [step for step in new if order.unreleased or any(step in own for own in needs.values())])
        proven = [step.pk for step in order.routing if step.passed_at]
        _replace_operations(order, new, parts, needs)
        _start_waits(order)
        text = settle(order, say("orders.routing_taken", changes=changes))
        if (again := good - order.good) > 0:
            text = say("orders.finished_parts_go_on", told=text, count=again)
        if anew := [step for step in order.routing.filter(pk__in=proven) if step.is_unproven]:
            text = say("orders.needs_new_article", told=text, count=anew)
        record(cell, who, "routing", text, order.number)
        changed(cell, replan=say("orders.new_routing", order=order))
    return text


def _received(order: Order, parts: Parts) -> list[int]:
    """Finished parts that the ERP has taken in are no longer in the cell."""
    listing = ErpListing.objects.filter(order=order).first()
    return sorted(parts.finished)[: max(0, listing.total - listing.quantity)] if listing else []


def _still_needed(parts: Parts, part: int, new: Sequence[Operation]) -> list[Operation]:
    """What it was waiting for, and whatever comes after the furthest operation that it has had."""
    loads = [load for load in parts.journeys[part] if not load.rework]
    had = [load.operation.code for load in loads if load.state != Load.State.WAITING]
    known, codes = {load.operation.code for load in loads}, [step.code for step in new]
    furthest = max((codes.index(code) for code in had if code in codes), default=-1)
    needed = [one for at, one in enumerate(new) if one.code not in had and (at > furthest or one.code in known)]
    if had and had[-1] not in codes and needed and needed[0].code not in known:
        raise Refused(say("orders.unclear_routing", part=part, had=had[-1], needed=needed[0]), "unclear_routing")
    return needed


def _check_means(order: Order, steps: Sequence[Operation]) -> None:
    """Of what is new. An order may well be waiting for a tool that both routings use."""
    cell, machines = order.cell, order.cell.machines
    old, new = (
        [RoutingStep(one.pk, engine_operation(one, machines, one.code), one.awaits_tools) for one in own]
        for own in (order.routing, steps)
    )
    means = Means(cell, WorkCalendar.of(cell), timezone.now(), further=new)
    before = {lack for step in old for lack in means.judge([step])[1]}
    lacks = dict.fromkeys(lack for step in new for lack in means.judge([step])[1])
    if fresh := [lack for lack in lacks if lack not in before]:
        raise Refused(say("orders.cannot_run", item=order.item, reasons=fresh), "not_ready")


def _replace_operations(
    order: Order, new: Sequence[Operation], parts: Parts, needs: dict[int, list[Operation]]
) -> None:
    """An operation keeps its row, and with it its barcode. The loads that were begun move to a copy of what it was."""
    old, current = list(order.operations.all()), {step.code: step for step in order.routing}
    codes, version = [step.code for step in new], order.operations.aggregate(last=Max("superseded"))["last"] + 1
    is_reordered = [code for code in current if code in codes] != [code for code in codes if code in current]
    waiting = [load for load in parts.loads if load.state == Load.State.WAITING and not load.rework]
    discard([load for load in waiting if load.operation.superseded or load.operation.code not in codes])
    kept: list[OrderOperation] = []
    for row in old:
        step = next((step for step in new if step.code == row.code), None)
        if row != current.get(row.code):
            kept.append(row)
        elif is_reordered or step is None or any(routing_differences([row], [step], OF_THE_CUT)):
            kept += _set_aside(row, version)
            if step is None:
                row.delete()
        if step and row == current.get(row.code) and not is_reordered:
            kept.append(row)
    rows, new_proof = [], max(row.proof for row in old) + 1
    for step in new:
        row = current.get(step.code) or OrderOperation(order=order, parts_per_load=step.parts_per_load)
        regroup = row.parts_per_load != step.parts_per_load
        if not (row.pk and _is_same_work(row, step)):
            row.passed_at, row.failed_tries, row.proof = None, 0, new_proof
        for name, value in routing_values(step).items():
            setattr(row, name, value)
        row.save()
        rows.append(row)
        carry(row, parts.waiting_for(row.pk), {part for part, own in needs.items() if step in own}, regroup)
    for position, row in enumerate(_merged(kept, rows), 1):
        order.operations.filter(pk=row.pk).update(position=position)


def _is_same_work(row: OrderOperation, step: Operation) -> bool:
    """A first article proves a program on a fixture. Other tools count only where a changed program brought them."""
    if row.fixture != step.fixture or not same_program(row.program, step.program):
        return False
    since = row.passed_at or row.order.released_at
    changes = step.item.program_changes.filter(program=program_key(step.program), at__gte=since)
    return set(row.tools) == set(step.tools) or not changes.exists()


def _set_aside(row: OrderOperation, version: int) -> list[OrderOperation]:
    begun = row.loads.exclude(state=Load.State.WAITING)
    if not begun.exists():
        return []
    proof = {name: getattr(row, name) for name in ("passed_at", "failed_tries", "proof")}
    copy = OrderOperation.objects.create(order=row.order, superseded=version, **proof, **routing_values(row))
    begun.update(operation=copy)
    return [copy]


def _merged(kept: Sequence[OrderOperation], routing: Sequence[OrderOperation]) -> list[OrderOperation]:
    """Both in their own order. What was begun, and rework, goes before any operation that is new."""
    merged, left = list[OrderOperation](), list(routing)
    for row in kept:
        if row in left:
            merged, left = [*merged, *left[: left.index(row)]], left[left.index(row) + 1 :]
        merged.append(row)
    return [*merged, *left]


def _start_waits(order: Order) -> None:
    """Of the loads whose parts have come off their previous operation already."""
    parts, waits = Parts(order), []
    for load in (load for load in parts.loads if load.state == Load.State.WAITING):
        wait = timedelta(minutes=load.operation.wait_minutes)
        steps = (step for part in load.parts for step in pairwise(parts.journeys[part]))
        ends = [before.ended_at for before, one in steps if one == load and before.state == Load.State.DONE]
        if load.ready_at and not wait:
            waits.append(Load(pk=load.pk, ready_at=None))
        elif wait and not load.ready_at and (end := max(filter(None, ends), default=None)):
            waits.append(Load(pk=load.pk, ready_at=(end + wait).replace(microsecond=0)))
    Load.objects.bulk_update(waits, ["ready_at"])
