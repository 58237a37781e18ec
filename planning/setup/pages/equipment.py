from collections.abc import Callable

from django.contrib import messages
from django.forms import ModelForm
from django.http import HttpResponse
from django.shortcuts import render
from django.template.defaultfilters import pluralize

from planning.access.rights import Right
from planning.masterdata import equipment
from planning.masterdata.edits import Values
from planning.masterdata.pallets import faces_in, names_of
from planning.masterdata.usage import Usage, fixture_usage, items_by_fixture, items_by_tool, tool_usage
from planning.models import Cell, Fixture, Tool
from planning.models.cell import Machines
from planning.reader.values.faces import written
from planning.setup.forms import FixtureForm, ToolForm
from planning.setup.pages.editing import deleting, form_for, onward, row_or_new, saved
from planning.setup.search import ToolFilter
from planning.web.guard import CellRequest, cell_page, page_of
from planning.web.submitting import form_page
from planning.web.submitting.editing import SHOWN


def edit(
    request: CellRequest,
    row: Tool | Fixture,
    form_class: type[ModelForm],
    save: Callable[..., None],
    usage_of: Callable[..., Usage],
) -> HttpResponse:
    form, kind = form_for(request, form_class, row), row._meta.model_name
    # Read first: a refused change leaves its values on the row.
    context = {"form": form, "kind": kind, "pk": row.pk, "code": row.code, "usage": row.pk and usage_of(row)}
    if saved(request, form, save, row):
        if isinstance(row, Tool) and context["code"] in row.other_names:
            told = f"Files, programs and machines that say {context['code']} now mean {row}"
            messages.info(request, f"{told}. To end that, take it out of the tool's “Also called”.")
        return onward(request, f"{kind}s")
    return form_page(request, "masterdata/equipment.html", context)


def standing(tool: Tool, machines: Machines) -> dict[str, list[str]]:
    """Where it is, and what holds for it on some machines only."""
    places = []
    for resident in sorted(tool.residents.all(), key=lambda resident: resident.machine):
        machine = machines.numbered(resident.machine)
        pockets = [] if machine.control_chooses_pockets else list(map(str, resident.pockets))
        where = f"pocket{pluralize(pockets)} {', '.join(pockets)}" if pockets else "in the magazine"
        places.append(f"{machine}: {where}" if machines.several else where.capitalize())
    return {
        "places": places,
        "permanent_on": [machine.code for machine in machines if tool.code in machine.permanent_tools],
        "out_on": [machine.code for machine in machines if tool.code in machine.tools_out],
    }


@cell_page(get=Right.VIEW)
def tools(request: CellRequest) -> HttpResponse:
    page = page_of(request, ToolFilter(request.GET, request.cell.tools.prefetch_related("residents")).qs)
    items = items_by_tool(request.cell)
    machines = request.cell.machines
    rows = [(row, len(items.get(row.code, ())), standing(row, machines)) for row in page]
    return render(request, "masterdata/tools.html", {"page": page, "rows": rows})


@cell_page(get=Right.VIEW, post=Right.PLAN)
def tool(request: CellRequest, pk: int | None = None) -> HttpResponse:
    return edit(request, row_or_new(request, Tool, pk), ToolForm, equipment.save_tool, tool_usage)


@cell_page(get=Right.VIEW)
def fixtures(request: CellRequest) -> HttpResponse:
    page = page_of(request, request.cell.fixtures.all())
    items, faces = items_by_fixture(request.cell), faces_in(request.cell)
    rows = [(row, len(items.get(row.code, ())), list(map(written, faces.get(row.code, ())))) for row in page]
    return render(request, "masterdata/fixtures.html", {"page": page, "rows": rows})


@cell_page(get=Right.VIEW, post=Right.PLAN)
def fixture(request: CellRequest, pk: int | None = None) -> HttpResponse:
    def save(cell: Cell, who: str, row: Fixture, values: Values) -> None:
        if (faces := values.get("pallets")) is not None:
            # Whoever saw the names and took them away means that. A script may not know of them.
            names = {"faces": names_of(faces)} if names_of(faces) or SHOWN in request.POST else {}
            values = {**values, "pallets": [face.pallet for face in faces], **names}
        for remark in equipment.save_fixture(cell, who, row, values):
            messages.warning(request, remark)

    return edit(request, row_or_new(request, Fixture, pk), FixtureForm, save, fixture_usage)


tool_delete = deleting(Tool, equipment.delete_tool, "tools")
fixture_delete = deleting(Fixture, equipment.delete_fixture, "fixtures")
