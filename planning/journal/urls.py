from django.urls import path

from planning.journal.feed import Feed
from planning.journal.record import Actions, record_page

pages = [path("release/record/", record_page, name="record")]
api = [path("events/", Feed.as_view(), name="events"), path("actions/", Actions.as_view(), name="actions")]
