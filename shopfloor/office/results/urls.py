from django.urls import path

from shopfloor.office.results.api import Results
from shopfloor.office.results.pages import results

pages = [path("results/", results, name="results")]
api = [path("results/", Results.as_view(), name="results")]
