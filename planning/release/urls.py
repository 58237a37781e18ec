from django.urls import path

from planning.release import api as resources
from planning.release import pages as views

pages = [
    path("release/", views.release_screen, name="release"),
    path("release/proposal/", views.proposal, name="release-proposal"),
    path("release/ticks/<int:pk>/", views.tick, name="release-tick"),
    path("release/ticks/more/", views.tick_more, name="release-more"),
    path("release/ticks/reset/", views.reset_ticks, name="release-reset"),
]
api = [
    path("release/", resources.Release.as_view(), name="release"),
    path("release/<path:number>/", resources.Withdrawal.as_view(), name="withdrawal"),
    path("daily-list/", resources.DailyLines.as_view(), name="daily-list"),
]
