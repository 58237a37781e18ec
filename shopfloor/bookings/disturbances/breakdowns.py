"""Disturbances of the machine, and the ways back."""

from datetime import datetime, timedelta

from planning.errors import Refused
from planning.models import Load
from shopfloor.bookings.entry import Entry
from shopfloor.bookings.lookup import find_load
from shopfloor.floor.floor import Floor
from shopfloor.floor.obstacles import refuse_if, unless_state
from shopfloor.models import Booking, Downtime

Kind = Booking.Kind
SHORTEST_WAIT, LONGEST_WAIT = timedelta(minutes=1), timedelta(days=366)


def check_ahead(entry: Entry, until: datetime) -> None:
    if not SHORTEST_WAIT <= until - entry.now <= LONGEST_WAIT:
        raise Refused("Give a time between a minute and a year from now.", "bad_time")


def machine_down(entry: Entry, minutes: int = 60, until: datetime | None = None, reason: str = "") -> None:
    """Report the machine down, or give a new expected end: `until` a time, or else `minutes` from now."""
    floor, end = Floor(entry.cell), until or entry.now + timedelta(minutes=minutes)
    check_ahead(entry, end)
    down = floor.breakdown or entry.create(Downtime(cell=entry.cell, start=entry.now, end=entry.now))
    move_end(entry, floor, down, end)
    entry.update(down, reason=reason or down.reason)
    entry.note_and_replan(Kind.MACHINE_DOWN, f"Machine down until {entry.spoken(end)}", reason=reason)


def machine_up(entry: Entry) -> None:
    """Report the machine running again."""
    floor = Floor(entry.cell)
    if floor.breakdown is None:
        raise Refused("The machine is not down.", "not_down")
    move_end(entry, floor, floor.breakdown, max(entry.now, floor.breakdown.start))
    entry.update(floor.breakdown, over=True)
    entry.note_and_replan(Kind.MACHINE_UP, "Machine up again")


def move_end(entry: Entry, floor: Floor, down: Downtime, end: datetime) -> None:
    """The load on the machine keeps the cutting time that it had left."""
    if floor.running and floor.running.running_until > down.start:
        entry.update(floor.running, expected_end=floor.running.running_until + (end - down.end))
    entry.update(down, end=end)


def running_late(entry: Entry, load: int, minutes: int, reason: str = "") -> None:
    """The running load needs that many minutes more than was expected."""
    running = find_load(entry.cell, load)
    refuse_if(unless_state(running, Load.State.RUNNING))
    entry.update(running, expected_end=max(entry.now, running.running_until) + timedelta(minutes=minutes))
    text = f"{running.name} runs late, until {entry.spoken(running.running_until)}"
    entry.note_and_replan(Kind.RUNNING_LATE, text, running, reason=reason)


def interrupt(entry: Entry, load: int, reason: str = "") -> None:
    """Break off the running load. It stays on its pallet, to be cut again from the start."""
    running = find_load(entry.cell, load)
    refuse_if(unless_state(running, Load.State.RUNNING))
    entry.update(running, state=Load.State.CLAMPED, started_at=None, expected_end=None)
    entry.note_and_replan(Kind.INTERRUPT, f"Broke off {running.name}", running, reason=reason)


def take_off(entry: Entry, load: int, reason: str = "") -> None:
    """Free a pallet from a load that has not been cut. The load is planned again."""
    clamped = find_load(entry.cell, load)
    refuse_if(unless_state(clamped, Load.State.CLAMPED))
    entry.note_and_replan(Kind.TAKE_OFF, f"Took {clamped.name} off uncut", clamped, reason=reason)
    entry.update(clamped, state=Load.State.WAITING, pallet=None, clamped_at=None)
