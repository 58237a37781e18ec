from django.urls import include, path

from fmccell import home
from planning.access import urls as access
from planning.api.code_routes import for_any_code
from planning.capacity import urls as capacity
from planning.feed import urls as feed
from planning.imports import urls as imports
from planning.instructions import urls as instructions
from planning.masterdata import urls as masterdata
from planning.masterdata.api.cells import Cells
from planning.orders import urls as orders
from planning.record import urls as record
from planning.release import urls as release
from shopfloor.bookings import urls as bookings
from shopfloor.link import urls as link
from shopfloor.outlook import urls as outlook
from shopfloor.plans import urls as plans
from shopfloor.results import urls as results
from shopfloor.terminal import urls as terminal
from shopfloor.what_if import urls as what_if

FEATURES = [
    access,
    capacity,
    feed,
    imports,
    instructions,
    masterdata,
    orders,
    record,
    release,
    bookings,
    link,
    outlook,
    plans,
    results,
    what_if,
    terminal,
]
API = [for_any_code(route) for feature in FEATURES for route in feature.api]

urlpatterns = [
    path("", home.home, name="home"),
    path("new-cell/", home.new_cell, name="new-cell"),
    path("", include("fmccell.accounts.urls")),
    path("", include("fmccell.health")),
    path("api/", include("planning.api.urls")),
    path("cells/<slug:code>/", home.cell_home, name="cell-home"),
    path("cells/<slug:code>/", include([route for feature in FEATURES for route in feature.pages])),
    path("api/v1/cells/", Cells.as_view(), name="cells"),
    path("api/v1/cells/<slug:code>/", include((API, "api"))),
]

handler400 = "fmccell.web.addresses.bad_request"
handler404 = "planning.api.errors.not_found"
handler500 = "planning.api.errors.server_error"
