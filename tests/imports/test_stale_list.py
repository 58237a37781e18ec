import pytest

from planning.imports.importing import offer
from tests.imports.files import ORDER_HEADER, daily_list, lines
from tests.shop import at

ORDER = "M1,A,1,2027-01-29"


@pytest.fixture
def release_screen(cell, signed_in):
    return lambda: signed_in("planner").get("/cells/C1/release/").text


@pytest.mark.parametrize(
    ("sent", "now", "stale"),
    [
        ("2027-01-11 02:00", "2027-01-11 23:00", False),
        ("2027-01-11 02:00", "2027-01-12 07:00", True),
        ("2027-01-15 22:00", "2027-01-18 07:00", False),
        ("2027-01-15 22:00", "2027-01-19 07:00", True),
    ],
)
def test_the_release_screen_warns_once_a_working_day_has_brought_no_list(cell, clock, release_screen, sent, now, stale):
    clock.move_to(at(sent))
    daily_list(cell, ORDER)
    clock.move_to(at(now))
    assert ("The daily list is stale" in release_screen()) is stale


@pytest.mark.parametrize(("content", "warning"), [(b"junk", "was refused"), (lines(ORDER_HEADER), "waits for your")])
def test_it_warns_at_once_when_the_nightly_list_did_not_get_in(cell, release_screen, content, warning):
    daily_list(cell, ORDER)
    offer(cell, "mapics", "orders", content)
    assert warning in release_screen()
    daily_list(cell, ORDER)
    assert warning not in release_screen()
