"""From a program's text to its steps, with each jump led to the step at which it lands."""

import hashlib
import re
from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field

from planning.reader.limits import MAX_PROGRAM_STEPS, MAX_PROGRAMS
from planning.reader.programs.steps import (
    BACKWARD,
    Allowance,
    Dialect,
    Does,
    NcStep,
    Routine,
    block_number,
    label_key,
    printable,
)
from planning.rulebook.saying import say

LONGEST_BLOCK = 1000  # What follows is not read; no control takes so long a line.
USUAL_BLOCK = 50  # Characters. A longer one counts as several against the limit.
TO_A_LABEL = (Does.CALL_LABEL, Does.BRANCH, Does.JUMP, Does.BACK_TO)
# A block's number, a tape's mark, or the whole of a Heidenhain heading.
WITHOUT_EFFECT = re.compile(r"^[ \t]*+(?:N?[0-9]++[ \t]*+)?(?:[*%].*+)?", re.MULTILINE)


class Parser:
    def __init__(self) -> None:
        self.programs = Allowance(MAX_PROGRAMS, say("reader.too_many_programs", most=MAX_PROGRAMS))
        self.blocks = Allowance(MAX_PROGRAM_STEPS, say("reader.too_many_blocks", most=MAX_PROGRAM_STEPS))

    def routines(self, file: str, text: str, dialect: Dialect) -> Iterator[Routine]:
        head = ""
        for count, (own, title, code, declared) in enumerate(dialect.listings(text)):
            self.programs.spend()
            name = own or ("" if file else declared)
            head = head if count else printable(name)
            routine = Routine(file, printable(name), printable(title), head, bool(count), has_file_name=not count)
            routine.digest = _digest(code)
            places: list[int] = []  # Of each step, in the code.
            for place, block in _blocks(code, dialect.telling):
                steps = [step._replace(what=printable(step.what)) for step in dialect.steps_in(block)]
                self.blocks.spend(1 + len(block) // USUAL_BLOCK)
                routine.steps += steps
                places += [place] * len(steps)
            _lead_to_labels(routine.steps, places, code, dialect.label)
            _lead_through_conditions(routine.steps)
            _settle_changers(routine.steps)
            if any(step.does in (Does.CALL, Does.CALL_LABEL) for step in routine.steps):
                routine.blocks = _numbered_blocks(places, code, dialect.label)
            yield routine


def _digest(code: str) -> str:
    """The same for a program that was only posted again, with other comments, blanks or block numbers."""
    words = "".join(WITHOUT_EFFECT.sub("", code.upper()).split())
    return hashlib.sha256(words.encode(errors="replace")).hexdigest()[:32]


def _blocks(code: str, telling: re.Pattern[str]) -> Iterator[tuple[int, str]]:
    end = 0
    while end < len(code) and (found := telling.search(code, end)):
        start = code.rfind("\n", 0, found.end() - 1) + 1
        end = code.find("\n", found.end() - 1) + 1 or len(code)
        yield start, code[start : min(end, start + LONGEST_BLOCK)].strip()


def _labels(code: str, label: re.Pattern[str]) -> Iterator[tuple[str, int]]:
    return ((label_key(name), found.start()) for found in label.finditer(code) for name in found.groups() if name)


def _lead_to_labels(steps: list[NcStep], places: list[int], code: str, label: re.Pattern[str]) -> None:
    """Block numbers may repeat. Controls search onward first, and then from the top."""
    wanted, marked = {step.what for step in steps if step.does in TO_A_LABEL}, defaultdict(list)
    for name, place in _labels(code, label) if wanted else ():
        if name in wanted:
            marked[name].append(place)
    for at, step in enumerate(steps):
        if step.does not in TO_A_LABEL:
            continue
        if found := marked.get(step.what):
            which = bisect_right(found, places[at]) - (step.otherwise == BACKWARD)
            steps[at] = NcStep(step.does, step.what, to=(bisect_left(places, found[which % len(found)]),))
        elif step.does in (Does.BRANCH, Does.JUMP):
            steps[at] = NcStep(Does.BRANCH if step.what.isdecimal() else Does.JUMP_ANYWHERE)


@dataclass
class Opened:
    at: int
    arms: list[int] = field(default_factory=list)  # Where each ELSE stands.


def _lead_through_conditions(steps: list[NcStep]) -> None:
    """An IF that is never closed, or an end that nothing opened, changes nothing."""
    stack: list[Opened] = []
    for at, step in enumerate(steps):
        if step.does in (Does.IF, Does.LOOP):
            stack.append(Opened(at))
        elif step.does in (Does.ELSE, Does.ELSE_IF) and stack:
            stack[-1].arms.append(at)
        elif step.does is Does.CLOSE and stack:
            opened = stack.pop()
            if steps[opened.at].does is Does.LOOP:
                steps[at] = NcStep(Does.BRANCH, to=(opened.at,))
            past = [] if any(steps[arm].does is Does.ELSE for arm in opened.arms) else [at]
            steps[opened.at] = NcStep(Does.BRANCH, to=tuple(place + 1 for place in opened.arms + past))
            for arm in opened.arms:
                steps[arm] = NcStep(Does.JUMP, to=(at,))


def _settle_changers(steps: list[NcStep]) -> None:
    """A call stands in for M6 only straight after a tool is named, in a program that loads none by M6."""
    has_m6 = any(
        step.does is Does.CHANGE and at and steps[at - 1] != NcStep(Does.SELECT) for at, step in enumerate(steps)
    )
    for at, step in enumerate(steps):
        if step.does is Does.CALL_CHANGER and (has_m6 or not at or steps[at - 1].does is not Does.SELECT):
            steps[at] = step._replace(does=Does.CALL)


def _numbered_blocks(places: list[int], code: str, label: re.Pattern[str]) -> list[list[int]]:
    ranges: dict[int, list[int]] = {}
    for name, place in _labels(code, label):
        if (number := block_number(name)) is not None:
            at = bisect_left(places, place)
            low, high, _ = ranges.get(at, (number, number, at))
            ranges[at] = [min(low, number), max(high, number), at]
    return list(ranges.values())
