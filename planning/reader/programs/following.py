"""Follows a program as the control would, through its calls and jumps, and notes the tools that it loads."""

from collections import defaultdict, deque
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from planning.reader.limits import MAX_NESTING, MAX_PROGRAM_STEPS, MAX_TOOLS
from planning.reader.programs.steps import Allowance, Does, NcStep, Routine, block_number
from planning.reader.refusal import Refusal, listed, quoted
from planning.rulebook.saying import say
from planning.rulebook.spellings import program_key

CALLERS_TOOL = NcStep(Does.CALL)  # Stands for whichever tool was made ready before the call.
MOST_DOUBTS = 20
SURE = ""
AS_MAIN, AS_SUBPROGRAM = -2, -1
CALLS = (Does.CALL, Does.CALL_CHANGER)
Way = tuple[int, NcStep]  # A step, and the tool that is ready on coming to it.


class WayIn(NamedTuple):
    routine: Routine
    start: int  # AS_MAIN, AS_SUBPROGRAM, or the step at a label that is called.


@dataclass
class Trace:
    """What a routine does. It is the same for every caller, so each is followed once."""

    used: dict[NcStep, str] = field(default_factory=dict)  # SURE, or the code or program that may have loaded it.
    selected: dict[NcStep, None] = field(default_factory=dict)
    # The tool left ready; the block to go to.
    exits: dict[tuple[NcStep, str | None], None] = field(default_factory=dict)
    doubts: dict[str, None] = field(default_factory=dict)
    reached: set[int] = field(default_factory=set)

    def use(self, tool: NcStep, by: str = SURE) -> None:
        if by == SURE and self.used.get(tool):
            del self.used[tool]  # Its place in the order is here.
        self.used.setdefault(tool, by)

    def take_in(self, called: "Trace", ready: NcStep) -> None:
        for tool, by in called.used.items():
            self.use(ready if tool == CALLERS_TOOL else tool, by)
        self.selected |= called.selected
        for doubt in called.doubts:
            self.doubt(doubt)

    def doubt(self, doubt: str) -> None:
        if len(self.doubts) < MOST_DOUBTS:
            self.doubts[doubt] = None


class Tracer:
    def __init__(self, routines: Sequence[Routine]) -> None:
        self.named: dict[str, list[Routine]] = defaultdict(list)
        for routine in routines:
            for key in {program_key(name) for name in (routine.name, routine.has_file_name and routine.file) if name}:
                self.named[key].append(routine)
        self.runs: dict[WayIn, Trace] = {}
        self.under_way: set[WayIn] = set()
        self.assumed: dict[WayIn, Trace] = {}  # Of those that are called while they are under way.
        self.calls: dict[Routine, set[Routine]] = defaultdict(set)
        most = 10 * max(MAX_PROGRAM_STEPS, 2 * sum(len(routine.steps) for routine in routines))
        self.work = Allowance(most, say("reader.too_many_calls"))

    def run(self, routine: Routine) -> Trace:
        """Programs that call each other are followed again, until that shows nothing new."""
        known, self.assumed = len(self.runs), {}
        run = self._run(WayIn(routine, AS_MAIN), 0)
        for _ in range(MAX_NESTING):
            if (found := {entry: self.runs.get(entry, was) for entry, was in self.assumed.items()}) == self.assumed:
                break
            self.assumed = found
            while len(self.runs) > known:
                self.runs.popitem()
            run = self._run(WayIn(routine, AS_MAIN), 0)
        return run

    def called_by(self, caller: Routine, step: NcStep) -> list[Routine]:
        """Those of the name that are nearest: in its file, in its folder, or anywhere."""
        found = self.named.get(program_key(step.what), [])
        if not found and step.otherwise:
            found = self.named.get(program_key(step.otherwise), [])
        self.work.spend(len(found))
        in_the_folder = [one for one in found if one.folder == caller.folder] or found
        in_the_file = [one for one in in_the_folder if one.shares_file_with(caller)]
        return in_the_file or [one for one in in_the_folder if not one.is_inner] or in_the_folder

    def _run(self, entry: WayIn, depth: int) -> Trace:
        if entry in self.under_way:
            return self.assumed.setdefault(entry, Trace())
        if entry not in self.runs:
            if depth > MAX_NESTING:
                where = quoted(entry.routine.file or entry.routine.name)
                raise Refusal(say("reader.calls_too_deep", program=where, most=MAX_NESTING))
            self.under_way.add(entry)
            self.runs[entry] = self._follow(entry, depth)
            self.under_way.remove(entry)
        return self.runs[entry]

    def _follow(self, entry: WayIn, depth: int) -> Trace:
        """Takes the straight way first, and then each branch that it passed."""
        run, seen, steps = Trace(), set[Way](), entry.routine.steps
        ways = deque([(max(entry.start, 0), CALLERS_TOOL)])
        while ways:
            at, ready = way = ways.popleft()
            if at >= len(steps):
                run.exits[ready, None] = None
            elif way not in seen:
                seen.add(way)
                run.reached.add(at)
                onward = self._carry_out(entry, way, run, depth)
                self.work.spend(len(onward))
                ways.extendleft(onward[:1])
                ways.extend(onward[1:])
            if len(run.selected) > MAX_TOOLS:
                raise Refusal(say("reader.program_too_many_tools", file=quoted(entry.routine.file), most=MAX_TOOLS))
        if entry.start < 0 and (missed := self._never_reached(entry.routine, run, depth)):
            run.doubt(say("reader.never_reached", calls=listed(missed, 5)))
        return run

    def _carry_out(self, entry: WayIn, way: Way, run: Trace, depth: int) -> list[Way]:
        """The ways on, with the straight one first."""
        (at, ready), steps = way, entry.routine.steps
        step, onward = steps[at], [at + 1]
        match step.does:
            case Does.SELECT | Does.SELECT_UNKNOWN:
                ready, run.selected[step] = step, None
            case Does.CHANGE | Does.MAY_CHANGE:
                run.use(ready, step.what)
            case Does.DOUBT:
                run.doubt(step.what)
            case Does.CALL | Does.CALL_CHANGER | Does.CALL_LABEL:
                return self._call(entry.routine, way, run, depth)
            case Does.BRANCH:
                onward += step.to
            case Does.JUMP:
                onward = list(step.to)
            case Does.JUMP_ANYWHERE:
                onward += self._after_each_end(steps)
            case Does.BACK_TO if entry.start != AS_SUBPROGRAM and step.to:
                onward = list(step.to)
            case Does.BACK_TO:
                run.exits[ready, step.what], onward = None, []
            case Does.END | Does.RETURN if step.does is Does.END or entry.start >= 0:
                onward = [len(steps)]
        return [(place, ready) for place in onward]

    def _call(self, routine: Routine, way: Way, run: Trace, depth: int) -> list[Way]:
        at, ready = way
        step = routine.steps[at]
        if step.does is Does.CALL_CHANGER and not self.called_by(routine, step):
            run.use(ready)
            return [(at + 1, ready)]
        if isinstance(target := self._target(routine, step), str):
            run.doubt(target)
            run.use(ready, step.what or say("reader.a_label"))
            return [(at + 1, ready)]
        called = self._run(target, depth + 1)
        self.work.spend(len(called.selected) + len(called.doubts))
        run.take_in(called, ready)
        if step.does is Does.CALL_LABEL:
            self.work.spend(len(called.reached))
            run.reached |= called.reached
        return [
            (place, ready if left == CALLERS_TOOL else left)
            for left, block in called.exits or [(CALLERS_TOOL, None)]
            for place in ([at + 1] if block is None else self._steps_at(routine, block, at))
        ]

    def _target(self, routine: Routine, step: NcStep) -> WayIn | str:
        """Or else why there is none."""
        if step.does is Does.CALL_LABEL:
            return WayIn(routine, step.to[0]) if step.to else say("reader.label_missing", label=quoted(step.what))
        nearest = self.called_by(routine, step)
        if nearest and all(other.steps == nearest[0].steps for other in nearest):
            self.calls[routine].update(nearest)
            return WayIn(nearest[0], AS_SUBPROGRAM)
        return say("reader.call_ambiguous" if nearest else "reader.call_missing", program=quoted(step.what))

    def _steps_at(self, routine: Routine, block: str, call: int) -> list[int]:
        self.work.spend(len(routine.blocks))
        number = block_number(block)
        found = [at for low, high, at in routine.blocks if number is not None and low <= number <= high]
        return found or [call + 1, *self._after_each_end(routine.steps)]

    def _after_each_end(self, steps: Sequence[NcStep]) -> list[int]:
        self.work.spend(len(steps))
        return [at for at, step in enumerate(steps, 1) if step.does in (Does.END, Does.JUMP, Does.BACK_TO)]

    def _never_reached(self, routine: Routine, run: Trace, depth: int) -> list[str]:
        """No reader knows every jump of every control."""
        missed = []
        for at, step in enumerate(routine.steps):
            if at in run.reached:
                continue
            if step.does is Does.SELECT and step.what:
                missed.append(say("reader.tool", tool=quoted(step.what)))
            elif step.does is Does.SELECT_UNKNOWN:
                missed.append(quoted(step.what))
            elif step.does is Does.CHANGE and (at - 1 in run.reached or routine.steps[at - 1].does is not Does.SELECT):
                missed.append("M6")
            elif step.does in CALLS:
                target = self._target(routine, step)
                called = None if isinstance(target, str) else self._run(target, depth + 1)
                if called is None or called.selected or called.doubts or SURE in called.used.values():
                    missed.append(say("reader.call_of", program=quoted(step.what)))
        return list(dict.fromkeys(missed))
