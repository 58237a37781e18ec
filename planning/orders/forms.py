"""What the order pages ask, and the question before a lower quantity drops parts that have had work."""

from collections import defaultdict
from collections.abc import Collection
from datetime import date
from typing import Any

import django_filters
from django import forms
from django.db.models import Q, QuerySet

from planning.calendar.due_days import due_day_choices
from planning.models import Order
from planning.models.fields import ID_LENGTH, TEXT_LENGTH, validate_year
from planning.models.orders import MAX_QUANTITY
from planning.orders.decisions import DESTINATIONS, RUSH_PRIORITY
from planning.orders.parts import Parts
from planning.reader.limits import MAX_WAIT_MINUTES
from planning.setup.forms import DAY, MOMENT
from planning.web.submitting.editing import is_changed, texts_of

PRIORITY_HELP = "From 1 to 10. Being late counts this many times as much in the plan."


class DecisionForm(forms.Form):
    """Each button of the order's page sends its own field only."""

    held = forms.BooleanField(label="Hold", required=False)
    material_ready = forms.NullBooleanField()
    ready_at = forms.DateTimeField(label="Material comes", required=False, validators=[validate_year], widget=MOMENT)
    program_ready = forms.BooleanField(required=False)
    cell_due = forms.DateField(label="Cell due day", required=False, widget=DAY)
    priority = forms.IntegerField(min_value=1, max_value=10)
    quantity = forms.IntegerField(min_value=1, max_value=MAX_QUANTITY)
    note = forms.CharField(max_length=TEXT_LENGTH, required=False)
    customer = forms.CharField(max_length=TEXT_LENGTH, required=False)
    status = forms.ChoiceField(choices=[(status, Order.Status(status).label) for status in DESTINATIONS])
    flag = forms.CharField(label="The ERP's change", max_length=0, required=False)

    def __init__(self, data: Any = None) -> None:
        super().__init__(data)
        self.fields = {name: field for name, field in self.fields.items() if data is None or name in data}

    def clean_cell_due(self) -> date | None:
        """An order that was withdrawn meanwhile has none."""
        if self.cleaned_data["cell_due"] is None and is_changed(self, "cell_due"):
            raise forms.ValidationError(self.fields["cell_due"].error_messages["required"])
        return self.cleaned_data["cell_due"]


def decided(order: Order) -> dict[str, Any]:
    return {name: getattr(order, name) for name in DecisionForm.base_fields} | {"ready_at": order.material_comes}


def as_typed(order: Order) -> dict[str, str]:
    return texts_of(DecisionForm(), decided(order))


class InspectionForm(forms.Form):
    operation = forms.CharField(max_length=ID_LENGTH)
    switch = forms.ChoiceField(choices=[(name, name) for name in ("on", "again", "off")])
    minutes = forms.FloatField(min_value=0, max_value=MAX_WAIT_MINUTES)

    def __init__(self, data: Any) -> None:
        super().__init__(data)
        if data.get("switch") == "off":
            del self.fields["minutes"]


class ProposedArticleForm(forms.Form):
    operation = forms.CharField(max_length=ID_LENGTH)
    accepted = forms.ChoiceField(choices=[("true", "Inspect"), ("false", "Dismiss")])


class RushForm(forms.Form):
    item = forms.CharField(max_length=ID_LENGTH, widget=forms.TextInput({"list": "items", "autofocus": True}))
    quantity = forms.IntegerField(min_value=1, max_value=MAX_QUANTITY, initial=1)
    due = forms.TypedChoiceField(
        label="Due in the cell",
        coerce=date.fromisoformat,
        error_messages={"invalid_choice": "That day is no longer on offer. Choose one of these."},
    )
    number = forms.CharField(
        label="Order number", max_length=ID_LENGTH, required=False, help_text="The ERP's, if it has one yet."
    )
    priority = forms.IntegerField(min_value=1, max_value=10, initial=RUSH_PRIORITY, help_text=PRIORITY_HELP)
    customer = forms.CharField(max_length=TEXT_LENGTH, required=False, widget=forms.TextInput({"list": "customers"}))
    note = forms.CharField(max_length=TEXT_LENGTH, required=False)

    def __init__(self, data: Any, days: list[date], **options: Any) -> None:
        super().__init__(data, **options)
        self.fields["due"].choices = due_day_choices(days)  # type: ignore[attr-defined]


class WouldDrop(Exception):
    def __init__(self, quantity: int, stages: dict[int, str]) -> None:
        self.quantity, self.parts = quantity, sorted(stages)
        by_stage = defaultdict(list)
        for part in self.parts:
            by_stage[stages[part]].append(part)
        self.stages = list(by_stage.items())  # The last operation that is made, with its parts.


def ask_before_dropping(order: Order, quantity: int | None, agreed: Collection[str]) -> None:
    """Call it under the lock: a part that was begun after the question was put is asked about anew."""
    order.refresh_from_db()
    if quantity is None or order.status != Order.Status.RELEASED or quantity >= order.released_quantity:
        return
    parts = Parts(order)
    leaving = parts.first_to_go(order.released_quantity - quantity) if quantity >= parts.least_quantity else ()
    stages = {part: begun[-1].operation.code for part in leaving if (begun := parts.begun(part))}
    if any(str(part) not in agreed for part in stages):
        raise WouldDrop(quantity, stages)


class OrderFilter(django_filters.FilterSet):
    search = django_filters.CharFilter(method="containing", label="Order, item, description or customer")
    status = django_filters.ChoiceFilter(choices=Order.Status.choices, empty_label="Any state")
    item = django_filters.CharFilter("item__code")
    customer = django_filters.CharFilter(lookup_expr="iexact", label="The customer's whole name")
    due_from = django_filters.DateFilter("due", "gte")
    due_until = django_filters.DateFilter("due", "lte")
    short = django_filters.BooleanFilter("scrapped", method="with_scrap", label="Short of parts through scrap")

    def containing(self, orders: QuerySet[Order], name: str, text: str) -> QuerySet[Order]:
        named = Q(number__icontains=text) | Q(item__code__icontains=text)
        return orders.filter(named | Q(description__icontains=text) | Q(customer__icontains=text))

    def with_scrap(self, orders: QuerySet[Order], name: str, short: bool) -> QuerySet[Order]:
        return orders.exclude(scrapped=0) if short else orders.filter(scrapped=0)
