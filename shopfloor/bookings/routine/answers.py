"""The operator says what a run was, where a linked machine's report left that open."""

from datetime import timedelta

from planning.models import Load
from planning.rulebook.saying import Refused, say
from planning.rulebook.transitions.obstacles import unless_state
from shopfloor.bookings.disturbances.stops import stop_trip
from shopfloor.bookings.entry import Entry
from shopfloor.bookings.lookup import find_load
from shopfloor.bookings.routine.as_seen import end_as_seen, start_as_seen
from shopfloor.bookings.routine.work import do_work
from shopfloor.bookings.steps.times import move_end
from shopfloor.floor.floor import Floor
from shopfloor.floor.obstacles import refuse_if
from shopfloor.floor.reported import ended_before, faces_begun, runs_of, time_spent
from shopfloor.floor.stay import names
from shopfloor.floor.trips import trip_of, trip_that_cut
from shopfloor.models import Booking, MachineRun

Kind = Booking.Kind
ANSWERS = LOAD, UNFINISHED, NO_LOAD, NEVER_A_LOAD = "load", "unfinished", "no-load", "never-a-load"


def answer(entry: Entry, run: int, answer: str, load: int | None = None) -> None:
    """Say what a machine's run was. `load` books the start, and if the run is over the end, at the machine's times.

    On a tombstone that is about the load's trip, without the faces whose own programs the control has not begun.
    `unfinished` books nothing, or with a `load` that it began and stopped. `no-load` books nothing.
    After `never-a-load` nobody is asked about that program again.
    """
    asked = entry.cell.machine_runs.filter(pk=run, settled=False).first()
    if asked is None:
        raise Refused(say("bookings.settled_meanwhile"), "not_asked")
    floor = Floor(entry.cell, asked.machine)
    if answer == LOAD or (answer == UNFINISHED and load and asked.end):
        _take_as(entry, floor, asked, load or asked.load_id, is_finished=answer == LOAD)
        return
    entry.update(asked, settled=True, doubt="", **({} if asked.certain else {"load_id": None}))
    code = "bookings.run_unfinished" if answer == UNFINISHED else "bookings.run_no_load"
    if answer == NEVER_A_LOAD and asked.program and floor.link:
        entry.update(floor.link, other_programs=sorted({*floor.link.other_programs, asked.program}))
        code = "bookings.run_never_a_load"
    text = say(code, run=asked, time=entry.when(asked.start), where=floor.where)
    entry.note(Kind.ANSWER, text, machine=asked.machine)


def _take_as(entry: Entry, floor: Floor, run: MachineRun, pk: int | None, is_finished: bool) -> None:
    """What has happened is booked, even where the books say that it could not have."""
    if pk is None:
        raise Refused(say("bookings.which_load"), "which_load")
    load = find_load(entry.cell, pk)
    if run.end and is_finished and load == ended_before(floor, run):
        entry.update(run, load_id=load.pk, certain=True, settled=True, doubt="")
        move_end(entry, trip_that_cut(load), run.end)
        text = say("bookings.cut_until", load=load.name, time=entry.when(run.end), where=floor.where)
        entry.note(Kind.ANSWER, text, load)
        return
    refuse_if(unless_state(load, Load.State.CLAMPED, Load.State.RUNNING))
    if floor.link:
        load = next((one for one in trip_of(load) if names(floor.link, run.program, one)), load)
        pk = load.pk
    is_begun = floor.is_cutting(load) or (load.is_set_aside and run.certain and run.load_id == pk)
    entry.update(run, load_id=load.pk, certain=True, settled=run.end is not None, doubt="")
    if not is_begun:
        start_as_seen(entry, pk, run.machine, run.start, is_over=run.end is not None)
        load = find_load(entry.cell, pk)
    if run.end is None:
        entry.note(Kind.ANSWER, say("bookings.run_is_load", run=run, where=floor.where, load=load.name), load)
    elif is_finished and load.face and floor.link:
        made = faces_begun(floor.link, trip := trip_of(load), runs_of(trip))
        end_as_seen(entry, pk, [one.pk for one in made], max(run.end, load.started_at or run.end))
    elif is_finished:
        do_work(entry, Kind.END_LOAD, pk, at=max(run.end, load.started_at or run.end), anyway=True)
    else:
        text, trip = say("bookings.stopped_in_cut"), trip_of(load)
        spent = time_spent(trip, runs_of(trip)) if load.face else run.cut
        stop_trip(entry, trip, text, not floor.running, max(timedelta(), trip.length - spent))
        entry.replan = entry.notes[-1].text
