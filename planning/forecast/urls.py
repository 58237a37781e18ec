from django.urls import URLPattern, path

from planning.forecast.pages import forecast_age

pages = [path("forecast/age/", forecast_age, name="forecast-age")]
api: list[URLPattern] = []
