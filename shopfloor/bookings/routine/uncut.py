"""Which loads are not known to be cut, so that no scan takes them for made without asking."""

import hashlib
from collections.abc import Iterable
from datetime import datetime
from typing import NamedTuple

from planning.calendar import WorkCalendar
from planning.models import Load, Order
from planning.models.loads import in_ranges
from planning.rulebook.replanning import MACHINE_DRIFT
from planning.rulebook.saying import Refused
from planning.templatetags.shop import duration_of
from shopfloor.floor.floor import Floor
from shopfloor.floor.night.unanswered import unconfirmed_night
from shopfloor.floor.reported import NEARLY_ALL, runs_of, seems_through, stopped_after, time_spent
from shopfloor.mtconnect.control import Ending

State = Load.State
UNCUT = "unbooked_loads"


class Uncut(NamedTuple):
    """Loads of one operation, with one reason."""

    name: str
    why: str


def why_not_through(floor: Floor, load: Load, now: datetime) -> str:
    """Of a running load, as the end of a sentence about it. What its machine reports goes before the clock."""
    own = floor.at(load.machine)
    link, runs = own.link, runs_of(load) if own.link else []
    is_short = stopped_after(own, now) is not None
    if link and runs and (is_short or (runs[-1].end and runs[-1].ending != Ending.LOST)):
        cut = f"{duration_of(time_spent(load, runs))} of its {duration_of(load.length)}"
        is_through = seems_through(link, load, runs) and not is_short
        return "" if is_through else f"has stopped after {cut}, as its machine reports"
    if link and runs and runs[-1].end is None and link.answers:
        return "is not through, as its machine reports"
    due = load.running_until - min(max(MACHINE_DRIFT, (1 - NEARLY_ALL) * load.length), load.length / 2)
    if now < due:
        return f"has {duration_of(load.running_until - now)} of its {duration_of(load.length)} left to cut"
    if own.breakdown and own.breakdown.start < due:
        return "is held on a machine that is down"
    if link and link.is_live and link.stands_since and link.stands_since < due:
        return "is on a machine that has stood still since before it could be through"
    return ""


def why_not_cut(floor: Floor, load: Load, now: datetime) -> str:
    if load.state == State.WAITING:
        return "never clamped"
    if load.state == State.CLAMPED:
        return "stopped in the cut" if load.minutes_left else "clamped, and never started"
    return why_not_through(floor, load, now) if load.state == State.RUNNING else ""


def uncut_loads(floor: Floor, order: Order, now: datetime) -> list[Uncut]:
    """What finishing the order would take on trust."""
    parts: dict[tuple[str, str], list[int]] = {}
    morning = unconfirmed_night(floor, WorkCalendar.of(floor.cell), now)
    for load in floor.open_loads(order.pk):
        why = "was left to the machine, and is not confirmed" if morning and morning.of(load) else ""
        if not load.is_scrap and (why := why or why_not_cut(floor, load, now)):
            parts.setdefault((load.operation.code, why), []).extend(load.parts)
    return [
        Uncut(f"Op {operation} · {'part' if len(own) == 1 else 'parts'} {in_ranges(own)}", why)
        for (operation, why), own in parts.items()
    ]


def digest_of(uncut: Iterable[Uncut]) -> str:
    """Ties a yes to the parts that its question named."""
    return hashlib.sha256(ascii([one.name for one in uncut]).encode()).hexdigest()[:16]


def refuse_if_uncut(floor: Floor, order: Order, now: datetime, named: str = "") -> None:
    """Unless those are the very ones that a question has `named`."""
    if (uncut := uncut_loads(floor, order, now)) and digest_of(uncut) != named:
        reasons = " ".join(f"{name}: {why}." for name, why in uncut)
        how = "has changed since that question, and is" if named else "is"
        raise Refused(f"Order {order} {how} not known to be cut. {reasons}", UNCUT)
