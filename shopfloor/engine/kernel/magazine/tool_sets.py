"""Sets of tools, 64 to a word."""

from collections.abc import Callable
from typing import Any, cast

import numpy as np
from numba import types
from numba.extending import intrinsic

from shopfloor.engine.kernel.cell import Cell, State, load_of
from shopfloor.engine.kernel.compiler import inner
from shopfloor.engine.kernel.moves import Items

ONE = np.uint64(1)


def _count_bits(typing_context: Any, bits: Any) -> Any:
    return types.int64(types.uint64), lambda context, builder, signature, arguments: builder.ctpop(arguments[0])


count_bits = cast(Callable[[np.uint64], int], intrinsic(_count_bits))


@inner
def first_tool(word: int, bits: np.uint64) -> int:
    return 64 * word + count_bits(~bits & (bits - ONE))


@inner
def but_first(bits: np.uint64) -> np.uint64:
    return bits & (bits - ONE)


@inner
def bit_of(tool: int) -> np.uint64:
    return ONE << np.uint64(tool & 63)


@inner
def slots_of(cell: Cell, word: int, bits: np.uint64) -> int:
    slots = count_bits(bits)
    wide = bits & cell.wide[word]
    while wide:
        slots += cell.slots[first_tool(word, wide)] - 1
        wide = but_first(wide)
    return slots


@inner
def needs_of(cell: Cell, sequence: Items, place: int, last: int, word: int) -> np.uint64:
    """Of the loads from `place` to `last`."""
    needs = cell.needs[load_of(sequence[place]), word]
    for each in range(place + 1, last + 1):
        needs |= cell.needs[load_of(sequence[each]), word]
    return needs


@inner
def is_ahead(state: State, place: int) -> bool:
    """It lies beyond the trip that is being timed."""
    return place >= state.spindles[0].loads


@inner
def is_resident(state: State, tool: int) -> bool:
    return state.resident[tool >> 6] & bit_of(tool) != 0


@inner
def take_in(cell: Cell, state: State, tool: int, time: int) -> None:
    state.resident[tool >> 6] |= bit_of(tool)
    if tool < len(state.life):
        state.life[tool], state.fresh_at[tool] = cell.full_life[tool], time
