"""Tools, fixtures, material, programs and operators that are not there, and that are there again."""

from collections.abc import Sequence
from datetime import datetime, timedelta
from math import inf

from planning.access.names import names_meant
from planning.masterdata.pallets import names_of
from planning.models import Fixture, Load, Machine, Tool
from planning.reader.values.faces import in_turn
from planning.rulebook.model.units import FaceKey
from planning.rulebook.saying import Refused, paragraph, say
from planning.rulebook.transitions.pockets import Copy, in_words
from planning.rulebook.transitions.things import faces_out
from shopfloor.bookings.disturbances.breakdowns import check_ahead
from shopfloor.bookings.disturbances.stops import stop_trip
from shopfloor.bookings.entry import Entry
from shopfloor.bookings.lookup import copy_name, find_copy, find_fixture, find_load, find_order, find_tool
from shopfloor.bookings.steps.machine import is_unconfirmed
from shopfloor.bookings.steps.tool_tasks import place, take_out
from shopfloor.floor.floor import Floor
from shopfloor.floor.night.unanswered import unwatched_night
from shopfloor.floor.trips import BookedTrip
from shopfloor.models import Absence, Booking

Kind = Booking.Kind


def tool_broken(
    entry: Entry,
    tool: str,
    replacement: bool = True,
    reason: str = "",
    copy: int | None = None,
    pocket: int | None = None,
    machine: str | None = None,
    stop: bool | None = None,
) -> None:
    """The tool leaves the magazine. With a replacement it is prepared and inserted anew; without, its work waits.

    A trip that is being cut with it is stopped, unless `stop` is false because the tool has done its share.
    Without `stop`, a sister stops it only if the books have that one in use.
    Of sister copies only one breaks, and the others stay in use. So do those on other machines.
    """
    code = find_tool(entry.cell, tool).code
    holders = [own for own in Floor(entry.cell).at_each if has_a_copy(own, code)]
    floor = holders[0] if len(holders) == 1 and not machine else entry.floor(machine)
    broken, held, at = find_copy(floor.machine, tool, copy, pocket)
    outcome = say("bookings.to_be_replaced" if replacement else "bookings.no_replacement")
    at = in_use(held) if held and at is None else at
    stops = at is not None and (at == in_use(held) if stop is None else stop)
    if stops and at is not None and (running := cutting_with(entry, floor, broken)):
        whence = in_words([held[at].pocket]) or say("transitions.the_magazine")
        cause = say("bookings.broke_in_cut", tool=held[at].number, whence=whence)
        stop_trip(entry, running, cause, is_next=replacement or len(held) > 1)
        _, held, _ = find_copy(floor.machine, tool)  # The stop has changed their lives.
    if at is not None and len(held) > 1:
        # A spent copy is renewed when the plan next refurbishes the tool.
        spent = [held[at]._replace(life_left=0)] if replacement and broken.life else []
        place(entry, floor, broken, [*held[:at], *spent, *held[at + 1 :]])
        text = say("bookings.copy_broken", copy=copy_name(broken, held[at]), where=floor.where, outcome=outcome)
    else:
        take_out(entry, floor, [broken.code])
        entry.delete(*entry.cell.prepared_tools.filter(tool=broken, machine=floor.machine.number))
        others = (own for own in floor.at_each if own is not floor and has_a_copy(own, broken.code))
        in_service_on(entry, broken, floor.machines if replacement else [own.machine for own in others])
        text = say("bookings.tool_broken", tool=broken, where=floor.where, outcome=outcome)
    entry.replan = text
    if pallets := list(dict.fromkeys(load.pallet for load in made_by_the_plan(floor, broken))):
        text = say("bookings.night_used_it", told=text, pallets=pallets)
    entry.note(Kind.TOOL_BROKEN, text, tool=broken.code, reason=reason, machine=floor.machine.number)


def made_by_the_plan(floor: Floor, tool: Tool) -> list[Load]:
    """Those still on their pallets that a confirmed night is to have cut with it."""
    cut = [load for load in floor.on_pallets if load.state == Load.State.MACHINED and tool.code in load.operation.tools]
    ends = Booking.objects.filter(load__in=cut, kind=Kind.END_LOAD, within__kind=Kind.CONFIRM_NIGHT, undone_at=None)
    confirmed = set(ends.filter(machine=floor.machine.number).values_list("load", flat=True))
    return [load for load in cut if load.pk in confirmed]


def cutting_with(entry: Entry, floor: Floor, tool: Tool) -> BookedTrip | None:
    """Until the night is confirmed, the load that is booked as running may be long through."""
    if floor.running is None or tool.code not in floor.running.tools:
        return None
    is_overdue = floor.running.running_until < entry.now and unwatched_night(floor, entry.calendar, entry.now)
    return None if is_overdue or is_unconfirmed(entry, floor, floor.running) else floor.running


def has_a_copy(floor: Floor, code: str) -> bool:
    return code in floor.residents or code in floor.prepared


def in_service_on(entry: Entry, tool: Tool, able: Sequence[Machine]) -> None:
    """And on no other machine."""
    entry.update(tool, out_of_service=not able)
    for machine in entry.cell.machines:
        out = [code for code in machine.tools_out if code != tool.code]
        entry.update(machine.row, tools_out=[*out, tool.code] if able and machine not in able else out)


def in_use(held: Sequence[Copy]) -> int:
    """The control cuts with the copy that has least life, as long as it has any."""
    return min(range(len(held)), key=lambda at: (held[at].life_left == 0, held[at].life_left or inf))


def tool_back(entry: Entry, tool: str) -> None:
    """A tool that was out of service can be used again."""
    repaired = find_tool(entry.cell, tool)
    if not any(machine.own(repaired).out_of_service for machine in entry.cell.machines):
        raise Refused(say("bookings.in_service", tool=tool), "in_service")
    in_service_on(entry, repaired, entry.cell.machines)
    entry.note_and_replan(Kind.RESOLVED, say("bookings.tool_back", tool=repaired), tool=repaired.code)


def fixtures_out(
    entry: Entry,
    fixture: str,
    out: int = 1,
    reason: str = "",
    pallet: int | None = None,
    out_shown: int | None = None,
    face: str = "",
) -> None:
    """Say how many fixtures of a type are out of service now; 0 puts them all back. `pallet` goes or comes back."""
    row = find_fixture(entry.cell, fixture)
    own = {key: one for key, one in Floor(entry.cell).faces.items() if one.fixture == row}
    meant, going = _face_meant(row, list(own), pallet, face), out >= row.out_of_service
    if meant and out_shown is not None:  # Others may have gone or come back since the screen was drawn.
        going = out > out_shown
        out = row.out_of_service + going - own[meant].out
    if out > row.count:
        raise Refused(say("bookings.too_many_fixtures", count=row.count, fixture=fixture), "too_many")
    named = [key for key, one in own.items() if one.out and (meant or key in faces_out(row))]
    named = [*([meant] if meant and going else []), *(key for key in named if key != meant)][:out]
    kind = Kind.FIXTURE_OUT if out > row.out_of_service else Kind.RESOLVED
    entry.update(row, out_of_service=out, pallets_out=[key.pallet for key in named], faces_out=names_of(named))
    which = say("transitions.pallet_out" if going else "bookings.pallet_back", pallet=pallet) if meant else ""
    if meant and meant.face:
        which = say("transitions.face_out" if going else "bookings.face_back", pallet=pallet, face=meant.face)
    counted = say("bookings.fixtures_in_service", fixture=fixture, in_service=row.in_service, count=row.count)
    entry.note_and_replan(kind, paragraph(which, counted), reason=reason)


def _face_meant(fixture: Fixture, own: Sequence[FaceKey], pallet: int | None, face: str) -> FaceKey | None:
    if face and not pallet:
        raise Refused(say("bookings.which_pallet", face=face), "unknown_pallet")
    there = [key for key in own if key.pallet == pallet]
    if pallet and not there:
        raise Refused(say("bookings.not_its_fixture", pallet=pallet, fixture=fixture), "unknown_pallet")
    found = [key for key in there if face in ("", key.face)]
    if pallet and len(found) != 1:
        if not there[0].face:
            raise Refused(say("transitions.no_such_face", pallet=pallet, face=face), "unknown_pallet")
        names = sorted((key.face for key in there), key=in_turn)
        raise Refused(say("bookings.which_face", pallet=pallet, faces=names), "unknown_pallet")
    return next(iter(found), None)


def material(entry: Entry, order: str, ready: bool = False, reason: str = "", ready_at: datetime | None = None) -> None:
    """Report an order's material missing, with `ready_at` when it comes, or with `ready` arrived."""
    if ready_at and not ready:
        check_ahead(entry, ready_at)
        entry.update(find_order(entry.cell, order), material_ready=None, ready_at=ready_at.replace(microsecond=0))
        text = say("bookings.material_comes", order=order, time=entry.when(ready_at))
    else:
        entry.update(find_order(entry.cell, order), material_ready=ready, ready_at=None)
        text = say("bookings.material_arrived" if ready else "bookings.material_missing", order=order)
    entry.note_and_replan(Kind.RESOLVED if ready else Kind.MATERIAL_MISSING, text, order=order, reason=reason)


def wait_over(entry: Entry, load: int) -> None:
    """The parts that wait for this load's operation are back early, as from an outside step."""
    one = find_load(entry.cell, load)
    waiting = one.operation.loads.filter(state=Load.State.WAITING, ready_at__gt=entry.now)
    if not waiting:
        raise Refused(say("bookings.not_waiting", order=one.order, operation=one.operation), "not_waiting")
    entry.update_all(waiting, ready_at=None)
    text = say("bookings.wait_over", order=one.order, operation=one.operation)
    entry.note_and_replan(Kind.RESOLVED, text, order=one.order.number, operation=one.operation.code)


def program(entry: Entry, order: str, ready: bool = False, reason: str = "") -> None:
    """Report an order's program not ready, or ready after all."""
    entry.update(find_order(entry.cell, order), program_ready=ready)
    text = say("bookings.program_ready" if ready else "bookings.program_not_ready", order=order)
    entry.note_and_replan(Kind.RESOLVED if ready else Kind.PROGRAM_NOT_READY, text, order=order, reason=reason)


def away(entry: Entry, minutes: int = 30, reason: str = "") -> None:
    """Plans do without one operator for that long from now. The machine cuts on."""
    shift, end = entry.calendar.shift_at(entry.now), entry.now + timedelta(minutes=minutes)
    if shift is None or not shift.operators:
        raise Refused(say("bookings.no_operator"), "no_operator")
    gone = list(entry.cell.absences.filter(end__gt=entry.now))
    if len(gone) >= shift.operators:
        entry.update(next((one for one in gone if one.who == entry.who), gone[0]), who=entry.who, end=end)
    else:
        entry.create(Absence(cell=entry.cell, who=entry.who, start=entry.now, end=end))
    entry.note_and_replan(Booking.Kind.AWAY, say("bookings.away", who=entry.who, time=entry.when(end)), reason=reason)


def back(entry: Entry, operator: str = "") -> None:
    """An operator is back early: the one named, or else the caller, or else whoever left first."""
    gone = entry.cell.absences.filter(end__gt=entry.now)
    meant = names_meant(operator, gone.values_list("who", flat=True)) if operator else [entry.who]
    absence = gone.filter(who__in=meant).first() or (None if operator else gone.first())
    if absence is None:
        raise Refused(say("bookings.not_away", who=operator) if operator else say("bookings.nobody_away"), "not_away")
    entry.update(absence, end=max(absence.start, entry.now))
    entry.note_and_replan(Booking.Kind.RESOLVED, say("bookings.back", who=absence.who))
