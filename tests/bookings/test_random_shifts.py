"""Random bookings, undos, disturbances and replans never overfill the magazine, lose a part or make one twice."""

from collections import Counter
from dataclasses import replace
from itertools import pairwise

import pytest
from django.db import transaction
from django.db.models import F
from django.utils import timezone
from hypothesis import HealthCheck, Phase, settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, initialize, invariant, rule, run_state_machine_as_test

from planning.models import Load
from planning.rulebook.saying import Refused, code_of
from shopfloor.bookings.actions import ACTIONS
from shopfloor.bookings.book import book
from shopfloor.bookings.entry import restore
from shopfloor.bookings.routine.asked_tasks import NEXT_WORK
from shopfloor.engine.checks.consistency import check_consistency
from shopfloor.floor.agenda import open_steps
from shopfloor.floor.floor import Floor
from shopfloor.models import PlanTask
from shopfloor.runs.snapshot import snapshot
from shopfloor.terminal.cards.now import Now
from tests.bookings.floor import stored_state, undo_last
from tests.shop import add_machine, at, make_cell, make_released, operation, plan_now, with_tombstones

ROUTINGS = {
    "A": (3, [operation("10", 40, "A", ["T1", "W"], parts_per_load=2), operation("20", 20, "B", ["T3", "T4", "T5"])]),
    "B": (2, [operation("10", 90, "A", ["T2", "T6", "T7"], tool_minutes={"T2": 50}, setups=2, setup_minutes=5)]),
    "C": (2, [operation("10", 30, "B", ["W", "T8"]), operation("20", 30, "A", ["T2"], parts_per_load=2)]),
}
any_of = st.integers(0, 999)
orders, parts, yes_or_no = st.sampled_from(list(ROUTINGS)), st.integers(1, 3), st.booleans()
tools = st.sampled_from(["T1", "T2", "T3", "T8", "W"])
copy = st.none() | st.integers(1, 2)
ON_A_MACHINE = {"machine-down", "machine-up", "tool-broken", "put-tool", "remove-tool", "work", "pin"}
REPORTS = st.one_of(
    st.tuples(st.just(name), st.fixed_dictionaries(arguments))
    for name, arguments in {
        "machine-down": {"minutes": st.integers(1, 300)},
        "machine-up": {},
        "tool-broken": {"tool": tools, "replacement": yes_or_no, "copy": copy},
        "tool-back": {"tool": tools},
        "fixtures-out": {"fixture": st.sampled_from("AB"), "out": st.integers(0, 2)},
        "material": {"order": orders, "ready": yes_or_no},
        "program": {"order": orders, "ready": yes_or_no},
        "first-run": {"order": orders, "operation": st.just("10")},
        "put-tool": {"tool": tools, "pocket": st.none() | st.integers(1, 6), "copy": copy},
        "remove-tool": {"tool": tools, "copy": copy},
        "finish-order": {"order": orders, "unbooked": yes_or_no},
        "confirm-night": {},
        "away": {"minutes": st.integers(1, 90)},
        "back": {},
    }.items()
)
LOAD_REPORTS = [
    ("interrupt", {}),
    ("take-off", {}),
    ("skip", {}),
    ("running-late", {"minutes": 20}),
    ("night", {}),
    ("pin", {"place": 1}),
    ("pin", {"place": 3}),
    ("refuse", {"reason": "No"}),
    ("avoid", {}),
    *(("stopped-load", {"decision": decision}) for decision in ("resume", "cut-again", "scrap", "made", "not-begun")),
]


def pick(rows, index):
    rows = list(rows)
    return rows[index % len(rows)] if rows else None


class Shift(RuleBasedStateMachine):
    def __init__(self, clock, machines, tally, faces):
        super().__init__()
        self.faces = faces
        self.clock, self.machines, self.tally, self.history, self.checked = clock, machines, tally, [], None
        self.savepoint = transaction.savepoint()

    @initialize(ring=yes_or_no, stops=yes_or_no, setters=st.integers(0, 1), cards=st.integers(1, 4))
    def open_the_cell(self, ring, stops, setters, cards):
        self.clock.move_to(at("2027-01-11 20:00"))
        self.cell = make_cell(pallet_places=3 - self.faces, search_seconds=0.02, ring=ring, change_stops_machine=stops)
        if self.faces:
            with_tombstones(self.cell)
        if self.machines > 1:
            add_machine(self.cell, "M2", ["T2", "T3"], change_stops_machine=ring)
        evening = self.cell.shift_patterns.filter(start="14:00")
        evening.update(breaks=[{"start": "20:30", "end": "21:00"}], tool_setters=setters)
        self.cell.tools.filter(code="T2").update(life_minutes=60)
        self.cell.tools.filter(code="T8").update(copies=2, life_uses=1)
        for number, (quantity, operations) in ROUTINGS.items():
            if self.faces:  # So that loads fit into the magazine together.
                operations = [replace(step, tools=step.tools[:1]) for step in operations]
            make_released(self.cell, number, quantity, operations)
        plan_now(self.cell, "due-date")
        self.do_what_the_terminal_says(cards)

    def teardown(self):
        transaction.savepoint_rollback(self.savepoint)

    def book(self, name, **arguments):
        before = stored_state(self.cell)
        booking, is_new = book(self.cell, "operator", ACTIONS[name].action, **arguments)
        if is_new:
            self.history.append(before)
            self.tally[booking.kind] += 1
            assert all(code_of(one.text) for one in (booking, *booking.implied.all()))

    def attempt(self, name, **arguments):
        if self.machines > 1 and name in ON_A_MACHINE:
            arguments["machine"] = pick(["M1", "M2", None], len(self.history))
        try:
            self.book(name, **arguments)
        except Refused as refusal:
            self.tally["refused"] += 1
            assert code_of(refusal.message)  # noqa: PT017 - most attempts succeed

    @rule(count=st.integers(1, 6))
    def do_what_the_terminal_says(self, count):
        for _ in range(count):
            now = Now(self.cell, timezone.now())
            if now.card:
                self.book("task", tasks=[step.pk for step in now.card.steps], pallet=now.card.pallet, strict=True)
            elif running := next((own.running for own in now.floor.at_each if own.running), None):
                self.book("work", kind="end_load", load=running.pk)

    @rule(index=any_of)
    def book_any_task_of_any_plan(self, index):
        self.attempt("task", task=pick(PlanTask.objects.filter(run__cell=self.cell), index).pk)

    @rule(index=any_of, pallet=st.none() | st.integers(1, 4), is_short=yes_or_no)
    def work_on_any_load(self, index, pallet, is_short):
        if load := pick(self.cell.loads.filter(state__in=Load.OPEN), index):
            quantity = 1 if is_short and load.state == "waiting" else None
            self.attempt("work", kind=NEXT_WORK[load.state], load=load.pk, pallet=pallet, quantity=quantity)

    @rule(report=REPORTS)
    def disturb(self, report):
        self.attempt(report[0], **report[1])

    @rule(name=st.sampled_from(["scrap", "rework", "rework"]), order=orders, part=parts)
    def inspect(self, name, order, part):
        self.attempt(name, order=order, part=part)

    @rule(report=st.sampled_from(LOAD_REPORTS), index=any_of)
    def decide(self, report, index):
        if load := pick(self.cell.loads.filter(state__in=Load.TO_CUT), index):
            self.attempt(report[0], load=load.pk, **report[1])

    @rule(minutes=st.sampled_from([1, 30, 600]))
    def wait(self, minutes):
        self.clock.shift(minutes * 60)

    @rule(count=st.integers(1, 3))
    def undo(self, count):
        for _ in range(min(count, len(self.history))):
            undo_last(self.cell)
            assert stored_state(self.cell) == self.history.pop()
            self.tally["undone"] += 1

    @rule(method=st.sampled_from(["best", "due-date", "stepwise"]), tasks=st.integers(0, 8))
    def replan_and_follow(self, method, tasks):
        """A fresh plan's tasks can be booked in its order, with nothing else."""
        plan_now(self.cell, method)
        held = self.cell.downtimes.filter(over=False).exists() or self.cell.orders.filter(program_ready=False).exists()
        steps = open_steps(self.cell).exclude(kind__in=PlanTask.MACHINE_KINDS).order_by("index")
        for step in steps[: 0 if held else tasks]:
            self.book("task", task=step.pk)

    @invariant()
    def the_books_are_right(self):
        """A step that was refused leaves nothing new to look at."""
        if (moment := (self.cell.revision, timezone.now())) != self.checked:
            self.checked = moment
            self.the_magazine_is_never_overfull()
            self.a_loaded_pallet_carries_the_fixture_of_its_load()
            self.the_engine_accepts_the_state()
            self.a_machine_has_one_pallet_and_one_cut_at_a_time()
            self.the_erp_and_the_cell_agree_on_every_part()

    def the_magazine_is_never_overfull(self):
        for floor in Floor(self.cell).at_each:
            assert floor.layout.free_slots >= 0
            for code, resident in floor.residents.items():
                assert floor.layout.known_pockets(code) == resident.pockets
            assert floor.prepared.isdisjoint(floor.residents)

    def a_loaded_pallet_carries_the_fixture_of_its_load(self):
        floor = Floor(self.cell)
        assert all(
            floor.faces[load.pallet, load.face].fixture.code == load.operation.fixture for load in floor.on_pallets
        )

    def a_machine_has_one_pallet_and_one_cut_at_a_time(self):
        running = set(self.cell.loads.filter(state="running").values_list("machine", "pallet", "started_at"))
        assert len(running) == len({one[0] for one in running}) == len({one[1] for one in running})
        if self.cell.loads.filter(state="running").count() > len(running):
            self.tally["shared trip"] += 1
        cuts = self.cell.loads.filter(ended_at__gt=F("started_at")).order_by("machine", "started_at")
        assert all(one.ended_at <= then.started_at for one, then in pairwise(cuts) if one.machine == then.machine)

    def the_engine_accepts_the_state(self):
        check_consistency(snapshot(self.cell, timezone.now()))

    def the_erp_and_the_cell_agree_on_every_part(self):
        events = list(self.cell.events.all())
        undone = {event.details["undoes"] for event in events if event.kind == "undone"}
        for order in self.cell.orders.prefetch_related("loads__operation", "operations"):
            told = [event for event in events if event.order == order.number and event.number not in undone]
            self.check_parts(order, told)

    def check_parts(self, order, told):
        made, scrap = (
            Counter((e.details["operation"], part) for e in told if e.kind == kind for part in e.details["parts"])
            for kind in ("load_done", "scrapped")
        )
        lost = [part for _, part in scrap.elements()]
        to_make = (load for load in order.loads.all() if load.state in Load.OPEN and not load.is_scrap)
        to_do = Counter((load.operation.code, part) for load in to_make for part in load.parts)
        whole = set(range(1, order.quantity + 1)) - set(lost)
        in_work = {part for _, part in to_do}
        assert max((made + to_do).values(), default=1) == 1
        assert all((step.id, part) in made + to_do for step in ROUTINGS[order.number][1] for part in whole)
        assert in_work <= whole
        assert (order.good, order.scrapped) == (len(whole - in_work), len(lost))
        assert sum(event.kind == "finished" for event in told) == (order.status == "finished") == (not in_work)


def run_shifts(clock, machines, examples, steps, phases=tuple(Phase), faces=False):
    """Gives how often each kind of booking was made, and how many were refused or undone."""
    tally, limits = Counter(), {"max_examples": examples, "stateful_step_count": steps, "phases": phases}
    limits = settings(**limits, deadline=None, database=None, suppress_health_check=list(HealthCheck))
    run_state_machine_as_test(lambda: Shift(clock, machines, tally, faces), settings=limits)
    return tally


@pytest.mark.django_db
@pytest.mark.parametrize(
    ("machines", "examples", "steps", "kinds"),
    [
        (2, 4, 15, 6),
        pytest.param(1, 20, 30, 15, marks=pytest.mark.long),
        pytest.param(2, 20, 30, 15, marks=pytest.mark.long),
    ],
)
def test_random_shifts_keep_the_books_right(clock, machines, examples, steps, kinds):
    tally = run_shifts(clock, machines, examples, steps)

    assert tally.keys() >= {"refused", "undone", "clamp"}
    assert len(tally) >= kinds


@pytest.mark.django_db
@pytest.mark.long
@pytest.mark.parametrize("machines", [1, 2])
def test_random_shifts_with_tombstones_keep_the_books_right(clock, machines):
    tally = run_shifts(clock, machines, 8, 30, faces=True)
    assert tally.keys() >= {"refused", "undone", "clamp", "shared trip"}


@pytest.mark.django_db
@pytest.mark.long
@pytest.mark.parametrize(
    ("where", "fault"),
    [
        ("shopfloor.bookings.undo.restore", lambda changes: restore(changes[1:])),
        ("shopfloor.bookings.steps.tool_tasks.take_out", lambda *arguments: None),
        ("shopfloor.bookings.disturbances.quality.drop_part", lambda *arguments: None),
    ],
    ids=["undo forgets a row", "tools stay in", "scrap goes on"],
)
def test_random_shifts_find_a_fault(clock, monkeypatch, where, fault):
    monkeypatch.setattr(where, fault)

    with pytest.raises((AssertionError, Refused)):
        run_shifts(clock, 2, 150, 30, phases=[Phase.generate])  # It ends at the first find.
