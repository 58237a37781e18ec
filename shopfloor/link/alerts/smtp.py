"""Django's mail backend, made to tell what became of a mail. Its `timeout` holds for the whole conversation."""

import smtplib
from base64 import b64encode
from contextlib import suppress
from typing import Any

from django.conf import settings
from django.core.mail.backends.smtp import EmailBackend

from planning.rulebook.saying import say
from shopfloor.mtconnect.transport import Unconfirmed, Watch

SIGNED_IN, GO_ON, SEND_THE_MAIL = 235, 334, 354


class SomeRefused(smtplib.SMTPRecipientsRefused):
    """The others have the mail."""


class Conversation(smtplib.SMTP):
    def __init__(self, host: str, port: int, timeout: float, **options: Any) -> None:
        self.seconds, self.last_code = timeout, 0
        self.watch: Watch | None = None
        super().__init__(host, port, timeout=settings.EMAIL_TIMEOUT, **options)

    def getreply(self) -> tuple[int, bytes]:
        if self.sock and not self.watch:
            self.watch = Watch(self.sock, self.seconds)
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
    @property
    def connection_class(self) -> Any:
        return SecureConversation if self.use_ssl else Conversation


def _encoded(*words: str) -> str:
    return b64encode("\0".join(words).encode(errors="surrogateescape")).decode()
