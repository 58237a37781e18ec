"""The answer to an inquiry, with the ways in which the order could be taken."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from datetime import date, timedelta
from enum import StrEnum
from typing import NamedTuple

from django.utils import timezone

from planning.calendar import DAY
from planning.capacity.overtime import Shifts, find_remedy, openings
from planning.capacity.turns import its_turn
from planning.models import Cell, Order
from planning.release.daily_list import DailyList
from planning.rulebook.forecast.inquiry import PRIORITIES, Slip
from planning.rulebook.saying import clauses, paragraph, say
from shopfloor.office.inquiries.trying import Offer, Question, Trying

USUAL_PRIORITY = PRIORITIES[0]
SHIFTS_AHEAD = timedelta(weeks=8)


class Verdict(StrEnum):
    YES = "yes"
    OTHERS_SLIP = "others_slip"
    NO = "no"
    CANNOT_BE_MADE = "cannot_be_made"


class Moved(NamedTuple):
    order: Order
    before: date
    after: date | None
    is_ready: bool  # If not, both dates hold only if it becomes so.


@dataclass(frozen=True)
class Answer:
    question: Question
    daily: DailyList
    hours: float
    verdict: Verdict
    sentence: str  # For sales.
    asked: Offer | None = None  # For the date that was asked for, where that can be met.
    earliest: Offer | None = None
    remedy: Offer | None = None  # For that date too, with extra shifts, and with no order newly late.
    no_remedy: str = ""  # Why there is none, where one is needed.
    note: str = ""
    not_ready: frozenset[str] = frozenset()  # Of the open orders.

    def moved(self, slips: tuple[Slip, ...]) -> list[Moved]:
        rows = self.daily.by_number
        moved = [
            Moved(row.order, slip.before, slip.after, slip.order not in self.not_ready)
            for slip in slips
            if (row := rows.get(slip.order))
        ]
        return sorted(moved, key=lambda one: (one.order.due, one.order.number))

    @property
    def can_meet(self) -> bool:
        return self.asked is not None

    @property
    def slipping(self) -> list[Moved]:
        return self.moved(self.asked.trial.slipping) if self.asked else []

    @property
    def later(self) -> list[Moved]:
        return self.moved(self.asked.trial.later) if self.asked else []


def answer(cell: Cell, question: Question) -> Answer:
    """It stores nothing."""
    with its_turn():
        trying = Trying(cell, question, timezone.now())
        if trying.lacks:
            sentence = say("inquiries.cannot_be_made", item=question.item, lacks=clauses(trying.lacks))
            return Answer(question, trying.daily, trying.hours, Verdict.CANNOT_BE_MADE, sentence)
        return _answer(trying, question)


def _answer(trying: Trying, question: Question) -> Answer:
    daily, due = trying.daily, question.due
    last_day = _last_working_day(trying, due)
    tried = trying.offer(due) if last_day else None
    asked = tried if tried and tried.trial.is_met else None
    earliest = _earliest(trying, asked, last_day)
    verdict = Verdict.NO if asked is None else Verdict.YES if asked.trial.fits else Verdict.OTHERS_SLIP
    sentence = _sentence(trying, asked, earliest, is_past=last_day is None)
    note = say("inquiries.day_off", due=due, day=last_day) if last_day and last_day != due else ""
    found = Answer(
        question, daily, trying.hours, verdict, sentence, asked, earliest, note=note, not_ready=trying.not_ready
    )
    if tried is None or verdict is Verdict.YES:
        return found
    # A shift after the order's own date can still save those that it pushes back.
    until = min(max([due, *(one.order.due for one in found.slipping)]), daily.days[0] + SHIFTS_AHEAD)
    remedy = _remedy(trying, tried, until)
    return replace(found, remedy=remedy, no_remedy="" if remedy else say("inquiries.no_remedy", day=until))


def _last_working_day(trying: Trying, due: date) -> date | None:
    """By which an order for that date must be done. None where that is over."""
    calendar, day_x = trying.daily.calendar, trying.daily.days[0]
    while due >= day_x and not calendar.is_working_day(due):
        due -= DAY
    return due if due >= day_x else None


def _earliest(trying: Trying, asked: Offer | None, last_day: date | None) -> Offer | None:
    """That has the usual priority, unless a higher one fits the date that was asked for, and only that one does."""
    day = trying.earliest()
    if asked and last_day and asked.trial.fits and (day is None or day > last_day):
        return replace(asked, due=last_day)
    return trying.offer(day, USUAL_PRIORITY) if day else None


def _remedy(trying: Trying, tried: Offer, until: date) -> Offer | None:
    """Every priority is tried with all the shifts there could be, and only two of them with fewer."""
    calendar, now = trying.daily.calendar, trying.daily.now

    def first_that_fits(offers: Iterable[Offer]) -> Offer | None:
        return next((offer for offer in offers if offer.trial.fits), None)

    utmost = first_that_fits(trying.offer(tried.due, shifts=all_of) for all_of in openings(calendar, now, until))
    if utmost is None:
        return None
    priorities = sorted({utmost.trial.priority, tried.trial.priority})

    def fitting(shifts: Shifts) -> Offer | None:
        return first_that_fits(trying.offer(tried.due, priority, shifts) for priority in priorities)

    return fitting(find_remedy(calendar, now, until, lambda shifts: not fitting(shifts)))


def _sentence(trying: Trying, asked: Offer | None, earliest: Offer | None, is_past: bool) -> str:
    due = trying.order.due
    if asked and asked.trial.fits:
        later = len(asked.trial.later)
        return say("inquiries.yes_but_later", due=due, count=later) if later else say("inquiries.yes", due=due)
    if asked:
        slip = say("inquiries.others_slip", due=due, count=len(asked.trial.slipping))
        return paragraph(slip, say("inquiries.without_that", day=earliest.due) if earliest else "")
    no = say("inquiries.too_late" if is_past else "inquiries.no", due=due)
    if earliest:
        return paragraph(no, say("inquiries.earliest", day=earliest.due))
    return paragraph(no, say("inquiries.no_earliest", hours=trying.hours, day=trying.book.days[-1].date))
