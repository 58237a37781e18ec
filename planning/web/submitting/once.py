"""Carries out a request that has a key once, and keeps its reply for whoever sends it again."""

import hashlib
import hmac
import json
import logging
import secrets
import zlib
from collections.abc import Callable
from dataclasses import asdict, dataclass, field
from datetime import datetime, timedelta
from typing import Self

from django.core.files.uploadedfile import UploadedFile
from django.db import InterfaceError, OperationalError
from django.http import HttpResponse
from django.utils import timezone
from django.utils.datastructures import MultiValueDict

from planning.changes import with_each_record
from planning.changes.locks import clear_key_locks, key_lock
from planning.models import Submission
from planning.rulebook.saying import Refused, say

logger = logging.getLogger(__name__)

KEY_HEADER = "Idempotency-Key"
KEPT = timedelta(days=7)
SALT_BYTES = 16


@dataclass(frozen=True)
class Reply:
    status: int
    headers: dict[str, str]
    content: str  # Its bytes, read as Latin-1.
    messages: list[tuple[int, str]] = field(default_factory=list)

    @classmethod
    def of(cls, response: HttpResponse, messages: list[tuple[int, str]]) -> Self:
        return cls(response.status_code, dict(response.items()), response.content.decode("latin-1"), messages)

    def response(self) -> HttpResponse:
        headers = self.headers | {"Idempotent-Replayed": "true"}
        return HttpResponse(self.content.encode("latin-1"), status=self.status, headers=headers)


@dataclass(frozen=True)
class Sending:
    """A reply can hold a token's key, and a request a password. So all that is stored is keyed by `secret`, which
    comes with the request and is never stored itself."""

    secret: bytes
    request: bytes

    def once(
        self,
        carry_out: Callable[[], tuple[HttpResponse, Reply | None]],
        repeat: Callable[[Reply, datetime], HttpResponse],
    ) -> HttpResponse:
        """`carry_out` gives no `Reply` for a refusal, so that the same request may be tried again."""
        row = Submission(key=self._keyed(b"key"), fingerprint=self._keyed(b"request" + self.request))
        stored = Submission.objects.filter(key=row.key)
        with key_lock(row.key):
            if first := stored.first():
                return repeat(self._reply_of(first, row.fingerprint), first.made_at)
            # The key commits with the change itself, so that not even a crash before the reply lets it count twice.
            with with_each_record(lambda: Submission.objects.bulk_create([row], ignore_conflicts=True)):
                response, reply = carry_out()
            try:
                if reply:
                    row.reply = self._sealed(reply)
                    row.save()
                elif stored.exists():
                    stored.delete()
            except (OperationalError, InterfaceError) as error:
                logger.warning("A reply could not be kept: %s", error)
            return response

    def _reply_of(self, first: Submission, fingerprint: str) -> Reply:
        if first.fingerprint != fingerprint:
            raise Refused(say("requests.key_reused", header=KEY_HEADER), "key_reused")
        if not first.reply:
            raise Refused(say("requests.reply_lost"), "reply_lost")
        sealed = bytes(first.reply)
        return Reply(**json.loads(zlib.decompress(self._masked(sealed[SALT_BYTES:], sealed[:SALT_BYTES]))))

    def _sealed(self, reply: Reply) -> bytes:
        salt = secrets.token_bytes(SALT_BYTES)
        return salt + self._masked(zlib.compress(json.dumps(asdict(reply)).encode()), salt)

    def _masked(self, text: bytes, salt: bytes) -> bytes:
        """SHAKE as a stream cipher, which is its own inverse."""
        pad = hashlib.shake_256(self._keyed(b"reply").encode() + salt).digest(len(text))
        return (int.from_bytes(text) ^ int.from_bytes(pad)).to_bytes(len(text))

    def _keyed(self, purpose: bytes) -> str:
        return hmac.new(self.secret, purpose, "sha256").hexdigest()


def form_digest(fields: MultiValueDict[str, str], files: MultiValueDict[str, UploadedFile]) -> bytes:
    """Not of the body itself, since each sending of an upload has another boundary."""
    parts: list[object] = [pair for pair in sorted(fields.lists()) if pair[0] != "csrfmiddlewaretoken"]
    for name, sent in files.lists():
        for file in sent:
            content = hashlib.sha256()
            for chunk in file.chunks():
                content.update(chunk)
            file.seek(0)
            parts.append((name, file.name, content.hexdigest()))
    return hashlib.sha256(ascii(parts).encode()).digest()


def forget_old_submissions() -> None:
    Submission.objects.filter(made_at__lt=timezone.now() - KEPT).delete()
    clear_key_locks()
