"""What a run came to. The figures are read from the record of the work, once that has passed the validator."""

from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from datetime import datetime

from planning.rulebook.model.plan import TaskKind
from planning.rulebook.model.timetable import Timetable, overlap
from planning.rulebook.screening import TO_CUT
from shopfloor.engine.checks.validation import validate
from shopfloor.engine.solver import InvalidPlan
from shopfloor.simulation.chance import Arrival
from shopfloor.simulation.floor import Floor, empty_cell
from shopfloor.simulation.record import as_one_plan
from shopfloor.simulation.week import Calendar


@dataclass(frozen=True)
class Outcome:
    spindle_hours: float
    night_hours: float  # Cut with nobody there, breaks apart.
    tool_changes: int
    orders_finished: int
    late_orders: int  # Finished after their cell due day, or past it and unfinished at the end.
    overdue_at_end: int  # The second kind.
    late_for_erp: int  # Likewise by the ERP's due date, with orders that were never released.
    insertions: Mapping[str, int]  # By tool.
    days_used: Mapping[str, int]
    days_late: int = 0  # Working days past the ERP's due date, summed over those orders. A day begun counts.

    @property
    def changes_an_hour(self) -> float:
        return self.tool_changes / self.spindle_hours if self.spindle_hours else 0

    @property
    def late_percent(self) -> float:
        judged = self.orders_finished + self.overdue_at_end
        return 100 * self.late_orders / judged if judged else 0


def outcome_of(floor: Floor, arrivals: Iterable[Arrival], start: datetime, end: datetime) -> Outcome:
    if faults := validate(*as_one_plan(floor, start), foresight=False):
        raise InvalidPlan(faults)
    calendar = Calendar(floor.scenario.week)
    timetable = Timetable(empty_cell(floor.scenario, start, calendar.shifts(start, end)))
    cuts = [timetable.stretch(cut) for cut in floor.cuts]
    spindle = overlap(cuts, 0, timetable.minute(end))
    attended = sum(overlap(cuts, *stretch) for stretch in timetable.working_days)
    unfinished = {key.order for key in floor.loads(*TO_CUT)} | {cut.key.order for cut in floor.cuts if cut.end > end}
    whole = {number for number, arrival in floor.arrivals.items() if not floor.unreleased(arrival)} - unfinished
    finished = {cut.key.order: cut.end for cut in sorted(floor.cuts, key=lambda cut: cut.end) if cut.key.order in whole}
    days_late = [calendar.first_day_after(finished.get(order.number, end)) - order.due_day for order in arrivals]
    overdue = sum(floor.orders[order].due <= end for order in unfinished)
    insertions = Counter(task.tool for task in floor.tasks if task.kind is TaskKind.CHANGE_TOOL)
    uses = {(tool, cut.start.date()) for cut in floor.cuts for tool in floor.operation(cut.key).tools}
    return Outcome(
        spindle_hours=round(spindle / 60, 2),
        night_hours=round((spindle - attended) / 60, 2),
        tool_changes=insertions.total(),
        orders_finished=len(finished),
        late_orders=overdue + sum(time > floor.orders[order].due for order, time in finished.items()),
        overdue_at_end=overdue,
        late_for_erp=sum(days > 0 for days in days_late),
        insertions=dict(sorted(insertions.items())),
        days_used=dict(sorted(Counter(tool for tool, _ in uses).items())),
        days_late=sum(days for days in days_late if days > 0),
    )
