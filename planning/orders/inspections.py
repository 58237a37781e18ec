"""Switches the first article of an operation on or off for one order, before or after release."""

from django.core.exceptions import ValidationError

from planning.changes import changed, locked_against_imports, record
from planning.models import Cell, Load, Order, OrderOperation
from planning.models.routings import OperationFields
from planning.orders.parts import settle
from planning.reader.limits import MAX_WAIT_MINUTES
from planning.release.articles import same_work
from planning.rulebook.saying import Refused, say, term
from planning.rulebook.spellings import OperationSpellings

USUAL_INSPECT_MINUTES = 30.0


def minutes_to_offer(order: Order, step: OperationFields) -> float:
    """For a first article that is asked for with no time: the order's own, else the routing's, else the usual."""
    known = (order.inspections.get(step.code), step.inspect_minutes)
    return next((minutes for minutes in known if minutes is not None), USUAL_INSPECT_MINUTES)


def inspections_with(order: Order, step: OperationFields, minutes: float | None) -> dict[str, float | None]:
    """The new value of `Order.inspections`. It stores nothing, so that a booking can keep it in its ledger."""
    return {**order.inspections, step.code: minutes}


def step_named(order: Order, operation: str) -> OperationFields:
    steps = {step.code: step for step in order.routing}
    if fitting := OperationSpellings(steps).fitting(operation):
        return steps[fitting[0]]
    raise Refused(say("orders.no_such_operation", order=order, operation=operation), "unknown_operation")


def has_work_left(order: Order, step: OperationFields) -> bool:
    """Some load of it has not been started, and so could be a first article."""
    if not isinstance(step, OrderOperation) or order.unreleased:
        return True
    return order.loads.filter(operation__code=step.code, state__in=(Load.State.WAITING, Load.State.CLAMPED)).exists()


def switch_inspection(
    cell: Cell, who: str, order: Order, operation: str, minutes: float | None, again: bool = False
) -> str:
    """None switches it off. A pass stands, unless it was off meanwhile or is wanted `again`. Says what it did."""
    if minutes is not None and not 0 <= minutes <= MAX_WAIT_MINUTES:
        raise ValidationError(f"A first article takes from 0 to {MAX_WAIT_MINUTES} minutes.")
    with locked_against_imports(cell):
        order.refresh_from_db()
        if order.status not in Order.UNFINISHED:
            raise Refused(say("orders.stays_so", order=order, status=term(order.status)), "not_open")
        step = step_named(order, operation)
        before, has_passed = order.inspect_minutes_of(step), bool(getattr(step, "passed_at", None))
        is_anew = minutes is not None and (before is None or (again and has_passed))
        if minutes == before and not is_anew:
            return _wording(step, minutes)
        if is_anew and not has_work_left(order, step):
            raise Refused(say("orders.nothing_to_inspect", order=order, operation=step), "nothing_left")
        order.inspections = inspections_with(order, step, minutes)
        order.save(update_fields=["inspections"])
        text = _wording(step, minutes)
        if isinstance(step, OrderOperation) and (is_anew or minutes is None):
            _forget_tries(order, step, is_anew)
            text = settle(order, _with_warning(order, step, text) if is_anew else text)
        record(cell, who, "inspection", text, order.number)
        if order.status == Order.Status.RELEASED:
            changed(cell, replan=say("orders.changed_by_planner", order=order))
    return text


def _forget_tries(order: Order, step: OrderOperation, is_anew: bool) -> None:
    """Nothing that has been cut waits for a verdict any more. Parts that are held stay so."""
    same_work(step).update(failed_tries=0, **({"passed_at": None} if is_anew else {}))
    order.loads.filter(operation__code=step.code, verdict=Load.Verdict.AWAITED).update(verdict="", measured_from=None)


def _with_warning(order: Order, step: OrderOperation, told: str) -> str:
    """No plan can stop a controller that has the pallets on its list."""
    clamped = order.loads.filter(operation__code=step.code, state=Load.State.CLAMPED)
    pallets = sorted({load.pallet for load in clamped if load.pallet})
    return say("orders.clamped_before_inspection", told=told, count=pallets) if pallets else told


def _wording(step: OperationFields, minutes: float | None) -> str:
    if minutes is None:
        return say("orders.inspection_off", operation=step)
    return say("orders.inspection_on", operation=step, minutes=minutes)
