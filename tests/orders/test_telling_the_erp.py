"""The events that no `undone` takes back add up to the order's truth, whatever is done to it in whatever order."""

from collections import Counter
from contextlib import suppress
from random import Random

import pytest

from planning.models import Load
from planning.orders.decisions import decide
from planning.orders.rerouting import take_routing
from planning.release.releasing import ANY_WORKLOAD, Choice, Part, release
from planning.release.withdrawing import stop, withdraw
from planning.rulebook.saying import Refused
from shopfloor.bookings.book import standing_bookings
from shopfloor.bookings.routine.asked_tasks import NEXT_WORK
from tests.bookings.floor import do, feed, make, undo_last
from tests.shop import make_order, operation


def standing(order, kind):
    """As a poller has them that knows nothing but to reverse what is undone or withdrawn."""
    held = {}
    for event in order.cell.events.filter(order=order.number):
        if event.kind == "undone":
            assert held.pop(event.details["undoes"]).kind == event.details["undone_kind"]
        elif event.kind == "withdrawn":
            held.clear()
        else:
            held[event.number] = event
    return [event.details for event in held.values() if event.kind == kind]


def released(order):
    return sum(event["quantity"] for event in standing(order, "released"))


def finishes(order):
    return [(event["quantity"], event["good"], event["scrapped"]) for event in standing(order, "finished")]


def hand_over(order, quantity=None):
    parts = {order.number: Part(quantity)} if quantity else {}
    release(order.cell, "planner", Choice({order.number: None}, parts=parts), ANY_WORKLOAD)
    return order


def set_quantity(order, quantity):
    decide(order.cell, "planner", order, {"quantity": quantity})


def test_a_quantity_that_is_lowered_and_raised_adds_up(cell):
    order, sums = hand_over(make_order(cell, "A", 5)), []
    for quantity in (2, 5, 2):
        set_quantity(order, quantity)
        sums.append(released(order))

    assert sums == [2, 5, 2]
    assert feed(cell) == ["released", "undone", "released", "released", "undone"]


def test_a_withdrawal_ends_every_release_and_none_is_reversed_twice(cell):
    order = hand_over(hand_over(make_order(cell, "A", 5), 2), 1)
    withdraw(cell, "planner", order)

    assert feed(cell)[2:] == ["withdrawn"]

    hand_over(order)

    assert (feed(cell)[3:], cell.events.last().details["quantity"]) == (["released"], 5)


def test_undoing_scrap_corrects_a_finish_that_the_planner_brought_about(cell):
    order = hand_over(make_order(cell, "A", 3))
    make(order, part=1)
    make(order, part=2)
    do(cell, "scrap", order="A", part=2)
    set_quantity(order, 2)

    undo_last(cell)

    assert finishes(order) == [(2, 2, 0)]


def test_undoing_the_rework_that_alone_was_left_finishes_the_order(cell):
    order = hand_over(make_order(cell, "A", 2))
    make(order)
    do(cell, "rework", order="A", part=1)
    set_quantity(order, 1)

    undo_last(cell)

    assert (cell.orders.get().status, finishes(order)) == ("finished", [(1, 1, 0)])


class Life:
    """Of one order, by chance."""

    def __init__(self, cell, seed):
        self.cell, self.chance, self.stopped_with = cell, Random(seed), None
        routing = [operation(parts_per_load=self.chance.choice([1, 2])), operation("20", fixture="B")]
        self.order = make_order(cell, f"A{seed}", 3, routing[: self.chance.choice([1, 1, 2])])
        self.release()

    def release(self):
        hand_over(self.order, self.chance.choice([None, 1, 2]))

    def work(self):
        if load := self.order.loads.filter(state__in=Load.OPEN).order_by("state", "operation__position").first():
            for _ in range(self.chance.choice([1, 4, 4, 4])):
                if load.state in NEXT_WORK:
                    do(self.cell, "work", kind=NEXT_WORK[load.state], load=load.pk)
                    load.refresh_from_db()

    def finish(self):
        do(self.cell, "finish-order", order=self.order.number, unbooked=True)

    def scrap(self):
        do(self.cell, "scrap", order=self.order.number, part=self.chance.randint(1, 3))

    def rework(self):
        do(self.cell, "rework", order=self.order.number, part=self.chance.randint(1, 2))

    def quantity(self):
        set_quantity(self.order, max(1, self.order.quantity + self.chance.choice([-2, -1, -1, 1, 2])))

    def reroute(self):
        steps = self.order.item.operations
        if not steps.filter(code="30").delete()[0]:
            steps.create(code="30", position=3, minutes=10, fixture="A", tools=["T1"])
        steps.filter(code="10").update(parts_per_load=self.chance.choice([1, 2]))
        take_routing(self.cell, "planner", self.order)

    def withdraw(self):
        withdraw(self.cell, "planner", self.order)

    def stop(self):
        parts = self.order.released_quantity
        stop(self.cell, "planner", self.order)
        self.stopped_with = parts

    def undo(self):
        if standing_bookings(self.cell).exists():
            undo_last(self.cell)

    def go_on(self):
        weights = {self.work: 5, self.quantity: 5, self.undo: 5, self.scrap: 4, self.rework: 3, self.release: 2}
        weights |= {self.reroute: 1, self.withdraw: 1, self.stop: 1, self.finish: 1}
        with suppress(Refused):
            self.chance.choices(list(weights), list(weights.values()))[0]()
        self.order.refresh_from_db()

    def check(self):
        order, loads = self.order, list(self.order.loads.select_related("operation"))
        lost = sorted(part for load in loads for part in load.scrapped)
        made = Counter((load.operation.code, part) for load in loads if load.state == "done" for part in load.parts)
        told = Counter((one["operation"], part) for one in standing(order, "load_done") for part in one["parts"])
        in_work = {part for load in loads if load.state in Load.OPEN for part in load.parts} - set(lost)
        assert released(order) == (self.stopped_with or order.released_quantity)
        assert told == made
        assert sorted(part for event in standing(order, "scrapped") for part in event["parts"]) == lost
        assert len(standing(order, "started")) == bool(order.started_at)
        assert finishes(order) == [(order.quantity, order.good, len(lost))] * (order.status == "finished")
        if order.released_at and not self.stopped_with:
            assert order.good + len(lost) + len(in_work) == order.released_quantity
            assert (order.status == "finished") == (not in_work and not order.unreleased)


@pytest.mark.parametrize("seed", [*range(4), *(pytest.param(seed, marks=pytest.mark.long) for seed in range(4, 16))])
def test_the_standing_events_add_up_after_any_history(cell, seed):
    life = Life(cell, seed)
    for _ in range(20):
        life.go_on()
        life.check()
