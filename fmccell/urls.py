from django.contrib.auth.views import LogoutView
from django.urls import include, path

from fmccell.accounts import home
from fmccell.accounts.first_start import first_start
from fmccell.accounts.signing_in import OwnPassword, SignIn
from planning.capacity import urls as capacity
from planning.imports import urls as imports
from planning.journal import urls as journal
from planning.orders import urls as orders
from planning.release import urls as release
from planning.setup import urls as setup
from planning.setup.api.cells import Cells
from planning.web.api.routes import for_any_code
from planning.web.submitting.pages import counts_once
from shopfloor.bookings import urls as bookings
from shopfloor.link import urls as link
from shopfloor.office.outlook import urls as outlook
from shopfloor.office.plans import urls as plans
from shopfloor.office.results import urls as results
from shopfloor.office.what_if import urls as what_if
from shopfloor.terminal import urls as terminal

PLANNING = [setup, imports, orders, release, capacity, journal]
FEATURES = [*PLANNING, bookings, link, outlook, plans, results, what_if, terminal]
API = [for_any_code(route) for feature in FEATURES for route in feature.api]

urlpatterns = [
    path("", home.home, name="home"),
    path("new-cell/", home.new_cell, name="new-cell"),
    path("first-start/", first_start, name="first-start"),
    path("sign-in/", SignIn.as_view(), name="sign-in"),
    path("sign-out/", LogoutView.as_view(), name="sign-out"),
    path("password/", counts_once(OwnPassword.as_view()), name="password"),
    path("", include("fmccell.processes.health")),
    path("api/", include("planning.web.api.urls")),
    path("cells/<slug:code>/", home.cell_home, name="cell-home"),
    path("cells/<slug:code>/", include([route for feature in FEATURES for route in feature.pages])),
    path("api/v1/cells/", Cells.as_view(), name="cells"),
    path("api/v1/cells/<slug:code>/", include((API, "api"))),
]

handler400 = "fmccell.web.middleware.bad_request"
handler404 = "planning.web.api.errors.not_found"
handler500 = "planning.web.api.errors.server_error"
