"""Short digests, by which a worker tells whether something has changed enough."""

from hashlib import sha256

from django.forms.models import model_to_dict

from planning.calendar import WorkCalendar
from planning.release.daily_list import DailyList
from planning.rulebook.forecast.book import Book
from shopfloor.models import PlanRun


def plan_mark(run: PlanRun | None, calendar: WorkCalendar) -> str:
    """A plan that ends every order on the same day as the last one changes no date."""
    if run is None or not calendar.working_weekdays:
        return ""
    days = {order: calendar.first_due_day(finish) for order, finish in run.plan.finishes.items()}
    return _digest(sorted(days.items()), sorted({entry.order for entry in run.plan.unplanned}))


def pace_mark(daily: DailyList, book: Book) -> str:
    """Of the working day and of the cell as it is built and run. Breakdowns and extra shifts are no part of that."""
    cell = book.cell
    shifts = [model_to_dict(pattern, exclude=["id"]) for pattern in daily.calendar.patterns]
    machines = [(one.id, one.rack, one.stops_for_changes) for one in cell.all_machines]
    tools = sorted((tool.id, tool.slots, tool.copies, tool.permanent) for tool in cell.tools)
    equipment = cell.pallet_places, cell.fixtures, cell.pallets, cell.task_minutes, machines, tools
    methods = daily.cell.method, book.by_rule, book.limit_hours, book.lead_days, daily.cell.floor_places
    return _digest(daily.days[0], shifts, equipment, methods)


def _digest(*facts: object) -> str:
    return sha256(repr(facts).encode()).hexdigest()
