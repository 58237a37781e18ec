"""Sends the alerts' messages. A row is claimed before it is sent, so that no two processes send the same."""

import logging
import time
from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor, as_completed
from datetime import timedelta
from itertools import islice

from django.db import Error, connection
from django.utils import timezone

from planning.models.fields import with_codes
from planning.rulebook.saying import Refused, say
from shopfloor.link.alerts.mail import PartlySent, mail_report
from shopfloor.link.alerts.reports import Report, report_of
from shopfloor.link.alerts.webhooks import post_report
from shopfloor.models import AlertMessage, AlertRoute
from shopfloor.mtconnect.transport import LinkFault, Unconfirmed

logger = logging.getLogger(__name__)

Channel = AlertMessage.Channel
MOST_TRIES = 8  # Each waits twice as long as the one before, for about two hours in all.
MOST_UNCONFIRMED = 2  # A second copy does less harm than a stop that nobody hears of.
PATIENCE_SECONDS = 60
CLAIM = timedelta(minutes=5)  # Well past the longest that a try can take.
SIDE_BY_SIDE = 8
DATABASE_PAUSE_SECONDS = 1.0
NO_ADDRESS = say("link.no_address")


def send_due_messages() -> None:
    """Side by side, so that a slow mail server holds up no webhook. Only this thread uses the database."""
    with ThreadPoolExecutor(SIDE_BY_SIDE, "alert") as pool:
        while claimed := list(islice(_claims(), SIDE_BY_SIDE)):
            tries = {
                pool.submit(send, route, message.channel, report, PATIENCE_SECONDS, message.reached): message
                for message, route, report in claimed
            }
            for done in as_completed(tries):
                _note_patiently(tries[done], done.result())


def channels_of(route: AlertRoute) -> list[Channel]:
    return [channel for channel, is_set in ((Channel.EMAIL, route.emails), (Channel.WEBHOOK, route.webhook)) if is_set]


def send(
    route: AlertRoute, channel: str, report: Report, seconds: float, reached: Sequence[str] = ()
) -> LinkFault | None:
    """Gives what went wrong, and never raises."""
    if channel not in channels_of(route):
        return LinkFault(NO_ADDRESS)
    try:
        if channel == Channel.WEBHOOK:
            post_report(route.webhook, route.service, report, seconds)
        elif recipients := _still_to_reach(route.emails, reached):
            mail_report(recipients, report, seconds)
    except LinkFault as fault:
        return fault
    except Exception as error:
        logger.exception("Sending an alert has failed")
        return LinkFault(say("link.sending_failed", error=type(error).__name__))
    return None


def _still_to_reach(emails: Sequence[str], reached: Sequence[str]) -> list[str]:
    spelt: dict[str, str] = {}
    for address in (*reached, *emails):
        spelt.setdefault(address.lower(), address)
    return [address for address in spelt.values() if address not in reached]


def _claims() -> Iterator[tuple[AlertMessage, AlertRoute, Report]]:
    """One for each cell and channel, which keeps their order."""
    busy = set()
    for message in AlertMessage.objects.filter(due_at__lte=timezone.now()).select_related("alert__cell"):
        cell = message.alert.cell
        if (cell.pk, message.channel) in busy or _waits_for_the_first(message):
            continue
        try:
            report = report_of(message)
        except Refused:  # Its machine has just been deleted, and the message with it.
            continue
        row = AlertMessage.objects.filter(pk=message.pk, tries=message.tries, due_at=message.due_at)
        message.tries, message.due_at = message.tries + 1, timezone.now() + CLAIM
        if row.update(tries=message.tries, due_at=message.due_at):
            busy.add((cell.pk, message.channel))
            yield message, AlertRoute.objects.filter(cell=cell).first() or AlertRoute(), report


def _waits_for_the_first(message: AlertMessage) -> bool:
    """Whoever may have heard of the stop is not kept waiting for its end, which tells the others all they need."""
    earlier = message.alert.messages.filter(channel=message.channel, pk__lt=message.pk).exclude(due_at=None)
    first = earlier.first()
    if first and (first.reached or first.unconfirmed):
        earlier.update(due_at=None)
        return False
    return first is not None


def _note_patiently(message: AlertMessage, fault: LinkFault | None) -> None:
    """What is not noted before the claim runs out is sent again, so a busy or restarting database is waited for."""
    deadline = time.monotonic() + CLAIM.total_seconds()
    while True:
        try:
            return _note(message, fault)
        except Error:
            if time.monotonic() > deadline:
                raise
            connection.close()
            time.sleep(DATABASE_PAUSE_SECONDS)


def _note(message: AlertMessage, fault: LinkFault | None) -> None:
    row, now = AlertMessage.objects.filter(pk=message.pk), timezone.now()
    if fault is None:
        row.update(sent_at=now, due_at=None, trouble="")
        return
    logger.warning("%s about %s was not sent: %s", message, message.alert.cell, fault)
    reached = message.reached + (fault.reached if isinstance(fault, PartlySent) else [])
    unconfirmed = message.unconfirmed + isinstance(fault, Unconfirmed)
    row.update(reached=reached, unconfirmed=unconfirmed, **with_codes(AlertMessage, {"trouble": fault.message}))
    goes_on = message.tries < MOST_TRIES and unconfirmed < MOST_UNCONFIRMED
    # After a try that may have arrived the claim runs out first, which gives the receiver time to recover.
    again = message.due_at if isinstance(fault, Unconfirmed) else now + timedelta(minutes=2 ** (message.tries - 1))
    row.filter(due_at=message.due_at).update(due_at=again if goes_on else None)
