"""The form under an upload, in which the planner says how to read it by choosing from what the file has."""

from typing import Any

from django import forms

from planning.imports.forms import FileSettingsForm, status_fields, statuses_in
from planning.imports.layouts import WITH_OPERATIONS, saved_layout
from planning.models import ImportRun
from planning.models.fields import ID_LENGTH
from planning.reader.formats.grid import column_letters
from planning.reader.kinds import KINDS
from planning.reader.kinds.orders.columns import ANSWERS
from planning.reader.tables.glance import Glance
from planning.reader.values.columns import Column
from planning.reader.values.layout import IGNORED, POSITION, SETTINGS, SPAN, StatedLayout
from planning.reader.values.units import plain

RARE_SETTINGS = ("encoding", "date_order", "decimal_mark", "time_unit", "time_per")
NO_HEADER = "none"


class AnswersForm(FileSettingsForm):
    sheet = forms.ChoiceField(required=False)
    header = forms.ChoiceField(label="The headings are", required=False)
    due = forms.DateField(
        label="Due date",
        required=False,
        widget=forms.DateInput({"type": "date"}, "%Y-%m-%d"),
        help_text="For new jobs that have no date of their own.",
    )
    default_fixture = forms.CharField(max_length=ID_LENGTH, required=False, help_text="Where a row names none.")
    remember = forms.BooleanField(label="Read later files of this kind in the same way", required=False)

    def __init__(self, run: ImportRun, data: Any = None) -> None:
        self.run, self.glance, self.columns = run, Glance(**run.glance), KINDS[run.kind].columns
        saved, glance = saved_layout(run.cell, run.kind), self.glance
        self.before = {name: getattr(saved, name) for name in SETTINGS} | run.stated
        found = {f"column_{name}": place for name, place in glance.places.items()}
        header = NO_HEADER if glance.header is None else glance.header
        super().__init__(data, initial=self.before | found | {"sheet": glance.sheet, "header": header})
        self._choices("sheet", [(name, name) for name in glance.sheets])
        self._choices("header", [*((n, f"in row {n}") for n in glance.numbers), (NO_HEADER, "not in the file")])
        titles = self._row(glance.header) or self._row(next(iter(glance.numbers), None))
        places = [
            (at, f"{letter}: {title}"[:40].rstrip(": "))
            for at, (letter, title) in enumerate(zip(self.letters, titles, strict=False))
        ]
        for column in self.columns if glance.rows else ():
            self.fields[f"column_{column.name}"] = forms.ChoiceField(
                label=column.label,
                choices=[("", "not in the file"), *places],
                required=False,
                help_text=column.help,
            )
        self._leave_out_what_does_not_apply()
        self.asked = self._open_questions() if run.outcome == ImportRun.Outcome.REFUSED else []
        self.asked += self._ask_what_it_means(titles)

    def _choices(self, name: str, choices: list[tuple[Any, str]]) -> None:
        self.fields[name].choices = choices  # type: ignore[attr-defined]

    def _leave_out_what_does_not_apply(self) -> None:
        applies = {
            "sheet": len(self.glance.sheets) > 1,
            "header": bool(self.glance.rows) and self.glance.header != 0,  # JSON has its keys.
            "due": self.run.kind == "jobs",
            "default_fixture": self.run.kind in WITH_OPERATIONS,
            "time_per": self.run.kind in WITH_OPERATIONS,
            "time_unit": any(column.is_duration for column in self.columns),
        }
        for name in (name for name, does in applies.items() if not does):
            del self.fields[name]

    def _open_questions(self) -> list[str]:
        """All at once, although the reader stops at the first."""
        is_open = {
            "sheet": self.glance.sheet_is_open,
            "time_unit": self.glance.unitless and not self.before["time_unit"],
            "time_per": self.glance.time_is_open,
            "due": self.glance.places and "due" not in self.glance.places and not self.before.get("due"),
        }
        asked = [name for name in is_open if is_open[name] and name in self.fields]
        if "time_unit" in asked:
            self.fields["time_unit"].help_text = f'Of the numbers under "{self.glance.unitless}".'
        if "time_per" in asked:
            self.fields["time_per"].help_text = f'The numbers under "{self.glance.time_is_open}".'
        for name in {"time_unit", "time_per"}.intersection(asked):
            self._choices(name, [("", "choose"), *self.fields[name].choices[1:]])  # type: ignore[attr-defined]
        for name in asked:
            self.fields[name].required = True
        return asked

    def _ask_what_it_means(self, titles: list[str]) -> list[str]:
        """These may stay open, since choosing other columns can settle them too."""
        meanings = [(one.name, f"{one.label}: {one.help}") for one in self.columns if one.name in ANSWERS]
        fields = status_fields(self.glance.unknown_statuses)
        for at, heading in enumerate(self.glance.doubtful):
            can_be_read = heading in titles
            fields[f"holds_{at}"] = forms.ChoiceField(
                label=f'The column "{heading}" holds',
                choices=[
                    ("", "choose"),
                    (IGNORED, "nothing for the cell: ignore it"),
                    *(meanings if can_be_read else ()),
                ],
                required=False,
                help_text="It may change what is to be made.",
            )
        self.fields |= fields
        return list(fields)

    @property
    def comes_first(self) -> bool:
        """Rows may seem wrong until these are answered."""
        return bool(("time_unit" in self.asked and self.run.faults) or self.glance.time_is_open or self.glance.doubtful)

    def _held(self) -> dict[str, str]:
        answers = ((heading, self.cleaned_data.get(f"holds_{at}")) for at, heading in enumerate(self.glance.doubtful))
        return {heading: name for heading, name in answers if name}

    @property
    def letters(self) -> list[str]:
        return [column_letters(place) for place in range(max(map(len, self.glance.rows), default=0))]

    def _row(self, number: int | None) -> list[str]:
        row = dict(zip(self.glance.numbers, self.glance.rows, strict=True)).get(-1 if number is None else number, [])
        return row and row + [""] * (len(self.letters) - len(row))

    def preview_rows(self) -> list[tuple[int, list[str]]]:
        return [(number, self._row(number)) for number in self.glance.numbers]

    def _is_in_sight(self, column: Column) -> bool:
        return column.required or column.name in (*self.glance.places, "fixture", "tool_set", "quantity", "due")

    def plain_fields(self) -> list[forms.BoundField]:
        names = dict.fromkeys(["sheet", *self.asked, "due", "header"])
        return [self[name] for name in names if name in self.fields]

    def column_fields(self) -> list[forms.BoundField]:
        return [self[f"column_{one.name}"] for one in self.columns if self.glance.rows and self._is_in_sight(one)]

    def folded_fields(self) -> list[forms.BoundField]:
        shown = {field.name for field in (*self.plain_fields(), *self.column_fields())} | {"remember"}
        return sorted((field for field in self if field.name not in shown), key=lambda one: one.name in RARE_SETTINGS)

    def clean(self) -> None:
        chosen = [place for name, place in self.cleaned_data.items() if name.startswith("column_") and place]
        if twice := next((place for place in chosen if chosen.count(place) > 1), None):
            raise forms.ValidationError(f"Column {column_letters(int(twice))} is chosen twice.")

    def stated(self) -> dict[str, Any]:
        answers = {name: value for name, value in self.cleaned_data.items() if name in (*SETTINGS, "default_fixture")}
        due = self.cleaned_data.get("due")
        ignored = [heading for heading, name in self._held().items() if name == IGNORED]
        answers["ignore"] = list(dict.fromkeys([*self.before["ignore"], *ignored]))
        said = statuses_in(self.cleaned_data, self.glance.unknown_statuses)
        answers["statuses"] = self.run.stated.get("statuses", {}) | {word: one for word, one in said.items() if one}
        if self.cleaned_data.get("column_minutes", "") != str(self.glance.places.get("minutes", "")):
            answers["asks_time_per"] = True
        return self.run.stated | answers | {"due": due and due.isoformat()} | self._mapping()

    def _mapping(self) -> dict[str, Any]:
        """By heading where that can be, since the next file may have its columns in another order."""
        names = [column.name for column in self.columns if self.glance.rows]
        chosen = {name: int(place) for name in names if (place := self.cleaned_data[f"column_{name}"])}
        row = self.cleaned_data.get("header", str(self.glance.header))
        header = int(row) if row.isdecimal() else None
        titles = self._row(header)
        held = {
            name: at
            for heading, name in self._held().items()
            for at, title in enumerate(titles)
            if name != IGNORED and title == heading
        }
        chosen = {name: at for name, at in chosen.items() if at not in held.values()} | held
        if (chosen, header) == (self.glance.places, self.glance.header) and not held:
            return {}
        ignored = dict.fromkeys(self.glance.places.keys() - chosen.keys(), IGNORED)
        if titles and all(_is_a_name(titles[place], titles) for place in chosen.values()):
            earlier = StatedLayout(self.before["columns"])
            kept = {name: at for name, at in earlier.columns.items() if name in earlier.headings or at == IGNORED}
            # Once a mapping completes the header, a column under our own heading would take the order's place.
            pinned = {*held, *(["order"] if self.glance.rests_on_guesses else [])}
            moved = {
                name: titles[place]
                for name, place in chosen.items()
                if name in pinned or place != self.glance.places.get(name)
            }
            return {"columns": kept | ignored | moved, "skip_rows": 0}
        return {"columns": ignored | {name: str(at + 1) for name, at in chosen.items()}, "skip_rows": header or 0}


def _is_a_name(title: str, titles: list[str]) -> bool:
    is_a_place = POSITION.fullmatch(title) or SPAN.fullmatch(title)
    return bool(plain(title)) and not is_a_place and [plain(other) for other in titles].count(plain(title)) == 1
