from tests.bookings.floor import do, load_of, work
from tests.pool.test_booking_on_machines import one_for_each
from tests.shop import plan_now
from tests.terminal.test_screens import PAGES, TERMINAL, tap


def test_every_page_opens_for_each_machine_while_one_cuts_and_one_is_down(cell, signed_in):
    a, b = one_for_each(cell, quantity=2)
    plan_now(cell)
    work(a, "clamp start_load")
    do(cell, "machine-down", machine="M2")
    plan_now(cell)
    terminal = signed_in("operator")
    pages = [*PAGES, f"dialogs/choice/{load_of(b).pk}/"]
    addresses = [f"{TERMINAL}{page}{query}" for page in pages for query in ("", "?machine=M2")]
    assert [address for address in addresses if terminal.get(address).status_code != 200] == []


def test_a_pocket_is_corrected_in_the_magazine_that_is_shown(cell, signed_in):
    terminal = signed_in("operator")
    assert "M2" in terminal.get(f"{TERMINAL}dialogs/pocket/5/?machine=M2").text
    tap(terminal, "book/put-tool/", tool="T1", pocket=5, machine="M2")
    assert list(cell.magazine.filter(tool__code="T1").order_by("machine").values_list("pocket", flat=True)) == [1, 5]


def test_a_machine_that_is_down_all_night_is_not_called_ready(cell, signed_in):
    _, b = one_for_each(cell)
    plan_now(cell)
    work(b, "clamp start_load")
    do(cell, "machine-down", machine="M2", minutes=2000)
    plan_now(cell)
    assert "M2 is down until about" in signed_in("operator").get(f"{TERMINAL}night/?machine=M2").text
