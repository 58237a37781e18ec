"""What a control's runs say of each face of a pallet, whether it has one program for them all or one for each."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import datetime, timedelta
from enum import Enum, auto
from functools import cached_property
from itertools import pairwise

from planning.models import Load
from planning.rulebook.spellings import program_key
from shopfloor.floor.trips import BookedTrip, Span
from shopfloor.models import MachineLink, MachineRun
from shopfloor.mtconnect.control import Ending

# Shares of the planned minutes.
SCATTER = 0.1  # So much a cut may differ from its routing, and mean nothing by it.
LEAST_OF_ONE, LEAST_AFTER_A_GAP = 0.75, 0.25  # Less may be the first of several calls for that face.
MOST_OF_ONE, MOST_OF_SEVERAL = 1.5, 1.25  # More may have been a face that the books do not have.


class Progress(Enum):
    NOT_BEGUN = auto()
    UNDER_WAY = auto()
    STOPPED = auto()
    LOST = auto()
    SHORT = auto()  # Completed, with time left for another face.
    LONG = auto()
    MADE = auto()


def names(link: MachineLink, program: str, load: Load) -> bool:
    own = load.operation.program
    return bool(link.by_program and program and own) and program_key(program) == program_key(own)


@dataclass
class Share:
    """The faces that the control does not tell from each other, with their runs."""

    link: MachineLink
    faces: BookedTrip
    times: dict[MachineRun, timedelta]  # In turn.

    @property
    def runs(self) -> list[MachineRun]:
        return list(self.times)

    @cached_property
    def lengths(self) -> list[timedelta]:
        return [load.length_on(self.link.machine) for load in self.faces]

    @property
    def length(self) -> timedelta:
        return sum(self.lengths, timedelta())

    @property
    def attempts(self) -> list[list[MachineRun]]:
        """Its runs, parted after each one that completed."""
        parts: list[list[MachineRun]] = [[]]
        for run in self.times:
            parts[-1].append(run)
            if run.completed:
                parts.append([])
        return [part for part in parts if part]

    @property
    def spent(self) -> timedelta:
        return sum((self.times[run] for runs in self.attempts for run in self._counted(runs)), timedelta())

    def _counted(self, runs: Sequence[MachineRun]) -> Sequence[MachineRun]:
        """A face that was begun again from the top must not pass for two."""
        last = runs[-1]
        is_one_face = any(abs(self.times[last] - own) <= SCATTER * own for own in self.lengths)
        goes_by_face = max(self.times.values()) <= (1 + SCATTER) * max(self.lengths)
        return [last] if last.completed and last.start_seen and is_one_face and goes_by_face else runs

    @property
    def _least(self) -> timedelta:
        """Nearer to the time of all its faces than to that of one fewer."""
        if len(self.faces) == 1:
            return self.length * (LEAST_OF_ONE if self.runs[0].start_seen else LEAST_AFTER_A_GAP)
        return self.length - max(min(self.lengths) / 2, SCATTER * self.length)

    @property
    def _is_long(self) -> bool:
        whole = timedelta(minutes=sum(load.minutes_on(self.link.machine) for load in self.faces))
        unbroken = sum((time for run, time in self.times.items() if run.ending != Ending.STOPPED), timedelta())
        return unbroken > whole * (MOST_OF_ONE if len(self.faces) == 1 else MOST_OF_SEVERAL)

    @cached_property
    def progress(self) -> Progress:
        if not self.times:
            return Progress.NOT_BEGUN
        if (last := self.runs[-1]).end is None:
            return Progress.UNDER_WAY
        if not last.completed:
            return Progress.LOST if last.ending == Ending.LOST else Progress.STOPPED
        return Progress.SHORT if self.spent < self._least else Progress.LONG if self._is_long else Progress.MADE

    @property
    def seems_through(self) -> bool:
        """Where the control says when a program has completed, nothing else counts as that."""
        if self.progress in (Progress.STOPPED, Progress.LOST):
            return not self.link.says_completed and self.spent >= (1 - SCATTER) * self.length
        return self.progress in (Progress.MADE, Progress.LONG)

    @property
    def has_more_to_come(self) -> bool:
        """Although nothing has gone wrong."""
        is_silent = self.progress == Progress.STOPPED and not self.link.says_completed and len(self.faces) > 1
        return self.progress in (Progress.NOT_BEGUN, Progress.SHORT) or (is_silent and not self.seems_through)

    @property
    def pieces(self) -> Iterator[tuple[BookedTrip, list[MachineRun]]]:
        """Face by face, where its program ran once for each."""
        if len(attempts := self.attempts) == len(self.faces):
            yield from ((self.faces.only([load]), runs) for load, runs in zip(self.faces, attempts, strict=True))
        else:
            yield self.faces, self.runs


class Stay:
    """A run is of the faces that name its program. Any other is of all faces, unless other runs tell them apart."""

    def __init__(self, link: MachineLink, trip: BookedTrip, times: Mapping[MachineRun, timedelta]) -> None:
        self.link, self.trip, self.times = link, trip, times
        named = {run: trip.only(load for load in trip if names(link, run.program, load)) for run in times}
        rest = trip.only(load for load in trip if not (load.operation.program and any(named.values())))
        own: dict[BookedTrip, dict[MachineRun, timedelta]] = {}
        for run, time in times.items():
            if faces := named[run] or rest:
                own.setdefault(faces, {})[run] = time
        others = [trip.only([load]) for load in trip if not any(load in faces for faces in own)]
        self.shares = [Share(link, faces, own.get(faces, {})) for faces in (*own, *others)]

    def share_of(self, load: Load) -> Share:
        return next(share for share in self.shares if load in share.faces)

    def faces_that_are(self, *progress: Progress) -> BookedTrip:
        return self.trip.only(load for load in self.trip if self.share_of(load).progress in progress)

    @property
    def seems_through(self) -> bool:
        return all(share.seems_through for share in self.shares)

    @property
    def unclear(self) -> Share | None:
        """The first that was begun and is not plainly made."""
        return next((one for one in self.shares if one.progress not in (Progress.MADE, Progress.NOT_BEGUN)), None)

    def spans(self, start: datetime, end: datetime) -> dict[Load, Span]:
        """Each face's own part of that time, in turn. Nothing where one was not seen."""
        if self.faces_that_are(Progress.NOT_BEGUN):
            return {}
        pieces = sorted((piece for share in self.shares for piece in share.pieces), key=lambda piece: piece[1][0].pk)
        starts = [min(end, max(start, runs[0].start)) for _, runs in pieces]
        if not pieces[0][1][0].start_seen:
            starts[0] = start
        spans: dict[Load, Span] = {}
        for (faces, runs), (since, until) in zip(pieces, pairwise([*starts, end]), strict=True):
            if faces != pieces[-1][0] and runs[-1].end and runs[-1].ending != Ending.LOST:
                until = max(since, min(until, runs[-1].end))
            spans.update(faces.shared_out(since, until))
        return spans
