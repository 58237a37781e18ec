"""What the screens say of trips that are broken off, partly cut, or ahead of their plan."""

import pytest
from django.utils import timezone

from shopfloor.floor.agenda import open_steps
from shopfloor.terminal.cards.now import Now
from tests.bookings.floor import API, do, load_of, states
from tests.bookings.tombstone import clamp_all, on, plan_trips, three_loads
from tests.shop import at, make_released, plan_now
from tests.terminal.station import TERMINAL, Terminal, screen, tap, words

WARNING = "Face C is already cut: take it off first, or have the program skip it."


@pytest.fixture
def terminal(signed_in):
    return Terminal(signed_in("operator"))


@pytest.fixture
def loads(tombstones):
    return three_loads(tombstones)


@pytest.mark.parametrize("where", ["", "dialogs/faces/1/", "dialogs/late/"])
def test_a_trip_is_never_broken_off_without_a_word_on_each_face(cell, loads, clock, terminal, where):
    clamp_all(loads)
    on(loads[0], "start_load")
    clock.move_to(at("2027-01-11 08:45"))
    do(cell, "machine-down", minutes=60)
    clock.move_to(at("2027-01-11 09:00"))
    page = screen(terminal, where)
    assert not page.css("[hx-post*=interrupt]")

    opening = page.css_first("[hx-get*=broken_off]").attributes["hx-get"]
    form = screen(terminal, opening.removeprefix(TERMINAL)).css_first("form[hx-post]")
    fields = [line.css_first("input").attributes["name"] for line in form.css("li")]
    tap(terminal, form, **dict(zip(fields, ("made", "resume", "not-begun"), strict=True)))

    assert states(loads) == ["machined", "clamped", "clamped"]
    assert cell.loads.get(pk=loads[1].pk).minutes_left == 45


def test_a_start_and_the_nights_list_name_a_face_that_is_already_cut(cell, loads, clock, terminal, api):
    clock.move_to(at("2027-01-11 20:00"))
    clamp_all(loads)
    on(loads[2], "start_load", skip=[load.pk for load in loads[:2]])
    clock.move_to(at("2027-01-11 21:30"))
    on(loads[2], "end_load")
    plan_trips(cell, (1, loads[:2]))

    assert words(screen(terminal).css_first("#card .warning")) == WARNING
    [check] = api.get(f"{API}/floor/night/").json()["pallets"]
    assert (check["ready"], check["remark"]) == (False, f"carries 2 × I-X, 2 × I-Y. {WARNING}")

    on(loads[2], "unclamp")
    assert "already cut" not in screen(terminal).text() + screen(terminal, "night/").text()


def test_a_load_that_is_cut_elsewhere_and_before_its_turn_is_shown_and_ended_as_it_stands(cell, loads, clock, terminal):
    early = load_of(make_released(cell, "E"))
    clamp_all(loads)
    plan_trips(cell, (1, loads), (2, [early]))
    on(early, "clamp", pallet=2, face="B")
    open_steps(cell).filter(load=early).update(pallet=1)
    on(early, "start_load")
    clock.move_to(at("2027-01-11 09:00"))

    card = words(screen(terminal).css_first("#task"))
    assert card.startswith("Now Change to the next pallet")
    assert "Cutting has finished: pallet 2" in card
    tap(terminal)
    assert states([early, *loads]) == ["machined", "running", "running", "running"]


def test_a_wait_agrees_with_the_machine_and_lists_no_face_of_its_trip_again(cell, loads, clock):
    first = load_of(make_released(cell, "F"))
    clamp_all([first], 2)
    clamp_all(loads)
    plan_trips(cell, (2, [first]), (1, loads))
    clock.move_to(at("2027-01-11 08:04"))
    on(first, "start_load")
    open_steps(cell).filter(load=first, kind="unclamp").delete()

    now = Now(cell, timezone.now())

    assert (now.task.title, now.needed_at) == ("Start pallet 1", at("2027-01-11 09:04"))
    assert [task.title for task in now.coming] == ["Unload pallet 1"]


def test_a_wait_for_a_running_trip_names_its_whole_visit_once(cell, loads):
    clamp_all(loads)
    plan_trips(cell, (1, loads))
    on(loads[0], "start_load")
    now = Now(cell, timezone.now())
    assert (now.task.detail, now.coming) == ("Off: 2 × I-X, 2 × I-Y, 2 × I-Z", [])


def test_a_made_face_that_the_plan_takes_off_comes_before_the_resume(cell, loads, clock):
    clamp_all(loads)
    on(loads[0], "start_load")
    clock.move_to(at("2027-01-11 08:45"))
    said = dict(zip((str(load.pk) for load in loads), ("made", "resume", "not-begun"), strict=True))
    do(cell, "interrupt", load=loads[0].pk, faces=said)
    plan_now(cell)
    card = Now(cell, timezone.now()).card
    assert (card.title, card.done_label, card.warning) == ("Unload pallet 1", "Unloaded, and resumed", "")


def options(terminal):
    return [words(option) for option in screen(terminal).css("#card option")]


def test_the_only_face_of_a_pallet_is_offered_as_empty_only_where_parts_come_off(cell, loads, clock, terminal):
    plan_trips(cell, (1, loads[:1]), (1, loads[1:2]))
    assert options(terminal) == ["Full", "Only 1"]
    tap(terminal)
    clock.move_to(at("2027-01-11 08:31"))
    assert options(terminal) == ["Full", "Only 1", "Empty"]

    tap(terminal, **{f"quantities.{loads[1].pk}": 0})

    assert states(loads[:2]) == ["done", "waiting"]
