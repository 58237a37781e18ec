from django.urls import path

from shopfloor.office.what_if.api import CancelStudy, OneStudy, Studies
from shopfloor.office.what_if.pages import cancel, study_page, try_advice, what_if

pages = [
    path("what-if/", what_if, name="what-if"),
    path("what-if/<int:pk>/", study_page, name="study"),
    path("what-if/<int:pk>/cancel/", cancel, name="study-cancel"),
    path("what-if/<int:pk>/try-advice/", try_advice, name="study-advice"),
]
api = [
    path("studies/", Studies.as_view(), name="studies"),
    path("studies/<int:pk>/", OneStudy.as_view(), name="study"),
    path("studies/<int:pk>/cancel/", CancelStudy.as_view(), name="study-cancel"),
]
