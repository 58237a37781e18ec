"""Pallet 1 is running when the operator leaves, and pallet 2 stands ready with the same first two programs."""

from datetime import timedelta
from itertools import pairwise
from random import Random

import pytest
from django.utils import timezone

from shopfloor.demo.linked_cell import SimulatedMachine
from shopfloor.floor.floor import Floor
from shopfloor.floor.night.unanswered import unconfirmed_now
from tests.bookings.floor import do, load_of, states
from tests.bookings.tombstone import clamp_all, cut_times, on, plan_trips, three_loads
from tests.link.machine import Machine, questions
from tests.link.test_tombstones import MINUTES, OWN, SHARED, cut
from tests.shop import at, make_released, operation, plan_now


@pytest.fixture
def leave(tombstones, clock, new_agent):
    def with_programs(programs):
        clock.move_to(at("2027-01-11 22:00"))
        machine, first = Machine(tombstones, clock, new_agent()), three_loads(tombstones)
        steps = {"V": operation(minutes=30), "W": operation(minutes=60)}
        second = [load_of(make_released(tombstones, number, 1, [step])) for number, step in steps.items()]
        for pallet, loads in enumerate((first, second), 1):
            for load, program in zip(loads, programs, strict=False):
                load.order.operations.update(program=program)
            clamp_all(loads, pallet)
        plan_trips(tombstones, (1, first), (2, second))
        on(first[0], "start_load")
        return machine, [*first, *second]

    return with_programs


def in_the_morning(machine):
    machine.clock.move_to(at("2027-01-12 06:00"))
    machine.poll()
    morning = unconfirmed_now(Floor(machine.cell))
    return {one.load.order.number: one.expected for one in morning.loads} if morning else {}


@pytest.mark.parametrize("names_pallets", [True, False])
def test_a_night_that_goes_well_books_itself(cell, leave, names_pallets):
    machine, _ = leave(OWN)
    cut(machine, *OWN, pallet=names_pallets and 1)
    cut(machine, *OWN[:2], pallet=names_pallets and 2)
    assert (in_the_morning(machine), cell.alerts.count()) == ({}, 0)
    assert [number for number, _, _ in cut_times(cell)] == list("XYZVW")


def test_an_alarm_leaves_one_face_made_one_stopped_and_one_not_begun(cell, leave):
    machine, loads = leave(OWN)
    cut(machine, "O1002")
    machine.start("O1003", 1)
    machine.wait(40)
    machine.alarm()
    assert in_the_morning(machine) == {"X": "not run", "Z": "stopped halfway", "V": "not run", "W": "not run"}
    assert {one.left for one in unconfirmed_now(Floor(cell)).loads if one.load == loads[2]} == {timedelta(minutes=50)}
    do(cell, "confirm-night")
    assert dict(cell.loads.exclude(minutes_left=None).values_list("order__number", "minutes_left")) == {"Z": 50}

    machine.agent.condition("Normal")
    machine.cut(50, "O1003", 1)
    cut(machine, "O1001")
    assert (states(loads[:3]), questions(cell)) == (["machined"] * 3, [])


def test_no_face_of_a_shared_program_is_made_by_the_clock(cell, leave):
    machine, loads = leave(SHARED)
    machine.start("O1000", 1)
    machine.wait(120)
    machine.alarm()
    assert [in_the_morning(machine)[number] for number in "XYZ"] == ["stopped halfway"] * 3
    do(cell, "confirm-night")
    machine.agent.condition("Normal")
    machine.cut(60, "O1000", 1)
    assert (states(loads[:3]), questions(cell)) == (["machined"] * 3, [])


def test_a_standstill_names_the_pallet_that_is_due(cell, leave):
    machine, _ = leave(OWN)
    cut(machine, *OWN)
    machine.wait(30)
    assert cell.alerts.get().stop == "stands still, and the plan has it cutting (pallet 2)"


def test_a_plan_leaves_a_made_face_on_its_pallet_until_the_trip_is_over(cell, leave, clock):
    machine, loads = leave(OWN)
    clock.move_to(at("2027-01-12 07:00"))
    machine.poll()
    cut(machine, "O1003")
    machine.start("O1001", 1)
    machine.wait(2)
    plan_now(cell)
    tasks = cell.plan_runs.first().tasks
    assert tasks.get(kind="unclamp", load=loads[2]).start >= at("2027-01-12 10:00")


def test_the_demos_machine_cuts_face_by_face(cell, leave):
    machine, loads = leave(OWN)
    simulated = SimulatedMachine(cell, machine.agent)
    for _ in range(40):
        machine.clock.move_to(max(timezone.now(), simulated.busy_until))
        simulated.work()
        machine.poll()
    assert (states(loads), questions(cell)) == (["machined"] * 5, [])


@pytest.mark.long
@pytest.mark.parametrize("seed", range(12))
def test_whatever_befalls_the_night_no_uncut_face_is_booked_or_listed_as_made(cell, leave, seed):
    chance = Random(seed)
    programs = chance.choice([OWN, OWN, SHARED, ("O1001", "O1001", "O1003")])
    machine, loads = leave(programs)
    made, minutes, log = set(), dict(zip("XYZVW", [*MINUTES.values(), 30, 60], strict=True)), [programs]
    for pallet, numbers in ((1, "XYZ"), (2, "VW")):
        own = dict(zip(numbers, programs, strict=False))
        faces = [one for one in chance.sample(numbers, len(numbers)) if chance.random() > 0.15]
        for group in [faces] if programs == SHARED and faces else [[one] for one in faces]:
            length = sum(minutes[one] for one in group) * chance.uniform(0.95, 1.05)
            fate = chance.choice(["well"] * 5 + ["resumed", "restarted", "given up", "gap"])
            log.append((group, fate, round(length)))
            machine.start(own[group[0]], pallet)
            machine.wait(before := length * chance.uniform(0.1, 0.9))
            if fate == "gap":
                machine.say(Execution="UNAVAILABLE")
            elif fate != "well":
                machine.alarm()
                machine.say(Execution="STOPPED")
                machine.wait(5)
                machine.agent.condition("Normal")
                if fate == "given up":
                    break
                machine.start(own[group[0]], pallet)
            machine.wait(length - before * (fate != "restarted"))
            made.update(group)
            machine.say(Execution="READY" if fate == "gap" else "PROGRAM_COMPLETED")
            machine.wait(chance.choice([0, 1, 4]))
    machine.wait(10)
    machine.clock.move_to(max(timezone.now(), at("2027-01-12 06:00")))
    machine.poll()
    morning = unconfirmed_now(Floor(cell))
    listed = {one.load.order.number: one.expected for one in morning.loads} if morning else {}
    booked = {number for number, _, _ in cut_times(cell)}
    assert booked | {number for number in listed if listed[number] == "made"} <= made, log
    asked = {one.load.order.number for one in cell.machine_runs.exclude(doubt="") if one.load}
    assert made - booked <= {number for number in listed if listed[number] != "not run"} | asked, (log, listed)
    cuts = cell.loads.exclude(ended_at=None).order_by("started_at", "ended_at")
    assert all(one.ended_at <= other.started_at for one, other in pairwise(cuts)), log
    if morning:
        ids = {one.order.number: one.pk for one in loads}
        do(cell, "confirm-night", made=[ids[one] for one in listed if one in made])
        machine.wait(1)
        assert {number for number, _, _ in cut_times(cell)} == made, log
        cuts = cell.loads.exclude(ended_at=None).order_by("started_at", "ended_at")
        assert all(one.ended_at <= other.started_at for one, other in pairwise(cuts)), (log, cut_times(cell))
        assert questions(cell) == [], log
