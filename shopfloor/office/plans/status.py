"""The strip that follows a plan run, on any page of the cell."""

from typing import Any

from django.http import HttpResponse
from django.shortcuts import render
from django_htmx.http import trigger_client_event

from planning.access.rights import Right
from planning.models import Cell
from planning.web.guard import CellRequest, cell_page
from shopfloor.models import PlanRun
from shopfloor.runs.current import pending_run
from shopfloor.runs.pulses import STARTING, planning_trouble, share_compiled


def status_context(cell: Cell, shown: PlanRun | None = None) -> dict[str, Any]:
    """`seen` names the plan that the page shows, so that the next poll can tell it of a newer one."""
    # The pending run is read first: one that ends in between is then at worst shown a moment longer.
    pending = pending_run(cell)
    done = cell.plan_runs.filter(status=PlanRun.Status.DONE)
    seen = shown.pk if shown else done.values_list("pk", flat=True).first()
    trouble = planning_trouble(cell)
    compiled = share_compiled() if trouble is STARTING else 0
    return {"pending": pending, "seen": seen or 0, "trouble": trouble, "compiled": compiled}


@cell_page(get=Right.VIEW)
def plan_status(request: CellRequest) -> HttpResponse:
    context = status_context(request.cell)
    response = render(request, "plans/status.html", context)
    if request.GET.get("seen") != str(context["seen"]):
        trigger_client_event(response, "plan-changed")
    return response
