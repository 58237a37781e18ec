"""Carries a form to a write function, and what that refuses back into the form."""

from collections.abc import Callable
from typing import Any

from django.core.exceptions import NON_FIELD_ERRORS, ValidationError
from django.forms import BaseForm
from django.http import HttpRequest, HttpResponse, QueryDict
from django.shortcuts import render

from planning.errors import Refused


def posted(request: HttpRequest) -> QueryDict | None:
    return request.POST if request.method == "POST" else None


def accepted(form: BaseForm, write: Callable[[dict[str, Any]], object]) -> bool:
    """Write the form's values. Where that fails the form says why, and keeps what was typed."""
    if not form.is_valid():
        return False
    # A field that shows its hidden initial is also set from the shop floor, so it counts only where it was edited.
    untouched = {name for name, field in form.fields.items() if field.show_hidden_initial} - set(form.changed_data)
    try:
        write({name: value for name, value in form.cleaned_data.items() if name not in untouched})
    except Refused as refusal:
        form.add_error(None, str(refusal))
    except ValidationError as error:
        for name, problems in error.update_error_dict({}).items():
            form.add_error(name if name in form.fields else NON_FIELD_ERRORS, ValidationError(problems))
    return not form.errors


def form_page(request: HttpRequest, template: str, context: dict[str, Any]) -> HttpResponse:
    """The page of a form. In answer to a POST it is there to show what was wrong."""
    return render(request, template, context, status=422 if request.method == "POST" else 200)
