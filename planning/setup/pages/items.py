from collections.abc import Iterable
from functools import partial
from typing import Any

from django.contrib import messages
from django.forms import model_to_dict
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse

from planning.access.rights import Right
from planning.masterdata.edits import Values
from planning.masterdata.routings import delete_item, save_item
from planning.masterdata.tombstones import idle_faces
from planning.models import Cell, Item, Operation, Order
from planning.setup.forms import ItemForm
from planning.setup.pages.editing import deleting, row_or_new, saved, stored_values, tidy
from planning.setup.pages.routing_form import RoutingEdit
from planning.setup.search import ItemFilter
from planning.setup.typed_lists import write_tool_list
from planning.web.guard import CellRequest, cell_page, page_of
from planning.web.submitting import editing, form_page, posted
from planning.web.submitting.editing import NOT_SAVED


def unknown_names(cell: Cell, items: Iterable[Item]) -> dict[Item, list[str]]:
    """What each routing calls for and the cell lacks."""
    tools = set(cell.tools.values_list("code", flat=True))
    fixtures = set(cell.fixtures.values_list("code", flat=True))
    machines = cell.machines

    def lacking(steps: Iterable[Operation]) -> list[str]:
        names = {f"tool {code}" for step in steps for code in step.tools if code not in tools}
        names |= {f"machine {code}" for step in steps if not machines.able(step.machines) for code in step.machines}
        awaited = (step for step in steps if step.awaits_tools)
        names |= {f"tool set {step.tool_set}" if step.tool_set else f"program {step.program}" for step in awaited}
        return sorted(names | {f"fixture {step.fixture}" for step in steps if step.fixture not in fixtures})

    return {row: lacking(row.operations.all()) for row in items}


@cell_page(get=Right.VIEW)
def items(request: CellRequest) -> HttpResponse:
    page = page_of(request, ItemFilter(request.GET, request.cell.items.prefetch_related("operations")).qs)
    return render(request, "masterdata/items.html", {"page": page, "rows": unknown_names(request.cell, page)})


def as_typed(operation: Operation) -> dict[str, Any]:
    own = {"tool_list": write_tool_list(operation.tools, operation.tool_minutes), "tool_set": operation.tool_set}
    return {name: tidy(value) for name, value in model_to_dict(operation).items()} | own


def with_routing(item: Item) -> dict[str, Any]:
    operations = item.operations.all() if item.pk else []
    return stored_values(item, ItemForm) | {"operations": list(map(as_typed, operations))}


@cell_page(get=Right.VIEW, post=Right.PLAN)
def item(request: CellRequest, pk: int | None = None, copy_of: int | None = None) -> HttpResponse:
    row = row_or_new(request, Item, pk)
    original = row_or_new(request, Item, copy_of) if copy_of else None
    if pk:
        form = editing(ItemForm(posted(request)), partial(with_routing, row))
        operations = form.initial["operations"]
    else:
        form = ItemForm(posted(request))
        operations = with_routing(original or row)["operations"]
    routing = RoutingEdit(posted(request), operations, request.cell, is_edit=bool(pk))
    fixtures = request.cell.fixtures.all()
    context = {"form": form, "routing": routing.forms, "pk": pk, "code": row.code, "fixtures": fixtures}
    if pk:
        context["unknown"] = unknown_names(request.cell, [row])[row]
        context["idle"] = [one for one in idle_faces(request.cell) if one.operation.item_id == pk]
        context["orders"] = row.orders.filter(status__in=Order.UNFINISHED)

    def save(cell: Cell, who: str, target: Item, values: Values) -> None:
        for remark in save_item(cell, who, target, {**values, "operations": routing.operations()}, original):
            messages.info(request, remark)

    if routing.clashes:
        for clash in (NOT_SAVED, *routing.clashes):
            form.add_error(None, clash)
    if routing.forms.is_valid() and saved(request, form, save, row):
        return redirect(reverse("item", args=[request.cell.code, row.pk], query=request.GET))
    return form_page(request, "masterdata/item.html", context)


item_delete = deleting(Item, delete_item, "items")
