"""Operators say who they are by badge or PIN, at a terminal that stays signed in under an account of its own."""

import hashlib
import re
from datetime import datetime, timedelta

from django.core.exceptions import ValidationError
from django.db.models import QuerySet
from django.http import HttpRequest
from django.utils import timezone

from planning.access.attempts import attempt
from planning.access.keyboards import readings
from planning.access.people import KIND, member_locked
from planning.access.rights import ROLE_RIGHTS, Actor, CellRequest, Right
from planning.calendar import WorkCalendar
from planning.changes import record
from planning.models import Badge, Cell, Membership
from planning.rulebook.saying import Refused, say, term

OPERATING_ROLES = [role for role, rights in ROLE_RIGHTS.items() if Right.OPERATE in rights]
SHAPES: dict[str, tuple[str, str]] = {
    Badge.Kind.BADGE: (r"[ -~]{4,64}", "A badge code has 4 to 64 letters, digits or signs."),
    Badge.Kind.PIN: (r"[0-9]{4,12}", "A PIN has 4 to 12 digits."),
}
WRONG_CODES_ALLOWED = 10
HASH_ROUNDS = 20_000
SHORTEST_STAY, LONGEST_STAY = timedelta(minutes=30), timedelta(hours=12)
TERMINAL_SESSION = timedelta(days=400)  # The longest that browsers keep a cookie.


def code_hash(cell: Cell, code: str) -> str:
    # Scanners type like keyboards, so Caps Lock changes what they send.
    typed = code.strip().upper().encode(errors="replace")
    return hashlib.pbkdf2_hmac("sha256", typed, cell.badge_key.encode(), HASH_ROUNDS).hex()


def set_badge(member: Membership, actor: Actor, kind: str, code: str) -> None:
    """Give the member a badge or PIN in place of the one they had. An empty code only withdraws that."""
    pattern, advice = SHAPES[kind]
    if code and not re.fullmatch(pattern, code.strip()):
        raise ValidationError({kind: advice})
    with member_locked(member):
        cell, label = member.cell, term(Badge.Kind(kind).label)
        withdrawn, _ = member.badges.filter(kind=kind).delete()
        if code:
            hashed = code_hash(cell, code)
            if cell.badges.filter(code_hash=hashed).exists():
                raise Refused(say("access.badge_taken", label=label), "badge_taken")
            member.badges.create(cell=cell, kind=kind, code_hash=hashed)
        if code or withdrawn:
            told = say("access.badge_set" if code else "access.badge_withdrawn", label=label, user=member.user)
            record(cell, actor.name, KIND, told)


def holders(badges: QuerySet[Badge]) -> QuerySet[Badge, tuple[int, str]]:
    valid = badges.filter(membership__role__in=OPERATING_ROLES, membership__user__is_active=True)
    return valid.values_list("pk", "membership__user__username")


def session_key(cell: Cell) -> str:
    return f"operator-{cell.pk}"


def lapses_at(cell: Cell, now: datetime) -> datetime:
    """The end of the shift, so that the next one does not book under the name of someone who has gone home."""
    shift = WorkCalendar.of(cell).shift_at(now)
    end = shift.end if shift and shift.operators else now
    return min(max(end, now + SHORTEST_STAY), now + LONGEST_STAY)


def stay_signed_in(request: HttpRequest) -> None:
    request.session.set_expiry(int(TERMINAL_SESSION.total_seconds()))


def identify(request: CellRequest, badge_or_pin: str) -> str:
    """Record what follows in this browser under the holder's name, and return it. Call it outside `locked`."""
    # Counted apart, so that scanning the wrong labels locks nobody's PIN.
    could_be_a_pin = any(re.fullmatch(SHAPES[Badge.Kind.PIN][0], code) for code in readings(badge_or_pin))
    guessed = "PIN" if could_be_a_pin else "badge"
    with attempt({f"{guessed} {request.cell.pk} {request.user.pk}": WRONG_CODES_ALLOWED}):
        holder = holder_of(request.cell, request.cell.badges.all(), badge_or_pin)
        if holder is None:
            raise Refused(say("access.unknown_badge"), "unknown_badge")
    return _work_as(request, *holder)


def identify_by_badge(request: CellRequest, scanned: str) -> str:
    """For a code that most likely is something else, and so counts as no guess. Empty where it is no badge."""
    holder = holder_of(request.cell, request.cell.badges.filter(kind=Badge.Kind.BADGE), scanned)
    return _work_as(request, *holder) if holder else ""


def holder_of(cell: Cell, badges: QuerySet[Badge], typed: str) -> tuple[int, str] | None:
    found = (holders(badges.filter(code_hash=code_hash(cell, code))).first() for code in readings(typed))
    return next(filter(None, found), None)


def _work_as(request: CellRequest, badge: int, name: str) -> str:
    cell = request.cell
    request.session[session_key(cell)] = {"badge": badge, "until": lapses_at(cell, timezone.now()).timestamp()}
    if Right.ADMINISTER not in request.rights:  # Such a session must not be left on the shop floor for a year.
        stay_signed_in(request)
    request.who = request.operator = name
    return name


def forget(request: CellRequest) -> None:
    request.session.pop(session_key(request.cell), None)
    request.who, request.operator = request.user.get_username(), ""


def identified_operator(request: CellRequest) -> str:
    """The operator's name, or nothing once the shift is over or the badge has been withdrawn."""
    stay = request.session.get(session_key(request.cell))
    if stay is None or stay["until"] <= timezone.now().timestamp():
        return ""
    holder = holders(request.cell.badges.filter(pk=stay["badge"])).first()
    return holder[1] if holder else ""
