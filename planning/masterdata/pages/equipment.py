from django.http import HttpResponse
from django.shortcuts import render

from planning.access.guard import CellRequest, cell_page
from planning.access.rights import Right
from planning.masterdata import equipment
from planning.masterdata.forms import FixtureForm, ToolForm
from planning.masterdata.pages.editing import deleted, form_for, onward, page_of, row_or_new, saved
from planning.masterdata.search import ToolFilter
from planning.masterdata.usage import fixture_usage, items_by_fixture, items_by_tool, tool_usage
from planning.models import Fixture, Tool
from planning.submitting import form_page


@cell_page(get=Right.VIEW)
def tools(request: CellRequest) -> HttpResponse:
    page = page_of(request, ToolFilter(request.GET, request.cell.tools.select_related("resident")).qs)
    items = items_by_tool(request.cell)
    rows = [(row, len(items.get(row.code, ()))) for row in page]
    return render(request, "masterdata/tools.html", {"page": page, "rows": rows})


@cell_page(get=Right.VIEW, post=Right.PLAN)
def tool(request: CellRequest, pk: int | None = None) -> HttpResponse:
    row = row_or_new(request, Tool, pk)
    form = form_for(request, ToolForm, row)
    context = {"form": form, "pk": pk, "code": row.code, "usage": tool_usage(row) if pk else None}
    if saved(request, form, equipment.save_tool, row):
        return onward(request, "tools")
    return form_page(request, "masterdata/tool.html", context)


@cell_page(post=Right.PLAN)
def tool_delete(request: CellRequest, pk: int) -> HttpResponse:
    return deleted(request, equipment.delete_tool, row_or_new(request, Tool, pk), "tools")


@cell_page(get=Right.VIEW)
def fixtures(request: CellRequest) -> HttpResponse:
    page = page_of(request, request.cell.fixtures.all())
    items = items_by_fixture(request.cell)
    rows = [(row, len(items.get(row.code, ()))) for row in page]
    return render(request, "masterdata/fixtures.html", {"page": page, "rows": rows})


@cell_page(get=Right.VIEW, post=Right.PLAN)
def fixture(request: CellRequest, pk: int | None = None) -> HttpResponse:
    row = row_or_new(request, Fixture, pk)
    form = form_for(request, FixtureForm, row)
    context = {"form": form, "pk": pk, "code": row.code, "usage": fixture_usage(row) if pk else None}
    if saved(request, form, equipment.save_fixture, row):
        return onward(request, "fixtures")
    return form_page(request, "masterdata/fixture.html", context)


@cell_page(post=Right.PLAN)
def fixture_delete(request: CellRequest, pk: int) -> HttpResponse:
    return deleted(request, equipment.delete_fixture, row_or_new(request, Fixture, pk), "fixtures")
