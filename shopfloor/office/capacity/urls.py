from django.urls import path

from shopfloor.office.capacity.api import Capacity
from shopfloor.office.capacity.pages import days_page, orders_page, remedy_fragment, weeks_page

pages = [
    path("capacity/", days_page, name="capacity"),
    path("capacity/remedy/", remedy_fragment, name="capacity-remedy"),
    path("capacity/weeks/", weeks_page, name="capacity-weeks"),
    path("capacity/orders/", orders_page, name="capacity-orders"),
]
api = [path("capacity/", Capacity.as_view(), name="capacity")]
