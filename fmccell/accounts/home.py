"""The site's list of cells, and the way into each."""

from functools import partial

from django.contrib.auth.decorators import login_required
from django.db.models import Count
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.utils import timezone
from django.views.decorators.http import require_http_methods, require_safe

from planning.access.rights import Actor, Right, cells_of
from planning.calendar import WorkCalendar
from planning.masterdata.cells import create_cell
from planning.models import Load, Order
from planning.setup.checklist import is_set_up
from planning.setup.forms import NewCellForm
from planning.web.guard import CellRequest, cell_page, counts_once
from planning.web.submitting import accepted, form_page, posted
from shopfloor.floor.floor import Floor
from shopfloor.floor.night.watch import night_watch
from shopfloor.models import Downtime


@login_required
@require_safe
def home(request: HttpRequest) -> HttpResponse:
    user = Actor.of(request).user
    cells = cells_of(user)
    if not cells and user.is_superuser:
        return redirect("new-cell")
    live = Order.objects.filter(cell__in=cells, status__in=Order.UNFINISHED)
    counts = {(cell, status): n for cell, status, n in live.values_list("cell", "status").annotate(Count("pk"))}
    running = Load.objects.filter(cell__in=cells, state=Load.State.RUNNING)
    cutting = sorted(set(running.values_list("cell", "order__number")))
    down = set(
        Downtime.objects.filter(cell__in=cells, over=False, start__lte=timezone.now()).values_list("cell", flat=True)
    )
    roles = {member.cell_id: member.get_role_display() for member in user.memberships.all()}
    cards = [
        {
            "cell": cell,
            "role": "Site administrator" if user.is_superuser else roles[cell.pk],
            "released": counts.get((cell.pk, Order.Status.RELEASED), 0),
            "waiting": counts.get((cell.pk, Order.Status.OPEN), 0),
            "cutting": [order for own, order in cutting if own == cell.pk],
            "down": cell.pk in down,
            "night": night_watch(Floor(cell), WorkCalendar.of(cell), timezone.now()),
        }
        for cell in cells
    ]
    return render(request, "home.html", {"cards": cards})


@login_required
@require_http_methods(["GET", "HEAD", "POST"])
@counts_once
def new_cell(request: HttpRequest) -> HttpResponse:
    actor = Actor.of(request)
    actor.require_site_administrator("create a cell")
    form = NewCellForm(posted(request))
    if accepted(form, partial(create_cell, actor.user)):
        return redirect("setup", form.cleaned_data["code"])
    return form_page(request, "masterdata/new_cell.html", {"form": form})


@cell_page(get=Right.VIEW)
def cell_home(request: CellRequest) -> HttpResponse:
    """Each role's own screen."""
    if Right.PLAN in request.rights:
        screen = "release" if is_set_up(request.cell) else "setup"
    else:
        screen = "terminal" if Right.OPERATE in request.rights else "plan"
    return redirect(screen, request.cell.code)
