"""What a message says. A webhook for JSON gets just this, so its keys are stable."""

from datetime import datetime
from typing import Any

from planning.models import Cell
from shopfloor.models import Alert, AlertMessage

Report = dict[str, Any]


def report_of(message: AlertMessage) -> Report:
    alert, cell = message.alert, message.alert.cell
    machine = cell.machines.numbered(alert.machine).code
    event, title, text = _words(alert, alert.end if message.is_over else None)
    facts = {"alert": alert.pk, "cell": cell.code, "machine": machine, "kind": alert.kind, "alarm": alert.alarm}
    times = {"start": alert.start.isoformat(), "end": alert.end.isoformat() if alert.end and event == "over" else None}
    return {"event": event, "title": title, "text": text, **facts, **times}


def trial_report(cell: Cell, who: str) -> Report:
    text = f"{who} is trying out the alerts of {cell}. Nothing has stopped."
    return {"event": "test", "title": f"{cell}: a test", "text": text, "cell": cell.code}


def _words(alert: Alert, end: datetime | None) -> tuple[str, str, str]:
    """The event, its title and its text."""
    cell = alert.cell
    name, since = f"{cell} {cell.machines.label(alert.machine)}".strip(), _spoken(cell, alert.start)
    if end is None:
        title = f"{name} {'does not report' if alert.kind == Alert.Kind.SILENCE else 'has stopped'}"
        return "stopped", title, f"{name} {alert}. Since {since}."
    if not alert.ending:
        text = f"{name} stopped from {since} to {_spoken(cell, end)}. {alert.outcome}"
        return "over", f"{name}: the stop is over", text
    text = f"{name} may still stand, but its alert of {since} ended {_spoken(cell, end)}. {alert.outcome}"
    if alert.ending == Alert.Ending.UNWATCHED:
        return "unwatched", f"{name} is no longer watched", text
    return "over", f"{name} is left to the operators", text


def _spoken(cell: Cell, moment: datetime) -> str:
    return moment.astimezone(cell.zone).strftime("%a %H:%M")
