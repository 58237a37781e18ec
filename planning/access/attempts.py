"""Slows down the guessing of passwords, PINs and set-up codes."""

import hashlib
import math
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from datetime import timedelta

from django.db import transaction
from django.db.models import F
from django.utils import timezone

from planning.models import AttemptCount
from planning.rulebook.saying import Refused, say

WINDOW = timedelta(minutes=5)


@contextmanager
def attempt(limits: Mapping[str, int]) -> Iterator[None]:
    """One guess, which counts as wrong unless the block ends without an exception.

    `limits` gives the wrong guesses allowed per window under each name. The guess is counted before it is judged, so
    that many at once get no further than one by one. Use it outside any transaction that a wrong guess rolls back.
    """
    keys = {hashlib.sha256(name.encode(errors="replace")).hexdigest(): limit for name, limit in limits.items()}
    count_guess(keys)
    yield
    # Only this guess is forgiven: knowing one PIN must not buy more guesses at the others.
    for key in keys:
        AttemptCount.objects.filter(key=key, count__gt=0).update(count=F("count") - 1)


def count_guess(limits: Mapping[str, int]) -> None:
    now = timezone.now()
    AttemptCount.objects.filter(until__lte=now).delete()
    with transaction.atomic():
        for key, limit in sorted(limits.items()):
            row, _ = AttemptCount.objects.select_for_update().get_or_create(key=key, defaults={"until": now + WINDOW})
            if row.count >= limit:
                minutes = math.ceil((row.until - now).total_seconds() / 60)
                raise Refused(say("access.too_many_attempts", minutes=minutes), "too_many_attempts")
            row.count += 1
            row.save()
