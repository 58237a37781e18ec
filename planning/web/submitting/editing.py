"""A form of stored values carries what it showed, so that saving can tell its user's changes from anyone else's."""

import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any, TypeVar

from django import forms
from django.core import signing
from django.core.exceptions import ValidationError
from django.utils.formats import date_format

SHOWN = "shown"
SALT = "form-as-shown"
NOT_SAVED = "This was not saved: your change clashes with another. Look at it, then save again if yours is to hold."

Values = Mapping[str, Any]
Texts = Mapping[str, str | None]  # By field, as a browser sends them. None where that is not known.
AnyForm = TypeVar("AnyForm", bound=forms.BaseForm)


class MovedOn(Exception):
    """What a form was laid over changed before the lock was had. Nothing is written, and the page starts again."""


@dataclass(frozen=True)
class Edit:
    read: Callable[[], Values]
    stored: Values
    untouched: frozenset[str]
    clashes: Mapping[str, str]  # By field, in words.

    def check(self) -> None:
        if self.read() != self.stored:
            raise MovedOn


def edit_of(form: forms.BaseForm) -> Edit | None:
    return getattr(form, "edit", None)


def is_changed(form: forms.BaseForm, name: str) -> bool:
    """By its user. Of a form that edits nothing stored, every field is."""
    return not ((edit := edit_of(form)) and name in edit.untouched)


def editing(form: AnyForm, read: Callable[[], Values]) -> AnyForm:
    """Fill the form with what `read` finds stored, and lay its user's changes over that. Add no field afterwards.

    Whenever it is drawn again it carries today's values as shown, so that a second save overrules a clash.
    """
    stored = read()
    form.initial = {**form.initial, **stored}
    texts = texts_of(form, stored)
    form.fields[SHOWN] = forms.CharField(required=False, widget=forms.HiddenInput, initial=sealed(texts))
    untouched, clashes = _lay_over(form, texts) if form.is_bound else (frozenset(), {})
    form.edit = Edit(read, stored, untouched, clashes)  # type: ignore[attr-defined]
    for name, clash in clashes.items():
        form.add_error(name, clash)
    return form


def texts_of(form: forms.BaseForm, values: Values) -> dict[str, str]:
    return {name: _as_text(field, values[name]) for name, field in form.fields.items() if name in values}


def sealed(texts: Texts) -> str:
    return signing.Signer(salt=SALT).sign_object(texts, compress=True)


def shown_in(form: forms.BaseForm) -> Texts | None:
    """None for a script's post, which never saw a page."""
    if (carried := form.data.get(form.add_prefix(SHOWN))) is None:
        return None
    try:
        return signing.Signer(salt=SALT).unsign_object(carried)
    except signing.BadSignature:
        return dict.fromkeys(form.fields)


def typed_in(form: forms.BaseForm, name: str) -> str | None:
    """None for a field that was not on the page. A browser also leaves out an empty tick box."""
    value = form[name].data
    if isinstance(form.fields[name].widget, forms.CheckboxInput):
        return _as_text(form.fields[name], value)
    return form.data.get(form.add_prefix(name))


def is_same(field: forms.Field, one: str | None, other: str | None) -> bool:
    if one is None or other is None:
        return False
    # A browser writes line breaks its own way, and drops them from a field of one line.
    line_break = "\n" if isinstance(field.widget, forms.Textarea) else ""
    one, other = (re.sub(r"\r\n?|\n", line_break, text).strip() for text in (one, other))
    try:
        return one == other or field.to_python(one) == field.to_python(other)
    except ValidationError:
        return False


def _lay_over(form: forms.BaseForm, stored: Mapping[str, str]) -> tuple[frozenset[str], dict[str, str]]:
    shown = shown_in(form)
    if shown is None:
        shown = _stated_by_a_script(form)
        names = stored.keys() & shown.keys()
    else:
        names = set(stored)
    data, untouched, clashes = form.data.copy(), set(), {}  # type: ignore[attr-defined]
    for name in (name for name in stored if name in names):
        field, typed, before = form.fields[name], typed_in(form, name), shown.get(name)
        is_off_the_page = name not in shown and not typed
        if typed is None or is_off_the_page or is_same(field, typed, before) or is_same(field, typed, stored[name]):
            data[form.add_prefix(name)] = stored[name]
            untouched.add(name)
        elif not is_same(field, before, stored[name]):
            clashes[name] = f"Someone else has changed this to {_in_words(field, stored[name])} meanwhile."
    data[form.add_prefix(SHOWN)] = sealed(stored)
    form.data = data
    return frozenset(untouched), clashes


def _stated_by_a_script(form: forms.BaseForm) -> Texts:
    """A script sets every field, but may say what it took one to be, as `initial-` and the field's name."""
    stated = {name: form.data[key] for name in form.fields if (key := form.add_initial_prefix(name)) in form.data}
    return getattr(form, "assumed_by_scripts", {}) | stated


def _as_text(field: forms.Field, value: Any) -> str:
    if isinstance(field.widget, forms.CheckboxInput):
        return "on" if value else ""
    text = field.widget.format_value(field.prepare_value(value))
    return (text[0] if text and isinstance(text, list) else text) or ""


def _in_words(field: forms.Field, text: str) -> str:
    if isinstance(field.widget, forms.CheckboxInput):
        return "yes" if text else "no"
    if isinstance(field, forms.DateField | forms.DateTimeField) and (moment := field.to_python(text)):
        return date_format(moment, "D j M H:i" if isinstance(field, forms.DateTimeField) else "D j M")
    labels = {str(value): label for value, label in getattr(field.widget, "choices", ())}
    return f"“{labels.get(text, text)}”" if text or text in labels else "nothing"
