from django.http import Http404, HttpResponse
from django.shortcuts import render

from planning.access.rights import Right
from planning.masterdata.machines import delete_machine, save_machine
from planning.masterdata.usage import items_by_machine
from planning.models import Cell, Machine
from planning.models.cell import FIRST_MACHINE
from planning.setup.forms import MachineForm
from planning.setup.pages.editing import deleted, form_for, onward, saved, values_of
from planning.web.guard import CellRequest, cell_page
from planning.web.submitting import editing, form_page, posted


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
