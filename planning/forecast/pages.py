from django.http import HttpResponse
from django.shortcuts import render
from django.utils import timezone
from django_htmx.http import trigger_client_event

from planning.access.rights import Right
from planning.forecast.age import age_of
from planning.web.guard import CellRequest, cell_page


@cell_page(get=Right.VIEW)
def forecast_age(request: CellRequest) -> HttpResponse:
    """Tells the page that polls it when there is a newer forecast than the one that it has `seen`."""
    age = age_of(request.cell, timezone.now())
    response = render(request, "components/forecast_age.html", {"polled_age": age})
    return response if request.GET.get("seen") == age.shown else trigger_client_event(response, "forecast-renewed")
