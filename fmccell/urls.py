import re

from django.contrib.auth.views import LogoutView
from django.urls import URLPattern, include, path
from django.urls.resolvers import RoutePattern
from django.views.generic import TemplateView
from drf_spectacular.views import SpectacularAPIView

from fmccell.accounts import home
from fmccell.accounts.first_start import first_start
from fmccell.accounts.signing_in import OwnPassword, SignIn
from planning.forecast import urls as forecast
from planning.imports import urls as imports
from planning.journal import urls as journal
from planning.orders import urls as orders
from planning.release import urls as release
from planning.setup import urls as setup
from planning.setup.api.cells import Cells
from planning.web.guard import counts_once
from shopfloor.bookings import urls as bookings
from shopfloor.link import urls as link
from shopfloor.office.capacity import urls as capacity
from shopfloor.office.inquiries import urls as inquiries
from shopfloor.office.outlook import urls as outlook
from shopfloor.office.plans import urls as plans
from shopfloor.office.results import urls as results
from shopfloor.office.what_if import urls as what_if
from shopfloor.terminal import urls as terminal


def for_any_code(route: URLPattern) -> URLPattern:
    """Django's `path` parameter stops at a line break, which an order of an older release may have in its number."""
    pattern = route.pattern
    assert isinstance(pattern, RoutePattern)
    pattern.regex = re.compile(pattern.regex.pattern.replace(">.+)", r">[\s\S]+)"))
    return route


PLANNING = [setup, imports, orders, release, forecast, journal]
FEATURES = [*PLANNING, bookings, link, capacity, inquiries, outlook, plans, results, what_if, terminal]
API = [for_any_code(route) for feature in FEATURES for route in feature.api]

urlpatterns = [
    path("", home.home, name="home"),
    path("new-cell/", home.new_cell, name="new-cell"),
    path("first-start/", first_start, name="first-start"),
    path("sign-in/", SignIn.as_view(), name="sign-in"),
    path("sign-out/", LogoutView.as_view(), name="sign-out"),
    path("password/", counts_once(OwnPassword.as_view()), name="password"),
    path("", include("fmccell.processes.health")),
    path("api/schema/", SpectacularAPIView.as_view(), name="api-schema"),
    path("api/docs/", TemplateView.as_view(template_name="api/docs.html"), name="api-docs"),
    path("cells/<slug:code>/", home.cell_home, name="cell-home"),
    path("cells/<slug:code>/", include([route for feature in FEATURES for route in feature.pages])),
    path("api/v1/cells/", Cells.as_view(), name="cells"),
    path("api/v1/cells/<slug:code>/", include((API, "api"))),
]

handler400 = "fmccell.web.middleware.bad_request"
handler404 = "planning.web.api.errors.not_found"
handler500 = "planning.web.api.errors.server_error"
