"""Forms read what was typed. The rules are in the write functions, which the API uses too."""

from collections.abc import Mapping, Sequence
from typing import Any

from django import forms

from planning.masterdata.cells import MACHINE_SETTINGS, SETTING_GROUPS, SETTINGS
from planning.masterdata.routings import MOST_OPERATIONS
from planning.masterdata.shifts import FIRST_CHOICE, WEEK_CHOICES
from planning.models import Cell, ExtraShift, Fixture, Holiday, Item, Machine, Operation, ShiftPattern, Tool
from planning.models.fields import time_zones
from planning.models.shifts import CREW, Weekday
from planning.rulebook.transitions.things import faces_beside
from planning.setup.typed_lists import BreakList, FaceList, MinutesByName, NumberList, TypedList, read_tool_list

CLOCK = forms.TimeInput({"type": "time"}, "%H:%M")
DAY = forms.DateInput({"type": "date"}, "%Y-%m-%d")
MOMENT = forms.DateTimeInput({"type": "datetime-local"}, "%Y-%m-%dT%H:%M")
FIRST_FIELD = forms.TextInput({"autofocus": True, "autocomplete": "off"})
OPERATION_FOLD = ["setups", "setup_minutes", "wait_minutes", "inspect_minutes", "material"]


def zone_field() -> forms.ChoiceField:
    return forms.ChoiceField(choices=lambda: [(name, name) for name in time_zones()], initial="UTC")


class FoldingForm(forms.ModelForm):
    """Keeps what few shops need out of sight, under the title `fold`, until one of those fields is in use."""

    fold = ""
    folded: list[str] = []

    def __init__(self, *arguments: Any, **options: Any) -> None:
        super().__init__(*arguments, **options)
        for name in self.folded:
            self.fields[name].required = False
            self.fields[name].help_text = self._model_field(name).help_text

    def plain_fields(self) -> list[forms.BoundField]:
        return [field for field in self.visible_fields() if field.name not in self.folded]

    def folded_fields(self) -> list[forms.BoundField]:
        return [self[name] for name in self.folded]

    def has_changed(self) -> bool:
        return any(name not in self.folded or self.add_prefix(name) in self.data for name in self.changed_data)

    def is_unfolded(self) -> bool:
        return any(self[name].errors or self._is_in_use(name) for name in self.folded)

    def _is_in_use(self, name: str) -> bool:
        value, usual = self[name].value(), self[name].field.prepare_value(self._model_field(name).get_default())
        return value not in (None, "") if usual is None else str(value or 0) != str(usual or 0)

    def clean(self) -> dict[str, Any]:
        super().clean()
        for name in self.folded:
            if name in self.cleaned_data and self.cleaned_data[name] is None:
                self.cleaned_data[name] = self._model_field(name).get_default()
        return self.cleaned_data

    def _model_field(self, name: str) -> Any:
        return self.instance._meta.get_field(name)


class CellForm(FoldingForm):
    time_zone = zone_field()

    def __init__(self, *arguments: Any, **options: Any) -> None:
        super().__init__(*arguments, **options)
        self.fields["reserve_minutes"].required = False  # Programs that post this form may not know it.

    def clean_reserve_minutes(self) -> float:
        minutes = self.cleaned_data["reserve_minutes"]
        return self.instance.reserve_minutes if minutes is None else minutes


class SettingsForm(CellForm):
    blocked_pockets = NumberList("7, 58-60")
    fold, folded = "Pockets", SETTING_GROUPS["Pockets"]

    class Meta:
        model = Cell
        fields = SETTINGS


class PoolSettingsForm(CellForm):
    """Where there are several machines, each has a form of its own."""

    class Meta:
        model = Cell
        fields = [name for name in SETTINGS if name not in MACHINE_SETTINGS]


class MachineForm(FoldingForm):
    blocked_pockets = NumberList("7, 58-60")
    permanent_tools = TypedList("T1, T2", help_text="Beside those that are permanent everywhere.")
    fold, folded = "Pockets and MTConnect", [*SETTING_GROUPS["Pockets"], "device"]
    field_order = ["code", "magazine_slots", "workload_limit_hours"]

    class Meta:
        model = Machine
        fields = MACHINE_SETTINGS
        widgets = {"code": FIRST_FIELD}


class NewCellForm(forms.ModelForm):
    time_zone = zone_field()
    week = forms.ChoiceField(
        label="Shifts",
        choices=[*WEEK_CHOICES, ("", "None yet")],
        help_text="With one operator. Each shift can be changed later.",
        required=False,
        initial=FIRST_CHOICE,
    )
    three_shifts = forms.BooleanField(required=False, widget=forms.HiddenInput)  # What scripts send for the first.

    class Meta:
        model = Cell
        fields = ["code", "name", "time_zone", "magazine_slots", "pallet_places"]
        widgets = {"code": FIRST_FIELD}


class CrewForm(FoldingForm):
    breaks = BreakList("9:00-9:15, 12:00-12:30")
    fold, folded = "Breaks and tool setters", CREW


class ShiftForm(CrewForm):
    class Meta:
        model = ShiftPattern
        fields = ["weekday", "name", "start", "end", "operators", *CREW]
        widgets = dict.fromkeys(("start", "end", "setters_from", "setters_until"), CLOCK)


class CopyDayForm(forms.Form):
    source = forms.TypedChoiceField(choices=Weekday.choices, coerce=int)
    targets = forms.TypedMultipleChoiceField(
        choices=Weekday.choices, coerce=int, required=False, widget=forms.CheckboxSelectMultiple
    )


class HolidayForm(forms.ModelForm):
    last_day = forms.DateField(label="Up to and including", help_text="For a shutdown.", required=False, widget=DAY)
    stands = forms.BooleanField(label="The machine stands too", required=False)
    field_order = ["day", "last_day", "name"]

    class Meta:
        model = Holiday
        fields = ["day", "name"]
        widgets = {"day": DAY}

    def clean(self) -> dict[str, Any]:
        super().clean()
        if self.cleaned_data.pop("stands", False):
            self.cleaned_data["unattended"] = False
        return self.cleaned_data


class ExtraShiftForm(CrewForm):
    class Meta:
        model = ExtraShift
        fields = ["start", "end", "operators", "name", *CREW]
        widgets = {"start": MOMENT, "end": MOMENT, "setters_from": CLOCK, "setters_until": CLOCK}


class ToolForm(FoldingForm):
    out_of_service = forms.BooleanField(required=False)
    assumed_by_scripts = {"out_of_service": "", "other_names": ""}  # So one that leaves them out changes neither.
    sister_numbers = TypedList("517, 518")
    other_names = TypedList("EM-10", label="Also called")
    fold, folded = "Life in uses, sisters' numbers and other names", ["life_uses", "sister_numbers", "other_names"]

    class Meta:
        model = Tool
        fields = ["code", "description", "slots", "copies", "life_minutes", "permanent", "out_of_service"]
        fields += ["life_uses", "sister_numbers", "other_names"]
        widgets = {"code": FIRST_FIELD}


class FixtureForm(FoldingForm):
    out_of_service = forms.IntegerField(min_value=0, help_text="How many of them.")
    pallets = FaceList("11, 12", label="Pallet numbers")
    fold, folded = "Pallet numbers", ["pallets"]

    class Meta:
        model = Fixture
        fields = ["code", "count", "out_of_service"]
        widgets = {"code": FIRST_FIELD}

    def __init__(self, *arguments: Any, **options: Any) -> None:
        super().__init__(*arguments, **options)
        self.fields["pallets"].help_text += " On tombstones, add the face, as in 1A, 1B or 2:front."

    @staticmethod
    def joined(fixture: Fixture) -> dict[str, Any]:
        return {"pallets": faces_beside(fixture.pallets, fixture.faces)}


class ItemForm(forms.ModelForm):
    class Meta:
        model = Item
        fields = ["code", "description"]


class OperationForm(FoldingForm):
    fold, folded = "Set-ups, wait, first article and material", OPERATION_FOLD
    machines = TypedList("M1, M2", help_text="Those that can cut it. Empty is all.")
    machine_minutes = MinutesByName("M2 = 42.5", label="Minutes by machine", help_text="Where one takes other minutes.")
    tool_list = forms.CharField(
        label="Tools",
        help_text="Leave it empty to take them from the program. For tool life, add the minutes: T1, T2 = 4.5, T3",
        required=False,
        max_length=30_000,
        widget=forms.Textarea({"rows": 2, "spellcheck": "false"}),
    )

    class Meta:
        model = Operation
        fields = ["code", "minutes", "fixture", "program", "parts_per_load", "unattended"]
        fields += [*OPERATION_FOLD, "machines", "machine_minutes"]
        widgets = {"fixture": forms.TextInput({"list": "fixtures", "autocomplete": "off"})}

    def __init__(
        self, *arguments: Any, machines: Sequence[Machine] = (), known_tools: Sequence[str] = (), **options: Any
    ) -> None:
        super().__init__(*arguments, **options)
        self.known_tools = known_tools
        if len(machines) > 1:
            self.fields["machines"].widget.attrs["placeholder"] = f"Any of {', '.join(map(str, machines))}"
        for name in ("machines", "machine_minutes"):
            if len(machines) <= 1 and not self.initial.get(name):
                self.fields[name].widget = forms.HiddenInput()

    def clean_tool_list(self) -> tuple[list[str], dict[str, float]]:
        return read_tool_list(self.cleaned_data["tool_list"], self.known_tools)

    def operation_values(self, changes: Mapping[str, Any]) -> dict[str, Any]:
        values = {**self.initial, **changes}
        tools, minutes = changes.get("tool_list") or (values["tools"], values["tool_minutes"])
        return {name: values[name] for name in self.Meta.fields} | {"tools": tools, "tool_minutes": minutes}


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
