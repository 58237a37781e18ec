"""Sends a report by e-mail, and says in plain words who has not got it and why."""

import re
import smtplib
import ssl
from base64 import b64encode
from collections.abc import Sequence
from contextlib import suppress
from email.utils import formataddr, parseaddr, unquote
from hashlib import sha256
from typing import Any

from django.conf import settings
from django.core.mail import EmailMessage, get_connection
from django.core.mail.backends.smtp import EmailBackend
from django.core.mail.message import sanitize_address

from planning.rulebook.saying import say
from shopfloor.link.alerts.reports import Report
from shopfloor.mtconnect.transport import LinkFault, Unconfirmed, Watchdog, in_words

SIGNED_IN, GO_ON, SEND_THE_MAIL = 235, 334, 354


class SomeRefused(smtplib.SMTPRecipientsRefused):
    """The others have the mail."""


class Conversation(smtplib.SMTP):
    def __init__(self, host: str, port: int, timeout: float, **options: Any) -> None:
        self.seconds, self.last_code = timeout, 0
        self.watch: Watchdog | None = None
        super().__init__(host, port, timeout=settings.EMAIL_TIMEOUT, **options)

    def getreply(self) -> tuple[int, bytes]:
        if self.sock and not self.watch:
            self.watch = Watchdog(self.sock, self.seconds)
        try:
            self.last_code, text = super().getreply()
        except smtplib.SMTPServerDisconnected:
            if self.last_code == SEND_THE_MAIL:
                raise Unconfirmed(say("link.mail_unconfirmed")) from None
            if self.watch and self.watch.is_up:
                raise TimeoutError from None
            raise
        return self.last_code, text

    def login(self, user: str, password: str, *, initial_response_ok: bool = True) -> tuple[int, bytes]:
        """smtplib's own takes only ASCII, where RFC 4616 has UTF-8."""
        if (user + password).isascii():
            return super().login(user, password, initial_response_ok=initial_response_ok)
        self.ehlo_or_helo_if_needed()
        offered = self.esmtp_features.get("auth", "").upper().split()
        if "PLAIN" in offered:
            lines = [f"AUTH PLAIN {_encoded('', user, password)}"]
        elif "LOGIN" in offered:
            lines = ["AUTH LOGIN", _encoded(user), _encoded(password)]
        else:
            raise smtplib.SMTPNotSupportedError
        for line in lines:
            code, text = self.docmd(line)
            if code != GO_ON:
                break
        if code != SIGNED_IN:
            raise smtplib.SMTPAuthenticationError(code, text)
        return code, text

    def sendmail(self, *arguments: Any, **options: Any) -> dict[str, tuple[int, bytes]]:
        if refused := super().sendmail(*arguments, **options):
            raise SomeRefused(refused)
        return {}

    def quit(self) -> tuple[int, bytes]:
        """How the server takes its leave changes nothing, so that is not waited for."""
        with suppress(OSError):
            self.putcmd("quit")
        self.close()
        return 221, b""

    def close(self) -> None:
        if self.watch:
            self.watch.close()
        super().close()


class SecureConversation(Conversation, smtplib.SMTP_SSL):
    pass


class Backend(EmailBackend):
    """Django's, made to tell what became of a mail. Its `timeout` holds for the whole conversation."""

    @property
    def connection_class(self) -> Any:
        return SecureConversation if self.use_ssl else Conversation


def _encoded(*words: str) -> str:
    return b64encode("\0".join(words).encode(errors="surrogateescape")).decode()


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
