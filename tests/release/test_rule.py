import subprocess
import sys
from datetime import date

from hypothesis import given, settings
from hypothesis import strategies as st

from planning.release.proposing.rule import ListEntry, Workload, in_list_order, passed_over, propose, released_workload

LIMIT = Workload(hours=40, places=20)


def entry(number, hours, ratio=2.0, due=date(2027, 1, 20), **state):
    return ListEntry(number, hours, due, ratio, **state)


def numbers(entries):
    return [one.number for one in entries]


def test_overdue_orders_come_first_and_the_oldest_on_top():
    entries = [entry("slack", 1), entry("none left", 1, 0), entry("a", 1, None), entry("b", 1, None, date(2027, 1, 2))]
    assert numbers(in_list_order(entries)) == ["b", "a", "none left", "slack"]


def test_an_order_that_does_not_fit_blocks_no_smaller_one():
    assert numbers(propose([entry("in", 30, released=True), entry("big", 11), entry("small", 10)], LIMIT)) == ["small"]


def test_floor_places_are_a_second_limit():
    listed = [entry("in", 1, released=True), entry("a", 1), entry("b", 1)]
    assert numbers(propose(listed, Workload(hours=40, places=2))) == ["a"]


def test_rounding_does_not_cost_the_last_order():
    assert len(propose([entry(str(number), 0.1) for number in range(3)], Workload(hours=0.3, places=3))) == 3


def test_the_planner_is_told_of_orders_that_waiting_will_not_help():
    listed = [entry("in", 35, released=True), entry("urgent", 9, 0.5), entry("can wait", 9), entry("huge", 41, 9.0)]
    assert numbers(passed_over(listed, propose(listed, LIMIT), LIMIT)) == ["urgent", "huge"]


@settings(max_examples=60, deadline=None)
@given(st.lists(st.tuples(st.floats(0.1, 45), st.booleans(), st.booleans()), max_size=12), st.integers(1, 8))
def test_a_proposal_is_ready_within_the_limits_and_leaves_no_room_unused(drawn, places):
    listed = [entry(str(n), hours, ready=ready, released=inside) for n, (hours, ready, inside) in enumerate(drawn)]
    limit = Workload(40, places)
    proposed = propose(listed, limit)
    workload = released_workload(listed).plus(*proposed)
    waiting = [one for one in listed if one.ready and not one.released]
    assert set(proposed) <= set(waiting)
    assert not proposed or (workload.hours < 40.001 and workload.places <= places)
    assert all(workload.hours + one.hours > 40 or workload.places >= places for one in set(waiting) - set(proposed))


def test_the_rule_loads_without_django():
    check = "import sys, planning.release.proposing.rule; sys.exit('django' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", check], check=False).returncode == 0
