"""Which of a cell's programs an upload takes the place of."""

from collections import defaultdict
from collections.abc import Collection, Sequence
from posixpath import basename

from planning.reader.programs.following import CALLS, Tracer
from planning.reader.programs.steps import Routine
from planning.rulebook.spellings import program_key


class Revision:
    """A program replaces the one of its name. It changes the names of stored ones that have to give way to it."""

    def __init__(self, stored: Sequence[Routine], sent: Sequence[Routine]) -> None:
        self.replaced: dict[Routine, Routine] = {}  # Each stored one that goes, with the one that comes for it.
        self.beside: list[Routine] = []  # Sent ones whose namesakes stay, and keep their callers.
        self.named, self.filed = defaultdict[str, list[Routine]](list), defaultdict[str, list[Routine]](list)
        self.callers = _callers(stored)
        for old in stored:
            self.named[_key(old)].append(old)
            self.filed[old.file].append(old)
        from_elsewhere = [new for new in sent if not self._replace_in_place(new)]
        namesakes = [(new, self._namesakes(new)) for new in from_elsewhere]
        subprograms = {new: self._replace_main_programs(new, found) for new, found in namesakes}
        self._replace_moved({old: new for new, found in subprograms.items() for old in found})
        for new, found in subprograms.items():
            self._replace_subprograms(new, found)
        for new in sent:
            self._take_the_file(new)

    def _replace_in_place(self, new: Routine) -> bool:
        same = [old for old in self.named[_key(new)] if _place(old) == _place(new)]
        self.replaced |= dict.fromkeys(same, new)
        return bool(same)

    def _namesakes(self, new: Routine) -> list[Routine]:
        found = [old for old in self.named[_key(new)] if old not in self.replaced]
        return [old for old in found if basename(old.file) == basename(new.file)] or found

    def _replace_main_programs(self, new: Routine, namesakes: Sequence[Routine]) -> list[Routine]:
        """Gives the subprograms that are left."""
        subprograms = [old for old in namesakes if self.callers[old] or old.is_written_as_subprogram]
        for old in set(namesakes).difference(subprograms):
            if _may_be_another_part(old, new):
                old.name = ""
            else:
                self.replaced[old] = new
        return subprograms

    def _replace_moved(self, successors: dict[Routine, Routine]) -> None:
        """A subprogram goes where all its callers have gone, as from the folder of one day to that of the next."""
        while moved := [old for old in successors if self.callers[old] and self.callers[old] <= self.replaced.keys()]:
            self.replaced |= {old: successors.pop(old) for old in moved}

    def _replace_subprograms(self, new: Routine, namesakes: Sequence[Routine]) -> None:
        near = [old for old in namesakes if old not in self.replaced and not _lie_apart(old, new)]
        if all(old.steps == near[0].steps for old in near):  # Or it is not known which of them is meant.
            self.replaced |= dict.fromkeys(near, new)
        if any(old.steps != new.steps for old in namesakes if old not in self.replaced):
            self.beside.append(new)

    def _take_the_file(self, new: Routine) -> None:
        """The file's name now stands for this program. What else the file held is still in the control."""
        for old in self.filed[new.file] if not new.is_inner else ():
            if old in self.replaced:
                continue
            if old.has_file_name and not old.own_name:
                self.replaced[old] = new
            elif old.is_inner and old.head == new.head:
                old.is_inner, old.head = False, old.name
            old.has_file_name = False


def _key(routine: Routine) -> str:
    return program_key(routine.own_name or routine.file)


def _place(routine: Routine) -> tuple[str, str | None]:
    return routine.file, routine.head if routine.is_inner else None


def with_callers(some: Collection[Routine], routines: Sequence[Routine]) -> set[Routine]:
    """And all of the `routines` that call one of them, however indirectly."""
    callers, found, fresh = _callers(routines) if some else {}, set[Routine](), set(some)
    while fresh:
        found |= fresh
        fresh = {caller for routine in fresh for caller in callers[routine]} - found
    return found


def _callers(routines: Sequence[Routine]) -> dict[Routine, set[Routine]]:
    follower, callers = Tracer(routines), defaultdict(set)
    for routine in routines:
        for step in {step for step in routine.steps if step.does in CALLS}:
            for called in set(follower.called_by(routine, step)) - {routine}:
                callers[called].add(routine)
    return callers


def _lie_apart(old: Routine, new: Routine) -> bool:
    """Each part's folder may have its own L100, and each part's file its own O2000."""
    if old.folder and new.folder and old.folder != new.folder:
        return True
    return old.is_inner and new.is_inner and not old.shares_file_with(new)


def _may_be_another_part(old: Routine, new: Routine) -> bool:
    """Some post-processors number every program O1001. The earlier one then goes on under its file's name."""
    old_file, new_file = program_key(old.file), program_key(new.file)
    has_own_file = old.has_file_name and old_file not in ("", _key(old), new_file)
    return has_own_file and bool(new_file) and not (old.title and old.title == new.title)
