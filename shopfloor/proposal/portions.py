"""How a lot may be parted."""

from bisect import bisect_left

from planning.release.proposing.proposal import LEEWAY
from planning.release.proposing.rule import ROUNDING_HOURS, ListEntry, Workload, fits

LARGE_PART = 4  # Hours. One such part is worth a release of its own.


def is_worth_leaving(entry: ListEntry, quantity: int) -> bool:
    """The rest, if so many parts are released."""
    hours = entry.hours - entry.part(quantity).hours
    return hours > (LEEWAY if entry.quantity - quantity > 1 else LARGE_PART) + ROUNDING_HOURS


def rounded_up(entry: ListEntry, quantity: int) -> ListEntry:
    """So many parts, or the whole lot where little would be left."""
    return entry.part(quantity) if quantity < entry.quantity and is_worth_leaving(entry, quantity) else entry


def largest_part(entry: ListEntry, workload: Workload, limit: Workload) -> ListEntry | None:
    """The whole order if it fits, and else as many full loads as do and leave a rest that is worth it."""
    if fits(entry, workload, limit):
        return entry
    sizes = range(1, entry.quantity if entry.cuts else 0)

    def is_too_many(size: int) -> bool:
        return not (fits(entry.part(size), workload, limit) and is_worth_leaving(entry, size))

    most = bisect_left(sizes, True, key=is_too_many)
    return entry.part(most - most % entry.full_load or most) if most else None
