"""Forms read what was typed. The rules are in the write functions, which the API uses too."""

from typing import Any

from django import forms

from planning.masterdata.cells import SETTINGS
from planning.masterdata.routings import MOST_OPERATIONS
from planning.masterdata.tool_list import read_tool_list
from planning.models import Cell, ExtraShift, Fixture, Holiday, Item, Operation, ShiftPattern, Tool
from planning.models.cell import time_zones
from planning.models.shifts import Weekday

CLOCK = forms.TimeInput({"type": "time"}, "%H:%M")
DAY = forms.DateInput({"type": "date"}, "%Y-%m-%d")
MOMENT = forms.DateTimeInput({"type": "datetime-local"}, "%Y-%m-%dT%H:%M")
FIRST_FIELD = forms.TextInput({"autofocus": True, "autocomplete": "off"})


class SettingsForm(forms.ModelForm):
    time_zone = forms.ChoiceField(choices=lambda: [(name, name) for name in time_zones()], initial="UTC")

    class Meta:
        model = Cell
        fields = SETTINGS


class NewCellForm(SettingsForm):
    three_shifts = forms.BooleanField(
        label="Start with the usual week",
        help_text="Monday to Friday: 06:00–14:00 and 14:00–22:00 with one operator, and an unattended night.",
        required=False,
        initial=True,
    )

    class Meta:
        model = Cell
        fields = ["code", "name", "time_zone", "magazine_slots", "pallet_places"]
        widgets = {"code": FIRST_FIELD}


class ShiftForm(forms.ModelForm):
    class Meta:
        model = ShiftPattern
        fields = ["weekday", "name", "start", "end", "operators"]
        widgets = {"start": CLOCK, "end": CLOCK}


class CopyDayForm(forms.Form):
    source = forms.TypedChoiceField(choices=Weekday.choices, coerce=int)
    targets = forms.TypedMultipleChoiceField(
        choices=Weekday.choices, coerce=int, required=False, widget=forms.CheckboxSelectMultiple
    )


class HolidayForm(forms.ModelForm):
    last_day = forms.DateField(label="Up to and including", help_text="For a shutdown.", required=False, widget=DAY)
    field_order = ["day", "last_day", "name"]

    class Meta:
        model = Holiday
        fields = ["day", "name"]
        widgets = {"day": DAY}


class ExtraShiftForm(forms.ModelForm):
    class Meta:
        model = ExtraShift
        fields = ["start", "end", "operators", "name"]
        widgets = {"start": MOMENT, "end": MOMENT}


class ToolForm(forms.ModelForm):
    out_of_service = forms.BooleanField(required=False, show_hidden_initial=True)

    class Meta:
        model = Tool
        fields = ["code", "description", "slots", "copies", "life_minutes", "permanent", "out_of_service"]
        widgets = {"code": FIRST_FIELD}


class FixtureForm(forms.ModelForm):
    out_of_service = forms.IntegerField(min_value=0, show_hidden_initial=True, help_text="How many of them.")

    class Meta:
        model = Fixture
        fields = ["code", "count", "out_of_service"]
        widgets = {"code": FIRST_FIELD}


class ItemForm(forms.ModelForm):
    class Meta:
        model = Item
        fields = ["code", "description"]


class OperationForm(forms.ModelForm):
    tool_list = forms.CharField(
        label="Tools",
        help_text="Separate them with commas. For tool life, add the cutting minutes per load: T1, T2 = 4.5, T3",
        required=False,
        max_length=30_000,
        widget=forms.Textarea({"rows": 2, "spellcheck": "false"}),
    )

    class Meta:
        model = Operation
        fields = ["code", "minutes", "fixture", "program", "parts_per_load", "unattended"]
        widgets = {"fixture": forms.TextInput({"list": "fixtures", "autocomplete": "off"})}

    def clean_tool_list(self) -> tuple[list[str], dict[str, float]]:
        return read_tool_list(self.cleaned_data["tool_list"])

    def operation_values(self) -> dict[str, Any]:
        tools, minutes = self.cleaned_data["tool_list"]
        return {name: self.cleaned_data[name] for name in self.Meta.fields} | {"tools": tools, "tool_minutes": minutes}


class BaseRoutingForms(forms.BaseFormSet):
    def add_fields(self, form: OperationForm, index: int | None) -> None:
        super().add_fields(form, index)
        form.fields["ORDER"].label = "Step"  # In a shop an order is something else.
        if "DELETE" in form.fields:
            form.fields["DELETE"].label = "Remove this operation"


RoutingForms = forms.formset_factory(
    OperationForm,
    formset=BaseRoutingForms,
    can_order=True,
    can_delete=True,
    can_delete_extra=False,
    max_num=MOST_OPERATIONS,
)
