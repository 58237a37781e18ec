"""What a message says. A webhook for JSON gets just this, so its keys are stable."""

from datetime import datetime
from typing import Any

from planning.models import Cell
from planning.rulebook.saying import say
from shopfloor.models import Alert, AlertMessage

Report = dict[str, Any]


def report_of(message: AlertMessage) -> Report:
    alert, cell = message.alert, message.alert.cell
    machine = cell.machines.numbered(alert.machine).code
    event, title, text = _words(alert, alert.end if message.is_over else None)
    facts = {"alert": alert.pk, "cell": cell.code, "machine": machine, "kind": alert.kind, "alarm": alert.alarm}
    times = {"start": alert.start.isoformat(), "end": alert.end.isoformat() if alert.end and event == "over" else None}
    where = {"pallet": alert.pallet} if alert.pallet else {}
    return {"event": event, "title": title, "text": text, **facts, **where, **times}


def trial_report(cell: Cell, who: str) -> Report:
    text = say("link.trial_text", who=who, cell=cell)
    return {"event": "test", "title": say("link.trial_title", cell=cell), "text": text, "cell": cell.code}


def _words(alert: Alert, end: datetime | None) -> tuple[str, str, str]:
    """The event, its title and its text."""
    cell = alert.cell
    name, since = f"{cell} {cell.machines.label(alert.machine)}".strip(), alert.start.astimezone(cell.zone)
    if end is None:
        title = say("link.silent_title" if alert.kind == Alert.Kind.SILENCE else "link.stopped_title", machine=name)
        return "stopped", title, say("link.stopped_text", machine=name, stop=alert.stop, since=since)
    end = end.astimezone(cell.zone)
    if not alert.ending:
        text = say("link.over_text", machine=name, since=since, end=end, outcome=alert.outcome)
        return "over", say("link.over_title", machine=name), text
    text = say("link.ended_text", machine=name, since=since, end=end, outcome=alert.outcome)
    if alert.ending == Alert.Ending.UNWATCHED:
        return "unwatched", say("link.unwatched_title", machine=name), text
    return "over", say("link.handed_over_title", machine=name), text
