"""Which faces the time of a stopped trip went into. The clock gives the time, and the operator's word the faces."""

from collections.abc import Collection, Mapping, Sequence
from datetime import datetime, timedelta

from django.db.models import Max, Min

from planning.models import Load
from shopfloor.bookings.entry import Entry
from shopfloor.bookings.steps.machine import LEAST_LEFT
from shopfloor.engine.checks.consistency import SHORTEST_LOAD
from shopfloor.models import Booking

Kind = Booking.Kind
STOPPED_UNSEEN = "bookings.stopped_unseen"


def share_out(entry: Entry, made: Collection[Load], not_begun: Collection[Load], begun: Collection[Load]) -> None:
    """A face that is made has had all its minutes, and one that is not begun none. Those in between have the rest.

    Where nobody knows when the trip stopped, each of those is half cut.
    """
    said = [*made, *not_begun, *begun]
    stop, faces = _stopped_with(entry, said)
    if stop is None or len(faces) == 1:
        return
    is_unseen = getattr(stop.text, "key", "") == STOPPED_UNSEEN
    between = [face for face in faces if face not in made and face not in not_begun]
    spent = {face: _whole(face) for face in faces if face in made}
    rest = max(0, sum(map(_spent, faces)) - sum(spent.values()))
    if is_unseen:
        spent |= {face: _whole(face) / 2 for face in between}
    elif any(face.stopped_by and face not in said for face in between):
        spent |= _in_turn(between, rest)
    else:
        spent |= _side_by_side(between, rest)
    is_decided = all(face in said or not face.stopped_by for face in faces)
    if is_decided and spent and (is_unseen or list(spent) != faces[: len(spent)]):
        _retime(entry, spent, stop, is_unseen)
        if between and not is_unseen:
            entry.update(between[-1], stopped_at=stop.at)
    for face in faces:
        entry.update(face, minutes_left=max(SHORTEST_LOAD, round(_whole(face) - spent.get(face, 0), 2)))


def _whole(face: Load) -> float:
    return face.minutes_on(face.machine)


def _spent(face: Load) -> float:
    left = face.minutes_left or 0
    return _whole(face) - (left if left > SHORTEST_LOAD else 0)


def _in_turn(faces: Sequence[Load], minutes: float) -> dict[Load, float]:
    spent = {}
    for face in faces:
        spent[face] = min(minutes, _whole(face))
        minutes -= spent[face]
    return spent


def _side_by_side(faces: Sequence[Load], minutes: float) -> dict[Load, float]:
    """Several are begun where a program takes each tool round all faces. None of them is through."""
    whole = sum(map(_whole, faces))
    minutes = minutes if minutes < whole - SHORTEST_LOAD else max(0, whole - LEAST_LEFT)
    return {face: minutes * _whole(face) / whole for face in faces}


def _stopped_with(entry: Entry, said: Sequence[Load]) -> tuple[Booking | None, list[Load]]:
    """Their pallet's last stop, and those of its faces that still wait, in the order that the books have."""
    waiting = entry.cell.loads.filter(pallet=said[0].pallet, state=Load.State.CLAMPED, minutes_left__isnull=False)
    own = {load.pk: load for load in (*waiting, *said)}
    stored = entry.cell.bookings.filter(load__in=own, kind=Kind.STOP_LOAD, undone_at=None).defer("changes")
    notes = [*stored.order_by("pk"), *(note for note in entry.notes if note.kind == Kind.STOP_LOAD)]
    if not notes:
        return None, []
    last = notes[-1]
    together = {note.load_id for note in notes if (note.at, note.booked_at) == (last.at, last.booked_at)}
    faces = (load for load in own.values() if load.pk in together)
    return last, sorted(faces, key=lambda load: (load.stopped_at or entry.now, load.turn))


def _retime(entry: Entry, spent: Mapping[Load, float], stop: Booking, is_unseen: bool) -> None:
    """Each face's cut ends where the next begins, from the trip's start to its stop."""
    cuts, first = entry.cell.loads.filter(machine=stop.machine), next(iter(spent))
    ended = cuts.filter(ended_at__lte=stop.at).aggregate(last=Max("ended_at"))["last"]
    start = first.bookings.filter(kind=Kind.START_LOAD, undone_at=None).values_list("at", flat=True).first()
    since: datetime = max(filter(None, (start, ended)), default=stop.at)
    latest = stop.at
    if is_unseen:
        latest = cuts.filter(started_at__gte=stop.at).aggregate(next=Min("started_at"))["next"] or stop.booked_at
    for face, minutes in spent.items():
        since = min(latest, since + timedelta(minutes=minutes))
        entry.update(face, stopped_at=since)
