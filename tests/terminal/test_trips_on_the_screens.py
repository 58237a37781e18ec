"""Sequence, Night, Pallets, the morning and the dialogs go by trip."""

import json

import pytest

from tests.bookings.floor import API, do, load_of, states
from tests.bookings.tombstone import clamp_all, on, plan_trips, three_loads
from tests.shop import at, make_released
from tests.terminal.station import TERMINAL, Terminal, screen, tap, words


@pytest.fixture
def terminal(signed_in):
    return Terminal(signed_in("operator"))


@pytest.fixture
def loads(tombstones):
    return three_loads(tombstones)


@pytest.fixture
def two_trips(cell, loads):
    other = load_of(make_released(cell, "O"))
    plan_trips(cell, (2, [other]), (1, loads))
    return other


def press(terminal, within, label, booking=False):
    button = next(one for one in within.css("button") if words(one) == label)
    url = button.attributes["hx-post"]
    reply = terminal.post(url.replace("preview", "book") if booking else url, json.loads(button.attributes["hx-vals"]))
    assert reply.status_code == 200, reply.text


def pins(cell):
    return dict(cell.loads.exclude(pin=None).values_list("order__number", "pin"))


def test_a_trip_is_one_row_and_moves_as_a_whole(cell, two_trips, terminal):
    rows = screen(terminal, "sequence/").css("tbody tr")
    assert [words(row.css_first("th")) for row in rows] == [
        "Pallet 2 A 1 × I-O, op 10",
        "Pallet 1 A 2 × I-X, op 10 B 2 × I-Y, op 10 C 2 × I-Z, op 10",
    ]

    press(terminal, rows[0], "↓ Later", booking=True)
    assert pins(cell) == {"O": 3}
    assert "place 2" in cell.bookings.first().text
    do(cell, "pin", load=two_trips.pk, place=1)
    press(terminal, rows[1], "↑ Earlier", booking=True)
    assert pins(cell) == {"X": 0, "Y": 1, "Z": 2, "O": 3}


def test_a_trip_is_chosen_for_the_night_and_let_go_as_a_whole(cell, two_trips, terminal):
    press(terminal, screen(terminal, "dialogs/night/").css("li")[1], "Choose", booking=True)
    assert cell.loads.exclude(night_until=None).count() == 3

    press(terminal, screen(terminal, "night/"), "Let go", booking=True)
    assert cell.loads.exclude(night_until=None).count() == 0


def test_the_nights_checklist_has_a_line_for_each_pallet(cell, loads, clock, api):
    clock.move_to(at("2027-01-11 21:30"))
    clamp_all(loads[:1])
    plan_trips(cell, (1, loads))

    [check] = api.get(f"{API}/floor/night/").json()["pallets"]

    assert (check["subject"], check["remark"]) == ("Pallet 1", "for 2 × I-X, 2 × I-Y, 2 × I-Z: clamp faces B, C")


def test_the_morning_answers_for_a_pallet_and_for_one_face_apart(cell, loads, clock, terminal):
    clock.move_to(at("2027-01-11 21:55"))
    clamp_all(loads)
    plan_trips(cell, (1, loads))
    clock.move_to(at("2027-01-12 06:00"))
    assert [words(line)[:37] for line in screen(terminal).css(".made li")] == ["Pallet 1: 2 × I-X, 2 × I-Y, 2 × I-Z m"]

    tap(terminal, screen(terminal, "dialogs/morning/").css_first("form[hx-post]"), **{str(loads[2].pk): "not run"})

    assert states(loads) == ["machined", "machined", "clamped"]


def test_a_stopped_trip_is_decided_face_by_face_in_one_tap(cell, loads, clock, terminal):
    clamp_all(loads)
    on(loads[0], "start_load")
    clock.move_to(at("2027-01-11 09:00"))
    do(cell, "tool-broken", tool="T1")
    form = screen(terminal).css_first("#task form")
    fields = [line.css_first("input").attributes["name"] for line in form.css("li")]

    tap(terminal, form, **dict(zip(fields, ("made", "scrap", "not-begun"), strict=True)))

    assert states(loads) == ["machined", "machined", "clamped"]
    assert dict(cell.orders.values_list("number", "scrapped")) == {"X": 0, "Y": 2, "Z": 0}


def test_one_part_of_one_face_is_scrapped(cell, loads, terminal):
    clamp_all(loads)

    press(terminal, screen(terminal, "dialogs/scrap_on/1/").css("li")[1], "2")

    assert [cell.loads.get(pk=load.pk).parts for load in loads] == [[1, 2], [1], [1, 2]]


def test_any_face_is_clamped_from_its_pallet(cell, loads, terminal):
    opening = screen(terminal, "dialogs/faces/2/").css("li button")[1].attributes["hx-get"]

    press(terminal, screen(terminal, opening.removeprefix(TERMINAL)), "Clamped")

    assert list(cell.loads.filter(state="clamped").values_list("pallet", "face")) == [(2, "B")]
    assert "B 2 × I-X" in words(screen(terminal, "pallets/").css_first("#pallet-2 ul"))
