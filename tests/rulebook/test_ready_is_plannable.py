"""Release and the engine give one answer to whether an order can be made."""

from datetime import time
from random import Random

import pytest
from django.db import transaction
from django.utils import timezone
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from planning.release.loads import hand_to_cell
from planning.rulebook.screening import screen
from planning.rulebook.transitions.pockets import Copy, Layout
from shopfloor.engine import Stop, solve
from shopfloor.models.magazine import holding
from shopfloor.runs.snapshot import snapshot
from tests.release.morning import X2, daily_list
from tests.shop import add_machine, make_order, operation


def reasons(cell):
    return daily_list(cell).by_number["1"].reasons


def test_a_wide_tool_must_fit_between_the_blocked_pockets(cell):
    make_order(cell, "1", operations=[operation(tools=["W"])])
    cell.blocked_pockets = [3, 6]
    cell.save()
    assert reasons(cell) == ["Operation 10: its wide tools do not fit between the blocked pockets"]


def test_a_tool_lasts_for_the_copies_that_are_in_the_magazine(cell):
    make_order(cell, "1", operations=[operation(tool_minutes={"T1": 45})])
    cell.tools.filter(code="T1").update(life_minutes=30, copies=2)
    assert reasons(cell) == [
        "Operation 10: one load cuts 45 minutes with tool T1, whose whole life is 30",
        "Tool T1 has 1 of its 2 copies in the magazine",
    ]


def test_a_permanent_tool_takes_room_only_once_it_is_in_or_some_order_needs_it(cell):
    make_order(cell, "1", operations=[operation(tools=["T3", "T4", "T5", "T6"])])
    cell.tools.filter(code="W").update(permanent=True)
    assert reasons(cell) == []
    make_order(cell, "2", operations=[operation(tools=["W"])])
    assert "beside the permanent tools" in reasons(cell)[0]
    assert reasons(cell)[1] == "The permanent tool W is not in yet, but an unfinished order needs it"
    hand_to_cell(cell.orders.get(number="1"), X2, timezone.now())
    assert (reasons(cell), screen(snapshot(cell, timezone.now()))[1]) == ([], ())


def draw_cell(cell, chance):
    """Small and awkward, so that about half of its orders cannot be made."""
    cell.magazine.all().delete()
    tools = list(cell.tools.all())
    for tool in tools:
        tool.slots, tool.copies = chance.choice([1, 1, 1, 2, 3]), chance.choice([1, 1, 2])
        tool.permanent, tool.out_of_service = chance.random() < 0.1, chance.random() < 0.04
        tool.life_minutes, tool.life_uses = chance.choice([(None, None), (None, None), (30, None), (None, 2)])
        tool.save()
    for fixture in cell.fixtures.all():
        cell.fixtures.filter(pk=fixture.pk).update(out_of_service=chance.choice([0, 0, 0, 0, 1, 2]))
    if chance.random() < 0.3:
        cell.shift_patterns.exclude(start=time(6)).delete()
    if chance.random() < 0.4:
        add_machine(cell)
    for machine in cell.machines:
        row = machine.row
        row.magazine_slots, row.ring = chance.randint(6, 12), chance.random() < 0.3
        row.blocked_pockets = chance.sample(range(1, row.magazine_slots + 1), chance.randint(0, 3))
        row.control_chooses_pockets = chance.random() < 0.2
        row.tools_out = [tool.code for tool in tools if chance.random() < 0.03]
        row.permanent_tools = [tool.code for tool in tools if chance.random() < 0.03]
        row.save()
        layout = Layout(row.rack, ())
        for tool in chance.sample(tools, 4):
            pocket = chance.randint(1, row.magazine_slots)
            if not row.rack.fault(tool.slots, pocket) and not layout.in_the_way(tool, [pocket]):
                layout.put(tool, [pocket])
                cell.magazine.create(machine=machine.number, tool=tool, **holding(tool, [Copy(tool.code, pocket)]))
    cell.refresh_from_db()
    return [tool.code for tool in tools]


def draw_step(code, tools, chance):
    own = chance.sample(tools, chance.randint(1, 3))
    return operation(
        code,
        chance.choice([50, 50, 50, 50, 500, 1000]),
        chance.choice("AB"),
        own,
        unattended=chance.random() < 0.7,
        parts_per_load=chance.choice([1, 1, 3]),
        tool_minutes={tool: chance.choice([5, 5, 45]) for tool in own},
        setup_minutes=chance.choice([0] * 9 + [600]),
        machines=chance.choice([None, None, ("M1",), ("M2",)]),
    )


def check(cell, seed):
    chance, now = Random(seed), timezone.now()
    with transaction.atomic():
        cell.refresh_from_db()
        tools = draw_cell(cell, chance)
        for number in range(6):
            make_order(
                cell, str(number), 2, [draw_step(code, tools, chance) for code in ("10", "20")[: chance.randint(1, 2)]]
            )
        rows = daily_list(cell).rows
        for row in (row for row in rows if row.ready):
            hand_to_cell(row.order, X2, now)
        plan = solve(snapshot(cell, now), "best", Stop(iterations=50), threads=1, partial=True)
        assert (plan.unplanned, plan.finishes.keys()) == ((), {row.number for row in rows if row.ready})

        for row in (row for row in rows if not row.ready):
            hand_to_cell(row.order, X2, now)
        assert {fault.order for fault in screen(snapshot(cell, now))[1]} == {
            row.number for row in rows if not row.ready
        }
        transaction.set_rollback(True)
    return [row.ready for row in rows]


@pytest.mark.parametrize("examples", [15, pytest.param(100, marks=pytest.mark.long)])
def test_the_plan_holds_all_orders_that_are_ready_and_no_other(cell, examples):
    many = settings(max_examples=examples, deadline=None, suppress_health_check=list(HealthCheck))
    answers = []
    many(given(st.integers(0, 10**6))(lambda seed: answers.extend(check(cell, seed))))()
    assert 0.2 < answers.count(True) / len(answers) < 0.8
