from django.contrib.auth.decorators import login_required
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render

from planning.access.guard import CellRequest, cell_page
from planning.access.rights import Right, cells_of


@login_required
def home(request: HttpRequest) -> HttpResponse:
    return render(request, "home.html", {"cells": cells_of(request.user)})


@cell_page(get=Right.VIEW)
def cell_home(request: CellRequest) -> HttpResponse:
    return redirect("plan", request.cell.code)
