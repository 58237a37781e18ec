"""Sends the alerts' messages. A row is claimed before it is sent, so that no two processes send the same."""

import json
import logging
from datetime import datetime, timedelta
from smtplib import SMTPException
from typing import Any

from django.conf import settings
from django.core.mail import send_mail
from django.utils import timezone

from planning.models import Cell
from shopfloor.models import Alert, AlertMessage, AlertRoute
from shopfloor.mtconnect.addresses import LinkFault
from shopfloor.mtconnect.transport import request

logger = logging.getLogger(__name__)

Channel = AlertMessage.Channel
MOST_TRIES = 8  # Each waits twice as long as the one before, for about two hours in all.
NO_MAIL_SERVER = "No mail server is set. The site's administrator sets FMCCELL_MAIL_URL."


def send_due_messages() -> None:
    for message in AlertMessage.objects.filter(due_at__lte=timezone.now()).select_related("alert__cell"):
        row, tries = AlertMessage.objects.filter(pk=message.pk), message.tries + 1
        if message.alert.messages.filter(channel=message.channel, pk__lt=message.pk).exclude(due_at=None).exists():
            continue
        again = timezone.now() + timedelta(minutes=2**message.tries) if tries < MOST_TRIES else None
        if not row.filter(tries=message.tries).update(tries=tries, due_at=again):
            continue
        try:
            send(AlertRoute.objects.get(cell=message.alert.cell), message.channel, report_of(message))
        except LinkFault as fault:
            logger.warning("%s about %s was not sent: %s", message, message.alert.cell, fault)
            row.update(trouble=str(fault))
        else:
            row.update(sent_at=timezone.now(), due_at=None, trouble="")


def channels_of(route: AlertRoute) -> list[Channel]:
    return [channel for channel, is_set in ((Channel.EMAIL, route.emails), (Channel.WEBHOOK, route.webhook)) if is_set]


def send(route: AlertRoute, channel: str, report: dict[str, Any]) -> None:
    if channel == Channel.WEBHOOK:
        status = request(route.webhook, json.dumps(report).encode()).status
        if not 200 <= status < 300:
            raise LinkFault(f"The webhook answered with HTTP status {status}.")
    elif not settings.EMAIL_HOST:
        raise LinkFault(NO_MAIL_SERVER)
    else:
        try:
            send_mail(report["title"], report["text"], None, route.emails)
        except (SMTPException, OSError) as error:
            raise LinkFault(f"The mail server did not take it ({type(error).__name__}).") from None


def report_of(message: AlertMessage) -> dict[str, Any]:
    alert, cell = message.alert, message.alert.cell
    machine = cell.machines.numbered(alert.machine).code
    name, end = f"{cell} {cell.machines.label(alert.machine)}".strip(), alert.end if message.is_over else None
    if end:
        title = f"{name}: the stop is over"
        text = f"{name} stopped from {_spoken(cell, alert.start)} to {_spoken(cell, end)}. {alert.outcome}"
    else:
        title = f"{name} {'does not report' if alert.kind == Alert.Kind.SILENCE else 'has stopped'}"
        text = f"{name} {alert}. Since {_spoken(cell, alert.start)}."
    facts = {"alert": alert.pk, "cell": cell.code, "machine": machine, "kind": alert.kind, "alarm": alert.alarm}
    times = {"start": alert.start.isoformat(), "end": end and end.isoformat()}
    return {"event": "over" if end else "stopped", "title": title, "text": text, **facts, **times}


def trial_report(cell: Cell, who: str) -> dict[str, Any]:
    text = f"{who} is trying out the alerts of {cell}. Nothing has stopped."
    return {"event": "test", "title": f"{cell}: a test", "text": text, "cell": cell.code}


def _spoken(cell: Cell, moment: datetime) -> str:
    return moment.astimezone(cell.zone).strftime("%a %H:%M")
