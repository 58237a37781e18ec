"""Books the starts and ends that a machine's runs make clear, and words a question for each that they leave open."""

from datetime import datetime, timedelta
from typing import Any

from django.db.models import Q

from planning.models import Load
from planning.rulebook.saying import Refused, say
from planning.rulebook.spellings import program_key
from planning.rulebook.transitions.obstacles import is_down, to_be_cut_on
from shopfloor.bookings.book import Action, book
from shopfloor.bookings.routine.as_seen import end_as_seen, start_as_seen
from shopfloor.bookings.routine.work import do_work
from shopfloor.floor.floor import Floor
from shopfloor.floor.reported import (
    LEAST_IF_GUESSED,
    LEAST_IF_NAMED,
    runs_of,
    seems_through,
    stay_of,
    time_spent,
    unseen_time,
)
from shopfloor.floor.stay import Progress
from shopfloor.floor.trips import BookedTrip, trip_of
from shopfloor.link.runs.faces import (
    carry_over,
    doubt_about,
    in_words,
    is_pausing,
    may_lack_a_visit,
    pass_over_the_rest,
    settle_the_rest,
)
from shopfloor.link.runs.matching import Match
from shopfloor.models import Booking, MachineLink, MachineRun
from shopfloor.mtconnect.control import Cause, Ending

Kind = Booking.Kind
PROOF = timedelta(minutes=1)  # Of cutting. What stops sooner is a false start.
WORTH_ASKING = timedelta(minutes=5)  # About a run of no known load, once the machine has gone on to the next.
ASKED_FOR = timedelta(days=7)
BETWEEN_CLAMPS = timedelta(minutes=2)  # Of faces that are booked one by one.
MOST_LOOKED_AT = 30  # Keeps the lock short where nobody answers.
MOST_UNSEEN = 1.5  # Times a load's minutes. Past that, a gap may have hidden a change of loads.
VERDICT = ("load_id", "certain", "settled", "doubt")


def settle_runs(link: MachineLink, now: datetime, is_quiet: bool = False) -> bool:
    """Call it under the cell's lock. Says whether anything came of it.

    It `is_quiet` where only time has passed, which can only prove a run that is under way, or end a pause.
    """
    runs = link.cell.machine_runs.filter(machine=link.machine)
    unsettled, newest = runs.filter(settled=False), runs.values_list("pk", flat=True).last()
    anything = bool(unsettled.filter(end__lt=now - ASKED_FOR).update(settled=True, doubt=""))
    undecided = Q(end=None, certain=False) | Q(end__isnull=False, certain=True, doubt="", load__face__gt="")
    latest = unsettled.filter(undecided) if is_quiet else unsettled.reverse()[:MOST_LOOKED_AT]
    for run in list(latest)[::-1]:
        run.refresh_from_db()
        before = [getattr(run, name) for name in VERDICT]
        if not run.settled:
            Settling(link, run, now, is_newest=run.pk == newest).settle()
        if before != [getattr(run, name) for name in VERDICT]:
            run.save(update_fields=[*VERDICT, "doubt_said"])
            anything = True
    return settle_the_rest(link, now) or anything


class Settling:
    def __init__(self, link: MachineLink, run: MachineRun, now: datetime, is_newest: bool) -> None:
        self.link, self.run, self.now, self.is_newest = link, run, now, is_newest
        self.floor = Floor(link.cell, link.machine)
        carry_over(self.floor, run)
        self.match, self.was_asked = Match(link, self.floor, run, now), bool(run.doubt)

    def settle(self) -> None:
        run = self.run
        run.doubt = ""
        if run.program and program_key(run.program) in map(program_key, self.link.other_programs):
            self.dismiss()
        elif (load := self.match.load) and (trip := self.match.trip) and self.is_proven(load, trip):
            self.take_as(load, trip)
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

    def is_proven(self, load: Load, trip: BookedTrip) -> bool:
        """A program that skips its face is over too soon to count."""
        run = self.run
        goes_on = load.state == Load.State.RUNNING and (not run.start_seen or self.was_begun(load, trip))
        return run.certain or goes_on or run.cut >= min(PROOF, self.match.length(load) / 4)

    def was_begun(self, load: Load, trip: BookedTrip) -> bool:
        return any(run.load_id == load.pk for run in self.match.earlier_runs(trip))

    @property
    def is_overtaken(self) -> bool:
        """Too little came of it to keep asking."""
        run = self.run
        if self.is_newest or run.certain:
            return False
        return run.cut < (PROOF if run.completed else self.match.length(run.load) / 4 if run.load else WORTH_ASKING)

    def take_as(self, load: Load, trip: BookedTrip) -> None:
        run, earlier = self.run, self.match.earlier_runs(trip)
        run.load = load
        MachineRun.objects.filter(pk__in=[one.pk for one in earlier]).update(settled=True, doubt="")
        is_here = load.started_at is not None and load.machine == run.machine
        if load.state in Load.TO_CUT and not run.certain and not (is_here and load.state == Load.State.RUNNING):
            first = next((one for one in earlier if not one.certain and one.machine == run.machine), run)
            self.start(load, trip, first)
        elif load.state in Load.TO_START and not load.is_set_aside:
            self.after_it_was_taken_back(load, trip)
        elif not is_here or load.state not in Load.TO_CUT:
            run.settled = run.end is not None
        if load.machine == run.machine and (load.state == Load.State.RUNNING or (load.is_set_aside and run.certain)):
            run.certain = True
            if run.end and not run.settled:
                (self.end_faces if load.face else self.end)(load)

    def start(self, load: Load, trip: BookedTrip, first: MachineRun) -> None:
        if not (first.start_seen or self.is_clear_after_the_gap(trip, first)):
            self.run.doubt = say("link.start_in_gap")
        elif may_lack_a_visit(self.floor, trip, first.start):
            self.run.doubt = say("link.visit_not_booked", pallet=trip.pallet)
        elif self.was_asked and len(trip) < len(self.floor.trip_of(load)):
            self.run.doubt = say("link.clamps_booked_since", pallet=trip.pallet)
        elif not self.is_being_clamped(trip, first) and self.book_start(load, trip, first.start):
            self.run.certain = True
            MachineRun.objects.filter(load__in=trip.loads, pk__gte=first.pk, pk__lt=self.run.pk).update(certain=True)

    def is_being_clamped(self, trip: BookedTrip, first: MachineRun) -> bool:
        """In the books, which are catching up. Once its start is booked, no more faces can be."""
        if not (trip.lead.face and trip.clamped_at) or self.run.end:
            return False
        has_room = any(face.load is None for face in self.floor.faces.values() if face.pallet == trip.pallet)
        return has_room and max(first.start, self.now - BETWEEN_CLAMPS) < trip.clamped_at

    def is_clear_after_the_gap(self, trip: BookedTrip, first: MachineRun) -> bool:
        if self.match.is_sure_of(trip) and (self.match.pallet or self.run.completed):
            return True
        return self.follows_a_lost_trip(trip, first)

    def follows_a_lost_trip(self, trip: BookedTrip, first: MachineRun) -> bool:
        """The gap began in the running trip, and has hidden nothing but its end."""
        runs = runs_of(self.floor.running) if self.floor.running and trip.lead not in self.floor.running else []
        lost_at = runs[-1].end if runs and runs[-1].ending == Ending.LOST else None
        return bool(lost_at and (self.match.is_sure_of(trip) or not unseen_time(self.link, trip, lost_at, first.start)))

    def book_start(self, load: Load, trip: BookedTrip, at: datetime) -> bool:
        """A machine that is seen to cut one trip has left the one before, finished or not."""
        floor, run, running = self.floor, self.run, self.floor.running
        if running and pass_over_the_rest(self.link, floor, at):
            running = None
        run.doubt = next(filter(None, (to_be_cut_on(floor, one) for one in trip)), "")
        if floor.breakdown and at >= floor.breakdown.start:
            run.doubt = run.doubt or is_down(floor)
        if running and not self.has_left(running, trip):
            run.doubt = run.doubt or say("link.still_running", load=running.name)
        how: dict[str, Any] = {"number": run.machine, "is_over": run.end is not None}
        if clamped_since := [one.pk for one in floor.trip_of(load) if one not in trip]:
            how["without"] = clamped_since
        return not run.doubt and self.book(Kind.START_LOAD, load, at, start_as_seen, **how)

    def has_left(self, running: BookedTrip, trip: BookedTrip) -> bool:
        """For `trip`. One that may have completed unsaid has a question of its own, whose answer books its end."""
        runs = runs_of(running)
        is_asked = seems_through(self.link, running, runs) and not (running.lead.face and runs[-1].completed)
        return (self.match.is_sure_of(trip) and not is_asked) or self.follows_a_lost_trip(trip, self.run)

    def after_it_was_taken_back(self, load: Load, trip: BookedTrip) -> None:
        """By an undo, or because an operator has stopped it."""
        run = self.run
        if load.stopped_at and run.cutting_since and run.cutting_since > load.stopped_at:
            self.book_start(load, trip, run.cutting_since)
        cuts_on = run.cutting_since and self.link.answers and not load.stopped_by
        if load.state != Load.State.RUNNING and (run.completed or cuts_on):
            run.doubt = run.doubt or say("link.start_taken_back", load=load.name)
        elif run.end:
            run.settled = True

    def end(self, load: Load) -> None:
        run, runs = self.run, [*self.match.earlier_runs(trip_of(load)), self.run]
        assert run.end
        assert load.started_at
        spent, least = time_spent(load, runs), LEAST_IF_NAMED if self.match.is_named else LEAST_IF_GUESSED
        times = {"spent": in_words(spent), "whole": in_words(load.length)}
        if run.ending == Ending.LOST:
            run.doubt = say("link.end_not_seen", **times) if self.is_back else ""
        elif not run.completed:
            run.doubt = say("link.not_completed", **times)
        elif spent < least * load.length:
            run.doubt = say("link.completed_soon", **times)
        elif spent > MOST_UNSEEN * load.length and not all(one.start_seen for one in runs):
            run.doubt = say("link.gap_hides_change")
        else:
            at = max(run.end, load.started_at)
            run.settled = self.book(Kind.END_LOAD, load, at, do_work, kind=Kind.END_LOAD, anyway=True)

    @property
    def is_back(self) -> bool:
        """From a gap."""
        return not self.is_newest or self.link.cause != Cause.UNKNOWN

    def end_faces(self, load: Load) -> None:
        """Those that are made, unless one that was begun before them is open. The trip goes on with the others."""
        run, trip = self.run, trip_of(load)
        assert run.end
        assert trip.started_at
        stay = stay_of(self.link, trip, [*self.match.earlier_runs(trip), run])
        made = stay.faces_that_are(Progress.MADE)
        ends = self.link.cell.bookings.filter(kind=Kind.END_LOAD, who=Booking.MACHINE, load__in=made.loads)
        if share := stay.unclear:
            is_in_order = run.completed or not self.link.says_completed
            may_go_on = is_in_order and any(one.has_more_to_come for one in stay.shares)
            waits = may_go_on and self.is_newest and is_pausing(self.link, run, self.now)
            run.doubt = doubt_about(share) if self.is_back and not waits else ""
        elif undone := ends.filter(undone_at__isnull=False, at__gte=trip.started_at).first():
            run.doubt = say("link.end_taken_back", load=undone.load.name if undone.load else trip.name)
        elif made:
            run.save(update_fields=["load", "certain"])  # The booking takes each face's time from its runs.
            at = max(run.end, trip.started_at)
            run.settled = self.book(Kind.END_LOAD, load, at, end_as_seen, faces=[one.pk for one in made])
        else:
            run.settled = True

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
