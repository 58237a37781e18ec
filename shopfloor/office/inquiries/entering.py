"""Enters an order as an answer offered it, or not at all."""

from dataclasses import asdict
from datetime import date, datetime
from hashlib import sha256
from typing import NamedTuple, Self

from django.core import signing
from django.utils import timezone

from planning.calendar import WorkShift
from planning.capacity.overtime import Shifts
from planning.changes import import_lock, locked
from planning.masterdata.shifts import add_extra_shift
from planning.models import Cell, Order
from planning.orders.decisions import enter_rush_order
from planning.rulebook.forecast.inquiry import Trial
from planning.rulebook.saying import Refused, say
from shopfloor.office.inquiries.answering import Answer
from shopfloor.office.inquiries.trying import Offer, Question, Trying


def _told(trial: Trial) -> str:
    moves = (sorted((slip.order, slip.after) for slip in slips) for slips in (trial.slipping, trial.later))
    return sha256(ascii((trial.expected, trial.is_met, *moves)).encode()).hexdigest()


def _signer(cell: Cell) -> signing.Signer:
    return signing.Signer(salt=f"inquiry-{cell.pk}")


class Shown(NamedTuple):
    """An offer as its button carries it."""

    question: Question
    due: date
    priority: int
    shifts: Shifts
    told: str  # A digest of the dates.
    newest_order: int

    @classmethod
    def of(cls, answer: Answer, offer: Offer) -> Self:
        newest = max((row.order.pk for row in answer.daily.rows), default=0)
        return cls(answer.question, offer.due, offer.trial.priority, offer.shifts, _told(offer.trial), newest)

    def sealed(self, cell: Cell) -> str:
        question = asdict(self.question) | {"due": str(self.question.due)}
        shifts = [(one.name, str(one.start), str(one.end), one.operators, str(one.day)) for one in self.shifts]
        plain = [question, str(self.due), self.priority, shifts, self.told, self.newest_order]
        return _signer(cell).sign_object(plain, compress=True)

    @classmethod
    def unsealed(cls, cell: Cell, sealed: str) -> Self:
        try:
            question, due, priority, shifts, told, newest = _signer(cell).unsign_object(sealed)
        except signing.BadSignature:
            raise Refused(say("inquiries.ask_again"), "bad_offer") from None
        moment, day = datetime.fromisoformat, date.fromisoformat
        shifts = tuple(WorkShift(name, moment(a), moment(b), crew, day(on)) for name, a, b, crew, on in shifts)
        return cls(Question(**question | {"due": day(question["due"])}), day(due), priority, shifts, told, newest)


def enter_as_shown(cell: Cell, who: str, shown: Shown) -> tuple[Order, Trial]:
    """The offer is tried once more. The import lock keeps other orders out meanwhile, and holds up no booking."""
    question, now = shown.question, timezone.now()
    with import_lock(cell):
        alike = cell.orders.filter(item__code=question.item, quantity=question.quantity, customer=question.customer)
        if twin := alike.filter(pk__gt=shown.newest_order, status__in=Order.UNFINISHED).first():
            raise Refused(say("inquiries.entered_since", order=twin), "entered_since")
        trying = Trying(cell, question, now)
        trial = None if trying.lacks else trying.offer(shown.due, shown.priority, shown.shifts).trial
        if trial is None or _told(trial) != shown.told or any(shift.start < now for shift in shown.shifts):
            raise Refused(say("inquiries.changed"), "answer_changed")
        with locked(cell):
            for shift in shown.shifts:
                add_extra_shift(cell, who, shift.start, shift.end, shift.operators, shift.name)
            lot = question.item, question.quantity, shown.due
            return enter_rush_order(cell, who, *lot, question.number, shown.priority, customer=question.customer), trial
