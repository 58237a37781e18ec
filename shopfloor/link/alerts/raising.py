"""Opens an alert when a machine stops unforeseen, queues its messages, and closes it when the stop is over."""

from datetime import datetime, timedelta

from planning.calendar import WorkCalendar
from planning.models import Load
from planning.rulebook.saying import say
from shopfloor.floor.agenda import open_steps
from shopfloor.floor.floor import Floor
from shopfloor.floor.reported import runs_of, seems_through
from shopfloor.floor.trips import BookedTrip
from shopfloor.link.alerts.sending import channels_of
from shopfloor.models import Alert, AlertRoute, MachineLink, PlanTask
from shopfloor.mtconnect.control import Cause

Kind = Alert.Kind
GRACE = timedelta(minutes=5)  # For a change of pallets, or an operator who is a little behind.
# Each new plan moves the next start a little. The same standstill must not be told again for that.
STILL_OWED = timedelta(minutes=30)
STARTS_READ = 30


def review_alert(link: MachineLink, now: datetime) -> bool:
    """Call it under the cell's lock. Says whether the screens have something else to show."""
    if link.is_cutting:
        return close_alert(link, now, say("link.cutting_again"))
    alert, floor = link.cell.alerts.filter(machine=link.machine, end=None).first(), Floor(link.cell, link.machine)
    if floor.breakdown:
        return close_alert(link, now, say("link.reported_down"))
    stop = _stop(link, floor, now, alert)
    if stop is None:
        return alert is not None and close_alert(link, now, _outcome(link, alert))
    before, (kind, since) = alert and (alert.kind, alert.alarm), stop
    alert = alert or Alert(cell=link.cell, machine=link.machine, start=since)
    alert.kind, alert.alarm = kind, (link.is_live and link.track["control"]["alarm"]) or alert.alarm
    if is_new := before != (alert.kind, alert.alarm):
        alert.pallet = alert.pallet or _pallet_at_issue(link, floor, kind)
        alert.save()
    _queue_messages(link, alert, now)
    return is_new


def close_alert(link: MachineLink, now: datetime, outcome: str, is_watched: bool = True) -> bool:
    alert = link.cell.alerts.filter(machine=link.machine, end=None).first()
    if alert is None:
        return False
    alert.end, alert.outcome = max(now, alert.start), outcome
    if not is_watched:
        alert.ending = Alert.Ending.UNWATCHED
    elif not link.is_cutting and (not link.is_live or Floor(link.cell, link.machine).breakdown):
        alert.ending = Alert.Ending.HANDED_OVER
    alert.save()
    for channel in list(alert.messages.values_list("channel", flat=True)):
        alert.messages.create(channel=channel, is_over=True, due_at=now)
    return True


def _stop(link: MachineLink, floor: Floor, now: datetime, alert: Alert | None) -> tuple[str, datetime] | None:
    """Its kind, and since when."""
    # A pause is the program's own doing. It is a stop only where it waits for a button that nobody is there to press.
    pause = link.track["control"].get("pause") if link.is_live and alert is None else None
    if pause and (pause == "WAIT" or not _is_unattended(link, now)):
        return None
    since = link.stands_since if link.is_live else link.silent_since
    has_alarm = link.is_live and link.cause == Cause.ALARM
    if since is None or not (alert or has_alarm or now - since >= GRACE):
        return None
    owed = trip_owed[1] if (trip_owed := _owed(link, floor)) else None
    if owed and owed > now + (STILL_OWED if alert else -GRACE):
        owed = None
    # Outside the shifts, machines are left with the emergency stop pressed.
    if has_alarm and (owed or WorkCalendar.of(link.cell).shift_at(now)):
        spell = link.cell.machine_spells.filter(machine=link.machine).last()
        return Kind.ALARM, spell.start if spell else now
    if owed is None:
        return None
    if link.is_live:
        return Kind.STANDSTILL, max(since, owed)
    if alert and alert.kind != Kind.SILENCE:
        # That the link has failed too says nothing of the stop, until an operator has started a load.
        return None if floor.running and owed > alert.start else (alert.kind, since)
    # By day people are there to see the machine, and the terminal tells them of the link.
    return (Kind.SILENCE, max(since, owed)) if _is_unattended(link, now) else None


def _owed(link: MachineLink, floor: Floor) -> tuple[BookedTrip, datetime] | None:
    """The first trip that the machine has not cut yet, and when the plan has it start that."""
    starts = open_steps(link.cell).filter(kind=PlanTask.Kind.START_LOAD, machine=link.machine)
    due = [
        (floor.trip_of(step.load), step.start) for step in starts.filter(load__state__in=Load.TO_START)[:STARTS_READ]
    ]
    if floor.running and floor.running.started_at:
        due.insert(0, (floor.running, floor.running.started_at))
    return next(((trip, start) for trip, start in due if not seems_through(link, trip, runs_of(trip))), None)


def _pallet_at_issue(link: MachineLink, floor: Floor, kind: str) -> int | None:
    """The tombstone that is in the machine, or that it should have begun."""
    owed = _owed(link, floor) if floor.has_faces and kind != Kind.ALARM else None
    trip = owed[0] if owed else floor.running
    return trip.pallet if trip and trip.lead.face else None


def _outcome(link: MachineLink, alert: Alert) -> str:
    if not link.is_live:
        return say("link.left_to_operators")
    if alert.kind == Kind.ALARM and link.cause != Cause.ALARM:
        return say("link.alarm_cleared")
    return say("link.reports_again") if alert.kind == Kind.SILENCE else say("link.no_longer_due")


def _is_unattended(link: MachineLink, now: datetime) -> bool:
    shift = WorkCalendar.of(link.cell).shift_at(now)
    return shift is None or not shift.operators


def _queue_messages(link: MachineLink, alert: Alert, now: datetime) -> None:
    route = AlertRoute.objects.filter(cell=link.cell).first()
    if route is None or now - alert.start < timedelta(minutes=route.after_minutes):
        return
    if not route.only_unattended or _is_unattended(link, now):
        told = set(alert.messages.values_list("channel", flat=True))
        for channel in (channel for channel in channels_of(route) if channel not in told):
            alert.messages.create(channel=channel, due_at=now)
