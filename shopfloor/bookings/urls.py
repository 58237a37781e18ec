from django.urls import URLPattern, path

from shopfloor.bookings.actions import CHOICES, DISTURBANCES, WORK
from shopfloor.bookings.api import Bookings, OneBooking, Undo, booking_view, preview_view

FOLDERS = {"bookings": WORK, "disturbances": DISTURBANCES, "choices": CHOICES}

pages: list[URLPattern] = []
api = [
    path("bookings/", Bookings.as_view(), name="bookings"),
    path("bookings/<int:pk>/", OneBooking.as_view(), name="booking"),
    path("bookings/<int:pk>/undo/", Undo.as_view(), name="undo-booking"),
    *(
        path(f"{folder}/{name}/", booking_view(bookable).as_view(), name=f"book-{name}")
        for folder, actions in FOLDERS.items()
        for name, bookable in actions.items()
    ),
    *(
        path(f"choices/{name}/preview/", preview_view(bookable).as_view(), name=f"preview-{name}")
        for name, bookable in CHOICES.items()
    ),
]
