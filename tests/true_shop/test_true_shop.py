"""A few days and nights. `python -m benchmarks.true_shop` works many whole ones, and replays any from its seed."""

import re

import pytest
from django.db import transaction

from shopfloor.bookings.routine import morning
from tests.true_shop.shop import work_a_shop
from tests.true_shop.things import Difference

pytestmark = pytest.mark.django_db


@pytest.mark.long
@pytest.mark.parametrize("seed", [2, 1011, 1023], ids=["mixed pool", "linked faces", "faces in an unlike pool"])
def test_the_books_agree_with_the_floor(seed):
    shop = work_a_shop(seed, days=1)

    assert shop.cell.loads.filter(state="done").count() > 2
    assert shop.befallen.total() > 1


@pytest.mark.long
def test_the_books_agree_with_a_linked_pool():
    assert work_a_shop(4, days=2).befallen["gap"]


@pytest.mark.long
def test_the_books_agree_with_a_night_that_is_handed_over():
    shop = work_a_shop(3017, days=1)

    assert shop.befallen["list handed over"]
    assert any(begun > shop.keyer.leaving for _, begun, _ in shop.machines[0].trips)


@pytest.mark.long
def test_a_night_that_is_booked_wrongly_is_found_and_replays_from_its_seed(monkeypatch):
    monkeypatch.setattr(morning, "book_outcomes", lambda *_: None)

    def found():
        with transaction.atomic():
            with pytest.raises(Difference, match=r"pallet: .* is \w+.*, not ") as difference:
                work_a_shop(0, days=1, spared=["stop by day", "stop by night"])
            transaction.set_rollback(True)
        return re.sub(r"TRV\w+", "", difference.value.__notes__[0])

    assert found() == found()
