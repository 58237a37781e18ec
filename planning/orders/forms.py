from datetime import date
from typing import Any

from django import forms

from planning.models import Order
from planning.models.cell import ID_LENGTH, TEXT_LENGTH, validate_year
from planning.models.orders import MAX_QUANTITY
from planning.orders.decisions import DESTINATIONS
from planning.orders.rush import RUSH_PRIORITY
from planning.release.due_days import due_day_choices

PRIORITY_HELP = "From 1 to 10. Being late counts this many times as much in the plan."


class DecisionForm(forms.Form):
    """Each button of the order's page sends its own field only."""

    held = forms.BooleanField(required=False)
    material_ready = forms.NullBooleanField()
    ready_at = forms.DateTimeField(label="Material comes", required=False, validators=[validate_year])
    program_ready = forms.BooleanField(required=False)
    cell_due = forms.DateField()
    priority = forms.IntegerField(min_value=1, max_value=10)
    quantity = forms.IntegerField(min_value=1, max_value=MAX_QUANTITY)
    note = forms.CharField(max_length=TEXT_LENGTH, required=False)
    status = forms.ChoiceField(choices=[(status, Order.Status(status).label) for status in DESTINATIONS])
    flag = forms.CharField(max_length=0, required=False)

    def __init__(self, data: Any) -> None:
        super().__init__(data)
        self.fields = {name: field for name, field in self.fields.items() if name in data}


class RushForm(forms.Form):
    item = forms.CharField(max_length=ID_LENGTH, widget=forms.TextInput({"list": "items", "autofocus": True}))
    quantity = forms.IntegerField(min_value=1, max_value=MAX_QUANTITY, initial=1)
    due = forms.TypedChoiceField(label="Due in the cell", coerce=date.fromisoformat)
    number = forms.CharField(
        label="Order number", max_length=ID_LENGTH, required=False, help_text="The ERP's, if it has one yet."
    )
    priority = forms.IntegerField(min_value=1, max_value=10, initial=RUSH_PRIORITY, help_text=PRIORITY_HELP)
    note = forms.CharField(max_length=TEXT_LENGTH, required=False)

    def __init__(self, data: Any, days: list[date], **options: Any) -> None:
        super().__init__(data, **options)
        self.fields["due"].choices = due_day_choices(days)  # type: ignore[attr-defined]
