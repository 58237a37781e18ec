"""The pallets with their faces. A cell without faces has no link to these pages but the hint in a fixture's form."""

from functools import partial
from typing import Any

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import redirect, render

from planning.access.rights import Right
from planning.masterdata.refitting import add_pallet, change_pallet, faces_on, remove_pallet
from planning.masterdata.tombstones import carried_in, idle_faces
from planning.models import Cell
from planning.rulebook.saying import say
from planning.setup.pallet_form import PalletForm, as_typed
from planning.setup.pallet_states import pallet_states
from planning.web.guard import CellRequest, cell_page, page_of
from planning.web.submitting import accepted, editing, form_page, posted
from planning.web.submitting.editing import MovedOn


@cell_page(get=Right.VIEW)
def pallets(request: CellRequest) -> HttpResponse:
    context = {
        "page": page_of(request, list(pallet_states(request.cell).values()), 60),
        "unnumbered": request.cell.fixtures.filter(pallets=[], count__gt=0),
        "idle": idle_faces(request.cell),
    }
    return render(request, "masterdata/pallets.html", context)


@cell_page(get=Right.VIEW, post=Right.PLAN)
def pallet(request: CellRequest, number: int | None = None) -> HttpResponse:
    cell, carried = request.cell, carried_in(request.cell)
    if number is None:
        form = PalletForm(posted(request), {}, initial={"number": max(carried, default=0) + 1})
    elif faces := carried.get(number):
        form = editing(PalletForm(posted(request), faces), partial(_stored, cell, number))
        if form.is_bound and form.initial != {"number": number, **as_typed(faces)}:
            raise MovedOn  # Its fields are those of other faces than it was filled with.
    else:
        messages.error(request, say("setup.no_such_pallet", pallet=number))
        return redirect("pallets", cell.code)

    def save(values: dict[str, Any]) -> None:
        changes = form.face_changes(values)
        if number is None:
            remarks = add_pallet(cell, request.who, values["number"], changes)
        else:
            remarks = change_pallet(cell, request.who, number, changes, values.get("number"))
        messages.success(request, f"Saved pallet {form.cleaned_data['number']}.")
        for remark in remarks:
            messages.warning(request, remark)

    if accepted(form, save):
        return redirect("pallet-new" if "another" in request.POST else "pallets", cell.code)
    state = pallet_states(cell).get(number or 0)
    context = {"form": form, "pallet": state, "fixtures": cell.fixtures.all()}
    return form_page(request, "masterdata/pallet.html", context | {"rows": form.rows(state)})


def _stored(cell: Cell, number: int) -> dict[str, Any]:
    return {"number": number, **as_typed(faces_on(cell, number))}


@cell_page(post=Right.PLAN)
def pallet_remove(request: CellRequest, number: int) -> HttpResponse:
    remove_pallet(request.cell, request.who, number)
    messages.success(request, f"Removed pallet {number}.")
    return redirect("pallets", request.cell.code)
