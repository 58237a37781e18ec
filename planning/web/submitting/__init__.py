"""A form saves only what its user changed, and a request that is sent again does nothing more."""

from collections.abc import Callable
from contextlib import nullcontext
from typing import Any

from django.core.exceptions import NON_FIELD_ERRORS, ValidationError
from django.forms import BaseForm, FileInput, PasswordInput
from django.http import HttpRequest, HttpResponse, QueryDict
from django.shortcuts import render

from planning.changes import provided
from planning.rulebook.saying import Refused
from planning.web.submitting.editing import NOT_SAVED, SHOWN, edit_of, is_changed
from planning.web.submitting.editing import editing as editing


def posted(request: HttpRequest) -> QueryDict | None:
    return request.POST if request.method == "POST" else None


def in_full(form: BaseForm) -> dict[str, Any]:
    """For a write function that replaces everything: the user's changes, and the rest as it is stored by now."""
    return {name: value for name, value in form.cleaned_data.items() if name != SHOWN}


def changes(form: BaseForm) -> dict[str, Any]:
    """The form's values, less those stored ones that its user left alone."""
    return {name: value for name, value in in_full(form).items() if is_changed(form, name)}


def accepted(form: BaseForm, write: Callable[[dict[str, Any]], object]) -> bool:
    """Carry the form's `changes` to a write function. Where that fails the form says why, and keeps what was typed."""
    if not (is_written := _written(form, write)) and form.is_bound and edit_of(form):
        _ask_again(form)
    return is_written


def _ask_again(form: BaseForm) -> None:
    """A page cannot be drawn with a password or a file filled in, and a second save would go through without."""
    for field in form:
        if isinstance(field.field.widget, PasswordInput | FileInput) and field.data and not field.errors:
            form.add_error(field.name, "This was not saved either. Fill it in again.")


def _written(form: BaseForm, write: Callable[[dict[str, Any]], object]) -> bool:
    edit = edit_of(form)
    if edit and edit.clashes and NOT_SAVED not in form.non_field_errors():
        form.add_error(None, NOT_SAVED)
    if not form.is_valid():
        return False
    try:
        with provided(edit.check) if edit else nullcontext():
            write(changes(form))
    except Refused as refusal:
        form.add_error(None, str(refusal))
    except ValidationError as error:
        for name, problems in error.update_error_dict({}).items():
            form.add_error(name if name in form.fields else NON_FIELD_ERRORS, ValidationError(problems))
    return not form.errors


def form_page(request: HttpRequest, template: str, context: dict[str, Any]) -> HttpResponse:
    """The page of a form. In answer to a POST it is there to show what was wrong."""
    return render(request, template, context, status=422 if request.method == "POST" else 200)
