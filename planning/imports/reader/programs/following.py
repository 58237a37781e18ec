"""Follows a program as the control would, through its calls and jumps, and notes the tools that it loads."""

from bisect import bisect_left
from collections import defaultdict, deque
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from posixpath import dirname

from planning.imports.reader.limits import MAX_NESTING, MAX_PROGRAM_STEPS, MAX_TOOLS
from planning.imports.reader.programs.steps import Allowance, Does, Routine, Step
from planning.imports.reader.refusal import Refusal, quoted
from planning.spellings import program_key

CALLERS_TOOL = Step(Does.CALL)  # Stands for whichever tool was made ready before the call.
MOST_DOUBTS = 20


@dataclass
class Run:
    """What a routine does. It is the same for every caller, so each is followed once."""

    used: dict[Step, None] = field(default_factory=dict)
    selected: dict[Step, None] = field(default_factory=dict)
    ready: Step = CALLERS_TOOL
    doubts: dict[str, None] = field(default_factory=dict)

    def take_in(self, called: "Run") -> None:
        self.used |= dict.fromkeys(self.ready if tool == CALLERS_TOOL else tool for tool in called.used)
        self.selected |= called.selected
        self.ready = self.ready if called.ready == CALLERS_TOOL else called.ready
        for doubt in called.doubts:
            self.doubt(doubt)

    def doubt(self, doubt: str) -> None:
        if len(self.doubts) < MOST_DOUBTS:
            self.doubts[doubt] = None


class Follower:
    def __init__(self, routines: Iterable[Routine]) -> None:
        self.named: dict[str, list[Routine]] = defaultdict(list)
        for routine in routines:
            for key in {program_key(name) for name in (routine.name, routine.is_first and routine.file) if name}:
                self.named[key].append(routine)
        self.runs: dict[tuple[Routine, int], Run] = {}
        self.calls: dict[Routine, set[Routine]] = defaultdict(set)
        self.work = Allowance(10 * MAX_PROGRAM_STEPS, "The programs call each other too often to be followed.")

    def run(self, routine: Routine, start: int = -1, depth: int = 0) -> Run:
        """From the top, or from a step that a label marks."""
        if (routine, start) not in self.runs:
            if depth > MAX_NESTING:
                raise Refusal(f"The calls that lead to {quoted(routine.file)} are nested more than {MAX_NESTING} deep.")
            self.runs[routine, start] = Run()  # What a routine finds that calls itself.
            self.runs[routine, start] = self._follow(routine, start, depth)
        return self.runs[routine, start]

    def _follow(self, routine: Routine, start: int, depth: int) -> Run:
        """Takes the straight way first, and then each branch that it passed."""
        run, seen = Run(), set[tuple[int, Step]]()
        ways = deque([(max(start, 0), CALLERS_TOOL)])
        leaves_ready = None
        while ways:
            at, run.ready = ways.popleft()
            while at < len(routine.steps) and (at, run.ready) not in seen:
                seen.add((at, run.ready))
                self.work.spend()
                self._carry_out(routine, at, run, depth)
                at, branches = self._onward(routine, at, start >= 0)
                self.work.spend(len(branches))
                ways += [(branch, run.ready) for branch in branches]
            leaves_ready = leaves_ready or run.ready
        run.ready = leaves_ready or CALLERS_TOOL
        return run

    def _carry_out(self, routine: Routine, at: int, run: Run, depth: int) -> None:
        step = routine.steps[at]
        if step.does in (Does.SELECT, Does.SELECT_UNKNOWN):
            run.ready, run.selected[step] = step, None
        elif step.does is Does.CHANGE:
            run.used[run.ready] = None
        elif step.does in (Does.CALL, Does.CALL_LABEL) and (target := self._target(routine, at, run)):
            self.calls[routine].add(target[0])
            called = self.run(*target, depth + 1)
            self.work.spend(len(called.selected) + len(called.doubts))
            run.take_in(called)
        if len(run.selected) > MAX_TOOLS:
            raise Refusal(f"{quoted(routine.file)} names more than {MAX_TOOLS} tools in one program.")

    def _target(self, routine: Routine, at: int, run: Run) -> tuple[Routine, int] | None:
        step = routine.steps[at]
        if step.does is Does.CALL_LABEL:
            if (start := _step_at_label(routine, at)) is not None:
                return routine, start
            run.doubt(f"calls the label {quoted(step.what)}, which it does not have")
            return None
        found = self.named.get(program_key(step.what)) or (
            step.otherwise and self.named.get(program_key(step.otherwise))
        )
        self.work.spend(len(found or ()))
        nearest = _nearest(routine, found or [])
        if nearest and all(other.steps == nearest[0].steps for other in nearest):
            return nearest[0], -1
        fate = "of which the upload has several" if nearest else "which is not in the upload"
        run.doubt(f"calls {quoted(step.what)}, {fate}")
        return None

    def _onward(self, routine: Routine, at: int, in_label: bool) -> tuple[int, Sequence[int]]:
        """The next step, and those to which the control may go instead."""
        step, end = routine.steps[at], len(routine.steps)
        is_conditional = at + 1 < end and routine.steps[at + 1].does is Does.CLOSE
        if step.does is Does.END or (step.does is Does.RETURN and in_label):
            return at + 1 if is_conditional else end, ()
        if step.does not in (Does.JUMP, Does.BRANCH):
            return at + 1, ()
        if (target := _step_at_label(routine, at)) is None:
            # A computed jump may land after any end.
            self.work.spend(end)
            stops = (place for place, other in enumerate(routine.steps, 1) if other.does in (Does.END, Does.JUMP))
            return at + 1, () if step.what.isdecimal() else list(stops)
        return (at + 1, [target]) if step.does is Does.BRANCH or is_conditional else (target, ())


def _step_at_label(routine: Routine, at: int) -> int | None:
    """Block numbers may repeat. Controls search onward first, and then from the top."""
    if not (places := routine.labels.get(routine.steps[at].what)):
        return None
    return bisect_left(routine.places, places[bisect_left(places, routine.places[at] + 1) % len(places)])


def _nearest(caller: Routine, found: list[Routine]) -> list[Routine]:
    in_the_file = [one for one in found if one.file == caller.file]
    return in_the_file or [one for one in found if dirname(one.file) == dirname(caller.file)] or found
