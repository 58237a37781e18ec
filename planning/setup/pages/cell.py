"""The pages of the cell itself: its checklist, its settings and its machines."""

from functools import partial

from django.contrib import messages
from django.http import Http404, HttpResponse
from django.shortcuts import redirect, render

from planning.access.rights import Actor, Right
from planning.masterdata.cells import SETTING_GROUPS, change_settings, delete_cell, delete_machine, save_machine
from planning.masterdata.edits import KIND
from planning.masterdata.equipment import Lacking, add_lacking
from planning.masterdata.usage import items_by_machine
from planning.models import Cell, Machine
from planning.models.cell import FIRST_MACHINE
from planning.setup.checklist import checklist, gaps
from planning.setup.forms import MachineForm, PoolSettingsForm, SettingsForm
from planning.setup.pages.editing import deleted, form_for, onward, saved, values_of
from planning.web.guard import CellRequest, cell_page
from planning.web.submitting import accepted, editing, form_page, posted


@cell_page(get=Right.VIEW)
def overview(request: CellRequest) -> HttpResponse:
    steps = checklist(request.cell)
    context = {
        "steps": steps,
        "next_step": next((step for step in steps if not step.count), None),
        "gaps": gaps(request.cell),
        "lacking": Lacking.of(request.cell),
        "magazine_known": request.cell.magazine.exists(),
        "changes": request.cell.actions.filter(kind=KIND),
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


def numbered(cell: Cell, number: int) -> Machine:
    for machine in cell.machines:
        if machine.number == number:
            return machine
    raise Http404


def one_more(cell: Cell) -> Machine:
    """To begin with, like the first."""
    first, taken = cell.machines[0], {machine.code for machine in cell.machines}
    code = next(code for number in range(2, len(taken) + 3) if (code := f"M{number}") not in taken)
    alike = ("magazine_slots", "workload_limit_hours", "ring", "change_stops_machine", "control_chooses_pockets")
    return Machine(cell=cell, code=code, **{name: getattr(first, name) for name in alike})


@cell_page(get=Right.VIEW)
def machines(request: CellRequest) -> HttpResponse:
    items = items_by_machine(request.cell)
    rows = [(machine, len(items.get(machine.code, ()))) for machine in request.cell.machines]
    return render(request, "masterdata/machines.html", {"rows": rows})


@cell_page(get=Right.VIEW, post=Right.PLAN)
def machine(request: CellRequest, number: int | None = None) -> HttpResponse:
    row = one_more(request.cell) if number is None else numbered(request.cell, number)
    if number is None:
        form = form_for(request, MachineForm, row)
    else:
        form = editing(MachineForm(posted(request)), lambda: values_of(numbered(request.cell, number), MachineForm))
    context = {"form": form, "pk": number, "code": row.code, "lasting": number == FIRST_MACHINE}
    if saved(request, form, save_machine, row):
        return onward(request, "machines")
    return form_page(request, "masterdata/machine.html", context)


@cell_page(post=Right.PLAN)
def machine_delete(request: CellRequest, number: int) -> HttpResponse:
    return deleted(request, delete_machine, numbered(request.cell, number), "machines")
