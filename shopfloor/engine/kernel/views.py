"""A part of an array, without the checks of a slice, which would cost more than timing a load does."""

from collections.abc import Callable
from typing import Any, cast

from numba import types
from numba.core import cgutils
from numba.extending import intrinsic
from numpy.typing import NDArray


def _rows(typing_context: Any, array: Any, first: Any, count: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        view = context.make_array(array)(context, builder, arguments[0])
        row_items = context.get_constant(types.intp, 1)
        for length in cgutils.unpack_tuple(builder, view.shape)[1:]:
            row_items = builder.mul(row_items, length)
        view.data = builder.gep(view.data, [builder.mul(arguments[1], row_items)], inbounds=True)
        view.shape = builder.insert_value(view.shape, arguments[2], 0)
        view.nitems = builder.mul(arguments[2], row_items)
        return view._getvalue()

    return (array(array, types.intp, types.intp), generate) if array.layout == "C" else None


# `rows(array, first, count)`. It counts no reference, so it is only for code that counts none.
rows = cast(Callable[[NDArray[Any], int, int], NDArray[Any]], intrinsic(_rows))
