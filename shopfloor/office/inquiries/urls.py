from django.urls import path

from shopfloor.office.inquiries.api import Inquiries
from shopfloor.office.inquiries.pages import answer_fragment, inquiry_page

pages = [
    path("capacity/inquiry/", inquiry_page, name="inquiry"),
    path("capacity/inquiry/answer/", answer_fragment, name="inquiry-answer"),
]
api = [path("inquiries/", Inquiries.as_view(), name="inquiries")]
