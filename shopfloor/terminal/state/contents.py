"""What a pallet carries, in a few words."""

from collections import Counter
from collections.abc import Iterable

from planning.models import Load
from planning.rulebook.saying import say


def contents(loads: Iterable[Load]) -> str:
    """Such as "16 × BRKT, 6 × LEVER"."""
    counts: Counter[str] = Counter()
    for load in loads:
        counts[str(load.order.item)] += len(load.parts)
    return say(
        "terminal.holds",
        parts=[say("transitions.so_many", count=count, item=at) for at, count in sorted(counts.items())],
    )
