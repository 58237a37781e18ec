from django.urls import path

from planning.record.api import Actions
from planning.record.pages import record_page

pages = [path("release/record/", record_page, name="record")]
api = [path("actions/", Actions.as_view(), name="actions")]
