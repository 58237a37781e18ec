"""The number of each fixture's pallet: the shop's own, or until it gives those, the lowest that are free."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from itertools import count, islice
from operator import attrgetter

from planning.masterdata.edits import check_pallets
from planning.models import Cell, Fixture, Load
from planning.rulebook.saying import Refused, say

Numbers = dict[str, list[int]]  # By fixture.
KNOWN = ("assumed_pallets", "pallets_out", "set_ups")
KNOWN_OF = attrgetter(*KNOWN)


def loaded_pallets(cell: Cell) -> list[Load]:
    loads = cell.loads.filter(state__in=Load.ON_PALLET)
    return list(loads.select_related("order", "operation").order_by("pallet"))


def pallet_numbers(fixtures: Sequence[Fixture], loaded: Iterable[Load]) -> Numbers:
    """A loaded pallet is known to carry its load's fixture, whatever was assumed."""
    numbers: Numbers = {fixture.code: [] for fixture in fixtures}
    counts = {fixture.code: fixture.count for fixture in fixtures}
    claims = [
        *((fixture.code, number) for fixture in fixtures for number in fixture.pallets),
        *((load.operation.fixture, load.pallet) for load in loaded if load.pallet),
        *((fixture.code, number) for fixture in fixtures for number in fixture.assumed_pallets),
    ]
    taken: set[int] = set()
    for code, number in claims:
        if number not in taken and len(numbers.get(code, ())) < counts.get(code, 0):
            numbers[code].append(number)
            taken.add(number)
    free = (number for number in count(1) if number not in taken)
    return {code: sorted([*own, *islice(free, counts[code] - len(own))]) for code, own in numbers.items()}


def numbers_in(cell: Cell) -> Numbers:
    return pallet_numbers(list(cell.fixtures.all()), loaded_pallets(cell))


@contextmanager
def renumbering(cell: Cell) -> Iterator[None]:
    """Around a change to fixtures, under the lock. What is on a pallet, or known of it, follows its new number."""
    before = numbers_in(cell)
    yield
    check_pallets(cell)
    fixtures, loaded = list(cell.fixtures.all()), loaded_pallets(cell)
    _refuse_shared_numbers(fixtures)
    known = {fixture.pk: KNOWN_OF(fixture) for fixture in fixtures}
    for fixture in fixtures:
        fixture.assumed_pallets = before.get(fixture.code, [])
    after = pallet_numbers(fixtures, loaded)
    moved: dict[int, int] = {}
    for fixture in fixtures:
        old, new = before.get(fixture.code, []), after[fixture.code]
        held = {load.pallet: load for load in loaded if load.operation.fixture == fixture.code}
        gone = [number for number in old if number not in new]
        if len(new) < len(old):
            gone.sort(key=lambda number: number not in held)
        follows = {number: number for number in new} | dict(zip(gone, [n for n in new if n not in old], strict=False))
        if stranded := [number for number in gone if number in held and number not in follows]:
            raise Refused(say("setup.pallet_is_loaded", pallet=stranded[0], fixture=fixture), "fixture_in_use")
        moved |= {held[number].pk: follows[number] for number in gone if number in held}
        fixture.assumed_pallets = new
        fixture.pallets_out = [follows[number] for number in fixture.pallets_out if number in follows]
        fixture.set_ups = {str(follows[int(at)]): step for at, step in fixture.set_ups.items() if int(at) in follows}
    Fixture.objects.bulk_update([one for one in fixtures if KNOWN_OF(one) != known[one.pk]], KNOWN, batch_size=200)
    # Two loads may swap numbers, which the constraint would not allow one row at a time.
    cell.loads.filter(pk__in=moved).update(pallet=None)
    for pk, number in moved.items():
        cell.loads.filter(pk=pk).update(pallet=number)


def _refuse_shared_numbers(fixtures: Sequence[Fixture]) -> None:
    for number, times in Counter(number for fixture in fixtures for number in fixture.pallets).items():
        if times > 1:
            codes = [fixture.code for fixture in fixtures if number in fixture.pallets]
            raise Refused(say("setup.pallet_taken", pallet=number, fixtures=codes), "pallet_taken")
