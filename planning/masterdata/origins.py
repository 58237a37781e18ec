"""Which stored operation each one of a new routing was. Forms and the API send a routing whole."""

from collections.abc import Sequence

from planning.models import Operation
from planning.rulebook.spellings import operation_key

Origins = list[tuple[Operation, Operation | None]]  # The new one, and what it was.


def _work(one: Operation) -> tuple[object, ...]:
    return one.program, one.tools, one.fixture, one.minutes


def with_origins(old: Sequence[Operation], new: Sequence[Operation]) -> Origins:
    """Also under another number: by the surest sign first."""
    signs = (
        lambda one: (operation_key(one.code), _work(one)),
        _work,
        lambda one: (operation_key(one.code), one.fixture, one.program),
        lambda one: (one.program or one, one.fixture),
        lambda one: operation_key(one.code),
        lambda one: (one.tools, one.fixture),
        lambda one: one.position,
    )
    left, origins = list(old), {}
    for sign in signs:
        for at, operation in enumerate(new):
            if at not in origins and (alike := [one for one in left if sign(one) == sign(operation)]):
                origins[at] = alike[0]
                left = [one for one in left if one is not alike[0]]
    return [(operation, origins.get(at)) for at, operation in enumerate(new)]


def renumbered(origins: Origins) -> dict[str, str]:
    """The new numbers by the old, of those that are still the same set-up."""
    return {
        old.code: new.code
        for new, old in origins
        if old and operation_key(old.code) != operation_key(new.code) and _is_same_set_up(old, new)
    }


def _is_same_set_up(old: Operation, new: Operation) -> bool:
    return (old.fixture, old.program) == (new.fixture, new.program) and bool(old.program or old.tools == new.tools)
