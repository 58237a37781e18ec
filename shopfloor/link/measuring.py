"""How long one load really takes, where a machine's runs can tell."""

from collections import defaultdict
from datetime import datetime, timedelta
from typing import NamedTuple

from planning.models import Cell, Load
from planning.rulebook.spellings import program_key
from shopfloor.floor.stay import SCATTER
from shopfloor.models import Booking
from shopfloor.mtconnect.control import Ending

LOOK_BACK = timedelta(days=180)
SAME_WORK = ("code", "program", "parts_per_load", "tools")


class Run(NamedTuple):
    program: str
    start_seen: bool
    ending: str
    cut_seconds: float


class CutLoad(NamedTuple):
    work: tuple[int, str]
    program: str
    machine: int
    is_usual: bool  # No rework, scrap or resumed cut.
    booked: timedelta | None  # Its time, if it is on a tombstone.
    runs: list[Run]


def measured_minutes(cell: Cell, now: datetime) -> dict[tuple[int, str], dict[int, list[float]]]:
    """By item and work, and by machine, oldest first: the cutting minutes of the loads seen to be cut whole."""
    measured: dict[tuple[int, str], dict[int, list[float]]] = defaultdict(lambda: defaultdict(list))
    for trip in _trips_cut(cell, now - LOOK_BACK):
        for faces in _told_apart(trip):
            if minutes := _minutes_of_each(faces):
                measured[faces[0].work][faces[0].machine].append(minutes)
    return measured


def _trips_cut(cell: Cell, since: datetime) -> list[list[CutLoad]]:
    """The loads whose ends were booked together, oldest first."""
    runs: dict[int, list[Run]] = defaultdict(list)
    for load, *run in cell.machine_runs.filter(load__ended_at__gt=since).values_list("load", *Run._fields):
        runs[load].append(Run(*run))
    loads = cell.loads.filter(
        state__in=(Load.State.MACHINED, Load.State.DONE, Load.State.CANCELLED), ended_at__gt=since
    )
    ends = cell.bookings.filter(load__in=loads.exclude(face=""), kind=Booking.Kind.END_LOAD, undone_at=None)
    together = {load: (at, pallet) for load, at, pallet in ends.values_list("load", "at", "pallet")}
    own = ("pk", "machine", "face", "started_at", "ended_at", "state", "rework", "minutes_left", "scrapped")
    work = ("order__item", *(f"operation__{name}" for name in SAME_WORK))
    trips: dict[object, list[CutLoad]] = defaultdict(list)
    for row in loads.order_by("ended_at").values(*own, *work):
        item, *same = (row[name] for name in work)
        is_odd = (
            row["state"] == Load.State.CANCELLED or row["rework"] or row["scrapped"] or row["minutes_left"] is not None
        )
        booked = row["ended_at"] - (row["started_at"] or row["ended_at"]) if row["face"] else None
        load = CutLoad(
            (item, repr(tuple(same))), row["operation__program"], row["machine"], not is_odd, booked, runs[row["pk"]]
        )
        trips[together.get(row["pk"], row["pk"])].append(load)
    return list(trips.values())


def _told_apart(trip: list[CutLoad]) -> list[list[CutLoad]]:
    """By their programs, where the control ran no other."""
    if len(trip) == 1 or any(program_key(run.program) != program_key(one.program) for one in trip for run in one.runs):
        return [trip]
    by_program: dict[str, list[CutLoad]] = defaultdict(list)
    for load in trip:
        by_program[program_key(load.program)].append(load)
    return list(by_program.values()) if all(any(one.runs for one in own) for own in by_program.values()) else [trip]


def _minutes_of_each(faces: list[CutLoad]) -> float | None:
    """Where they are all the same work."""
    runs = [run for load in faces for run in load.runs]
    if not runs or not all(load.is_usual and load.work == faces[0].work for load in faces):
        return None
    if any(not run.start_seen or run.ending in (Ending.LOST, "") for run in runs):
        return None
    seconds = sum(run.cut_seconds for run in runs)
    if booked := [load.booked for load in faces if load.booked is not None]:
        # A run that was broken off, or that outlasts these faces, may have cut others too.
        is_broken = len(runs) > len(faces) and any(run.ending != Ending.COMPLETED for run in runs)
        if is_broken or seconds > (1 + SCATTER) * sum(booked, timedelta()).total_seconds():
            return None
    return seconds / 60 / len(faces)
