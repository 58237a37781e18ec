"""Three orders for the faces of pallet 1, and plans that are written out rather than searched for."""

from datetime import timedelta

from django.utils import timezone

from planning.rulebook.model.plan import Plan, PlannedLoad, Task, TaskKind
from shopfloor.floor.floor import Floor
from shopfloor.runs.meanwhile import SnapshotMark
from shopfloor.runs.queue import request_plan
from shopfloor.runs.running import claim, put_in_force
from shopfloor.runs.snapshot import load_key, snapshot
from tests.bookings.floor import do, load_of
from tests.shop import make_released, mount, operation

MINUTE = timedelta(minutes=1)


def three_loads(cell):
    """Of 30, 60 and 90 minutes, for faces A, B and C. Each takes 10 minutes of T1's 100, and only the last uses T2."""
    cell.tools.filter(code="T1").update(life_minutes=100)
    steps = [(30, "A", ["T1"]), (60, "A", ["T1"]), (90, "B", ["T1", "T2"])]
    routings = [[operation("10", *step, parts_per_load=2, tool_minutes={"T1": 10})] for step in steps]
    return [load_of(make_released(cell, number, 2, own)) for number, own in zip("XYZ", routings, strict=True)]


def on(load, kind, **more):
    return do(load.cell, "work", kind=kind, load=load.pk, **more)


def clamp_all(loads, pallet=1):
    for load, face in zip(loads, "ABC", strict=False):
        on(load, "clamp", pallet=pallet, face=face)


def plan_trips(cell, *trips):
    """Each is a pallet with the loads for its faces A, B, C. They follow each other, and tasks take a minute."""
    run, faces, tasks, cuts = claim(request_plan(cell, "Test").pk), Floor(cell).faces, [], []
    cell.refresh_from_db()
    problem = snapshot(cell, timezone.now())
    time = problem.start
    for pallet, loads in trips:
        for load, face in zip(loads, "ABC", strict=False):
            if cell.loads.get(pk=load.pk).state == "waiting":
                unit = faces[pallet, face].unit
                tasks.append(Task(TaskKind.CLAMP, time, time := time + MINUTE, load_key(load), unit=unit))
        for load in loads:
            cuts.append(PlannedLoad(load_key(load), time, time := time + load.length))
        for load in loads:
            tasks.append(Task(TaskKind.UNCLAMP, time, time := time + MINUTE, load_key(load)))
    plan = Plan(tuple(cuts), tuple(tasks))
    assert put_in_force(run, SnapshotMark.of(cell), problem, plan)
    return plan


def cut_times(cell):
    ended = cell.loads.exclude(ended_at=None).order_by("started_at", "ended_at")
    return [
        (load.order.number, *(f"{one.astimezone(cell.zone):%H:%M}" for one in (load.started_at, load.ended_at)))
        for load in ended
    ]


def life(cell):
    left = cell.magazine.get(tool__code="T1").life_left
    return 100 if left is None else left


def valves(cell, quantity=12, second=4):
    """Operation 10 on face A, and 20 on face B. The first parts are through both, and the next through the first."""
    mount(cell, {1: "AB"})
    steps = [operation("10", 30, "A", parts_per_load=4), operation("20", 30, "B", parts_per_load=second)]
    order = make_released(cell, "V", quantity, steps)
    firsts, seconds = (list(order.loads.filter(operation__code=code)) for code in ("10", "20"))
    for kind in ("clamp", "start_load", "end_load", "unclamp"):
        on(firsts[0], kind)
    clamp_all([firsts[1], seconds[0]])
    on(firsts[1], "start_load")
    on(firsts[1], "end_load")
    return firsts, seconds
