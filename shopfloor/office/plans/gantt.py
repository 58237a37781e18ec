"""Lays a stretch of a plan out as bars for the machines, the people and each pallet."""

from collections import defaultdict
from dataclasses import dataclass, field
from datetime import UTC, datetime, timedelta
from itertools import count

from planning.reader.values.faces import in_turn
from planning.rulebook.model.loads import expand
from planning.rulebook.model.plan import Task, TaskKind
from planning.rulebook.model.problem import LoadKey
from planning.rulebook.model.timetable import Timetable
from planning.rulebook.model.units import Unit, unit_faces, units_of_loads
from planning.rulebook.saying import say
from shopfloor.office.plans.labels import shift_names
from shopfloor.office.plans.overview import waits
from shopfloor.office.plans.trips import ShownPlan, ShownTrip

WIDTH, LEFT, TOP = 1500, 110, 44
MACHINE_HEIGHT, LANE_HEIGHT, FACE_HEIGHT, LANE_GAP = 44, 22, 15, 5
LETTER_WIDTH = 7.2
COLOURS = 10
FACE_LETTERS = 5  # That fit beside a pallet's name.
HOUR = timedelta(hours=1)
Stay = tuple[datetime, datetime, LoadKey]


@dataclass(frozen=True)
class GanttBar:
    x: float
    width: float
    style: str
    title: str
    start: datetime
    end: datetime
    lines: tuple[str, ...]  # As much of its label as fits.


@dataclass
class Lane:
    name: str
    y: int
    height: int
    bars: list[GanttBar] = field(default_factory=list)
    face: str = ""


class Gantt:
    width, left, top = WIDTH, LEFT, TOP

    def __init__(self, shown: ShownPlan, start: datetime, end: datetime, now: datetime) -> None:
        self.start, self.end = start.astimezone(UTC), end.astimezone(UTC)
        problem, plan = shown.problem, shown.plan
        self.shown, self.problem, self.plan = shown, problem, plan
        self.colour = {order.id: f"order-{index % COLOURS}" for index, order in enumerate(problem.orders)}
        self.now = self.x(now) if start <= now <= end else None
        self.height = TOP
        self.lanes: list[Lane] = []
        self.bands: list[GanttBar] = []
        timetable = Timetable(problem)
        for shift, label in zip(timetable.whole_shifts, shift_names(timetable.whole_shifts), strict=True):
            style = "attended" if shift.operators else "unattended"
            self.add(self.bands, shift.start, shift.end, style, label, label)
        for since, until in timetable.breaks:
            self.add(self.bands, timetable.time(since), timetable.time(until), "pause", "Break")
        self.add_machines()
        self.add_people("Operator", [task for task in plan.tasks if not task.tool_setter], least=1)
        self.add_people("Tool setter", [task for task in plan.tasks if task.tool_setter], least=0)
        self.add_pallets()

    @property
    def has_breaks(self) -> bool:
        return any(band.style == "pause" for band in self.bands)

    def x(self, moment: datetime) -> float:
        share = (moment - self.start) / (self.end - self.start)
        return round(LEFT + min(1, max(0, share)) * (WIDTH - LEFT), 1)

    def ticks(self) -> list[tuple[float, datetime]]:
        hours = round((self.end - self.start) / HOUR)
        moments = (self.start + hour * HOUR for hour in range(0, hours, max(1, round(hours / 24))))
        return [(self.x(moment), moment) for moment in moments]

    def add(
        self, bars: list[GanttBar], start: datetime, end: datetime, style: str, title: str, *lines: str, short: str = ""
    ) -> None:
        """`short` stands in for lines that do not fit."""
        if end >= self.start and start < self.end:
            width = max(1.0, round(self.x(end) - self.x(start), 1))
            room = int((width - 4) / LETTER_WIDTH)
            lines = (short,) if short and max(map(len, lines)) > room else lines
            fitting = tuple(fitted(line, room) for line in lines)
            bars.append(GanttBar(self.x(start), width, style, title, start, end, fitting))

    def lane(self, name: str, height: int = LANE_HEIGHT, face: str = "") -> list[GanttBar]:
        """One without a name belongs to the lane above."""
        gap = LANE_GAP if name else 0
        self.lanes.append(Lane(name, self.height + gap, height, face=face))
        self.height += height + gap
        return self.lanes[-1].bars

    def add_machines(self) -> None:
        lanes = {one.id: self.lane(one.id[:14] or "Machine", MACHINE_HEIGHT) for one in self.problem.all_machines}
        for wait in waits(self.problem, self.plan):
            why = say("plans.stands_still", why=wait.load.wait_reason)
            self.add(lanes[wait.load.machine], wait.since, wait.load.start, "wait", why)
        for trip in self.shown.trips:
            self.add_trip(lanes[trip.machine], trip)
        for machine in self.problem.all_machines:
            for span in machine.downtime:
                self.add(lanes[machine.id], span.start, span.end, "down", "Down", "Down")

    def add_trip(self, bars: list[GanttBar], trip: ShownTrip) -> None:
        if not trip.has_faces:
            key = trip.lead.key
            self.add(bars, trip.start, trip.end, self.colour[key.order], trip.name, key.order, f"op {key.operation}")
            return
        for cut in trip.cuts:
            self.add(bars, cut.planned.start, cut.planned.end, f"{self.colour[cut.load.key.order]} share", "")
        title = "\n".join([trip.name, *(f"{cut.load.face}: {cut.load.name}" for cut in trip.by_face)])
        lines = trip.name, say("plans.faces", count=len(trip.cuts))
        self.add(bars, trip.start, trip.end, "trip", title, *lines, short=str(trip.lead.pallet))

    def add_people(self, name: str, tasks: list[Task], least: int) -> None:
        most = max((task.operator for task in tasks), default=least)
        lanes = [self.lane(f"{name} {number}" if most > 1 else name) for number in range(1, most + 1)]
        for task in tasks:
            self.add(lanes[task.operator - 1], task.start, task.end, task.kind, task_title(task, self.shown))

    def add_pallets(self) -> None:
        faces, held, above = unit_faces(self.problem), self.stays(), None
        places = {unit: faces.get(unit, (0, "")) for unit in held}
        for unit in sorted(held, key=lambda unit: (places[unit][0], in_turn(places[unit][1]), unit)):
            (fixture, number), (pallet, face) = unit, places[unit]
            if face:
                name = "" if pallet == above else say("plans.pallet", pallet=pallet)
                bars = self.lane(name, FACE_HEIGHT, fitted(face, FACE_LETTERS))
            else:
                bars = self.lane(f"{pallet} · {fixture[:10]}" if pallet else f"{fixture[:11]} #{number}")
            above = pallet
            for stay in held[unit]:
                self.add_stay(bars, *stay)

    def add_stay(self, bars: list[GanttBar], since: datetime, until: datetime, key: LoadKey) -> None:
        load, colour = self.shown.loads[key], self.colour[key.order]
        trip = self.shown.trip_of.get(key) if load.face else None
        since = min(since, trip.start) if trip else since
        self.add(bars, since, until, colour, load.name, load.name if load.face else key.order, short=key.order)
        if trip:
            self.add(bars, trip.start, trip.end, "in-machine", f"{load.name}, in the machine")

    def stays(self) -> dict[Unit, list[Stay]]:
        """Where a plan names no unit for a load, it is shown on the first that is free."""
        clamped = {task.load: task.start for task in self.plan.tasks if task.kind is TaskKind.CLAMP}
        unclamps = (task for task in self.plan.tasks if task.kind is TaskKind.UNCLAMP)
        loads = expand(self.problem)
        units = units_of_loads(self.problem, self.plan, loads.values())
        held: dict[Unit, list[Stay]] = defaultdict(list)
        for since, until, key in sorted((clamped.get(at.load, self.problem.start), at.end, at.load) for at in unclamps):
            fixture = loads[key].operation.fixture
            free = (unit for unit in count(1) if all(stay[1] <= since for stay in held.get((fixture, unit), ())))
            held[fixture, units.get(key) or next(free)].append((since, until, key))
        return held


def fitted(name: str, room: int) -> str:
    """Orders and faces differ at the ends of their names, so the end is kept."""
    return name if len(name) <= room else f"…{name[1 - room :]}" if room > 3 else ""


def task_title(task: Task, shown: ShownPlan) -> str:
    verb = "Insert" if task.kind is TaskKind.CHANGE_TOOL else task.kind.removesuffix("_tool").capitalize()
    load = shown.loads[task.load]
    face = f"pallet {load.pallet}, face {load.face}" if load.face and not task.tool else ""
    details = [f"{verb} {task.tool or load.name}", face, task.machine, f"pocket {task.pocket}" if task.pocket else ""]
    return ", ".join(filter(None, details))
