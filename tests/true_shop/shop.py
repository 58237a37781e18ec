"""Draws a shop and its faults from a seed, and works it for some days."""

from collections import Counter
from contextlib import ExitStack
from datetime import timedelta
from functools import partial
from random import Random
from unittest.mock import patch

import time_machine
from django.contrib.auth.models import User

from planning.masterdata.shifts import DAY_AND_NIGHT, THREE_SHIFTS, fill_days
from planning.models import Cell, Role
from planning.rulebook.model.problem import Tool
from shopfloor.demo.furnish import add_equipment, fill_magazine
from shopfloor.engine.annealing.stopping import Stop
from tests.shop import MONDAY, ZONE, at
from tests.true_shop.books import Books
from tests.true_shop.clock import Clock
from tests.true_shop.controls import KINDS, Control
from tests.true_shop.judge import Judge
from tests.true_shop.keying import Keyer
from tests.true_shop.machines import Machine
from tests.true_shop.measuring import Inspector
from tests.true_shop.office import Office
from tests.true_shop.server import Server
from tests.true_shop.terminal import Terminal
from tests.true_shop.things import Cutter, Place, Pool, require
from tests.true_shop.tombstones import Tombstones
from tests.true_shop.working import Operator

# For each machine, whether it is linked. The seeds take them in turn.
LAYOUTS = [(False,), (True,), (True, False), (True,), (True, True), (False,), (True,), (False, False)]
LIVES = {"T1": 400, "T2": 500, "T3": 600, "T4": 900, "T5": 900, "T6": 2000}
SISTERS, SLOTS, FIRST_IN = {"T1": 2}, 6, ["T1", "T2", "T3", "T4"]
FIRST_WITH_FACES, FIRST_WITH_ARTICLES, FIRST_WITH_LISTS = 1000, 2000, 3000  # Of the seeds.
MOVES = 1500  # Of each search.
# The chance of each, whenever it could happen.
ODDS = {
    "stop by day": 0.12,
    "stop by night": 0.2,
    "gap at a change": 0.15,
    "gap": 0.5,
    "server by night": 0.2,
    "server by day": 0.1,
    "nobody comes": 0.05,
    "scan before reading": 0.3,
    "report before the list": 0.5,
    "second scan": 0.3,
    "order barcode": 0.05,
    "late tap": 0.15,
    "other machine": 0.4,
    "other sequence": 0.15,
    "undo": 0.1,
    "scrap": 0.08,
    "swap": 0.03,
    "quantity": 0.3,
    "empty face": 0.1,
    "partly filled": 0.12,
    "skipped face": 0.3,
    "booked as planned": 0.35,
    "late skip": 0.4,
    "scrap on a face": 0.1,
    "late visit": 0.12,
    "faces out of turn": 0.12,
    "colleague first": 0.5,
    "late verdict": 0.4,
    "failed article": 0.4,
    "late decision": 0.8,
    "clamped ahead": 0.8,
    "order held": 0.5,
    "late re-key": 0.4,
    "never re-keyed": 0.25,
}


class TrueShop:
    def __init__(self, seed, traveller, spared=()):
        self.chance, self.spared, self.befallen = Random(seed), spared, Counter()
        self.clock, self.lives = Clock(traveller, at(f"{MONDAY} 05:00")), LIVES
        linked = LAYOUTS[seed % len(LAYOUTS)]
        self.shifts = self.chance.choice([THREE_SHIFTS, DAY_AND_NIGHT])
        self.kinds = [self.chance.choice(list(KINDS)) if one else None for one in linked]
        self.tells_pallets_apart = "no pallet" not in self.kinds
        has_articles = seed >= FIRST_WITH_ARTICLES
        has_faces = seed // len(LAYOUTS) % 2 if has_articles else seed >= FIRST_WITH_FACES
        self.tombstones = Tombstones(self.chance, len(linked), self.tells_pallets_apart) if has_faces else None
        plain = {Place(pallet): one for pallet, one in enumerate("AABB" if len(linked) == 1 else "AAABBB", 1)}
        self.pool, self.slips = Pool(self.tombstones.fixtures if has_faces else plain), {}
        self.machines = [self.build(f"M{number}", kind) for number, kind in enumerate(self.kinds, 1)]
        crew = self.tombstones.operators if has_faces else 1
        self.cell, self.server = self.enter(f"S{seed}", crew), Server(self)
        self.books = Books(self.cell)
        self.judge, self.office = Judge(self), Office(self, self.hire(Role.PLANNER))
        if has_faces:
            self.office.send_faces()
        self.codes = {}  # Of the travellers.
        self.crew = [Operator(self, Terminal(self, self.hire(Role.OPERATOR, number))) for number in range(crew)]
        self.operator = self.crew[0]
        self.inspector = Inspector(self, Terminal(self, self.hire(Role.OPERATOR, crew))) if has_articles else None
        self.keyer = Keyer(self, self.operator.terminal.user) if seed >= FIRST_WITH_LISTS else None
        self.is_attended = False
        self.clock.after_each = self.server.work

    def __str__(self):
        machines = (f"{one.code} {kind or 'unlinked'}" for one, kind in zip(self.machines, self.kinds, strict=True))
        return ", ".join([*machines, str(self.tombstones or "plain pallets")])

    def build(self, code, kind):
        copies = [Cutter(tool, LIVES[tool]) for tool in FIRST_IN for _ in range(SISTERS.get(tool, 1))]
        programs = self.tombstones.pallet_programs if self.tombstones else {}
        control = kind and Control(self.clock, code, programs, **KINDS[kind])
        return Machine(self, code, dict(enumerate(copies, 1)), control)

    def enter(self, code, crew):
        """The administrator's set-up."""
        cell = Cell.objects.create(code=code, name=code, time_zone=ZONE, magazine_slots=SLOTS)
        fill_days(cell, range(5), [(*shift, crew * operators) for *shift, operators in self.shifts])
        tools = [Tool(tool, copies=SISTERS.get(tool, 1), life_minutes=life) for tool, life in LIVES.items()]
        add_equipment(cell, tools, FIRST_IN, Counter(self.pool.fixtures.values()))
        for fixture in () if self.tombstones else cell.fixtures.all():
            fixture.pallets = [place.pallet for place, own in self.pool.fixtures.items() if own == fixture.code]
            fixture.save()
        for number, machine in enumerate(self.machines[1:], 2):
            cell.further_machines.create(number=number, code=machine.code, magazine_slots=SLOTS)
            fill_magazine(cell, number, ((cell.tools.get(code=tool), None) for tool in FIRST_IN))
        cell.refresh_from_db()
        for row, machine in zip(cell.machines, self.machines, strict=True):
            if machine.control:
                machine.control.link(cell, row)
        return cell

    def hire(self, role, number=0):
        user = User.objects.create_user(f"{role}-{self.cell.code}-{number}")
        self.cell.memberships.create(user=user, role=role)
        return user

    def machine(self, code):
        return next(one for one in self.machines if one.code == code)

    def befalls(self, fault):
        happens = self.chance.random() < ODDS[fault] and fault not in self.spared
        self.befallen[fault] += happens
        return happens

    def job_at(self, place):
        """Or the one that the operator takes to be there."""
        require(place in self.slips or place in self.pool.jobs, "pallet", f"{place} is asked about, and is empty")
        return self.slips[place].job if place in self.slips else self.pool.jobs[place]

    def doubt_the_wear_of(self, job):
        """The books cannot know how much of a load was cut that turns out not to be made."""
        for cutter in (cutter for machine in self.machines for cutter in machine.pockets.values()):
            cutter.doubt += job.step.wear.get(cutter.tool, 0)

    def work(self, days):
        """So many working days, and the morning after."""
        dates = [MONDAY + timedelta(days=day + 2 * (day // 5)) for day in range(days + 1)]
        self.server.work()
        for date in dates:
            start, end = at(f"{date} {self.shifts[0][1]}"), at(f"{date} {self.shifts[-1][1]}")
            for _, begins, *_ in self.shifts:
                self.clock.at(at(f"{date} {begins}") - timedelta(minutes=14), self.server.tick)
            if date not in (dates[0], dates[-1]) and self.befalls("nobody comes"):
                continue
            self.clock.pass_to(start + timedelta(minutes=self.chance.uniform(0, 60)))
            self.is_attended = True
            self.operator.arrive()
            self.operator.catch_up()
            self.judge.all_agrees()
            if date == dates[-1]:
                break
            self.office.morning()
            self.operator.print_travellers()
            self.lose_agents(within=(end - self.clock.now) / timedelta(minutes=1))
            if self.keyer:
                self.keyer.begin_the_day(end)
            self.operator.work_until(end)
            self.operator.leave()
            self.is_attended = False
            self.lose_agents(within=420)
            if self.befalls("server by night"):
                self.clock.after(self.chance.uniform(5, 240), lambda: self.server.go_away(self.chance.uniform(5, 180)))

    def lose_agents(self, within):
        for machine in self.machines:
            if machine.control and self.befalls("gap"):
                minutes = self.chance.choice([1, 8, 8, 45, 200])
                self.clock.after(self.chance.uniform(0, within), partial(self.server.lose_agent, machine, minutes))


def work_a_shop(seed, days=5, spared=()):
    """Gives the shop afterwards. A `Difference` carries its diary, and happens again with the same seed."""
    with ExitStack() as stack:
        traveller = stack.enter_context(time_machine.travel(0, tick=False))
        stack.enter_context(patch("shopfloor.runs.running.Stop", lambda *_, **more: Stop(iterations=MOVES, **more)))
        shop = TrueShop(seed, traveller, spared)
        for machine in shop.machines:
            if machine.control:
                stack.callback(machine.control.agent.stop)
        try:
            shop.work(days)
        except Exception as error:
            error.add_note("\n".join([f"Seed {seed}: {shop}", *shop.clock.diary]))
            raise
    return shop
