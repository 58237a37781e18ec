"""Measures the pace of the cells whose forecasts ask for that. It takes seconds, in a process of its own."""

import logging
import time
from collections.abc import Callable
from contextlib import closing
from datetime import timedelta
from functools import partial

from django.db import InterfaceError, OperationalError
from django.db.models import Q
from django.utils import timezone

from planning.models import Cell, ForecastWork
from planning.release.daily_list import DailyList
from planning.rulebook.forecast.book import Pace
from planning.rulebook.model.records import decode, encode
from planning.rulebook.saying import Refused
from shopfloor.forecast.order_book import book_of
from shopfloor.runs.own_process import reports_of, without_progress
from shopfloor.runs.real_cell import scenario_of
from shopfloor.simulation.pacing import measured_pace

logger = logging.getLogger(__name__)

LONGEST = timedelta(minutes=5)  # Its process gets only what the plans leave.
DEAD_AFTER = LONGEST + timedelta(minutes=1)


def measure_what_is_wanted(is_stopping: Callable[[], bool] = bool) -> None:
    """A failure leaves the pace as it was, until a forecast asks again."""
    for work in ForecastWork.objects.filter(is_pace_wanted=True).select_related("cell").defer("paced_orders"):
        now, row = timezone.now(), ForecastWork.objects.filter(pk=work.pk)
        free = row.filter(Q(pacing_since=None) | Q(pacing_since__lt=now - DEAD_AFTER), is_pace_wanted=True)
        if is_stopping() or not free.exists() or not free.update(pacing_since=now):
            continue
        asked = row.filter(**row.values("paced_mark", "paced_orders").get())
        try:
            row.update(pace_file=encode(_measured(work.cell, decode(Pace, work.pace_file, "pace"), is_stopping)))
        except (OperationalError, InterfaceError):
            raise
        except Exception as error:
            if not is_stopping():
                has_trace = not isinstance(error, Refused | TimeoutError)
                logger.warning("The forecast of %s keeps its pace: %s", work.cell, error, exc_info=has_trace)
        if not is_stopping():
            asked.update(is_pace_wanted=False)  # Unless it was asked for anew meanwhile.
        row.update(pacing_since=None)


def _measured(cell: Cell, last: Pace, is_stopping: Callable[[], bool]) -> Pace:
    book, until = book_of(DailyList(cell, timezone.now()), last), time.monotonic() + LONGEST.total_seconds()
    work = partial(without_progress, partial(measured_pace, scenario_of(cell), cell.method, book))
    with closing(reports_of(work)) as coming:
        for report in coming:
            if isinstance(report, Pace):
                return report
            if isinstance(report, str):
                raise Refused(report)
            if is_stopping() or time.monotonic() > until:
                break
    raise TimeoutError("the simulation did not come to an end")
