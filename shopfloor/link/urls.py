from django.urls import path

from shopfloor.link import api as resources
from shopfloor.link import pages as views

pages = [
    path("setup/link/", views.link, name="link"),
    path("setup/link/<int:number>/", views.link, name="link"),
    path("setup/link/<int:number>/delete/", views.link_delete, name="link-delete"),
    path("setup/link/alerts/", views.alert_route, name="alert-route"),
    path("alerts/", views.alerts, name="alerts"),
    path("results/minutes/", views.measured_minutes, name="measured-minutes"),
    path("terminal/link/<int:number>/seen/", views.tools_seen, name="terminal-tools-seen"),
    path("terminal/link/<int:number>/whole-list/", views.whole_list, name="terminal-whole-list"),
]
api = [
    path("links/<str:machine>/", resources.OneLink.as_view(), name="link"),
    path("machine-runs/", resources.MachineRuns.as_view(), name="machine-runs"),
    path("alerts/", resources.Alerts.as_view(), name="alerts"),
    path("measured-minutes/", resources.MeasuredMinutes.as_view(), name="measured-minutes"),
]
