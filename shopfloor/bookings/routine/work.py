"""Books steps of the plan, or work on a load whether or not the plan has it."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import datetime, timedelta

from planning.models import Load
from planning.rulebook.saying import Refused, paragraph, say
from planning.rulebook.transitions.obstacles import unless_state
from shopfloor.bookings.book import AlreadyBooked
from shopfloor.bookings.disturbances import breakdowns
from shopfloor.bookings.entry import Entry
from shopfloor.bookings.lookup import find_load
from shopfloor.bookings.routine.asked_tasks import booking_past, in_force, off_before_the_start, still_to_book
from shopfloor.bookings.routine.catching_up import catch_up
from shopfloor.bookings.routine.deviation import follow, serves_the_list
from shopfloor.bookings.steps import machine, pallets
from shopfloor.bookings.steps.progress import sentences
from shopfloor.bookings.steps.tool_tasks import do_tool_task
from shopfloor.floor.early import harmless
from shopfloor.floor.floor import Floor
from shopfloor.floor.obstacles import refuse_if
from shopfloor.floor.trips import BookedTrip, trip_of
from shopfloor.models import Booking, PlanTask

Kind = PlanTask.Kind


@dataclass(frozen=True)
class AsDone:
    """What the operator says of the work, beyond that it is done."""

    pallet: int | None = None
    face: str = ""
    quantities: Mapping[str, int] = field(default_factory=dict)  # By a load's id, the parts that were clamped.
    skip: Collection[int] = ()  # The loads that their trip does not cut.
    off_before: Collection[int] = ()  # The loads that came off before their pallet's running trip.

    def of(self, step: PlanTask) -> "AsDone":
        """A step that names a face is done on that one, unless another is said."""
        is_as_shown = step.face and not self.face and self.pallet in (None, step.pallet)
        return replace(self, pallet=step.pallet, face=step.face) if is_as_shown else self

    def with_counts_of(self, steps: Sequence[PlanTask]) -> "AsDone":
        """A clamp is of the parts that its load has now, although another may leave parts behind that fit into it."""
        counts = {str(step.load_id): len(step.load.parts) for step in steps if step.kind == Kind.CLAMP}
        return replace(self, quantities=counts | dict(self.quantities))

    def check_against(self, entry: Entry) -> None:
        """What is said of a load that the booking is not about would be lost, and its count be wrong."""
        clamped = {str(note.load_id) for note in entry.notes if note.kind == Kind.CLAMP}
        cut = {note.pallet for note in entry.notes if note.kind in PlanTask.MACHINE_KINDS}
        for load in (find_load(entry.cell, int(pk)) for pk in self.quantities.keys() - clamped):
            lost_since = self.quantities[str(load.pk)] - len(load.parts)
            if load.state != Load.State.WAITING and not 0 <= lost_since <= len(load.scrapped):
                raise Refused(say("bookings.not_clamped_now", load=load.name), "not_possible")
        for load in (find_load(entry.cell, pk) for pk in self.skip):
            if load.started_at and not cut:
                raise Refused(say("bookings.skipped_too_late", load=load.name), "not_possible")
            if (
                cut
                and load.state != Load.State.WAITING
                and (load.state != Load.State.CLAMPED or load.pallet not in cut)
            ):
                raise Refused(say("bookings.not_on_the_trip", load=load.name), "not_possible")


def do_task(
    entry: Entry,
    task: int | None = None,
    pallet: int | None = None,
    reason: str = "",
    strict: bool = False,
    tasks: Collection[int] = (),
    anyway: bool = False,
    face: str = "",
    quantities: Mapping[str, int] | None = None,
    skip: Collection[int] = (),
    confirmed: bool = False,
) -> None:
    """Book a step of the plan as done, and unless `strict` also the starts, ends and moves that it implies.

    Several `tasks` are booked in the plan's order, all or none; any that are in the books already count once.
    With `anyway`, a task that the plan in force no longer has is booked too, if it is physically possible.
    The start or end of any load is that of its whole trip, apart from the faces to `skip`.
    Work that should wait for a first article must be `confirmed`.
    """
    done, is_first, told = AsDone(pallet, face, quantities or {}, skip), True, []
    try:
        asked = still_to_book(entry, tasks if task is None else [task])
    except AlreadyBooked:
        done.check_against(entry)
        raise
    done = replace(done.with_counts_of(asked), off_before=off_before_the_start(asked, tasks))
    empty = [one for one in asked if one.kind == Kind.CLAMP and one.face and done.quantities.get(str(one.load_id)) == 0]
    unfilled = {one.load_id for one in empty}
    asked = without_faces_left_out([one for one in asked if one.tool or one.load_id not in unfilled], skip)
    asked = with_ends_in_turn(asked) if strict else asked
    for one in empty:
        pallets.leave_empty(entry, one)
        told.append(entry.notes[-1])
    times = machine_times(entry, asked) if tasks else {}
    for place, one in enumerate(asked):
        if went_with_its_trip(entry, one):
            continue
        step = in_force(entry, one, anyway)
        jumps_the_queue = not is_first and step is not None and not spoils_nothing(entry, step)
        if not carry_out(entry, one, step, done.of(one), strict, times.get(one)):
            continue
        told.append(entry.notes[-1])
        may_deviate = is_first or step is None or jumps_the_queue or step.kind in PlanTask.MACHINE_KINDS
        if may_deviate or serves_the_list(entry, step):
            since = sum((later.length for later in asked[place + 1 :]), timedelta())
            follow(entry, None if jumps_the_queue else step, reason, since)
        is_first = False
    done.check_against(entry)
    if empty and not any(one.kind == Kind.UNCLAMP for one in asked):
        pallets.refuse_if_bare(entry, empty[0])
    refuse_if_uncleared(entry, confirmed)
    if len(told) > 1:
        entry.note(Booking.Kind.TASKS, in_short(told), order=told[-1].order, reason=reason)


class NotCleared(Refused):
    def __init__(self, objections: Collection[str]) -> None:
        super().__init__(paragraph(*objections, say("bookings.confirm_uncleared")), "not_cleared")
        self.objections = objections


def refuse_if_uncleared(entry: Entry, confirmed: bool) -> None:
    """Last, so that nobody is asked about what would be refused anyway. Raising takes the writes back."""
    if entry.objections and not confirmed:
        raise NotCleared(dict.fromkeys(entry.objections).keys())


def without_faces_left_out(asked: list[PlanTask], skip: Collection[int]) -> list[PlanTask]:
    """A trip goes without a planned load that is not clamped by then, or that it skips."""
    clamped = {one.load_id for one in asked if one.kind == Kind.CLAMP}
    cuts = [one for one in asked if one.kind in PlanTask.MACHINE_KINDS and one.face]
    started = {one.load_id for one in cuts if one.kind == Kind.START_LOAD}

    def goes(one: PlanTask) -> bool:
        is_there = one.load.state != Load.State.WAITING or one.load_id in clamped
        is_begun = one.load.started_at is not None or one.load_id in started
        return is_there and is_begun and one.load_id not in skip

    going = {(one.kind, one.run_id, one.trip) for one in cuts if goes(one)}
    return [one for one in asked if one not in cuts or goes(one) or (one.kind, one.run_id, one.trip) not in going]


def with_ends_in_turn(asked: list[PlanTask]) -> list[PlanTask]:
    """A running trip ends before the next one starts, although a plan that is behind the books may have it later."""

    def turn(one: PlanTask) -> tuple[int, bool]:
        is_over_first = one.kind == Kind.END_LOAD and one.load.state == Load.State.RUNNING
        starts = (other.pk for other in asked if other.kind == Kind.START_LOAD and other.machine == one.machine)
        return (min([one.pk, *starts]), False) if is_over_first else (one.pk, True)

    return sorted(asked, key=turn)


def went_with_its_trip(entry: Entry, asked: PlanTask) -> bool:
    """This booking has started or ended it already, with another face."""
    is_noted = any((note.kind, note.load_id) == (asked.kind, asked.load_id) for note in entry.notes)
    return bool(asked.face) and asked.kind in PlanTask.MACHINE_KINDS and is_noted


def spoils_nothing(entry: Entry, step: PlanTask) -> bool:
    """By being done ahead of the steps that are planned before it."""
    if step.kind in PlanTask.MACHINE_KINDS or step.tool_setter:
        return True
    return harmless(Floor(entry.cell), step, list(entry.steps(pk__lt=step.pk, tool_setter=False)))


def machine_times(entry: Entry, asked: Sequence[PlanTask]) -> dict[PlanTask, datetime]:
    """An end that is booked with work by hand came on time. So did a change of loads while nobody was there."""
    ends = (one for one in asked if one.kind == Kind.END_LOAD and one.load.state == Load.State.RUNNING)
    end = next((one for one in ends if one.load.running_until < entry.now), None)
    if end is None:
        return {}
    at = end.load.running_until
    if any(one.kind not in PlanTask.MACHINE_KINDS for one in asked):
        return {end: at}
    starts = [one for one in asked if one.kind == Kind.START_LOAD and one.machine == end.machine][:1]
    if not entry.was_unattended(at):
        return {}
    return {end: at} | {one: max(at, trip_of(one.load).clamped_at or at) for one in starts}


def carry_out(
    entry: Entry, asked: PlanTask, step: PlanTask | None, done: AsDone, strict: bool, at: datetime | None
) -> bool:
    """False where it was part of the night, which has just been booked."""
    if step and not strict and asked.load_id not in done.off_before:
        catch_up(entry, step)
    if step and step in (ticked for ticked, _ in entry.ticked):
        return False
    if asked.tool:
        do_tool_task(entry, step or asked)
    else:
        load = find_load(entry.cell, asked.load_id)
        work_on(entry, asked.kind, load, done, entry.cell.machines.label(asked.machine), at)
    if asked not in (ticked for ticked, _ in entry.ticked):
        entry.tick(asked)
    return True


def in_short(notes: Sequence[Booking]) -> str:
    """A tool that went in has been prepared, which need not be said."""
    went_in = {note.tool for note in notes if note.kind == Kind.CHANGE_TOOL}
    return sentences(*(note.text for note in notes if note.kind != Kind.PREPARE_TOOL or note.tool not in went_in))


def do_work(
    entry: Entry,
    kind: str,
    load: int,
    pallet: int | None = None,
    reason: str = "",
    machine: str | None = None,
    at: datetime | None = None,
    anyway: bool = False,
    face: str = "",
    quantity: int | None = None,
    skip: Collection[int] = (),
    confirmed: bool = False,
) -> None:
    """Clamp, start, end or unclamp any load, where that is physically possible. By default on the plan's machine.

    The start or end of any load is that of its whole trip, apart from the faces to `skip`.
    With `anyway`, it is ended although its machine reports that it stopped short.
    Work that should wait for a first article must be `confirmed`.
    """
    step, row = entry.steps(kind=kind, load=load).first(), find_load(entry.cell, load)
    done = AsDone(pallet, face, {} if quantity is None else {str(load): quantity}, skip)
    if (first := booking_past(entry, row, kind)) and first.who == Booking.MACHINE:
        done.check_against(entry)
        raise AlreadyBooked(first)
    work_on(entry, kind, row, done, machine, at, anyway)
    done.check_against(entry)
    refuse_if_uncleared(entry, confirmed)
    follow(entry, step, reason)


def work_on(
    entry: Entry,
    kind: str,
    load: Load,
    done: AsDone,
    code: str | None = None,
    at: datetime | None = None,
    is_sure: bool = False,
) -> None:
    if kind == Kind.CLAMP:
        pallets.clamp(entry, load, done.pallet, done.face, done.quantities.get(str(load.pk)))
    elif kind == Kind.START_LOAD:
        refuse_if(unless_state(load, Load.State.CLAMPED))
        trip = without_skipped(entry, load, done.skip)
        machine.start(entry, trip, machine.machine_for(entry, trip, code), at)
    elif kind == Kind.END_LOAD:
        machine.end(entry, without_skipped(entry, load, done.skip), at, is_sure)
    else:
        pallets.unclamp(entry, load, before_the_trip=load.pk in done.off_before)


def without_skipped(entry: Entry, load: Load, skip: Collection[int]) -> BookedTrip:
    """The load's trip, once the faces to `skip` have left it."""
    trip = trip_of(load)
    if not (rest := trip.only(one for one in trip if one.pk not in skip)):
        raise Refused(say("bookings.all_skipped", pallet=trip.pallet), "not_possible")
    for skipped in (one for one in trip if one not in rest):
        breakdowns.leave_out(entry, find_load(entry.cell, skipped.pk))
    return trip_of(find_load(entry.cell, rest.pk)) if trip.started_at and rest != trip else rest
