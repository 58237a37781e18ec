"""The daily list: every unfinished order in order of critical ratio, with the limits and the proposal."""

from collections.abc import Callable, Collection, Iterable
from dataclasses import replace
from datetime import date, datetime, timedelta
from functools import cached_property, partial
from statistics import fmean
from typing import NamedTuple

from django.conf import settings
from django.db.models import Avg, Count, Q
from django.utils.module_loading import import_string

from planning.calendar import WorkCalendar
from planning.forecast.expected import OrderDates
from planning.masterdata.plain import engine_operations
from planning.models import Cell, Operation, Order
from planning.release.proposing import kept_proposal, rule
from planning.release.proposing.proposal import (
    DAYS_PAST_THE_USUAL,
    RULE,
    Promises,
    Proposal,
    ReleaseMorning,
    by_the_rule,
    with_leeway,
    working_days,
)
from planning.release.proposing.stretch import long_stretch
from planning.release.rows import Row, read_rows
from planning.rulebook.night import Nights, PalletPool
from planning.rulebook.pace import shared_minutes
from planning.rulebook.saying import code_of, say

USUAL_DUE_DAYS = 3  # X, X+1 and X+2.
LOOK_BACK = timedelta(days=3)  # Far enough to find the operator who clamped the pallets of a weekend.
OF_ITS_TURN = ("proposal.not_its_turn", "proposal.other_urgent_ones")
OF_ITS_DATE = ("proposal.must_go", "proposal.cannot_meet")
Filter = Callable[[Row], bool]

LABELS = {
    "all": "All",
    "ticked": "Ticked",
    "ready": "To release",
    "not-ready": "Not ready",
    "released": "In the cell",
    "overdue": "Overdue",
    "late": "Will be late",
    "passed-over": "Left out",
    "flagged": "Changed in the ERP",
}


class Line(NamedTuple):
    """A row with the machining hours of the list down to it."""

    row: Row
    ready_hours: float
    not_ready_hours: float

    @property
    def total_hours(self) -> float:
        return self.ready_hours + self.not_ready_hours


def limit_of(cell: Cell) -> rule.Workload:
    hours = {frozenset([machine.code]): machine.workload_limit_hours for machine in cell.machines}
    return rule.Workload(sum(hours.values()), cell.floor_places, hours if len(hours) > 1 else {})


def _usual_minutes(cell: Cell) -> float:
    """Of a load that may run with nobody there."""
    steps, machines = Operation.objects.filter(item__cell=cell, unattended=True), cell.machines
    found = steps.aggregate(mean=Avg("minutes"), unlike=Count("pk", filter=~Q(machine_minutes={})))
    if not found["unlike"]:
        return found["mean"] or 0
    codes = [machine.code for machine in machines]
    return fmean(shared_minutes(step, codes) for (step,) in engine_operations(steps, machines))


class DailyList:
    def __init__(self, cell: Cell, now: datetime, release_method: str = "") -> None:
        self.cell, self.now, self.calendar = cell, now, WorkCalendar.of(cell)
        self.by_rule = (release_method or cell.release_method) == RULE
        self.days = self.calendar.working_days(now, max(USUAL_DUE_DAYS, cell.lead_days + 1))
        unfinished = cell.orders.filter(status__in=Order.UNFINISHED)
        self.rows = rule.in_list_order(read_rows(cell, self.calendar, now, unfinished))
        self.in_cell = {row.number: row for row in self.rows if row.released}
        # Of an order that is released in part, this has the rest.
        self.by_number = self.in_cell | {row.number: row for row in self.rows if not row.released}
        self.released = rule.released_workload(self.rows)

    @property
    def limit(self) -> rule.Workload:
        """That of today."""
        return self.morning.raised_limit

    @cached_property
    def expected(self) -> OrderDates:
        """By order number, for the whole lot."""
        return OrderDates(self.cell, (row.order for row in self.rows), self.calendar, self.now)

    @cached_property
    def customers(self) -> list[str]:
        return sorted({row.order.customer for row in self.rows} - {""}, key=str.casefold)

    @cached_property
    def morning(self) -> ReleaseMorning:
        days = self.calendar.working_days(self.now, self.cell.lead_days + DAYS_PAST_THE_USUAL + 1)
        ends = [(day, self.calendar.due_moment(day)) for day in days]
        shifts, nights = self.calendar.shifts(self.now - LOOK_BACK, ends[-1][1]), self.nights
        cut_by = working_days(ends, shifts, nights, self.now)
        evenings = cut_by[0].end, cut_by[1].end
        stretch = None if self.by_rule else long_stretch(shifts, evenings, nights.pool, nights.machines, self.rows)
        return ReleaseMorning(self.rows, limit_of(self.cell), cut_by, self.cell.lead_days, nights.machines, stretch)

    @cached_property
    def nights(self) -> Nights:
        cell, work = self.cell, (loads for row in self.rows for loads in row.night_loads)
        fixtures = cell.fixtures.all()
        in_service, numbers = (
            {one.code: one.in_service for one in fixtures},
            {one.code: one.pallets for one in fixtures},
        )
        pool = PalletPool(cell.pallet_places, in_service, numbers)
        return Nights(pool, len(cell.machines), work, _usual_minutes(cell))

    @property
    def proposal(self) -> dict[str, date]:
        """The orders that are `proposed`, with their cell due days."""
        return {number: pick.due for number, pick in self.proposed.picks.items()}

    @property
    def proposed(self) -> Proposal:
        """What there is at once. Until the optimised one is worked out, the rule's orders stand in for it."""
        return self._kept[0] or self._by_the_rule

    def reason_for(self, number: str) -> str:
        """Why a ready order is proposed or passed over. What it says of the ERP's date is the forecast's word."""
        reason, expected = self.proposed.reasons.get(number, ""), self.expected[number]
        code = (code_of(reason) or {}).get("code")
        if code in OF_ITS_TURN and expected.days_to_spare:
            return say("proposal.can_wait", count=expected.days_to_spare)
        if code in OF_ITS_DATE and expected.day:
            in_time = "proposal.date_is_near" if expected.days_to_spare else "proposal.must_go"
            return say("proposal.cannot_meet" if expected.is_late else in_time)
        return reason

    def limit_for(self, chosen: Iterable[Row]) -> rule.Workload:
        """The optimised proposal has some leeway, so that it need not leave the last parts of a lot behind."""
        kept, _ = self._kept
        parts = {row.number: row.quantity for row in chosen}
        is_proposed = kept and parts == {number: pick.quantity for number, pick in kept.picks.items()}
        return with_leeway(self.limit) if is_proposed else self.limit

    @property
    def has_stand_in(self) -> bool:
        return self.awaits_proposal and self._kept[0] is None

    @property
    def awaits_proposal(self) -> bool:
        return not self.by_rule and self.any_releasable and not self._kept[1]

    def work_out_proposal(self) -> Proposal:
        """It may take seconds. The engine belongs to the level above this one, so the settings name the function."""
        if self.awaits_proposal:
            optimise = partial(import_string(settings.PROPOSAL_HANDLER), self)
            self._kept = kept_proposal.work_out(self.cell, self.morning, self.now, optimise), True
        return self.proposed

    def passed_over_by(self, chosen: Iterable[str]) -> list[Row]:
        return rule.passed_over(self._pressing, (self.by_number[number] for number in chosen), self.limit)

    @cached_property
    def _pressing(self) -> list[Row]:
        return rule.passed_over(self.rows, (), self.limit)

    @property
    def any_releasable(self) -> bool:
        return any(row.releasable for row in self.rows)

    def usual_due(self, row: Row) -> date:
        return self._promises.dates[self._promises.usual(row)]

    def due_for(self, row: Row) -> date:
        """The cell due day, where the planner gives none. Only a trial on the plan puts it after the usual one."""
        if self.by_rule:
            return self.usual_due(row)
        kept, _ = self._kept
        if kept and (pick := kept.picks.get(row.number)) and pick.quantity == row.quantity:
            return pick.due
        return self._promises.dates[min(self._promises.day_for(row), self.cell.lead_days)]

    def lines(self) -> list[Line]:
        lines, ready, not_ready = [], 0.0, 0.0
        for row in self.rows:
            if row.ready:
                ready += row.hours
            else:
                not_ready += row.hours
            lines.append(Line(row, ready, not_ready))
        return lines

    @cached_property
    def _promises(self) -> Promises:
        return self.morning.promises()

    @cached_property
    def _kept(self) -> tuple[Proposal | None, bool]:
        return (None, False) if self.by_rule else kept_proposal.read(self.cell, self.morning, self.now)

    @cached_property
    def _by_the_rule(self) -> Proposal:
        proposal = by_the_rule(self.morning)
        picks = {key: pick._replace(due=self.due_for(self.by_number[key])) for key, pick in proposal.picks.items()}
        return replace(proposal, picks=picks)


def filters(daily: DailyList, ticked: Collection[str], passed_over: Collection[Row]) -> dict[str, Filter]:
    waiting = {row.number for row in passed_over}
    return {
        "all": lambda row: True,
        "ticked": lambda row: row.number in ticked and not row.released,
        "ready": lambda row: row.releasable,
        "not-ready": lambda row: not row.ready,
        "released": lambda row: row.released,
        "overdue": lambda row: row.overdue,
        "late": lambda row: daily.expected[row.number].is_late,
        "passed-over": lambda row: row.number in waiting and not row.released,
        "flagged": lambda row: bool(row.order.flag and row.places),
    }


def searched(lines: list[Line], search: str, customer: str = "") -> list[Line]:
    """The lines that hold every word, in the order, item, description, customer, note or reason for not being ready."""
    if customer:
        lines = [line for line in lines if line.row.order.customer.casefold() == customer.casefold()]
    for word in search.casefold().split():
        lines = [line for line in lines if word in text_of(line.row)]
    return lines


def text_of(row: Row) -> str:
    order = row.order
    return " ".join([row.number, row.item, order.description, order.customer, order.note, *row.reasons]).casefold()
