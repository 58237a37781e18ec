"""Books the starts and ends that a machine's runs make clear, and words a question for each that they leave open."""

from datetime import datetime, timedelta
from typing import Any

from planning.models import Load
from planning.rulebook.saying import Refused, say
from planning.rulebook.spellings import program_key
from planning.rulebook.transitions.obstacles import is_down, to_be_cut_on
from shopfloor.bookings.book import Action, book
from shopfloor.bookings.routine.work import do_work, start_as_seen
from shopfloor.floor.floor import Floor
from shopfloor.floor.reported import LEAST_IF_GUESSED, LEAST_IF_NAMED, runs_of, seems_through, time_spent, unseen_time
from shopfloor.floor.trips import BookedTrip
from shopfloor.link.runs.matching import Match
from shopfloor.models import Booking, MachineLink, MachineRun
from shopfloor.mtconnect.control import Cause, Ending

Kind = Booking.Kind
PROOF = timedelta(minutes=1)  # Of cutting. What stops sooner is a false start.
WORTH_ASKING = timedelta(minutes=5)  # About a run of no known load, once the machine has gone on to the next.
ASKED_FOR = timedelta(days=7)
MOST_LOOKED_AT = 30  # Keeps the lock short where nobody answers.
MOST_UNSEEN = 1.5  # Times a load's minutes. Past that, a gap may have hidden a change of loads.
VERDICT = ("load_id", "certain", "settled", "doubt")


def settle_runs(link: MachineLink, now: datetime, is_quiet: bool = False) -> bool:
    """Call it under the cell's lock. Says whether anything came of it.

    It `is_quiet` where only time has passed, which can change nothing but prove a run that is under way.
    """
    runs = link.cell.machine_runs.filter(machine=link.machine)
    unsettled, newest = runs.filter(settled=False), runs.values_list("pk", flat=True).last()
    anything = bool(unsettled.filter(end__lt=now - ASKED_FOR).update(settled=True, doubt=""))
    latest = unsettled.filter(end=None, certain=False) if is_quiet else unsettled.reverse()[:MOST_LOOKED_AT]
    for run in list(latest)[::-1]:
        run.refresh_from_db()
        before = [getattr(run, name) for name in VERDICT]
        if not run.settled:
            Settling(link, run, now, is_newest=run.pk == newest).settle()
        if before != [getattr(run, name) for name in VERDICT]:
            run.save(update_fields=[*VERDICT, "doubt_said"])
            anything = True
    return anything


def in_words(length: timedelta) -> str:
    seconds = length.total_seconds()
    return say("link.seconds", seconds=seconds) if seconds < 60 else say("link.minutes", minutes=length)


class Settling:
    def __init__(self, link: MachineLink, run: MachineRun, now: datetime, is_newest: bool) -> None:
        self.link, self.run, self.is_newest = link, run, is_newest
        self.floor = Floor(link.cell, link.machine)
        self.match = Match(link, self.floor, run, now)

    def settle(self) -> None:
        run = self.run
        run.doubt = ""
        if run.program and program_key(run.program) in map(program_key, self.link.other_programs):
            self.dismiss()
        elif (load := self.match.load) and self.is_proven(load):
            self.take_as(load)
        else:
            run.load = None
            if load is None and (run.cut >= PROOF or run.completed):
                run.doubt = self.match.why_none
            elif run.end:
                run.doubt = say("link.broke_just_then") if run.ending == Ending.LOST else say("link.false_start")
        if not run.settled and run.end and self.is_overtaken:
            self.dismiss()

    def dismiss(self) -> None:
        run = self.run
        run.settled, run.doubt, run.load = True, "", run.load if run.certain else None

    def is_proven(self, load: Load) -> bool:
        goes_on = load.state == Load.State.RUNNING and (not self.run.start_seen or bool(self.match.earlier_runs(load)))
        return self.run.certain or goes_on or self.run.cut >= min(PROOF, load.length / 4)

    @property
    def is_overtaken(self) -> bool:
        """Too little came of it to keep asking."""
        run = self.run
        if self.is_newest or run.certain:
            return False
        return run.cut < (PROOF if run.completed else run.load.length / 4 if run.load else WORTH_ASKING)

    def take_as(self, load: Load) -> None:
        run, earlier = self.run, self.match.earlier_runs(load)
        run.load = load
        MachineRun.objects.filter(pk__in=[one.pk for one in earlier]).update(settled=True, doubt="")
        is_here = load.started_at is not None and load.machine == run.machine
        if load.state in Load.TO_CUT and not run.certain and not (is_here and load.state == Load.State.RUNNING):
            self.start(load, next((one for one in earlier if not one.certain and one.machine == run.machine), run))
        elif load.state in Load.TO_START and not load.is_set_aside:
            self.after_it_was_taken_back(load)
        elif not is_here or load.state not in Load.TO_CUT:
            run.settled = run.end is not None
        if load.machine == run.machine and (load.state == Load.State.RUNNING or (load.is_set_aside and run.certain)):
            run.certain = True
            if run.end and not run.settled:
                self.end(load)

    def start(self, load: Load, first: MachineRun) -> None:
        if not (first.start_seen or self.is_clear_after_the_gap(load, first)):
            self.run.doubt = say("link.start_in_gap")
        elif self.book_start(load, first.start):
            self.run.certain = True
            load.machine_runs.filter(pk__gte=first.pk, pk__lt=self.run.pk).update(certain=True)

    def is_clear_after_the_gap(self, load: Load, first: MachineRun) -> bool:
        if self.match.is_sure_of(load) and (self.match.pallet or self.run.completed):
            return True
        return self.follows_a_lost_load(load, first)

    def follows_a_lost_load(self, load: Load, first: MachineRun) -> bool:
        """The gap began in the running load, and has hidden nothing but its end."""
        runs = runs_of(self.floor.running) if self.floor.running and load not in self.floor.running else []
        lost_at = runs[-1].end if runs and runs[-1].ending == Ending.LOST else None
        return bool(lost_at and (self.match.is_sure_of(load) or not unseen_time(self.link, load, lost_at, first.start)))

    def book_start(self, load: Load, at: datetime) -> bool:
        """A machine that is seen to cut one load has left the one before, finished or not."""
        floor, run, running = self.floor, self.run, self.floor.running
        run.doubt = to_be_cut_on(floor, load)
        if floor.breakdown and at >= floor.breakdown.start:
            run.doubt = run.doubt or is_down(floor)
        if running and not self.has_left(running, load):
            run.doubt = run.doubt or say("link.still_running", load=running.name)
        is_over = run.end is not None
        return not run.doubt and self.book(
            Kind.START_LOAD, load, at, start_as_seen, number=run.machine, is_over=is_over
        )

    def has_left(self, running: BookedTrip, load: Load) -> bool:
        """For `load`. One that seems through has a question of its own, whose answer books its end."""
        is_sure = self.match.is_sure_of(load) and not seems_through(self.link, running, runs_of(running))
        return is_sure or self.follows_a_lost_load(load, self.run)

    def after_it_was_taken_back(self, load: Load) -> None:
        """By an undo, or because an operator has stopped it."""
        run = self.run
        if load.stopped_at and run.cutting_since and run.cutting_since > load.stopped_at:
            self.book_start(load, run.cutting_since)
        cuts_on = run.cutting_since and self.link.answers and not load.stopped_by
        if load.state != Load.State.RUNNING and (run.completed or cuts_on):
            run.doubt = run.doubt or say("link.start_taken_back", load=load.name)
        elif run.end:
            run.settled = True

    def end(self, load: Load) -> None:
        run, runs = self.run, [*self.match.earlier_runs(load), self.run]
        assert run.end
        assert load.started_at
        spent, least = time_spent(load, runs), LEAST_IF_NAMED if self.match.is_named else LEAST_IF_GUESSED
        times = {"spent": in_words(spent), "whole": in_words(load.length)}
        if run.ending == Ending.LOST:
            is_back = not self.is_newest or self.link.cause != Cause.UNKNOWN
            run.doubt = say("link.end_not_seen", **times) if is_back else ""
        elif not run.completed:
            run.doubt = say("link.not_completed", **times)
        elif spent < least * load.length:
            run.doubt = say("link.completed_soon", **times)
        elif spent > MOST_UNSEEN * load.length and not all(one.start_seen for one in runs):
            run.doubt = say("link.gap_hides_change")
        else:
            at = max(run.end, load.started_at)
            run.settled = self.book(Kind.END_LOAD, load, at, do_work, kind=Kind.END_LOAD, anyway=True)

    def book(self, kind: str, load: Load, at: datetime, action: Action, /, **arguments: Any) -> bool:
        """Under a key of its own, so that what somebody has undone is not booked again."""
        key = f"machine run {self.run.pk} {kind} {at.isoformat()}"
        try:
            book(self.link.cell, Booking.MACHINE, action, key, load=load.pk, at=at, **arguments)
        except Refused as refusal:
            self.run.doubt = refusal.message
            return False
        load.refresh_from_db()
        return True
