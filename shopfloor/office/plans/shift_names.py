"""Short names for the shifts of a plan, of which no two are alike."""

from collections import Counter
from collections.abc import Sequence

from planning.rulebook.model.problem import Shift

# Overtime can cut a shift in two, or put off the rest of a night until after midnight.
FORMS = (
    "{start:%a} {start.day} {name}",
    "{start:%a} {start.day} {name} {start:%H:%M}–{end:%H:%M}",
    "{start:%a} {start.day} {start:%b} {name} {start:%H:%M}–{end:%H:%M}",
    "{start:%a} {start.day} {start:%b %Y} {name} {start:%H:%M %z}",
)


def shift_names(shifts: Sequence[Shift]) -> list[str]:
    """Each in the shortest form that tells it from the others."""
    names = [""] * len(shifts)
    for form in FORMS:
        times = Counter(name.casefold() for name in names)
        names = [
            name
            if name and times[name.casefold()] == 1
            else form.format(start=shift.start, end=shift.end, name=shift.name)
            for name, shift in zip(names, shifts, strict=True)
        ]
    return names
