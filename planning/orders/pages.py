from functools import partial
from typing import Any

from django.contrib import messages
from django.forms import Form
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils import timezone

from planning.access.rights import Right
from planning.calendar import WorkCalendar
from planning.calendar.due_days import due_day_choices
from planning.changes import provided
from planning.forecast.expected import OrderDates
from planning.models import Order
from planning.orders.all_orders import customers_of
from planning.orders.decisions import decide, enter_rush_order
from planning.orders.forms import (
    PRIORITY_HELP,
    DecisionForm,
    InspectionForm,
    ProposedArticleForm,
    RushForm,
    WouldDrop,
    as_typed,
    ask_before_dropping,
    decided,
)
from planning.orders.inspections import has_work_left, minutes_to_offer, switch_inspection
from planning.orders.parts import Parts, is_late, is_late_for_erp, progress_of
from planning.orders.proposed_articles import answer_proposal
from planning.orders.rerouting import routing_changes, take_routing
from planning.release.daily_list import USUAL_DUE_DAYS
from planning.release.pages import current_draft
from planning.release.rows import read_rows
from planning.release.withdrawing import has_started, stop, withdraw
from planning.rulebook.saying import Refused, paragraph
from planning.web.guard import CellRequest, back, cell_page, page_of
from planning.web.submitting import accepted, editing, form_page, posted
from planning.web.submitting.editing import SHOWN, is_changed

DUE_DAYS_OFFERED = 6


def actions_context(request: CellRequest, order: Order) -> dict[str, Any]:
    calendar, now = WorkCalendar.of(request.cell), timezone.now()
    days = calendar.working_days(now, DUE_DAYS_OFFERED)
    unfinished = request.cell.orders.filter(pk=order.pk, status__in=Order.UNFINISHED)
    rows = read_rows(request.cell, calendar, now, unfinished)
    in_cell = order.status == Order.Status.RELEASED
    inspections = [
        (step, order.inspect_minutes_of(step), minutes_to_offer(order, step), has_work_left(order, step))
        for step in order.routing
    ]
    return {
        "order": order,
        "inspections": inspections,
        "is_inspected": any(minutes is not None or step.code in order.inspections for step, minutes, *_ in inspections),
        "row": next(iter(rows), None),
        "hours_left": sum(row.hours for row in rows),
        "in_cell": in_cell,
        "late": is_late(order, calendar),
        "late_for_erp": is_late_for_erp(order, calendar),
        "least_quantity": Parts(order).least_quantity,
        "routing_changes": routing_changes(order) if in_cell else [],
        "started": has_started(order),
        "due_days": due_day_choices(days),
        "on_offer": order.cell_due in days,
        "typed": as_typed(order),
        "priority_help": PRIORITY_HELP,
        "customers": customers_of(request.cell),
    }


@cell_page(get=Right.VIEW, post=Right.PLAN)
def order_page(request: CellRequest, pk: int) -> HttpResponse:
    order = get_object_or_404(request.cell.orders.select_related("item"), pk=pk)
    if request.method == "POST":
        return take_decisions(request, order)
    if request.htmx and request.htmx.target != "order-figures":
        return render(request, "orders/quick.html", actions_context(request, order))
    return whole_page(request, order)


def whole_page(request: CellRequest, order: Order, **more: Any) -> HttpResponse:
    history = request.cell.actions.filter(order=order.number)
    context = actions_context(request, order) | {"progress": progress_of(order), "page": page_of(request, history)}
    dates = OrderDates(request.cell)
    return form_page(request, "orders/order.html", context | {"dates": dates, "expected": dates.of(order)} | more)


def faults_of(form: Form) -> list[str]:
    of_fields = (f"{field.label}: {field.errors[0]}" for field in form if field.errors)
    return [*map(str, form.non_field_errors()), *of_fields]


def values_of(form: Form) -> dict[str, Any]:
    if not form.is_valid():
        raise Refused(paragraph(*faults_of(form)))
    return form.cleaned_data


def take_decisions(request: CellRequest, order: Order) -> HttpResponse:
    def stored() -> dict[str, Any]:
        order.refresh_from_db()
        return decided(order)

    def write(decisions: dict[str, Any]) -> None:
        # A script has seen no page, and could not answer a question.
        quantity, agreed = decisions.get("quantity") if SHOWN in request.POST else None, request.POST.get("drop", "")
        try:
            with provided(partial(ask_before_dropping, order, quantity, agreed.split())):
                for text in decide(request.cell, request.who, order, decisions):
                    messages.success(request, f"{order}: {text}.")
        finally:
            order.refresh_from_db()  # A refused change leaves its values on the row.

    form, more = editing(DecisionForm(request.POST), stored), {}
    try:
        if accepted(form, write):
            return back(request)
    except WouldDrop as question:
        again = [(name, request.POST[name]) for name in (*form.fields, "form") if name in request.POST]
        more = {"question": question, "again": again}
    faults = faults_of(form)
    if faults and request.POST.get("form") != "details":
        raise Refused(paragraph(*faults))
    if faults:
        messages.error(request, " ".join([*faults, "What you typed is still in the form below."]))
    typed = {name: request.POST[name] for name in form.fields if name in request.POST and is_changed(form, name)}
    return whole_page(request, order, typed=as_typed(order) | typed, **more)


@cell_page(post=Right.PLAN)
def withdrawal(request: CellRequest, pk: int) -> HttpResponse:
    order = get_object_or_404(request.cell.orders, pk=pk)
    messages.success(request, f"{order}: {withdraw(request.cell, request.who, order)}.")
    # The proposal would tick it again at once, and one careless click would undo the withdrawal.
    current_draft(request).untick(order.number)
    return back(request)


@cell_page(post=Right.PLAN)
def stopping(request: CellRequest, pk: int) -> HttpResponse:
    order = get_object_or_404(request.cell.orders, pk=pk)
    messages.success(request, f"{order}: {stop(request.cell, request.who, order)}.")
    return back(request)


@cell_page(post=Right.PLAN)
def new_routing(request: CellRequest, pk: int) -> HttpResponse:
    order = get_object_or_404(request.cell.orders, pk=pk)
    messages.success(request, f"{order}: {take_routing(request.cell, request.who, order)}.")
    return back(request)


@cell_page(post=Right.PLAN)
def inspection(request: CellRequest, pk: int) -> HttpResponse:
    order, values = get_object_or_404(request.cell.orders, pk=pk), values_of(InspectionForm(request.POST))
    wanted = values["operation"], values.get("minutes"), values["switch"] == "again"
    messages.success(request, f"{order}: {switch_inspection(request.cell, request.who, order, *wanted)}.")
    return back(request)


@cell_page(post=Right.PLAN)
def proposed_article(request: CellRequest, pk: int) -> HttpResponse:
    order, values = get_object_or_404(request.cell.orders, pk=pk), values_of(ProposedArticleForm(request.POST))
    text = answer_proposal(request.cell, request.who, order, values["operation"], values["accepted"] == "true")
    messages.success(request, f"{order}: {text}.")
    return back(request)


@cell_page(get=Right.PLAN, post=Right.PLAN)
def rush_order(request: CellRequest) -> HttpResponse:
    days = WorkCalendar.of(request.cell).working_days(timezone.now(), USUAL_DUE_DAYS)
    form = RushForm(posted(request), days, initial=request.GET.dict())
    if accepted(form, lambda values: tick_new_order(request, enter_rush_order(request.cell, request.who, **values))):
        return redirect("release", request.cell.code)
    items = request.cell.items.values("code", "description")
    return form_page(
        request, "orders/rush.html", {"form": form, "items": items, "customers": customers_of(request.cell)}
    )


def tick_new_order(request: CellRequest, order: Order) -> None:
    draft = current_draft(request)
    row = draft.daily.by_number[order.number]
    if row.ready:
        draft.tick_rush(row)
        messages.success(request, f"Order {order} is ticked. See what it does to the plan, then release it.")
    else:
        messages.warning(request, f"Order {order} is on the list, but not ready. {'. '.join(row.reasons)}.")
