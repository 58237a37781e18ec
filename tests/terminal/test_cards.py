import re

import pytest
from django.utils import timezone

from shopfloor.floor.claims import Person
from shopfloor.terminal.cards.now import Now
from shopfloor.terminal.cards.turns import Hand
from tests.bookings.floor import API, do, magazine, step, work
from tests.shop import at, make_released, operation, plan_now


def now(cell, **more):
    return Now(cell, timezone.now(), **more)


def in_hand(card):
    return Hand(tuple(one.pk for one in card.steps), card.pallet)


def kinds(card):
    return " ".join(one.kind for one in card.steps)


def test_the_lines_are_in_walking_order_with_the_tools_names(cell):
    type(cell).objects.update(magazine_slots=2)
    cell.magazine.filter(tool__code="T1").update(pocket=None)
    cell.magazine.filter(tool__code="T2").update(pocket=1)
    cell.magazine.filter(tool__code="T1").update(pocket=2)
    cell.tools.filter(code="T4").update(description="Drill")
    work(make_released(cell, "A", operations=[operation(tools=["T3", "T4"])]), "clamp")
    plan_now(cell)
    first, second = cell.plan_runs.get().tasks.filter(kind="change_tool")
    for change, other in ((first, second), (second, first)):
        type(change).objects.filter(pk=change.pk).update(
            pocket=other.pocket, pockets=other.pockets, remove=other.remove
        )

    lines = now(cell).card.lines

    assert [line.title for line in lines[:2]] == ["Pocket 1: T4 in", "Pocket 2: T3 in"]
    assert (lines[0].remark, lines[0].take_out) == ("Drill", "Take out T2")


def test_no_card_starts_a_load_whose_tool_is_out_of_service(cell):
    work(make_released(cell, "A", operations=[operation(tools=["T1", "T3"])]), "clamp")
    plan_now(cell)
    assert kinds(now(cell).card).endswith("change_tool start_load")

    cell.tools.filter(code="T1").update(out_of_service=True)
    assert kinds(now(cell).card).endswith("change_tool")


def test_an_end_the_pallets_change_and_the_next_start_are_one_card(cell, clock, api):
    cell.fixtures.update(count=1)
    work(make_released(cell, "A", quantity=2), "clamp start_load")
    plan_now(cell)
    clock.move_to(at("2027-01-11 09:00"))

    card = api.get(f"{API}/floor/").json()["card"]
    assert (card["title"], [one["kind"] for one in card["steps"]]) == (
        "Reload pallet 1",
        ["end_load", "unclamp", "clamp", "start_load"],
    )
    clock.move_to(at("2027-01-11 09:15"))
    booking = do(cell, "task", tasks=[one["id"] for one in card["steps"]], pallet=card["pallet"], strict=True)
    assert not booking.implied.exclude(deviation="").exists()


def test_a_part_that_has_to_cool_is_not_clamped_on_the_same_card(cell):
    cell.fixtures.update(count=1)
    order = make_released(cell, "A", operations=[operation(), operation("20", wait_minutes=30)])
    work(order, "clamp start_load end_load")
    plan_now(cell)
    assert kinds(now(cell).card) == "unclamp"


def test_a_card_leaves_out_a_change_that_must_wait_for_the_running_load(cell):
    type(cell).objects.update(magazine_slots=2)
    work(make_released(cell, "A", operations=[operation(tools=["T1", "T2"])]), "clamp start_load")
    work(make_released(cell, "B", operations=[operation(tools=["T3", "T4"])]), "clamp")
    plan_now(cell)
    assert kinds(now(cell).card) == "prepare_tool prepare_tool"


def test_the_card_in_hand_stays_when_the_load_ends_and_goes_once_it_is_done(cell, clock):
    work(make_released(cell, "A", operations=[operation(minutes=15)]), "clamp start_load")
    order = make_released(cell, "B")
    plan_now(cell)
    hand = in_hand(now(cell).card)
    clock.move_to(at("2027-01-11 08:16"))
    plan_now(cell)

    assert (kinds(now(cell).card), kinds(now(cell, hand=hand).card)) == ("end_load", "clamp")
    assert not now(cell, hand=hand).is_outdated
    work(order, "clamp")
    assert now(cell, hand=hand).card.steps[0].kind == "end_load"


@pytest.mark.parametrize("hand", ["x", "-1", "9" * 30, "²", "999999"])
def test_a_hand_that_names_no_task_is_ignored(cell, signed_in, hand):
    make_released(cell, "A")
    plan_now(cell)
    assert "Clamp order A" in signed_in("operator").get("/cells/C1/terminal/", {"hand": hand, "pallet": hand}).text


def test_two_operators_never_share_a_card(cell):
    cell.shift_patterns.filter(operators=1).update(operators=2)
    for number, tools in (("A", ["T3", "T4"]), ("B", ["T5", "T6"])):
        work(make_released(cell, number, operations=[operation(tools=tools)]), "clamp")
    plan_now(cell)

    cards = [now(cell, person=Person(name, name)).card for name in ("one", "two")]

    assert max(len(card.steps) for card in cards) > 1
    assert set(cards[0].steps).isdisjoint(cards[1].steps)


def test_with_every_line_left_out_nothing_is_booked(cell, signed_in):
    reply = signed_in("operator").post("/cells/C1/terminal/book/task/", {"tasks": ""}, headers={"HX-Request": "true"})
    assert (reply.status_code, "every line was left out" in reply.text) == (409, True)


def test_the_card_says_item_program_and_the_planners_note(cell, signed_in):
    make_released(cell, "A", operations=[operation()], note="Mind the <b>burr</b>").operations.update(program="O77")
    plan_now(cell)
    screen = signed_in("operator").get("/cells/C1/terminal/").text
    assert all(text in screen for text in ("<dd>I-A</dd>", "<dd>O77</dd>", "Mind the &lt;b&gt;burr"))


def test_the_machine_no_longer_waits_for_a_tool_that_is_in(cell):
    order = make_released(cell, "A", operations=[operation(tools=["T3"])])
    plan_now(cell)
    assert now(cell).spindle.idle_reason == "Waits for tool T3 to be changed"

    do(cell, "task", tasks=[step(cell, kind).pk for kind in ("prepare_tool", "change_tool")])

    assert now(cell).spindle.idle_reason.endswith("is not clamped yet.")
    work(order, "clamp")
    assert now(cell).spindle.idle_reason == ""


def test_what_the_tool_room_ticks_off_shows_as_ready(cell, signed_in, clock):
    cell.shift_patterns.filter(operators=1).update(tool_setters=2)
    work(make_released(cell, "A", operations=[operation(tools=["T3", "T4"])]), "clamp")
    plan_now(cell)
    setter = signed_in("operator")
    ticks = re.findall(r'name="tasks" value="(\d+)"', setter.get("/cells/C1/tool-room/").text)
    assert 'name="tasks"' not in signed_in("viewer").get("/cells/C1/tool-room/").text
    clock.move_to(at("2027-01-11 08:08"))

    listing = setter.post(
        "/cells/C1/tool-room/ready/", {"tasks": ticks[:1]}, HTTP_REFERER="/cells/C1/tool-room/", follow=True
    )

    assert "not yet in the magazine:</b> T3" in listing.text
    assert [line.ready for line in now(cell).card.lines[:2]] == [True, False]
    do(cell, "task", tasks=[one.pk for one in now(cell).card.steps], strict=True)
    assert {"T3", "T4"} <= magazine(cell).keys()
