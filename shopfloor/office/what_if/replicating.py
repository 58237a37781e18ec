"""Carries out one replication on a worker, and picks up those whose worker died or whose message was lost."""

import logging
from contextlib import closing
from datetime import timedelta

from django.db.models import F
from django.utils import timezone

from planning.changes import locked
from planning.models.fields import with_codes
from planning.rulebook.model.records import encode
from planning.rulebook.saying import say
from shopfloor.models import Replication, Study
from shopfloor.office.what_if.asking import wake_for
from shopfloor.office.what_if.background import reports

logger = logging.getLogger(__name__)

SILENCE = timedelta(minutes=1)
MOST_ATTEMPTS = 3
GIVEN_UP = say("what_if.given_up", times=MOST_ATTEMPTS)


def carry_out_replication(pk: int) -> None:
    free = Replication.wanted().filter(pk=pk, alive_at=None)
    if not free.update(alive_at=timezone.now(), attempts=F("attempts") + 1):
        return
    run = Replication.objects.select_related("study__cell").get(pk=pk)
    study, held = run.study, run.while_held()
    cells = study.scenario, study.change.applied_to(study.scenario)
    with closing(reports(cells, study.method, study.days, run.seed)) as coming:
        for report in coming:
            if isinstance(report, str):
                _end(study, Study.Status.FAILED, report)
            elif isinstance(report, list):
                with locked(study.cell):
                    held.update(outcomes=encode(report), progress=1, alive_at=None)
                    if not study.runs.filter(outcomes__isnull=True).exists():
                        _end(study, Study.Status.DONE)
            elif not held.update(progress=report, alive_at=timezone.now()):
                return


def recover_replications() -> None:
    now, wanted = timezone.now(), Replication.wanted()
    for run in wanted.filter(alive_at__lt=now - SILENCE).select_related("study"):
        logger.warning("The %s has been silent since %s", run, run.alive_at)
        if run.attempts >= MOST_ATTEMPTS:
            _end(run.study, Study.Status.FAILED, GIVEN_UP)
        else:
            run.while_held().update(alive_at=None, progress=0)
    # While a worker is busy, the others are simply waiting their turn, and more messages would only pile up.
    if not wanted.exclude(alive_at=None).exists():
        waiting = list(wanted.filter(sent_at__lt=now - SILENCE).order_by("pk").values_list("pk", flat=True))
        if waiting:
            Replication.objects.filter(pk__in=waiting).update(sent_at=now)
            wake_for(waiting)


def _end(study: Study, status: Study.Status, error: str = "") -> None:
    Study.objects.filter(pk=study.pk, status=Study.Status.RUNNING).update(
        **with_codes(Study, {"status": status, "error": error})
    )
