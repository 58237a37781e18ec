from django.urls import path

from shopfloor.office.plans import api as resources
from shopfloor.office.plans import pages as views
from shopfloor.office.plans.status import plan_status

pages = [
    path("plan/", views.plan_overview, name="plan"),
    path("plan/matrix/", views.plan_matrix, name="plan-matrix"),
    path("plan/timeline/", views.plan_timeline, name="plan-timeline"),
    path("plan/status/", plan_status, name="plan-status"),
    path("plan/replan/", views.replan, name="plan-replan"),
    path("plan/stop/", views.stop, name="plan-stop"),
]
api = [
    path("plans/", resources.Runs.as_view(), name="plans"),
    path("plans/<int:pk>/", resources.OneRun.as_view(), name="plan-run"),
    path("plans/stop/", resources.StopSearch.as_view(), name="plan-stop"),
    path("plans/current/", resources.CurrentPlan.as_view(), name="current-plan"),
    path("plans/current/problem/", resources.CurrentProblem.as_view(), name="current-problem"),
]
