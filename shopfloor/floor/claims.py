"""Where a shift has several operators, each is sent to a task that no other has."""

from collections.abc import Collection, Sequence
from datetime import datetime, timedelta
from typing import NamedTuple

from planning.changes import locked
from planning.models import Cell
from shopfloor.models import Claim, PlanTask

GRACE = timedelta(minutes=10)  # Beyond a task's own time. After that, another may be sent to it.


class Person(NamedTuple):
    who: str
    holder: str  # Tells apart two screens that work under one name.

    @property
    def at_the_spindle(self) -> "Person":
        """Seeing to a machine that stands, they keep the task that they have in hand."""
        return Person(self.who, f"{self.holder}/spindle")


def cards_of_others(cell: Cell, now: datetime, person: Person | None = None) -> list[tuple[str, list[str]]]:
    """Who has a card, and the work on it."""
    own = person.holder.removesuffix("/spindle") if person else ""
    claims = cell.claims.filter(until__gt=now).exclude(holder__in=[own, f"{own}/spindle"])
    return [(who, [work, *along]) for who, work, along in claims.values_list("who", "work", "along") if work]


def held_by_others(cell: Cell, now: datetime, person: Person | None = None) -> dict[str, str]:
    """By the work, who has it."""
    return {work: who for who, card in cards_of_others(cell, now, person) for work in card}


def work_of(cell: Cell, person: Person) -> str | None:
    return cell.claims.filter(holder=person.holder).values_list("work", flat=True).first()


def is_away(cell: Cell, person: Person, open_work: Collection[str], now: datetime) -> bool:
    """They let their task lapse while others were at work, and have booked nothing since: a screen left on."""
    claim = cell.claims.filter(holder=person.holder).first()
    if claim is None or claim.work in open_work or claim.until > now:
        return False
    since = cell.bookings.filter(shift_day__gte=claim.since.date() - timedelta(days=1), booked_at__gte=claim.since)
    others_are_there = (
        cell.claims.exclude(holder__in=[person.holder, person.at_the_spindle.holder])
        .filter(since__gte=claim.since)
        .exists()
    )
    return others_are_there and not since.filter(who=person.who).exists()


def next_for(cell: Cell, person: Person, offered: Sequence[PlanTask], now: datetime) -> PlanTask | None:
    """The task that they have, else the first of those `offered` that nobody has."""
    own, taken = work_of(cell, person), held_by_others(cell, now, person)
    free = [step for step in offered if step.work not in taken]
    if (kept := next((step for step in free if step.work == own), None)) or not free:
        return kept
    with locked(cell):
        taken = held_by_others(cell, now, person)
        step = next((step for step in offered if step.work not in taken), None)
        if step:
            take(cell, person, step, now)
    return step


def take(cell: Cell, person: Person, step: PlanTask, now: datetime) -> None:
    """Also from another, who is then sent elsewhere."""
    with locked(cell):
        cell.claims.filter(work=step.work).update(work=None)
        cell.claims.filter(until__lt=now - timedelta(days=1)).delete()
        until = max(now, step.start) + step.length + GRACE
        held = {"who": person.who, "work": step.work, "along": [], "since": now, "until": until}
        Claim.objects.update_or_create(cell=cell, holder=person.holder, defaults=held)


def hold_the_card(cell: Cell, person: Person, card: Sequence[PlanTask]) -> None:
    """Whoever has its first step has the rest too, for as long as they all take."""
    claim = cell.claims.filter(holder__in=[person.holder, person.at_the_spindle.holder], work=card[0].work).first()
    if claim and claim.along != (along := [step.work for step in card[1:]]):
        until = max(claim.since, card[0].start) + sum((step.length for step in card), GRACE)
        with locked(cell):
            cell.claims.filter(pk=claim.pk, work=claim.work).update(along=along, until=until)


def let_go(cell: Cell, person: Person) -> None:
    with locked(cell):
        cell.claims.filter(holder__in=[person.holder, person.at_the_spindle.holder]).delete()
