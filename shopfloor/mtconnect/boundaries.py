"""Where one run gives way to the next while the control stays active, as under a pallet pool's scheduler.

No such control says that a part's program has completed. That is concluded where the program was left in good order
and the control ran on, so a run that was left waits a little for its ending.
"""

from dataclasses import dataclass, replace
from typing import Any, Self

from planning.rulebook.spellings import program_key
from shopfloor.mtconnect.documents import ItemRole
from shopfloor.mtconnect.readings import Named, ProgramKind, Readings, is_same
from shopfloor.mtconnect.run import NAME_LAG, Ending, ProgramRun

PALLET_LAG = 60  # A program may change the pallet as its first or its last step.
RESET_LAG = 5  # A reset leads back to the main program too, and may be told just after that.
QUICKEST_PALLET_CHANGE = 5
NEARLY_ALL = 0.9
WAIT, PROGRAM_STOPPED = "WAIT", "PROGRAM_STOPPED"


@dataclass
class Parting:
    run: ProgramRun  # As it was left, which was at its `since`.
    has_returned: bool  # To the scheduler.
    is_clear: bool  # It was left while running, and nothing has cast doubt on that.
    is_broken_off: bool  # Not even the control's "completed" is believed of it.

    @classmethod
    def of(cls, stored: dict[str, Any]) -> Self:
        return replace(cls(**stored), run=ProgramRun.of(stored["run"]))


@dataclass
class Boundaries(Readings):
    run: ProgramRun | None = None
    parting: Parting | None = None
    was_between_programs: bool = False  # Since the last gap. Until then, becoming active may only end a hold.
    awaits_pallet: bool = False
    unfinished: str = ""  # The pallet, or else the program, of a last run that did not complete.
    unfinished_caller: str = ""  # Its program, if no operation names that and it left work to another.

    def __post_init__(self) -> None:
        self.ended: list[ProgramRun] = []

    @property
    def runs(self) -> list[ProgramRun]:
        """Those that have ended, and the open one. That is the one that was left, until its ending is known."""
        return [*self.ended, *filter(None, [self.parting.run if self.parting else self.run])]

    @property
    def is_between_loads(self) -> bool:
        kind = self.named.kind
        return self.run is None and (
            kind is ProgramKind.SCHEDULER or (self.awaits_pallet and kind is not ProgramKind.ROUTED)
        )

    def begin(self, at: float, stamp: float | None, is_from_the_top: bool) -> None:
        named, pallet = self.named, self.value(ItemRole.PALLET)
        if self.parting and self.parting.run.begun_as == named.program:
            is_from_the_top = self.parting.run.is_from_the_top
        is_called = named.kind is ProgramKind.OTHER and bool(named.main or self.parting or not is_from_the_top)
        is_left_over = bool(self.parting and not self.parting.has_returned and not self._is_on_its_pallet())
        self.run = ProgramRun(at, self.was_between_programs, named.program, pallet, at, stamp=stamp, call=named.call)
        self.run.is_tentative = is_left_over or (is_called and bool(self.scheduler))
        self.run.begun_as, self.run.is_from_the_top = named.program, is_from_the_top

    def follow_pallet(self, at: float, stamp: float | None) -> None:
        run, pallet = self.run, self.value(ItemRole.PALLET)
        self.awaits_pallet &= not pallet
        if run is None or pallet == run.pallet:
            return
        if not run.pallet or run.cut_by(at, stamp) <= PALLET_LAG:
            run.pallet = pallet or run.pallet
        elif pallet or not self.is_routed(run.program):
            self._leave(at, stamp)
            self.awaits_pallet = not pallet

    def follow_program(self, at: float, stamp: float | None) -> None:
        run, named = self.run, self.named
        if run and named.program:
            self._follow(run, named, at, stamp)
        if self.parting and named.kind is ProgramKind.SCHEDULER:
            self.parting.has_returned = True

    def pass_time(self, at: float, stamp: float | None, is_running: bool) -> None:
        run, parting, named = self.run, self.parting, self.named
        cut = run.cut_by(at, stamp) if run else 0
        if run and cut > PALLET_LAG:
            run.is_tentative = False
        # Names come one by one, so only a pair that has lasted shows who calls whom.
        if run and cut - run.named_at > NAME_LAG and named.kind is ProgramKind.ROUTED and named.program == named.call:
            self.scheduler = named.main
        if parting and is_running:
            waited, stays = parting.run.lasted(at, stamp), self._is_on_its_pallet()
            if parting.has_returned and not stays:
                is_known = waited > RESET_LAG
            else:
                is_known = cut > PALLET_LAG if run and stays else waited > PALLET_LAG
            if is_known:
                self._decide(at, stamp)

    def doubt_parting(self, at: float, stamp: float | None, is_alarm: bool) -> None:
        """A stop that is told just after a program was left may be the reason for that."""
        if (parting := self.parting) and parting.run.lasted(at, stamp) <= RESET_LAG:
            parting.is_clear &= not is_alarm and not parting.has_returned and not self._is_on_its_pallet()
            parting.is_broken_off |= is_alarm

    def give_up_parting(self, at: float, stamp: float | None) -> None:
        if self.parting:
            self.parting.is_clear = False
            self._decide(at, stamp)

    def end(self, at: float, stamp: float | None, ending: Ending) -> None:
        """The control has ceased to run any program."""
        if parting := self.parting:
            left, is_at_once = parting.run, parting.run.lasted(at, stamp) <= RESET_LAG
            if parting.has_returned:
                parting.is_clear &= not is_at_once or ending == Ending.COMPLETED
                self._decide(at, stamp)
            elif is_at_once or (self.run and self.run.is_tentative) or self.awaits_pallet:
                # What looked like a boundary was the program's last step.
                self._rejoin(left)
                ending = Ending.STOPPED if parting.is_broken_off and ending == Ending.COMPLETED else ending
            else:
                self.give_up_parting(at, stamp)
        if self.run:
            self._close(self.run, at, ending)
        self.run, self.awaits_pallet = None, False

    def _follow(self, run: ProgramRun, named: Named, at: float, stamp: float | None) -> None:
        cut, was_in_a_call = run.cut_by(at, stamp), bool(run.call)
        is_new, is_own = max(at - run.start, cut) <= NAME_LAG, is_same(named.program, run.program)
        run.note_call(named.call or ("" if is_own else named.program), cut)
        if named.kind is ProgramKind.SCHEDULER:
            is_sure = self.is_routed(run.program) and not run.start_seen
            if run.is_tentative or not run.program or (is_new and not is_sure):
                self._withdraw(run, at)
            else:
                self._leave(at, stamp, has_returned=True)
        elif is_own:
            return
        elif not run.program:
            run.program, run.call = named.program, named.call
        elif named.kind is ProgramKind.ROUTED and not is_new and not self.is_routed(run.program):
            self._come_to_a_routed_program(run, named, at, stamp, was_in_a_call)
        elif (
            named.kind is not ProgramKind.ROUTED
            and named.call
            and (named.kind is ProgramKind.OTHER or self.is_routed(run.program))
        ):
            return  # A subprogram or a macro.
        elif is_new or (named.kind is ProgramKind.ROUTED and run.start_seen and cut <= PALLET_LAG):
            run.program, run.call = named.program, named.call
        elif named.kind is not ProgramKind.OTHER or run.just_held_by(cut) == PROGRAM_STOPPED:
            self._leave(at, stamp)

    def _come_to_a_routed_program(
        self, run: ProgramRun, named: Named, at: float, stamp: float | None, was_in_a_call: bool
    ) -> None:
        """From one that no operation names: a scheduler, a macro, or a part that is not known here."""
        is_short = run.cut_by(at, stamp) <= PALLET_LAG
        if run.is_from_the_top and not named.main and run.program == run.begun_as:
            self.scheduler = run.program
        is_caller = is_same(run.program, named.main or self.scheduler)
        may_be_inside = not run.start_seen and (was_in_a_call or not is_caller)
        if is_same(named.program, run.begun_as) or (is_short and may_be_inside):
            run.program, run.is_tentative = named.program, False
            return
        if is_short or (is_caller and run.longest_call_seconds <= PALLET_LAG):
            self._withdraw(run, at)
        else:
            self._leave(at, stamp)
            self.give_up_parting(at, stamp)
        self.was_between_programs = not may_be_inside

    def _leave(self, at: float, stamp: float | None, has_returned: bool = False) -> None:
        if self.parting:
            self._decide(at, stamp)
        run = self.run
        assert run
        cut = run.cut_by(at, stamp)
        held_by, is_alarmed = run.just_held_by(cut), run.has_alarm or cut <= run.alarmed_until
        is_clear = held_by in ("", WAIT) and not is_alarmed and self._has_done_the_work(run, cut, has_returned)
        run.turn(False, at, stamp)
        self.parting = Parting(run, has_returned, is_clear, is_broken_off=is_alarmed or held_by == PROGRAM_STOPPED)
        self.run, self.was_between_programs = None, True

    def _has_done_the_work(self, run: ProgramRun, cut: float, has_returned: bool) -> bool:
        """A scheduler that is started anew, perhaps in a gap, may only carry the half-cut part away."""
        if not run.start_seen:
            return has_returned or self.is_routed(run.program)
        return not self._is_resumed(run) or (has_returned and cut > PALLET_LAG)

    def _is_resumed(self, run: ProgramRun) -> bool:
        return bool(self.unfinished) and self.unfinished == (run.pallet or run.program)

    def _decide(self, at: float, stamp: float | None) -> None:
        parting, run = self.parting, self.run
        assert parting
        left, stays = parting.run, self._is_on_its_pallet()
        is_again = run is not None and is_same(run.program, left.program)
        if is_again and (stays or not (left.pallet or parting.has_returned)):
            self._rejoin(left)
            return
        if stays:
            # More is cut on the same pallet, so only the routing can tell that the load's own program is through.
            is_next_face = run is not None and all(program_key(one.program) in self.of_faces for one in (left, run))
            parting.is_clear &= is_next_face or (parting.has_returned and (run is None or self.is_routed(left.program)))
        elif run and not left.pallet:
            parting.is_clear &= not is_again or run.start - left.since >= QUICKEST_PALLET_CHANGE
            parting.is_clear &= parting.has_returned or self.is_routed(left.program)
        elif run and run.call and is_again and self.named.kind is ProgramKind.MAIN:
            self._recognise_scheduler(left, run)
        if self.scheduler and is_same(left.program, self.scheduler) and left.longest_call_seconds <= PALLET_LAG:
            left.is_tentative, parting.is_clear = True, False
        self.parting, self.says_completed = None, self.says_completed or parting.is_clear
        self._close(left, left.since, Ending.COMPLETED if parting.is_clear else Ending.STOPPED)

    def _recognise_scheduler(self, left: ProgramRun, run: ProgramRun) -> None:
        """Without the routings, by a main program that goes from pallet to pallet and leaves the work to one call."""
        if left.longest_call_seconds >= NEARLY_ALL * left.seconds:
            self.scheduler, left.program, run.program = left.program, left.longest_call, run.call

    def _rejoin(self, left: ProgramRun) -> None:
        if run := self.run:
            left = replace(left, seconds=left.seconds + run.seconds, since=run.since, stamp=run.stamp)
            left.cutting, left.held_by, left.has_alarm = run.cutting, run.held_by, left.has_alarm or run.has_alarm
            left.alarmed_until = max(left.alarmed_until, left.seconds - run.seconds + run.alarmed_until)
        self.run, self.parting = left, None

    def _withdraw(self, run: ProgramRun, at: float) -> None:
        run.turn(False, at, None)
        run.is_tentative, self.run = True, None
        if self.parting is None:
            self._close(run, at, Ending.STOPPED)

    def _close(self, run: ProgramRun, at: float, ending: Ending) -> None:
        run.note_call("", run.seconds)
        has_called = run.longest_call_seconds > PALLET_LAG and not self.is_routed(run.program)
        owes_a_call = self._is_resumed(run) and bool(run.program) and run.program == self.unfinished_caller
        # It may be a scheduler that is not known yet, and that has ended without going back to the part.
        if ending == Ending.COMPLETED and owes_a_call and not has_called:
            ending = Ending.STOPPED
        run.end, run.ending = max(run.start, at), ending
        self.ended.append(run)
        if run.counts:
            self.unfinished = "" if ending == Ending.COMPLETED else run.pallet or run.program
            self.unfinished_caller = run.program if has_called or owes_a_call else ""

    def _is_on_its_pallet(self) -> bool:
        assert self.parting
        pallet = self.parting.run.pallet
        return bool(pallet) and self.values.get(ItemRole.PALLET, pallet) == pallet
