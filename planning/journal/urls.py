from django.urls import URLPattern, path

from planning.journal.feed import Feed

pages: list[URLPattern] = []
api = [path("events/", Feed.as_view(), name="events")]
