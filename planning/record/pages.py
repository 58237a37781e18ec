from django.db.models import OuterRef, Subquery
from django.http import HttpResponse
from django.shortcuts import render

from planning.access.rights import Right
from planning.record.filters import ActionFilter
from planning.web.guard import CellRequest, cell_page
from planning.web.paging import page_of

PAGE_SIZE = 100


@cell_page(get=Right.VIEW)
def record_page(request: CellRequest) -> HttpResponse:
    order_id = Subquery(request.cell.orders.filter(number=OuterRef("order")).values("pk"))
    chosen = ActionFilter(request.GET, request.cell.actions.annotate(order_id=order_id))
    page = page_of(request, chosen.qs, PAGE_SIZE)
    return render(request, "record/record.html", {"form": chosen.form, "page": page})
