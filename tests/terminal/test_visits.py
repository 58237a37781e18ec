"""One card for a tombstone's visit to the station."""

import pytest
from django.utils import timezone

from shopfloor.floor.agenda import open_steps
from shopfloor.floor.claims import Person
from shopfloor.terminal.cards.now import Now
from tests.bookings.floor import API, do, load_of, states, stored_state, undo_last
from tests.bookings.tombstone import clamp_all, on, plan_trips, three_loads, valves
from tests.shop import at, make_released, operation, plan_now
from tests.terminal.station import Terminal, filled, screen, tap, words


@pytest.fixture
def terminal(signed_in):
    return Terminal(signed_in("operator"))


def deeds(page):
    return [(line.attributes["data-face"], *map(words, line.css("b"))) for line in page.css(".faces li")]


def test_a_visit_is_one_card_one_tap_and_one_undo(cell, terminal):
    firsts, seconds = valves(cell)
    plan_now(cell, "due-date")
    page, before = screen(terminal), stored_state(cell)

    assert words(page.css_first("#task h1")) == "Reload pallet 1"
    assert deeds(page) == [
        ("B", "Take off 4 × I-V, finished", "Move 4 × I-V from A to B"),
        ("A", "Clamp 4 × I-V, raw"),
    ]
    assert words(page.css_first("#card-done")) == "Reloaded, and started"
    tap(terminal)
    assert states([*firsts, *seconds]) == ["done", "done", "running", "done", "running", "waiting"]
    undo_last(cell)
    assert stored_state(cell) == before


def test_the_api_has_the_cards_lines(cell, api):
    firsts, _ = valves(cell)
    plan_now(cell, "due-date")

    faces = api.get(f"{API}/floor/").json()["card"]["faces"]

    assert faces[1] == {"face": "A", "deeds": ["Clamp 4 × I-V, raw"], "load": firsts[2].pk}


def test_parts_that_do_not_all_move_over_are_put_aside(cell, terminal):
    valves(cell, second=3)
    plan_now(cell, "due-date")

    assert deeds(screen(terminal)) == [
        ("B", "Take off 3 × I-V, finished", "Move 2 × I-V from A to B", "Clamp 1 more, from op 10"),
        ("A", "Take off the other 2 × I-V, put aside for op 20", "Clamp 4 × I-V, raw"),
    ]


def test_a_face_is_partly_filled_or_left_empty_from_the_card(tombstones, terminal):
    first, second, _ = loads = three_loads(tombstones)
    plan_trips(tombstones, (1, loads))

    tap(terminal, **{f"quantities.{first.pk}": 0, f"quantities.{second.pk}": 1})

    assert states(loads) == ["waiting", "running", "running"]
    assert [len(tombstones.loads.get(pk=load.pk).parts) for load in loads] == [2, 1, 2]


def test_a_face_that_is_left_empty_is_not_asked_for_again_by_any_plan(tombstones, terminal):
    loads = three_loads(tombstones)
    on(load_of(make_released(tombstones, "R", operations=[operation(fixture="B")])), "clamp", pallet=3)
    on(load_of(tombstones.orders.get(number="R")), "start_load")
    plan_trips(tombstones, (1, loads))

    tap(terminal, **{f"quantities.{loads[0].pk}": 0})
    plan_trips(tombstones, (1, loads))

    assert states(loads) == ["waiting", "clamped", "clamped"]
    assert Now(tombstones, timezone.now()).task.title == "Start pallet 1"


def test_clamping_on_a_pallet_later_takes_back_that_it_goes_as_it_is(tombstones, terminal, clock):
    loads = three_loads(tombstones)
    plan_trips(tombstones, (1, loads))
    clamps = [one.pk for one in open_steps(tombstones).filter(kind="clamp")]
    do(tombstones, "task", tasks=clamps, quantities={str(load.pk): 0 for load in loads[:2]})
    assert Now(tombstones, timezone.now()).card.title == "Start pallet 1"

    clock.move_to(at("2027-01-11 08:05"))
    on(loads[0], "clamp", pallet=1, face="A")

    assert [face for face, *_ in deeds(screen(terminal))] == ["B"]


def test_a_pallet_cannot_be_left_with_nothing_to_cut(tombstones, terminal):
    loads = three_loads(tombstones)
    plan_trips(tombstones, (1, loads))
    form = screen(terminal).css_first("#card")

    reply = terminal.post(form.attributes["hx-post"], filled(form) | {f"quantities.{load.pk}": 0 for load in loads})

    assert (reply.status_code, tombstones.bookings.count()) == (409, 0)


def test_a_start_shows_its_faces_and_one_can_be_skipped(tombstones, terminal):
    loads = three_loads(tombstones)
    clamp_all(loads)
    plan_trips(tombstones, (1, loads))
    page = screen(terminal)

    assert words(page.css_first("#task h1")) == "Start pallet 1"
    assert deeds(page) == [("A", "2 × I-X"), ("B", "2 × I-Y"), ("C", "2 × I-Z")]
    tap(terminal, skip=page.css("[name=skip]")[0].attributes["value"])
    assert states(loads) == ["clamped", "running", "running"]


def test_no_start_is_pressed_for_while_a_planned_face_is_missing(tombstones, terminal):
    loads = three_loads(tombstones)
    clamp_all(loads[:1])
    plan_trips(tombstones, (1, loads))

    assert [face for face, *_ in deeds(screen(terminal))] == ["B", "C"]


def test_two_operators_never_get_the_same_pallet(tombstones):
    tombstones.shift_patterns.filter(operators=1).update(operators=2)
    first, second, third = three_loads(tombstones)
    other = load_of(make_released(tombstones, "O"))
    plan_trips(tombstones, (1, [first, second, third]), (2, [other]))

    cards = [Now(tombstones, timezone.now(), Person(name, name)).card for name in ("ann", "bob", "ann")]

    assert [{step.pallet for step in card.steps} for card in cards] == [{1}, {2}, {1}]


def test_any_pallet_that_is_brought_to_the_station_has_its_card(tombstones, terminal):
    first, second, _ = three_loads(tombstones)
    plan_trips(tombstones, (1, [first]), (2, [second]))

    assert words(screen(terminal, "?station=2").css_first("#task h1")) == "Load pallet 2"
