"""An optimised proposal takes seconds to work out, so it is kept while the orders to choose from stay the same."""

import hashlib
from collections import defaultdict
from collections.abc import Callable
from datetime import date, datetime, timedelta
from threading import Lock

from planning.changes import locked
from planning.models import Cell, KeptProposal
from planning.release.proposing.proposal import Pick, Proposal, ReleaseMorning
from planning.release.proposing.rule import ROUNDING_HOURS

# Later, or once the cell has cut so much, it is still shown while the next is worked out.
FRESH_FOR, FRESH_HOURS = timedelta(minutes=15), 1
TURNS: dict[int, Lock] = defaultdict(Lock)  # By cell.


def fingerprint(morning: ReleaseMorning) -> str:
    waiting = sorted(
        (one.number, one.quantity, one.hours, one.due.toordinal(), one.priority) for one in morning.waiting
    )
    raised = morning.raised_limit
    limit = raised.hours, raised.places, list(raised.confined.values())
    return hashlib.sha256(repr((morning.days[0].date, morning.lead_days, limit, waiting)).encode()).hexdigest()


def read(cell: Cell, morning: ReleaseMorning, now: datetime) -> tuple[Proposal | None, bool]:
    """The proposal, and whether it is fresh."""
    kept = KeptProposal.objects.filter(cell=cell, fingerprint=fingerprint(morning)).first()
    if kept is None or (cut_since := kept.released_hours - morning.in_cell.hours) < -ROUNDING_HOURS:
        return None, False
    picks = {number: Pick(quantity, date.fromisoformat(due)) for number, quantity, due in kept.picks}
    is_fresh = now - kept.made_at < FRESH_FOR and cut_since < FRESH_HOURS * morning.machines
    return Proposal(picks, kept.reasons), is_fresh


def work_out(cell: Cell, morning: ReleaseMorning, now: datetime, optimise: Callable[[], Proposal]) -> Proposal:
    """Whoever asks meanwhile waits for the same one. Of two processes that each work one out, the first counts."""
    with TURNS[cell.pk]:
        kept, is_fresh = read(cell, morning, now)
        if kept and is_fresh:
            return kept
        proposal = optimise()
        with locked(cell):
            kept, is_fresh = read(cell, morning, now)
            if kept and is_fresh:
                return kept
            _keep(cell, morning, now, proposal)
        return proposal


def _keep(cell: Cell, morning: ReleaseMorning, now: datetime, proposal: Proposal) -> None:
    picks = [(number, pick.quantity, pick.due.isoformat()) for number, pick in proposal.picks.items()]
    facts = {"made_at": now, "fingerprint": fingerprint(morning), "released_hours": morning.in_cell.hours}
    KeptProposal(cell=cell, picks=picks, reasons=proposal.reasons, **facts).save()
