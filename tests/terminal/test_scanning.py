import pytest

from planning.access.badges import WRONG_CODES_ALLOWED, code_hash
from planning.access.keyboards import KEYBOARDS, readings
from shopfloor.bookings.routine.scans import operation_code
from tests.bookings.floor import API, load_of, undo_last, work
from tests.shop import make_order, make_released, operation


@pytest.fixture
def scan(cell, users, signed_in):
    member, terminal = cell.memberships.get(user=users["operator"]), signed_in("planner")
    for kind, code in (("badge", "B-1YQ7"), ("pin", "4711")):
        cell.badges.create(membership=member, kind=kind, code_hash=code_hash(cell, code))

    def send(code, key="", since=None, **more):
        headers = {"HX-Request": "true", "Idempotency-Key": key} | ({"Retry-Since-Booking": since} if since else {})
        return terminal.post("/cells/C1/terminal/scan/", {"code": code, **more}, headers=headers)

    return send


@pytest.fixture
def order(cell):
    return make_released(cell, "MZ-0012", operations=[operation("10"), operation("20")])


@pytest.fixture
def traveller(order):
    return operation_code(order.operations.first())


@pytest.mark.parametrize(
    "typed",
    [
        "]C0TRV120S34",
        "trv120s34",
        "\x02TRV120S34\x03",
        "TRV&éàS\"'",
        "TRV!@)S#$",
        "ЕКМ120Ы34",
        "TRV+ěéSšč",
        "+C0TRV120S34",
    ],
    ids=["prefix", "caps lock", "control", "French", "French scanner", "Russian", "Czech", "German prefix"],
)
def test_a_traveller_is_told_through_any_prefix_and_keyboard(typed):
    assert "TRV120S34" in readings(typed)


def test_every_keyboard_has_the_same_keys():
    assert {len(level) for keyboard in KEYBOARDS.values() for level in keyboard} == {47}


def test_terminal_and_api_book_such_a_traveller(order, traveller, scan, api, clock):
    on_a_french_computer = traveller.translate(str.maketrans("1234567890", "&é\"'(-è_çà"))
    assert scan(f"$Cà{on_a_french_computer}").status_code == 200
    clock.shift(60)
    assert api.post(f"{API}/bookings/scan/", {"code": f"]C0{traveller}"}).json()["kind"] == "start_load"


@pytest.mark.parametrize("typed", ["]C0B-1YQ7", "Bß1ZQ7", "B)&YAè"])
def test_so_is_a_badge(scan, typed):
    assert "under the name of operator" in scan(typed).text


@pytest.mark.parametrize("typed", ["MZ-0012", "]C0mz-0012", "MYß0012"])
def test_an_order_number_opens_the_order_and_books_nothing(cell, order, scan, typed):
    reply = scan(typed)
    assert (reply.headers["HX-Retarget"], cell.bookings.exists()) == ("#dialog", False)
    assert "Order MZ-0012" in reply.text
    assert reply.text.count(">Clamped</button>") == 1
    assert "Operation 10 of part 1 must be cut" in reply.text


def test_an_order_that_is_not_released_says_so(cell, scan):
    make_order(cell, "M7")
    assert "not in the cell: not released" in scan("M7").text


def test_a_badge_or_pin_that_is_also_an_order_number_still_names_its_holder(cell, scan):
    make_order(cell, "B-1YQ7"), make_order(cell, "4711")
    assert "name of operator" in scan("B-1YQ7").text
    assert "name of operator" in scan("4711", secret="1").text


def test_an_unknown_code_is_shown_as_text_but_a_mistyped_pin_is_not_shown(scan):
    assert "read &quot;&lt;b&gt;4006381333931&quot;" in scan("<b>4006381333931").text
    assert "4712" not in scan("4712", secret="1").text


@pytest.mark.parametrize("garbled", ["TRV12S", "RV12S34", "TRV1?S34", "12S34", "TRV12S34TRV12S34", "TRV999999S1"])
def test_a_garbled_traveller_locks_nobody_out(scan, garbled):
    for _ in range(WRONG_CODES_ALLOWED + 1):
        assert garbled in scan(garbled).text
    assert scan("4711").status_code == scan("B-1YQ7").status_code == 200


def test_other_labels_lock_the_badges_only_and_no_keyboard_buys_more_guesses_at_a_pin(scan, clock):
    for _ in range(WRONG_CODES_ALLOWED):
        scan("4006381333931")
    assert (scan("B-1YQ7").status_code, scan("4711").status_code) == (409, 200)
    clock.shift(300)
    for _ in range(WRONG_CODES_ALLOWED):
        scan("&é&é")
    assert "Too many" in scan("4711").text


def test_a_retry_counts_once_however_late_and_so_does_a_double_scan_under_a_new_key(order, traveller, scan, clock):
    scan(traveller, key="first")
    assert "counts once" in scan(traveller, key="second").text
    clock.shift(600)
    assert "counts once" in scan(traveller, key="first", since="0").text
    assert load_of(order).state == "clamped"
    undo_last(order.cell)
    assert "undone since" in scan(traveller, key="first", since="0").text


def test_a_failed_scan_whose_step_was_then_tapped_books_no_further_one_on_retry(order, traveller, scan, clock):
    clamp = work(order, "clamp")
    clock.shift(60)
    assert "booked since" in scan(traveller, key="failed", since="0").text
    assert load_of(order).state == "clamped"
    assert scan(traveller, key="failed later", since=str(clamp.pk)).status_code == 200
    assert load_of(order).state == "running"


@pytest.mark.parametrize(
    ("done", "offered"),
    [("clamp", "Started"), ("clamp start_load", "Cutting finished"), ("clamp start_load end_load", "Unclamped")],
)
def test_an_opened_order_offers_the_next_step_of_the_load_on_its_pallet(order, scan, done, offered):
    work(order, done)
    sheet = scan("MZ-0012").text
    assert f">{offered}</button>" in sheet
    assert "Next: part 1, pallet 1" in sheet
