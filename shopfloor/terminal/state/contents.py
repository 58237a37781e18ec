"""What a pallet carries, in a few words."""

from collections import Counter
from collections.abc import Collection, Iterable

from planning.models import Load
from planning.reader.values.faces import in_turn
from planning.rulebook.saying import say


def already_cut(on_pallets: Iterable[Load], pallet: int | None, apart_from: Collection[str] = ()) -> str:
    """The warning for a pallet that would go into a machine with cut parts on it, `apart_from` those faces."""
    cut = (load.face for load in on_pallets if load.pallet == pallet and load.state == Load.State.MACHINED)
    faces = sorted((face for face in cut if face and face not in apart_from), key=in_turn)
    return say("terminal.already_cut", faces=faces, count=len(faces)) if faces else ""


def contents(loads: Iterable[Load]) -> str:
    """Such as "16 × BRKT, 6 × LEVER"."""
    counts: Counter[str] = Counter()
    for load in loads:
        counts[str(load.order.item)] += len(load.parts)
    return say(
        "terminal.holds",
        parts=[say("transitions.so_many", count=count, item=at) for at, count in sorted(counts.items())],
    )
