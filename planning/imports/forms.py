from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from django import forms

from planning.imports.layouts import WITH_OPERATIONS, saved_statuses
from planning.models import FileLayout, Machine
from planning.models.fields import ID_LENGTH, TEXT_LENGTH
from planning.reader.formats.archives import IN_SEVERAL_FILES, ONE_AT_A_TIME
from planning.reader.kinds import KINDS, ORDER_LISTS
from planning.reader.limits import HEADER_WITHIN_ROWS
from planning.reader.values.layout import DATE_ORDERS, DECIMAL_MARKS, SETTINGS, STATUS_MEANINGS
from planning.reader.values.units import TIME_BASES, TIME_UNITS

TITLES = {
    "orders": "Orders",
    "routings": "Routings",
    "jobs": "Jobs",
    "programs": "NC programs",
    "tool-sets": "Tool sets",
    "tools": "Tools",
    "fixtures": "Fixtures",
    "magazine": "Magazine",
    "capacity": "Capacity outlook",
}


HINTS = {
    "jobs": "items and orders in one list",
    "tools": "a list, or a control's tool table",
}


class SeveralFilesInput(forms.FileInput):
    allow_multiple_selected = True


class SeveralFiles(forms.FileField):
    widget = SeveralFilesInput

    def clean(self, data: Any, initial: Any = None) -> list[Any]:
        clean_one = super().clean
        return [clean_one(file, initial) for file in data or [None]]


class UploadForm(forms.Form):
    kind = forms.ChoiceField(
        label="What the file holds",
        choices=[(kind, f"{title}: {HINTS[kind]}" if kind in HINTS else title) for kind, title in TITLES.items()],
    )
    file = SeveralFiles(allow_empty_file=True, help_text="Up to 20 MB. NC programs may be several files, or a zip.")
    partial = forms.BooleanField(label="Not the full list: close or remove nothing that it leaves out", required=False)
    machine = forms.ChoiceField(label="For a magazine: its machine", required=False)

    def __init__(self, machines: Sequence[Machine], *arguments: Any, **options: Any) -> None:
        super().__init__(*arguments, **options)
        codes = [(machine.code, machine.code) for machine in machines]
        self.fields["machine"].choices = [("", "as the file says"), *codes]  # type: ignore[attr-defined]
        if len(machines) == 1:
            del self.fields["machine"]

    def clean(self) -> None:
        if len(self.cleaned_data.get("file", ())) > 1 and self.cleaned_data.get("kind") != IN_SEVERAL_FILES:
            self.add_error("file", ONE_AT_A_TIME)

    def stated(self) -> dict[str, str]:
        machine = self.cleaned_data.get("machine")
        return {"machine": machine} if machine and self.cleaned_data["kind"] == "magazine" else {}


def status_field_name(word: str) -> str:
    return f"status_{word.encode().hex()}"


def status_fields(words: Iterable[str]) -> dict[str, forms.Field]:
    choices = [("", "not said"), *STATUS_MEANINGS.items()]
    return {
        status_field_name(word): forms.ChoiceField(label=f'The status "{word}" means', choices=choices, required=False)
        for word in words
    }


def statuses_in(cleaned: Mapping[str, Any], words: Iterable[str]) -> dict[str, str]:
    return {word: cleaned[name] for word in words if (name := status_field_name(word)) in cleaned}


class FileSettingsForm(forms.Form):
    encoding = forms.CharField(
        max_length=ID_LENGTH, required=False, help_text="Empty to detect. Such as cp1250, or a CCSID such as 273."
    )
    date_order = forms.ChoiceField(
        choices=[("", "as the cell's settings say"), *DATE_ORDERS.items()],
        required=False,
        help_text="Settles 03-04-2027 where the other rows do not.",
    )
    decimal_mark = forms.ChoiceField(
        choices=[("", "detect"), *DECIMAL_MARKS.items()],
        required=False,
        help_text="Settles 1.250 where the other rows do not.",
    )
    time_unit = forms.ChoiceField(
        label="Unit of time",
        choices=[("", "as the file says"), *zip(TIME_UNITS, TIME_UNITS, strict=True)],
        required=False,
        help_text="Settles 1:30, and plain numbers under a heading with no unit.",
    )
    time_per = forms.ChoiceField(
        label="The time is for",
        choices=[("", "as the file says"), *zip(TIME_BASES, ("one piece", "one load", "the whole lot"), strict=True)],
        required=False,
        help_text="Where the heading does not say.",
    )


class LayoutForm(FileSettingsForm):
    skip_rows = forms.IntegerField(
        label="Lines to skip",
        min_value=0,
        max_value=HEADER_WITHIN_ROWS,
        required=False,
        help_text="Titles or a header, where columns go by number or characters.",
    )
    sheet = forms.CharField(max_length=ID_LENGTH, required=False, help_text="Where several sheets of a workbook fit.")
    device = forms.CharField(
        max_length=TEXT_LENGTH, required=False, help_text="This machine's deviceUuid, where an agent reports several."
    )
    ignore = forms.CharField(
        label="Headings to ignore",
        max_length=5000,
        required=False,
        widget=forms.Textarea({"rows": 2}),
        help_text="One to a line: columns that only seem to change what is to be made.",
    )
    sample = forms.FileField(label="Sample file", required=False, help_text="It is only read, never imported.")

    def __init__(self, kind: str, data: Any = None, files: Any = None, *, words: Sequence[str] = ()) -> None:
        """`words` are the statuses that the site has explained, or has still to."""
        super().__init__(data, files)
        self.words = words
        self.fields |= status_fields(words)
        if kind not in WITH_OPERATIONS:
            del self.fields["time_per"]
        if kind not in (*ORDER_LISTS, *WITH_OPERATIONS):
            del self.fields["ignore"]
        self.columns = KINDS[kind].columns
        if kind != "magazine":
            del self.fields["device"]
        if not any(column.is_duration for column in self.columns):
            del self.fields["time_unit"]
        for column in self.columns:
            self.fields[f"column_{column.name}"] = forms.CharField(max_length=100, required=False)

    def values_in(self, saved: FileLayout) -> dict[str, Any]:
        places = {f"column_{column.name}": saved.columns.get(column.name, "") for column in self.columns}
        said = saved_statuses(saved.cell) if self.words else {}
        meanings = {status_field_name(word): said.get(word, "") for word in self.words}
        settings = {name: getattr(saved, name) for name in SETTINGS} | {"ignore": "\n".join(saved.ignore)}
        return settings | places | meanings

    def status_rows(self) -> list[forms.BoundField]:
        return [self[status_field_name(word)] for word in self.words]

    def column_rows(self) -> list[dict[str, Any]]:
        return [{"column": column, "field": self[f"column_{column.name}"]} for column in self.columns]

    def settings(self) -> list[forms.BoundField]:
        return [self[name] for name in SETTINGS if name in self.fields]

    def layout_values(self) -> dict[str, Any]:
        places = {column.name: self.cleaned_data[f"column_{column.name}"] for column in self.columns}
        values = {name: self.cleaned_data[name] for name in SETTINGS if self.cleaned_data.get(name)}
        values["ignore"] = [line.strip() for line in values.get("ignore", "").splitlines() if line.strip()]
        values["statuses"] = statuses_in(self.cleaned_data, self.words)
        return values | {"columns": {name: place for name, place in places.items() if place}}
