"""How long a file is kept: while it waits for confirmation, or while a refused upload can be read in another way."""

from dataclasses import asdict
from datetime import timedelta
from typing import NamedTuple

from django.db.models import Case, F, Q, Value, When
from django.utils import timezone

from planning.models import ImportRun
from planning.reader.limits import MAX_BYTES
from planning.reader.tables.glance import Glance
from planning.rulebook.errors import Refused

Outcome = ImportRun.Outcome
WAITS_AT_MOST = timedelta(days=1)
NOT_KEPT = {"content": b"", "glance": {}}


class Kept(NamedTuple):
    content: bytes
    glance: Glance

    def with_run(self, run: ImportRun) -> None:
        run.content, run.glance = self.content, asdict(self.glance)


def check_age(run: ImportRun) -> None:
    if run.at < timezone.now() - WAITS_AT_MOST:
        raise Refused("This file has waited for more than a day. Import a fresh one.", "too_old")


def keep_refused(run: ImportRun, kept: Kept) -> None:
    if run.source == ImportRun.Source.UPLOAD and 0 < len(kept.content) <= MAX_BYTES:
        drop_older_files(run)
        kept.with_run(run)
    run.save()


def drop_older_files(run: ImportRun) -> None:
    """An older file must not be confirmed over a newer one, and nobody's 20 MB should stay for ever."""
    too_old, waits = Q(at__lt=timezone.now() - WAITS_AT_MOST), Q(outcome=Outcome.WAITING)
    outdated = (waits & too_old) | (Q(outcome=Outcome.REFUSED) & ~Q(glance={}) & (too_old | Q(kind=run.kind)))
    if not run.partial and (run.outcome == Outcome.IMPORTED or run.source != ImportRun.Source.UPLOAD):
        outdated |= waits & Q(kind=run.kind, partial=False, at__lte=run.at)
    outcome = Case(When(waits, then=Value(Outcome.DISCARDED.value)), default=F("outcome"))
    run.cell.imports.filter(outdated).exclude(pk=run.pk).update(outcome=outcome, **NOT_KEPT)
