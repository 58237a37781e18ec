"""The release screen: the decision, and beside it the daily list."""

from dataclasses import dataclass
from functools import partial
from itertools import zip_longest
from typing import Any

from django import forms
from django.contrib import messages
from django.db.models import QuerySet
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.template.defaultfilters import pluralize
from django.utils import timezone
from django_htmx.http import HttpResponseClientRefresh

from planning.access.rights import Right
from planning.calendar.due_days import check_due_day, due_day_choices
from planning.changes import provided
from planning.models import Cell, Order
from planning.release import daily_list
from planning.release.daily_list import DailyList
from planning.release.draft import Offer, ReleaseDraft, check_day, discard_ticks
from planning.release.list_file import list_file
from planning.release.proposing.proposal import by_the_rule
from planning.release.proposing.rule import group_name, groups_in
from planning.release.releasing import Part, excess, part_of, releasable_row, release
from planning.rulebook.saying import Refused, say
from planning.web.guard import CellRequest, back, cell_page, page_of

NO_COUNT = say("release.no_count")


@dataclass(frozen=True)
class Gauge:
    """What is in the cell and what is ticked, against the limit. Positions are percentages of the bar."""

    label: str
    unit: str
    released: float
    total: float
    limit: float

    def position(self, value: float) -> str:
        return f"{100 * value / (1.02 * max(self.limit, self.total)):.1f}%"

    @property
    def ticked(self) -> float:
        return self.total - self.released

    @property
    def over(self) -> float:
        return max(0, round(self.total - self.limit, 4))

    @property
    def positions(self) -> dict[str, str]:
        return {name: self.position(getattr(self, name)) for name in ("released", "total", "limit", "over")}


class TickForm(forms.Form):
    tick = forms.BooleanField(required=False)
    due = forms.DateField(required=False)
    quantity = forms.IntegerField(required=False, min_value=1)
    of = forms.IntegerField(required=False)  # The parts that the list had.


def current_draft(request: CellRequest, as_shown: bool = False) -> ReleaseDraft:
    return ReleaseDraft(request.session, DailyList(request.cell, timezone.now()), as_shown)


def decision_context(draft: ReleaseDraft, has_come: bool = False) -> dict[str, Any]:
    """Once a proposal `has_come` the screen asks for no other, so it must not say that one is coming."""
    daily, workload = draft.daily, draft.workload
    gauged, offer = (daily.released, workload, daily.limit), draft.offer(draft.choice)
    return {
        "daily": daily,
        "draft": draft,
        "is_coming": daily.awaits_proposal and not draft.own and not has_come,
        "due_days": due_day_choices(daily.days),
        "offer": offer,
        "has_leeway": bool(draft.orders and not offer.past_limit and excess(workload, daily.limit, daily.released)),
        "hours": Gauge("Workload", " h", *(one.hours for one in gauged)),
        "machine_hours": [
            Gauge(f"Only on {group_name(group)}", " h", *(one.hours_of(group) for one in gauged))
            for group in groups_in(workload.confined)
            if len(group) < len(daily.limit.confined)
        ],
        "places": Gauge("Floor places", "", *(one.places for one in gauged)),
    }


def list_context(request: CellRequest, draft: ReleaseDraft) -> dict[str, Any]:
    search, customer, show = (request.GET.get(name, "") for name in ("search", "customer", "show"))
    lines = daily_list.searched(draft.daily.lines(), search, customer)
    filters = daily_list.filters(draft.daily, draft.orders, draft.passed_over)
    matches = {name: [line for line in lines if keep(line.row)] for name, keep in filters.items()}
    show = show if show in matches else "all"
    page, daily = page_of(request, matches[show]), draft.daily
    return {
        "daily": draft.daily,
        "draft": draft,
        "search": search,
        "customer": customer,
        "show": show,
        "filters": [(name, daily_list.LABELS[name], len(found)) for name, found in matches.items()],
        "flagged": sum(map(filters["flagged"], draft.daily.rows)),
        "page": page,
        "shown": [(line, daily.reason_for(line.row.number), daily.expected[line.row.number]) for line in page],
    }


def finished_but_wanted(cell: Cell) -> QuerySet[Order]:
    """Finished orders that the ERP still has open, and disagrees with. The daily list no longer shows them."""
    return cell.orders.filter(status=Order.Status.FINISHED, listing__quantity__gt=0).exclude(flag="")


def carry_out(request: CellRequest, offer: Offer) -> None:
    check_day(request.cell, offer.day.isoformat(), say("release.nothing_released"))
    offer = offer.with_counts(counts_just_typed(request, offer))
    confirmed = offer.workload if "past_limit" in request.POST else None
    with provided(partial(offer.check_due_days, request.cell)):
        picks = release(request.cell, request.who, offer.choice, confirmed)
    if picks:
        hours = sum(row.hours for row, _ in picks)
        messages.success(request, f"Released {len(picks)} order{pluralize(picks)}, {hours:.1f} h.")
    if moved := offer.choice.new_due_days:
        messages.success(request, f"Moved the due day of {', '.join(moved)}.")


def counts_just_typed(request: CellRequest, offer: Offer) -> dict[str, int]:
    """The button takes along the counts that the offer does not have yet. Should it be refused, they stay ticked."""
    counts = {}
    for number, part in offer.choice.parts.items():
        form = TickForm({"quantity": request.POST.get(f"parts-{number}")})
        if not form.is_valid():
            raise Refused(NO_COUNT)
        if form.cleaned_data["quantity"] not in (None, part.quantity):
            counts[number] = form.cleaned_data["quantity"]
    if counts:
        draft = current_draft(request, as_shown=True)
        for number in counts.keys() & draft.orders.keys():
            draft.tick(draft.daily.by_number[number], quantity=counts[number])
    return counts


@cell_page(get=Right.VIEW, post=Right.PLAN)
def release_screen(request: CellRequest) -> HttpResponse:
    if request.method == "POST":
        carry_out(request, Offer.unsealed(request.POST.get("offer", "")))
        return back(request)
    if "csv" in request.GET:
        shown = list_context(request, current_draft(request, as_shown=True))
        return list_file(shown["daily"], (line.row for line in shown["page"].paginator.object_list))
    if request.htmx.target == "daily-list":
        return render(request, "release/list.html", list_context(request, current_draft(request, as_shown=True)))
    draft = current_draft(request)
    draft.note_shown()
    context = decision_context(draft, request.htmx.target == "decision") | list_context(request, draft)
    if request.htmx.target == "decision":
        return render(request, "release/arrival.html", context)
    return render(request, "release/screen.html", context | {"finished_but_wanted": finished_but_wanted(request.cell)})


@cell_page(get=Right.VIEW)
def proposal(request: CellRequest) -> HttpResponse:
    """Answers once the optimised proposal is there. The screen then asks for it in turn with the planner's ticks."""
    DailyList(request.cell, timezone.now()).work_out_proposal()
    return HttpResponse(status=204, headers={"HX-Trigger": "proposal-ready"})


@cell_page(post=Right.PLAN)
def tick(request: CellRequest, pk: int) -> HttpResponse:
    order, form = get_object_or_404(request.cell.orders, pk=pk), TickForm(request.POST)
    try:
        if day := request.headers.get("Release-Day"):
            check_day(request.cell, day, say("release.change_not_taken"))
    except Refused as refusal:
        messages.warning(request, str(refusal))
        return HttpResponseClientRefresh()
    if not form.is_valid():
        raise Refused(say("release.no_due_day") if "due" in form.errors else NO_COUNT)
    draft = current_draft(request, as_shown=True)
    due, quantity = form.cleaned_data["due"], form.cleaned_data["quantity"]
    if due:
        check_due_day(draft.daily.calendar, draft.daily.now, due)
    if due or quantity or form.cleaned_data["tick"]:
        row = releasable_row(draft.daily, order.number)
        # A count that arrives after its release must not tick the rest.
        part_of(row, Part(quantity, form.cleaned_data["of"]) if quantity else None)
        draft.tick(row, due, quantity)
    else:
        draft.untick(order.number)
    return render(request, "release/decision.html", decision_context(draft)) if request.htmx else back(request)


@cell_page(post=Right.PLAN)
def tick_more(request: CellRequest) -> HttpResponse:
    """Ticks the remedy for a short night: `beside` the ticks on screen, or else in place of the proposal."""
    draft, sent = current_draft(request, as_shown="beside" in request.POST), request.POST
    wanted = []
    for number, quantity, of in zip_longest(*map(sent.getlist, ("order", "quantity", "of")), fillvalue=""):
        form = TickForm({"quantity": quantity, "of": of})
        if not form.is_valid() or not form.cleaned_data["quantity"]:
            raise Refused(NO_COUNT)
        row = releasable_row(draft.daily, number)
        wanted.append((row, part_of(row, Part(form.cleaned_data["quantity"], form.cleaned_data["of"])).quantity))
    if not wanted:
        raise Refused(NO_COUNT)
    if not draft.own and "beside" not in sent:
        draft.keep({})
    ticked = {tick.row.number: tick.row.quantity for tick in draft.ticks}
    for row, parts in wanted:
        draft.tick(row, quantity=max(parts, ticked.get(row.number, 0)))
    return redirect("release", request.cell.code)


@cell_page(post=Right.PLAN)
def reset_ticks(request: CellRequest) -> HttpResponse:
    """Back to the proposal, to that of the case study's rule, or to no ticks at all."""
    if "none" in request.POST:
        current_draft(request).keep({})
    elif "rule" in request.POST:
        draft = current_draft(request)
        draft.tick_proposal(by_the_rule(draft.daily.morning))
    else:
        discard_ticks(request.session, request.cell)
    return back(request)
