"""What must be right before the operator leaves for the night."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, replace
from datetime import datetime
from math import inf

from planning.calendar import WorkCalendar
from planning.models import Cell, Load, Machine
from planning.models.cell import FIRST_MACHINE
from planning.reader.values.faces import in_turn
from planning.rulebook.night_limits.account import NightAccount
from planning.rulebook.saying import say
from planning.rulebook.transitions.pockets import in_words
from shopfloor.engine.explaining.sheets import natural
from shopfloor.floor.agenda import open_steps
from shopfloor.floor.ahead import trips_ahead, without_faces_left_empty
from shopfloor.floor.articles import against_cutting
from shopfloor.floor.floor import Floor, life_left
from shopfloor.floor.night import Night, coming_night
from shopfloor.floor.trips import BookedTrip
from shopfloor.models import PlanTask
from shopfloor.terminal.state.contents import already_cut, contents
from shopfloor.terminal.state.spindle import Standstill, standstill

Kind = PlanTask.Kind


@dataclass(frozen=True)
class Check:
    ready: bool
    subject: str
    remark: str
    at: datetime | None = None  # When the plan sees to it.


@dataclass(frozen=True)
class Checklist:
    machine: Machine
    night: Night
    planned_stop: datetime | None  # None where the plan cuts nothing in this night.
    standstill: Standstill  # As things stand.
    pallets: list[Check]
    tools: list[Check]
    life: list[Check]
    down_until: datetime | None = None
    has_faces: bool = False
    account: NightAccount | None = None  # Of the whole cell, so it is added once.

    @property
    def down_all_night(self) -> bool:
        return self.down_until is not None and self.down_until >= self.night.end

    @property
    def missing(self) -> int:
        return sum(not check.ready for check in (*self.pallets, *self.tools, *self.life))

    @property
    def tools_ready(self) -> int:
        return sum(check.ready for check in self.tools)

    @property
    def hours(self) -> float:
        """How far into the night the machine is kept going."""
        return (min(self.planned_stop or self.night.start, self.night.end) - self.night.start).total_seconds() / 3600


def night_checklist(cell: Cell, now: datetime, machine: int = FIRST_MACHINE) -> Checklist | None:
    calendar, floor = WorkCalendar.of(cell), Floor(cell, machine)
    night = coming_night(calendar, now)
    if night is None:
        return None
    steps = without_faces_left_empty(cell, open_steps(cell).filter(load__state__in=Load.TO_CUT, machine=machine))
    until_morning = [step for step in steps if step.start < night.end]
    ahead = trips_ahead(until_morning)
    ends = {step.load: step.end for step in steps if step.kind == Kind.END_LOAD and step.end > night.start}
    trips = [trip for trip in (floor.running, *(one.loads for one in ahead)) if trip and trip.lead in ends]
    to_start = [load for trip in trips if trip != floor.running for load in trip]
    tools = (tool_check(floor, code, until_morning) for code in tools_of(to_start))
    return Checklist(
        machine=floor.machine,
        night=night,
        planned_stop=ends[trips[-1].lead] if trips else None,
        standstill=standstill(floor, calendar, ahead, now),
        pallets=[
            *(with_clearance(floor, trip, pallet_check(floor, trip, until_morning)) for trip in trips),
            *uncleared_pallets(floor, night),
        ],
        tools=sorted(tools, key=lambda check: check.at or night.end),
        life=life_checks(floor, to_start, until_morning),
        down_until=floor.breakdown.end if floor.breakdown else None,
        has_faces=any(step.face for step in steps),
    )


def tools_of(loads: list[Load]) -> list[str]:
    return sorted({code for load in loads for code in load.operation.tools}, key=natural)


def pallet_check(floor: Floor, trip: BookedTrip, steps: list[PlanTask]) -> Check:
    load, clamps = trip.lead, [step for step in steps if step.kind == Kind.CLAMP and step.load in trip]
    if load.face or any(clamp.face for clamp in clamps):
        return with_cut_faces(floor, trip, clamps, tombstone_check(trip, clamps))
    if load.state != Load.State.WAITING:
        return Check(True, load.name, say("terminal.on_pallet", pallet=load.pallet))
    clamp, fixture = next(iter(clamps), None), load.operation.fixture
    if clamp and clamp.pallet:
        return Check(False, load.name, say("terminal.clamp_on", fixture=fixture, pallet=clamp.pallet), clamp.start)
    return Check(False, load.name, say("terminal.clamp", fixture=fixture), clamp.start if clamp else None)


def why_uncleared(floor: Floor, trip: BookedTrip) -> str:
    """Of one that has not started."""
    first = next((load for load in trip if load.is_unproven), None)
    needs_article = say("terminal.needs_article", order=first.order, operation=first.operation) if first else ""
    return "" if trip.started_at else against_cutting(floor, trip) or needs_article


def with_clearance(floor: Floor, trip: BookedTrip, check: Check) -> Check:
    """The plan may count on a pass before the operators leave."""
    why = why_uncleared(floor, trip)
    return replace(check, ready=False, remark=say("terminal.awaits_pass", told=check.remark, why=why)) if why else check


def uncleared_pallets(floor: Floor, night: Night) -> Iterator[Check]:
    """Those that stay clamped through the night, where a machine would take them."""
    starts = open_steps(floor.cell).filter(kind=Kind.START_LOAD, start__lt=night.end)
    for trip in BookedTrip.among(load for load in floor.on_pallets if load.state == Load.State.CLAMPED):
        if (why := why_uncleared(floor, trip)) and not starts.filter(load__in=trip.loads).exists():
            yield Check(False, f"Pallet {trip.pallet}", say("terminal.keep_off", why=why))


def tombstone_check(trip: BookedTrip, clamps: list[PlanTask]) -> Check:
    subject, parts = f"Pallet {clamps[0].pallet if clamps else trip.pallet}", contents(trip)
    if not clamps:
        return Check(True, subject, say("terminal.carries", parts=parts))
    faces = sorted((clamp.face for clamp in clamps), key=in_turn)
    return Check(
        False, subject, say("terminal.clamp_faces", parts=parts, faces=faces, count=len(faces)), clamps[0].start
    )


def with_cut_faces(floor: Floor, trip: BookedTrip, clamps: list[PlanTask], check: Check) -> Check:
    """A face that is to be clamped anew is cleared with that. Nothing can be done about a pallet in the machine."""
    pallet, refilled = clamps[0].pallet if clamps else trip.pallet, [clamp.face for clamp in clamps]
    if trip == floor.running or not (warning := already_cut(floor.on_pallets, pallet, refilled)):
        return check
    return replace(check, ready=False, remark=say("terminal.carries_cut", carries=check.remark, warning=warning))


def tool_check(floor: Floor, code: str, steps: list[PlanTask]) -> Check:
    """A tool that is in now, but leaves and comes back before the night, is still to be loaded."""
    changes = [step for step in steps if step.kind == Kind.CHANGE_TOOL and step.tool == code]
    if changes:
        pockets = in_words(changes[-1].pockets or [changes[-1].pocket])
        remark = say("terminal.put_into", pockets=pockets) if pockets else say("terminal.put_in")
        return Check(False, f"Tool {code}", remark, changes[-1].start)
    there = code in floor.residents
    return Check(there, f"Tool {code}", say("terminal.in_magazine") if there else say("terminal.not_in_magazine"))


def life_checks(floor: Floor, night_loads: list[Load], steps: list[PlanTask]) -> list[Check]:
    """Of the monitored tools in the magazine: their life against all that they cut until morning."""
    wear: Counter[str] = Counter()
    for step in steps:
        wear.update(floor.wear(step.load) if step.kind == Kind.START_LOAD else {})
    renewals = {step.tool: step for step in steps if step.kind in (Kind.REFURBISH_TOOL, Kind.CHANGE_TOOL)}
    checks = []
    for code in tools_of(night_loads):
        left = life_left(floor.residents[code]) if code in floor.residents else inf
        renewal = renewals.get(code)
        if left == inf or not wear[code] or (renewal and renewal.kind == Kind.CHANGE_TOOL):
            continue
        by_uses = floor.residents[code].tool.life_uses
        remark = say("terminal.uses_needed" if by_uses else "terminal.minutes_needed", left=left, needed=wear[code])
        if renewal:
            checks.append(Check(False, f"Tool {code}", say("terminal.refurbish", life=remark), renewal.start))
        else:
            checks.append(Check(left >= wear[code], f"Tool {code}", remark))
    return sorted(checks, key=lambda check: check.ready)
