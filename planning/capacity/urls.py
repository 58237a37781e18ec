from django.urls import path

from planning.capacity.api import Capacity
from planning.capacity.pages import days_page, weeks_page

pages = [
    path("capacity/", days_page, name="capacity"),
    path("capacity/weeks/", weeks_page, name="capacity-weeks"),
]
api = [path("capacity/", Capacity.as_view(), name="capacity")]
