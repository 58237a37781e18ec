"""One pallet's faces as a form. A field is named after its face, so a change never counts for another one."""

from collections.abc import Mapping
from typing import Any

from django import forms
from django.core.exceptions import ValidationError

from planning.masterdata.refitting import FaceChange
from planning.models.fields import FACE_LENGTH, HIGHEST_NUMBER, ID_LENGTH
from planning.setup.pallet_states import FaceState, PalletState
from planning.web.submitting.editing import shown_in

USUAL_FACES, SPARE_ROWS = 4, 2
Row = tuple[forms.BoundField, forms.BoundField, FaceState | None]


def _key(face: str) -> str:
    return f"face_{face.encode().hex()}"


def as_typed(faces: Mapping[str, str]) -> dict[str, str]:
    names = {f"{_key(name)}_name": name for name in faces}
    return names | {f"{_key(name)}_fixture": fixture for name, fixture in faces.items()}


class PalletForm(forms.Form):
    number = forms.IntegerField(label="Pallet number", min_value=1, max_value=HIGHEST_NUMBER)

    def __init__(self, data: Any, faces: Mapping[str, str], **options: Any) -> None:
        super().__init__(data, **options)
        self.faces: dict[str, str | None] = {_key(name): name for name in faces}
        spare = SPARE_ROWS if faces else USUAL_FACES + SPARE_ROWS
        self.faces |= dict.fromkeys(f"new_{at}" for at in range(1, spare + 1))
        for key, name in self.faces.items():
            face = f"new face {key.removeprefix('new_')}" if name is None else f"face {name}".strip()
            self.fields[f"{key}_name"] = forms.CharField(
                label=f"Name of {face}",
                max_length=FACE_LENGTH,
                required=False,
                widget=forms.TextInput({"autocomplete": "off", "size": FACE_LENGTH}),
            )
            self.fields[f"{key}_fixture"] = forms.CharField(
                label=f"Fixture on {face}",
                max_length=ID_LENGTH,
                required=False,
                widget=forms.TextInput({"autocomplete": "off", "list": "fixtures"}),
            )
        shown = (shown_in(self) if self.is_bound else None) or {}
        self.is_about_a_lost_face = any(
            name not in self.fields and self.data.get(name, text or "").strip() != text for name, text in shown.items()
        )

    def clean(self) -> dict[str, Any]:
        if self.is_about_a_lost_face:
            raise ValidationError(
                "This was not saved: someone else has meanwhile renamed or removed a face that you changed. "
                "The faces are now as below."
            )
        for key in (key for key, name in self.faces.items() if name is None):
            if self.cleaned_data.get(f"{key}_name") and self.cleaned_data.get(f"{key}_fixture") == "":
                self.add_error(f"{key}_fixture", "Give its fixture, or leave the face out.")
        return self.cleaned_data

    def face_changes(self, changed: Mapping[str, Any]) -> list[FaceChange]:
        rows = (
            FaceChange(name, changed.get(f"{key}_name"), changed.get(f"{key}_fixture"))
            for key, name in self.faces.items()
        )
        return [row for row in rows if row.face is not None or row.fixture]

    def rows(self, pallet: PalletState | None) -> list[Row]:
        states: dict[str | None, FaceState] = {face.face: face for face in pallet.faces} if pallet else {}
        return [(self[f"{key}_name"], self[f"{key}_fixture"], states.get(name)) for key, name in self.faces.items()]
