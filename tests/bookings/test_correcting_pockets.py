"""Saying where a tool is changes neither its life nor the number of its copies."""

import re
from html import unescape
from itertools import permutations

import pytest

from planning.rulebook.saying import Refused
from tests.bookings.floor import copies, do, follow_the_plan, magazine, stored_state, undo_last
from tests.shop import make_released, operation, plan_now

TERMINAL = "/cells/C1/terminal/"


@pytest.fixture
def full(cell):
    """T1 and its sister in pockets 1 and 3, T2 in 2, and T4 to T6 in 4 to 6. The first three are worn."""
    cell.tools.update(life_minutes=40)
    cell.tools.filter(code="T1").update(copies=2)
    do(cell, "put-tool", tool="T1", copy=1, life_left=10)
    do(cell, "put-tool", tool="T1", copy=2, pocket=3, life_left=30)
    do(cell, "put-tool", tool="T2", life_left=20)
    for pocket in (4, 5, 6):
        do(cell, "put-tool", tool=f"T{pocket}", pocket=pocket)
    return cell


def by_pocket(cell):
    return {one.pocket: (one.number, one.life_left) for row in cell.magazine.all() for one in row.held}


def really_holds(terminal, pocket, words):
    """Chooses the one entry of the pocket's dialog that has those words."""
    dialog = terminal.get(f"{TERMINAL}dialogs/pocket/{pocket}/").text
    (value,) = (value for value, label in re.findall('<option value="(.*?)">(.*?)<', dialog) if words in label)
    reply = terminal.post(f"{TERMINAL}book/put-tool/", {"tool": unescape(value), "copy": 1, "pocket": pocket})
    assert reply.status_code == 200, reply.text


@pytest.mark.parametrize("sister_numbers", [[], ["101"]])
def test_any_two_pockets_can_be_swapped(full, signed_in, sister_numbers):
    full.tools.filter(code="T1").update(sister_numbers=sister_numbers)
    terminal = signed_in("operator")
    for one, other in permutations((1, 2, 3), 2):
        before = by_pocket(full)

        really_holds(terminal, one, f"listed in pocket {other}")
        assert "pocket unknown" in terminal.get(f"{TERMINAL}magazine/").text
        really_holds(terminal, other, "pocket unknown")

        assert by_pocket(full) == before | {one: before[other], other: before[one]}


def test_a_swap_by_api_needs_no_copy_for_the_one_that_lost_its_pocket(full):
    do(full, "put-tool", tool="T2", pocket=3)
    do(full, "put-tool", tool="T1", pocket=1)
    do(full, "put-tool", tool="T1", pocket=2)

    assert (copies(full, "T1"), copies(full, "T2")) == ([("T1", 1, 10), ("T1", 2, 30)], [("T2", 3, 20)])


def test_a_move_is_undone_whole(full):
    before = stored_state(full)
    booking = do(full, "put-tool", tool="T2", pocket=1)
    undo_last(full)

    assert booking.text == "Tool T2 is in pocket 1 instead of T1. Say which pocket T1 is in"
    assert stored_state(full) == before


def test_a_tool_without_a_pocket_is_named_when_it_leaves_no_room(full):
    do(full, "put-tool", tool="T4", pocket=5)

    with pytest.raises(Refused, match=r"does not fit.*T5"):
        do(full, "put-tool", tool="T3", pocket=4)
    do(full, "remove-tool", tool="T5")
    do(full, "put-tool", tool="T3", pocket=4)

    assert magazine(full) == {"T1": 1, "T2": 2, "T3": 4, "T4": 5, "T6": 6}


def test_a_sister_is_put_in_by_its_own_number(cell):
    cell.tools.filter(code="T3").update(copies=3, sister_numbers=["301", "302"])

    do(cell, "put-tool", tool="302", pocket=4)

    assert copies(cell, "T3") == [("302", 4, None)]


@pytest.mark.parametrize(("pocket", "tool"), [(2, "T2"), (3, "T1")])
def test_what_a_further_tool_displaces_from_a_full_magazine_comes_back_as_it_was(full, pocket, tool):
    before = by_pocket(full)
    do(full, "put-tool", tool="T3", pocket=pocket)
    displaced = stored_state(full), list(full.displaced_copies.values())

    booking = do(full, "put-tool", tool=tool, pocket=4)

    assert by_pocket(full) == before | {pocket: ("T3", None), 4: before[pocket]}
    assert booking.text.endswith(f"with {before[pocket][1]:.0f} min of life left")
    undo_last(full)
    assert (stored_state(full), list(full.displaced_copies.values())) == displaced


def test_a_displaced_copy_is_forgotten_after_a_week(full, clock):
    do(full, "put-tool", tool="T3", pocket=2)
    clock.shift(8 * 24 * 3600)

    do(full, "put-tool", tool="T2", pocket=4)

    assert copies(full, "T2") == [("T2", 4, None)]


def test_a_displaced_copy_is_forgotten_once_a_plan_has_put_the_tool_in(full, clock):
    do(full, "put-tool", tool="T3", pocket=2)
    make_released(full, "A", operations=[operation(tools=["T2"])])
    plan_now(full)
    follow_the_plan(full, clock)
    do(full, "remove-tool", tool="T2")

    do(full, "put-tool", tool="T2")

    assert copies(full, "T2")[0].life_left is None
