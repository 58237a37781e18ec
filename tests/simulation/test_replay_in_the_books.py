"""All that a simulated cell does is booked in a real one, whose books must then hold the simulation's state."""

from collections import Counter
from dataclasses import replace
from datetime import timedelta

import pytest
from django.utils import timezone

from planning.models import Load, OrderOperation
from planning.release.loads import hand_to_cell
from planning.rulebook.model.problem import Span
from planning.rulebook.saying import Refused
from planning.rulebook.transitions import effects, obstacles
from shopfloor.floor.floor import Floor
from shopfloor.models import PlanTask
from shopfloor.runs.real_cell import scenario_of
from shopfloor.runs.snapshot import load_key
from shopfloor.simulation.run import Run
from tests.bookings.floor import do
from tests.shop import add_machine, make_cell, make_order, mount, operation

HOUR = timedelta(hours=1)
ALL_WORK = {"clamp", "start_load", "end_load", "unclamp", "prepare_tool", "change_tool", "refurbish_tool"}
ALL_WORK |= {"machine_down", "interrupt", "machine_up"}

pytestmark = pytest.mark.django_db


def shop(machines, **settings):
    """With sisters, life in minutes and in uses, a wide tool, set-ups, a wait, and work for only one machine."""
    cell = make_cell(time_zone="UTC", magazine_slots=8, blocked_pockets=[8], pallet_places=3, **settings)
    cell.tools.filter(code__in=["T1", "T2"]).update(permanent=True)
    for code, pocket in (("T1", 3), ("T2", 5)):  # One has to move before the wide tool fits.
        cell.magazine.filter(tool__code=code).update(pocket=pocket, copies=[])
    cell.tools.filter(code="T2").update(life_minutes=100)
    cell.tools.filter(code="T3").update(copies=2, life_uses=2)
    first, second = (["M1"], ["M2"]) if machines > 1 else (None, None)
    if machines > 1:
        add_machine(cell, "M2", ["T1", "T4"], ring=True, change_stops_machine=True)
    routings = {
        "A": (2, [operation("10", 170, "A", ["T1", "T2"], tool_minutes={"T2": 40}, setups=2, setup_minutes=15)]),
        "B": (
            1,
            [
                operation("10", 110, "B", ["T1", "T3", "W"], machines=first),
                operation("20", 95, "A", ["T4"], wait_minutes=90),
            ],
        ),
        "C": (4, [operation("10", 140, "B", ["T3", "T5", "T6"], parts_per_load=2, machines=second, unattended=False)]),
    }
    for number, (quantity, operations) in routings.items():
        make_order(cell, number, quantity, operations)
    return cell


class Replay:
    """Notes what the simulation does, and books each piece of work when it is over, as an operator would."""

    def __init__(self, cell, clock, days, method="due-date", seed=1):
        self.cell, self.clock, self.diary, self.down_until, self.compared = cell, clock, [], {}, 0
        scenario = replace(scenario_of(cell), demand=20 * len(cell.machines), release="rule")
        self.run = run = Run(scenario, method, days, seed, iterations=100)
        run.fate = replace(run.fate, breakdowns=(Span(run.start + HOUR, run.start + 2 * HOUR), *run.fate.breakdowns))
        for name in ("release", "do", "start_trip", "end_trip", "break_down"):
            setattr(run.floor, name, self.noting(getattr(run.floor, name), getattr(self, name)))
        self.next_look = run.start
        run.to_the_end(lambda _: run.floor.now >= self.next_look and self.look())
        self.look()

    def noting(self, simulate, book):
        def both(*arguments):
            self.diary.append((arguments[0].end if book == self.do else self.run.floor.now, book, arguments))
            if book == self.break_down:
                self.diary.append((arguments[0].end, self.repair, arguments))
            return simulate(*arguments)

        return both

    def look(self):
        """The simulation takes a task for done when it is begun, so the two agree only while nobody has one in hand."""
        if not any(step.kind for step in self.run.work.in_hand.values()):
            self.diary.append((self.run.floor.now, self.compare, (simulated_state(self.run.floor),)))
            self.next_look = self.run.floor.now + 4 * HOUR

    def in_the_books(self):
        self.plan = self.cell.plan_runs.create(status="superseded")
        for time, book, arguments in sorted(self.diary, key=lambda entry: entry[0]):
            self.clock.move_to(time)
            book(*arguments)
        return Counter(self.cell.bookings.values_list("kind", flat=True))

    def compare(self, state):
        assert booked_state(self.cell) == state
        self.compared += 1

    def row(self, key):
        return self.cell.loads.get(order__number=key.order, operation__code=key.operation, part=key.part)

    def release(self, arrival, due, quantity=None):
        order = self.cell.orders.filter(number=arrival.number).first()
        order = order or make_order(self.cell, arrival.number, arrival.quantity, arrival.planned)
        hand_to_cell(order, due.date(), timezone.now(), quantity)

    def do(self, task):
        load = self.row(task.load)
        if not task.tool:
            face = self.run.floor.units[load.operation.fixture, task.unit]._asdict() if task.unit else {}
            do(self.cell, "work", kind=task.kind.value, load=load.pk, **face)
            return
        same = {
            name: getattr(task, name) for name in ("start", "end", "tool", "remove", "pocket", "pockets", "from_pocket")
        }
        machine = self.cell.machines.named(task.machine).number
        step = PlanTask.objects.create(run=self.plan, kind=task.kind.value, index=0, load=load, machine=machine, **same)
        do(self.cell, "task", task=step.pk, strict=True, anyway=True)

    def start_trip(self, keys, machine):
        do(self.cell, "work", kind="start_load", load=self.row(keys[0]).pk, machine=machine)

    def end_trip(self, machine):
        running = Floor(self.cell, self.cell.machines.named(machine).number).running
        do(self.cell, "work", kind="end_load", load=running.pk, at=timezone.now())

    def break_down(self, span, machine):
        self.down_until[machine] = max(span.end, self.down_until.get(machine, span.end))
        if running := Floor(self.cell, self.cell.machines.named(machine).number).running:
            do(self.cell, "interrupt", load=running.pk)
        do(self.cell, "machine-down", until=self.down_until[machine], machine=machine)

    def repair(self, span, machine):
        if self.down_until.get(machine) == span.end:
            do(self.cell, "machine-up", machine=machine)
            del self.down_until[machine]


def of_a_machine(floor):
    magazine = {
        code: (
            one.uncut,
            floor.layout.pockets[code],
            [copy.life_left and round(copy.life_left, 6) for copy in one.held],
        )
        for code, one in floor.residents.items()
    }
    return {"magazine": magazine, "prepared": set(floor.prepared), "down": floor.is_down}


def of_a_load(load, machine):
    """The books share a trip's time out by planned minutes, so they cannot know when each face really began."""
    started = None if load.face and load.state == "machined" else load.started_at
    return tuple(load.parts), load.state, load.pallet, load.face, load.ready_at, started, load.started_at and machine


def simulated_state(floor):
    loads = (load for loads in floor.open.values() for load in loads.values())
    whole = {number for number, arrival in floor.arrivals.items() if not floor.unreleased(arrival)}
    return {
        "loads": {load.key: of_a_load(load, load.machine) for load in loads},
        "pallets": {at: (one.fixture.code, one.set_up, one.load and one.load.key) for at, one in floor.faces.items()},
        "machines": {name: of_a_machine(own) for name, own in floor.machines.items()},
        "finished": {number: floor.arrivals[number].quantity for number in whole - floor.open.keys()},
    }


def booked_state(cell):
    floor, loads = Floor(cell), cell.loads.filter(state__in=Load.OPEN).select_related("order", "operation")
    work = {pk: (order, code) for pk, order, code in OrderOperation.objects.values_list("pk", "order__number", "code")}
    return {
        "loads": {load_key(load): of_a_load(load, floor.machines.label(load.machine)) for load in loads},
        "pallets": {
            at: (one.fixture.code, work.get(one.set_up), one.load and load_key(one.load))
            for at, one in floor.faces.items()
        },
        "machines": {own.label: of_a_machine(own) for own in floor.at_each},
        "finished": dict(cell.orders.filter(status="finished").values_list("number", "good")),
    }


@pytest.mark.parametrize("machines", [1, 2])
def test_the_books_follow_a_day(clock, machines):
    replay = Replay(shop(machines), clock, 1)

    assert replay.in_the_books().keys() >= ALL_WORK
    assert replay.compared > 2
    assert replay.cell.orders.filter(status="finished").exists()


@pytest.mark.long
@pytest.mark.parametrize(
    ("machines", "method", "settings", "further"),
    [
        (1, "best", {}, {"move_tool"}),
        (1, "stepwise", {"control_chooses_pockets": True}, set()),
        (2, "best", {}, {"move_tool"}),
    ],
    ids=["one machine", "no pockets", "pool"],
)
def test_the_books_follow_a_week(clock, machines, method, settings, further):
    replay = Replay(shop(machines, **settings), clock, 5, method)

    assert replay.in_the_books().keys() >= ALL_WORK | further
    assert replay.compared > 15


def test_the_books_follow_the_trips_of_tombstones(clock):
    cell = mount(make_cell(time_zone="UTC", pallet_places=2), {1: "AAB", 2: "AB", 3: "B"})
    cell.tools.filter(code="T2").update(life_minutes=200)
    first = operation("10", 80, "A", ["T1", "T2"], tool_minutes={"T2": 40}, setups=3)
    make_order(cell, "A", 4, [first, operation("20", 70, "B", ["T3"], setups=2)])
    replay = Replay(cell, clock, 1)

    assert replay.in_the_books().keys() >= {"clamp", "start_load", "end_load", "unclamp", "interrupt"}
    assert replay.compared > 2
    assert max(map(len, replay.run.floor.trips)) > 1


def test_books_that_lose_a_tools_wear_are_found_out(clock, monkeypatch):
    replay = Replay(shop(1), clock, 1)
    monkeypatch.setattr(effects, "wear_in", lambda tool, operation: 0)

    with pytest.raises(AssertionError, match="machines"):
        replay.in_the_books()


def test_a_simulation_that_cuts_on_a_machine_that_is_down_is_found_out(clock, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(obstacles, "is_down", lambda floor: "")
        replay = Replay(shop(1), clock, 1)
    replay.compare = lambda state: None

    with pytest.raises(Refused, match="is down"):
        replay.in_the_books()


def test_one_change_to_a_rule_reaches_the_books_and_the_simulation(clock, monkeypatch):
    monkeypatch.setattr(effects, "wear_in", lambda tool, operation: 0.25 if tool.life else 0)
    replay = Replay(shop(1), clock, 1)

    replay.in_the_books()

    states = (arguments[0] for _, book, arguments in replay.diary if book == replay.compare)
    magazines = (state["machines"][""]["magazine"] for state in states)
    assert any(life and life % 1 for magazine in magazines for *_, lives in magazine.values() for life in lives)
