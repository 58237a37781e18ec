"""What the pages of shifts, tools, fixtures and items do alike."""

from collections.abc import Callable
from functools import partial
from typing import Any

from django.contrib import messages
from django.db.models import Model
from django.forms import ModelForm, model_to_dict
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.urls import reverse

from planning.access.rights import Right
from planning.masterdata.edits import reload
from planning.web.guard import CellRequest, View, cell_page
from planning.web.submitting import accepted, editing, posted


def row_or_new(request: CellRequest, model: type[Model], pk: int | None) -> Any:
    return model(cell=request.cell) if pk is None else get_object_or_404(model, cell=request.cell, pk=pk)


def form_for(request: CellRequest, form_class: type[ModelForm], row: Model) -> ModelForm:
    """Filled from the row but not tied to it, so that only the write function changes the row."""
    if row.pk is None:
        return form_class(posted(request), initial=values_of(row, form_class))
    return editing(form_class(posted(request)), partial(stored_values, row, form_class))


def stored_values(row: Model, form_class: type[ModelForm]) -> dict[str, Any]:
    reload(row)
    return values_of(row, form_class)


def values_of(row: Model, form_class: type[ModelForm]) -> dict[str, Any]:
    """A form that shows several of the row's fields as one gives that in `joined`."""
    values = {name: tidy(value) for name, value in model_to_dict(row, form_class.base_fields).items()}
    return values | (form_class.joined(row) if hasattr(form_class, "joined") else {})


def tidy(value: object) -> object:
    return int(value) if isinstance(value, float) and value.is_integer() else value


def saved(request: CellRequest, form: ModelForm, save: Callable[..., None], row: Model) -> bool:
    if not accepted(form, partial(save, request.cell, request.who, row)):
        return False
    messages.success(request, f"Saved {row}.")
    return True


def onward(request: CellRequest, listing: str) -> HttpResponse:
    """To the list with its search and page as they were, or after "Save and add another" to an empty form."""
    if "another" in request.POST:
        return redirect(request.get_full_path())
    return redirect(reverse(listing, args=[request.cell.code], query=request.GET))


def deleted(request: CellRequest, delete: Callable[..., None], row: Model, listing: str) -> HttpResponse:
    delete(request.cell, request.who, row)
    messages.success(request, f"Deleted {row}.")
    return redirect(listing, request.cell.code)


def deleting(model: type[Model], delete: Callable[..., None], listing: str) -> View:
    @cell_page(post=Right.PLAN)
    def page(request: CellRequest, pk: int) -> HttpResponse:
        return deleted(request, delete, row_or_new(request, model, pk), listing)

    return page
