"""Reading the forecast that a worker has stored."""

from planning.models import Cell, KeptForecast


def kept_forecast(cell: Cell) -> KeptForecast | None:
    return KeptForecast.objects.filter(cell=cell).first()
