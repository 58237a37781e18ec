from dataclasses import asdict
from typing import Any, NamedTuple

from django import forms
from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse

from planning.access.rights import Right
from planning.models import Cell
from planning.models.fields import ID_LENGTH, TEXT_LENGTH
from planning.models.orders import MAX_QUANTITY
from planning.orders.decisions import validate_order_number
from planning.rulebook.saying import Refused, say
from planning.setup.forms import DAY
from planning.web.guard import CellRequest, cell_page
from shopfloor.office.inquiries.answering import Answer, Moved, answer
from shopfloor.office.inquiries.entering import Shown, enter_as_shown
from shopfloor.office.inquiries.trying import Offer, Question, item_for_a_new_order


class QuestionForm(forms.Form):
    item = forms.CharField(max_length=ID_LENGTH, widget=forms.TextInput({"list": "items"}))
    quantity = forms.IntegerField(min_value=1, max_value=MAX_QUANTITY)
    due = forms.DateField(label="Wanted by", widget=DAY)
    customer = forms.CharField(max_length=TEXT_LENGTH, required=False, help_text="Optional.")
    number = forms.CharField(
        label="Order number",
        max_length=ID_LENGTH,
        required=False,
        validators=[validate_order_number],
        help_text="The ERP's, if it has one yet.",
    )

    def __init__(self, request: CellRequest) -> None:
        """An address with only some of the fields fills those in."""
        is_asked = {"item", "quantity", "due"} <= request.GET.keys()
        super().__init__(request.GET if is_asked else None, initial=request.GET.dict())
        self.cell = request.cell
        self.fields["item"].widget.attrs["autofocus"] = not is_asked
        if Right.PLAN not in request.rights:
            del self.fields["customer"], self.fields["number"]

    def clean(self) -> None:
        try:
            if not self.errors:
                item_for_a_new_order(self.cell, self.cleaned_data["item"], self.cleaned_data.get("number", ""))
        except Refused as refusal:
            self.add_error("item" if refusal.code == "unknown_item" else "number", str(refusal))


class Way(NamedTuple):
    offer: Offer
    sealed: str
    slipping: list[Moved]
    later: list[Moved]


def way(cell: Cell, found: Answer, offer: Offer | None) -> Way | None:
    if offer is None:
        return None
    sealed = Shown.of(found, offer).sealed(cell)
    return Way(offer, sealed, found.moved(offer.trial.slipping), found.moved(offer.trial.later))


@cell_page(get=Right.VIEW, post=Right.PLAN)
def inquiry_page(request: CellRequest) -> HttpResponse:
    if request.method == "POST":
        return enter(request)
    items = request.cell.items.values("code", "description")
    return render(request, "inquiries/ask.html", {"form": QuestionForm(request), "items": items})


def enter(request: CellRequest) -> HttpResponse:
    cell = request.cell
    shown = Shown.unsealed(cell, request.POST.get("offer", ""))
    try:
        order, trial = enter_as_shown(cell, request.who, shown)
    except Refused as refusal:
        messages.error(request, str(refusal))
        return redirect(reverse("inquiry", args=[cell.code], query=asdict(shown.question)))
    messages.success(request, say("inquiries.entered", order=order, due=order.due, day=trial.expected))
    if shown.shifts:
        messages.success(request, say("inquiries.shifts_added", count=len(shown.shifts)))
    return redirect("order", cell.code, order.pk)


@cell_page(get=Right.VIEW)
def answer_fragment(request: CellRequest) -> HttpResponse:
    form = QuestionForm(request)
    if not form.is_valid():
        problems = [str(problem) for own in form.errors.values() for problem in own] or [say("inquiries.ask_again")]
        return render(request, "components/notice.html", {"level": "error", "text": " ".join(problems)})
    try:
        found = answer(request.cell, Question(**form.cleaned_data))
    except Refused as refusal:
        if refusal.code == "busy":
            return render(request, "inquiries/trying.html", {"is_busy": True})
        return render(request, "components/notice.html", {"level": "error", "text": refusal})
    context: dict[str, Any] = {"answer": found, "asked": way(request.cell, found, found.asked)}
    context |= {"earliest": way(request.cell, found, found.earliest), "remedy": way(request.cell, found, found.remedy)}
    return render(request, "inquiries/answer.html", context)
