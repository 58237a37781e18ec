"""Booking what the machines really did on their own."""

from collections import Counter
from collections.abc import Collection, Mapping
from dataclasses import replace
from datetime import timedelta

from planning.models import Load
from planning.models.fields import TEXT_LENGTH
from planning.rulebook.replanning import MACHINE_DRIFT
from planning.rulebook.saying import Refused, say, shortened
from shopfloor.bookings.disturbances.breakdowns import break_off
from shopfloor.bookings.disturbances.stops import stop_trip
from shopfloor.bookings.entry import Entry
from shopfloor.bookings.steps import machine
from shopfloor.bookings.steps.times import likely_start
from shopfloor.floor.agenda import loads_taken_as_cut, run_in_force
from shopfloor.floor.floor import Floor
from shopfloor.floor.night.reckoning import evening_run
from shopfloor.floor.night.report import NightTrip
from shopfloor.floor.night.unanswered import Morning, unconfirmed_night
from shopfloor.floor.reported import runs_of
from shopfloor.floor.trips import BookedTrip, trip_of
from shopfloor.models import Booking, PlanTask

Deviation, Kind = Booking.Deviation, Booking.Kind
MADE, RUNNING, STOPPED, NOT_RUN = "made", "running", "stopped halfway", "not run"
COUNTED = {RUNNING: "bookings.count_running", STOPPED: "bookings.count_stopped"}
PROGRESS = (NOT_RUN, RUNNING, MADE)
Answers = Mapping[NightTrip, str]  # Face by face.


def confirm_night(
    entry: Entry,
    made: Collection[int] | None = None,
    running: int | None = None,
    reason: str = "",
    also_running: Collection[int] = (),
    stopped: Collection[int] = (),
    not_run: Collection[int] | None = None,
    cut_on: Mapping[str, str] | None = None,
    preset: Collection[int] = (),
) -> None:
    """Book the loads that the night `made`, and the one still `running`. Without `made`, all went as expected.

    Those that further machines are still cutting are `also_running`, and those that broke off halfway are `stopped`.
    The others were not run, unless `not_run` names those: the rest then stays on the list.
    A trip that stopped may have faces in each list. One face that is `running` says so of its whole trip.
    An answer that a page had `preset` holds only while nothing has been reported against it.
    """
    morning = unconfirmed_night(Floor(entry.cell), entry.calendar, entry.now)
    if morning is None:
        raise Refused(say("bookings.no_night_to_confirm"), "nothing_to_confirm")
    if made is None and not stopped and not_run is None:
        answers = as_listed(morning)
    else:
        named = {MADE: made, RUNNING: [running, *also_running], STOPPED: stopped, NOT_RUN: not_run}
        said = [(pk, outcome) for outcome, pks in named.items() for pk in pks or () if pk]
        answers = as_said(entry, morning, said, "" if not_run is not None else NOT_RUN, cut_on or {})
    refuse_if_outdated(answers, preset)
    deviation = night_deviation(answers)
    reason = reason or (morning.alarm if deviation == Deviation.STOPPED else "")
    book_outcomes(entry, morning, answers, reason)
    counts, is_whole = Counter(answers.values()), morning.night and len(answers) == len(morning.loads)
    told = [say(code, count=counts[outcome]) for outcome, code in COUNTED.items() if counts[outcome]]
    told.insert(0, say("bookings.count_made", count=counts[MADE], asked=len(answers)))
    text = say("bookings.night_confirmed" if is_whole else "bookings.confirmed", counts=told)
    entry.note(Kind.CONFIRM_NIGHT if is_whole else Kind.ANSWER, text, reason=reason, deviation=deviation)
    has_moved = any(one not in morning.loads for one in answers)
    if deviation or has_moved or not plan_agrees(entry, morning):
        entry.replan = text


def as_listed(morning: Morning) -> Answers:
    if unknown := [one.trip.name for one in morning.in_doubt]:
        raise Refused(say("bookings.needs_answer", loads=unknown), "needs_answer")
    return {one: one.expected for one in morning.loads}


def refuse_if_outdated(answers: Answers, preset: Collection[int]) -> None:
    troubled = (one for one in answers if (one.doubt or one.expected == STOPPED) and answers[one] != one.expected)
    if names := [one.load.name for one in troubled if one.load.pk in preset]:
        raise Refused(say("bookings.list_changed_for", loads=names), "stale_night")


def as_said(
    entry: Entry, morning: Morning, said: Collection[tuple[int, str]], otherwise: str, cut_on: Mapping[str, str]
) -> Answers:
    """A page that has been open for a while may name loads that have been booked since. They count once."""
    outcomes, listed = dict(said), {one.load.pk for one in morning.loads}
    states = {MADE: (Load.State.MACHINED, Load.State.DONE), RUNNING: (Load.State.RUNNING,)}
    others = dict(entry.cell.loads.filter(pk__in=outcomes.keys() - listed).values_list("pk", "state"))
    is_stale = any(pk not in listed and others.get(pk) not in states.get(outcome, ()) for pk, outcome in said)
    if is_stale or len(outcomes) < len(said) or not (otherwise or listed & outcomes.keys()):
        raise Refused(say("bookings.list_changed"), "stale_night")
    answers: dict[NightTrip, str] = {}
    for one in morning.trips:
        code = next(filter(None, (cut_on.get(str(load.pk)) for load in one.trip)), None)
        unnamed = RUNNING if any(outcomes.get(load.pk) == RUNNING for load in one.trip) else otherwise
        answers |= {face: outcomes.get(face.load.pk, unnamed) for face in on_its_machine(entry, one, code).faces}
    return {face: outcome for face, outcome in answers.items() if outcome}


def on_its_machine(entry: Entry, listed: NightTrip, code: str | None) -> NightTrip:
    return replace(listed, machine=entry.cell.machines.named(code).number) if code else listed


def night_deviation(answers: Answers) -> str:
    """A machine that is behind but still cutting was slow. One that stands with work left has stopped."""
    if STOPPED in answers.values():
        return Deviation.STOPPED
    gains = {one: PROGRESS.index(outcome) - PROGRESS.index(one.reckoned) for one, outcome in answers.items()}
    behind = {one.machine for one, gain in gains.items() if gain < 0}
    if behind - {one.machine for one, outcome in answers.items() if outcome == RUNNING}:
        return Deviation.STOPPED
    return Deviation.LATE if behind else Deviation.EARLY if any(gains.values()) else ""


def book_outcomes(entry: Entry, morning: Morning, answers: Answers, reason: str = "") -> None:
    """Times that were booked or seen go first, and those that are reckoned fit in between."""
    trips: dict[NightTrip, dict[Load, str]] = {}
    for face, outcome in answers.items():
        trips.setdefault(replace(morning.of(face.load) or face, machine=face.machine), {})[face.load] = outcome
    outcomes = {one: of_the_trip(faces.values()) for one, faces in trips.items()}
    for one, outcome in outcomes.items():
        if outcome != NOT_RUN and one.trip.started_at and one.trip.machine != one.machine and not one.cut_at:
            machine.take_back_start(entry, one.trip)
    floor, listed = Floor(entry.cell), [one.trip for one in morning.trips]
    cutting = Counter(one.machine for one, outcome in outcomes.items() if outcome == RUNNING)
    for own in floor.at_each:
        number, others = own.machine.number, (one for one, outcome in outcomes.items() if outcome != NOT_RUN)
        if cutting[number] + (own.running is not None and own.running not in listed) > 1:
            code = "bookings.one_running_each" if floor.machines.several else "bookings.one_running"
            raise Refused(say(code), "stale_night")
        if own.running in listed and any(one.machine == number and one.trip != own.running for one in others):
            machine.set_aside(entry, own.running)
    for one in sorted(trips, key=lambda one: turn_of(one, outcomes[one])):
        book_outcome(entry, one, trips[one], reason, is_next=not cutting[one.machine])


def of_the_trip(of_its_faces: Collection[str]) -> str:
    """A face that is made does not leave the machine before the others."""
    return next(outcome for outcome in (RUNNING, STOPPED, MADE, NOT_RUN) if outcome in of_its_faces)


def turn_of(listed: NightTrip, outcome: str) -> tuple[bool, ...]:
    """One that was not run frees its time first."""
    return outcome != NOT_RUN, not (listed.cut_at or listed.trip.started_at), outcome == RUNNING


def book_outcome(
    entry: Entry, listed: NightTrip, faces: Mapping[Load, str], reason: str = "", is_next: bool = False
) -> None:
    """Of one trip. Those of its `faces` that have no answer stay on the list."""
    for load in listed.trip:
        load.refresh_from_db(fields=["state", "started_at", "expected_end"])
    made, stopped, not_run = (
        listed.trip.only(load for load in faces if faces[load] == outcome) for outcome in (MADE, STOPPED, NOT_RUN)
    )
    begun = listed.trip.only(load for load in faces if load not in not_run)
    for run in (run for run in runs_of(listed.trip) if listed.cut_at and not run.settled):
        own = next((load.pk for load in begun if load.pk == run.load_id), begun.pk) if begun else None
        entry.update(run, doubt="", certain=bool(own), load_id=own, settled=run.end is not None)
    if not_run:
        was_not_run(entry, not_run)
    if not begun:
        return
    for load in begun:
        load.refresh_from_db(fields=["expected_end"])
    if RUNNING in faces.values():
        still_running(entry, listed, begun)
        return
    has_begun(entry, listed, begun)
    if made:
        is_seen, rest = listed.expected == MADE and listed.cut_at and not stopped, len(trip_of(made.lead)) - len(made)
        due = (made.started_at or entry.now) + made.length if rest else listed.end if is_seen else made.running_until
        machine.end(entry, trip_of(made.lead).only(made), min(entry.now, due), is_sure=True)
    if stopped:
        stopped.lead.refresh_from_db(fields=["started_at"])
        cause = say("bookings.night_stop_because" if reason else "bookings.night_stop", reason=reason)
        left = None if listed.left is None else listed.left - (not_run.length if not_run else timedelta())
        to_go = stopped.length / 2 if left is None else max(timedelta(), min(left, stopped.length))
        stop_trip(entry, stopped, shortened(cause, TEXT_LENGTH), is_next, to_go, is_guess=left is None)


def was_not_run(entry: Entry, trip: BookedTrip) -> None:
    if trip.started_at and len(trip) == len(trip_of(trip.lead)):
        machine.wear_tools(entry, trip, -1)
        break_off(entry, trip)
    for load in trip:
        if load.started_at:
            load.refresh_from_db(fields=["expected_end"])
            machine.pass_over(entry, load)
        entry.note(Kind.ANSWER, say("bookings.not_run", load=load.name), load)


def has_begun(entry: Entry, listed: NightTrip, trip: BookedTrip) -> None:
    if trip.started_at is None or trip.machine != listed.machine:
        start = listed.start if listed.cut_at else likely_start(entry, trip, listed.machine, listed.start)
        machine.begin(entry, trip, listed.machine, start, is_over=True)


def still_running(entry: Entry, listed: NightTrip, trip: BookedTrip) -> None:
    if trip.state != Load.State.RUNNING or trip.machine != listed.machine:
        machine.begin(entry, trip, listed.machine, min(entry.now, listed.start))
    if listed.expected == RUNNING and listed.end > trip.running_until and trip == listed.trip:
        entry.update_all(trip, expected_end=listed.end)
    entry.note(Kind.ANSWER, say("bookings.still_running", load=trip.name), trip.lead)


def plan_agrees(entry: Entry, morning: Morning) -> bool:
    """Whether the plan in force is the evening's with nothing left over, or one that took the night as made."""
    overdue = entry.steps(kind__in=PlanTask.MACHINE_KINDS, start__lt=entry.now - MACHINE_DRIFT)
    if morning.night is None or overdue.exists() or loads_taken_as_cut(entry.steps()).exists():
        return False
    in_force = run_in_force(entry.cell)
    presumed = entry.cell.plan_runs.filter(pk=in_force or 0, started_at__gte=morning.night.morning).exists()
    return presumed or in_force == evening_run(Floor(entry.cell), morning.night)
