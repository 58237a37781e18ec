"""Sends a report by e-mail, and says in plain words who has not got it and why."""

import re
import smtplib
import ssl
from collections.abc import Sequence
from email.utils import formataddr, parseaddr, unquote
from hashlib import sha256

from django.conf import settings
from django.core.mail import EmailMessage, get_connection
from django.core.mail.message import sanitize_address

from planning.rulebook.saying import say
from shopfloor.link.alerts.reports import Report
from shopfloor.link.alerts.smtp import SomeRefused
from shopfloor.mtconnect.addresses import LinkFault
from shopfloor.mtconnect.transport import in_words


class PartlySent(LinkFault):
    def __init__(self, trouble: str, reached: list[str]) -> None:
        super().__init__(trouble)
        self.reached = reached


def mail_trouble() -> str:
    """What keeps every mail of this site from going out."""
    try:
        _sender()
    except LinkFault as fault:
        return fault.message
    return ""


def mail_report(recipients: Sequence[str], report: Report, seconds: float) -> None:
    name, address = _sender()
    headers = {"From": formataddr((name, address)), "Auto-Submitted": "auto-generated"}
    if "alert" in report:
        # By this a mail system can tell a repeat.
        mark = sha256(" ".join(str(report[key]) for key in ("cell", "alert", "start", "event")).encode()).hexdigest()
        headers["Message-ID"] = f"<{mark[:32]}@{address.rpartition('@')[2]}>"
    subject, connection = " ".join(report["title"].split()), get_connection(timeout=seconds)
    try:
        with connection:
            EmailMessage(subject, report["text"], address, recipients, headers=headers, connection=connection).send()
    except smtplib.SMTPRecipientsRefused as error:
        replies = {one: error.recipients.get(sanitize_address(one, "utf-8")) for one in recipients}
        refused = [f"{one} ({reply[0]})" for one, reply in replies.items() if reply]
        reached = [one for one, reply in replies.items() if not reply and isinstance(error, SomeRefused)]
        raise PartlySent(say("link.mail_recipients_refused", recipients=refused), reached) from None
    except OSError as error:
        raise LinkFault(_in_words(error, seconds)) from None


def _sender() -> tuple[str, str]:
    """Its name and address. People write the name as it is, without the quotes that a comma needs."""
    if not settings.EMAIL_HOST:
        raise LinkFault(say("link.no_mail_server"))
    typed = " ".join(settings.DEFAULT_FROM_EMAIL.split())
    name, address = named.groups() if (named := re.fullmatch("(.*)<(.+)>", typed)) else ("", typed)
    try:
        return unquote(name.strip()), parseaddr(sanitize_address(address, "utf-8"))[1]
    except ValueError:
        raise LinkFault(say("link.bad_mail_sender")) from None


def _in_words(error: OSError, seconds: float) -> str:
    match error:
        case smtplib.SMTPAuthenticationError():
            return say("link.mail_sign_in_refused", status=error.smtp_code)
        case smtplib.SMTPSenderRefused():
            return say("link.mail_sender_refused", status=error.smtp_code)
        case smtplib.SMTPResponseException():
            return say("link.mail_refused", status=error.smtp_code)
        case smtplib.SMTPServerDisconnected():
            return say("link.mail_broke_off")
        case smtplib.SMTPException():
            return say("link.mail_not_offered")
        case ssl.SSLError() if not isinstance(error, ssl.SSLCertVerificationError):
            return say("link.mail_not_tls")
    return say("link.mail_failed", why=in_words(error, seconds))
