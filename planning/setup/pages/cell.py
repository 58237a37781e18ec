from functools import partial

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import redirect, render

from planning.access.actors import Actor
from planning.access.rights import Right
from planning.masterdata.cells import SETTING_GROUPS, change_settings, delete_cell
from planning.masterdata.edits import KIND
from planning.masterdata.equipment import Lacking, add_lacking
from planning.setup.checklist import checklist, gaps
from planning.setup.forms import PoolSettingsForm, SettingsForm
from planning.setup.pages.editing import form_for
from planning.web.guard import CellRequest, cell_page
from planning.web.submitting import accepted, form_page

LATEST_CHANGES = 12


@cell_page(get=Right.VIEW)
def overview(request: CellRequest) -> HttpResponse:
    steps = checklist(request.cell)
    context = {
        "steps": steps,
        "next_step": next((step for step in steps if not step.count), None),
        "gaps": gaps(request.cell),
        "lacking": Lacking.of(request.cell),
        "magazine_known": request.cell.magazine.exists(),
        "changes": request.cell.actions.filter(kind=KIND)[:LATEST_CHANGES],
    }
    return render(request, "masterdata/overview.html", context)


@cell_page(post=Right.PLAN)
def lacking(request: CellRequest) -> HttpResponse:
    if added := add_lacking(request.cell, request.who):
        messages.success(request, f"Added {added}. Check the slots of wide tools, and the number of each fixture.")
    return redirect("setup", request.cell.code)


@cell_page(get=Right.VIEW, post=Right.PLAN)
def settings(request: CellRequest) -> HttpResponse:
    form = form_for(request, PoolSettingsForm if request.cell.machines.several else SettingsForm, request.cell)
    if accepted(form, partial(change_settings, request.cell, request.who)):
        messages.success(request, "Saved the settings.")
        return redirect(request.path)
    groups = {title: [form[name] for name in names if name in form.fields] for title, names in SETTING_GROUPS.items()}
    del groups[SettingsForm.fold]
    deletable = request.user.is_superuser and not request.cell.orders.exists()
    return form_page(request, "masterdata/settings.html", {"form": form, "groups": groups, "deletable": deletable})


@cell_page(post=Right.ADMINISTER)
def cell_delete(request: CellRequest) -> HttpResponse:
    Actor.of(request).require_site_administrator("delete a cell")
    delete_cell(request.cell)
    messages.success(request, f"Deleted cell {request.cell}.")
    return redirect("home")
