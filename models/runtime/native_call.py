"""Lets nutpie call a function that Numba has compiled, without passing through Python.

A wrapper that named the function would have Numba compile all of it again, which takes seconds to
minutes and cannot be cached. These call it by its address, and compile in a moment. They lay out
its arguments from a table of whole numbers, so one wrapper serves any data.
"""

import math
from collections.abc import Sequence
from typing import Any

import numba
import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

_DOUBLES = types.CPointer(types.float64)
_WORD = ir.IntType(64)


def argument_table(parameters: Sequence[np.ndarray], data: Sequence[np.ndarray]) -> np.ndarray:
    """For each array, where it starts, then its shape and strides.

    A parameter starts so many bytes into the sampler's position. Data stay where they are in memory.
    """
    offsets = np.cumsum([0, *(array.nbytes for array in parameters)])[:-1]
    starts = [*offsets, *(array.ctypes.data for array in data)]
    arrays = zip(starts, [*parameters, *data], strict=True)
    return np.array(
        [word for start, a in arrays for word in (start, *a.shape, *a.strides)], np.int64
    )


def _arguments(
    context: Any, builder: Any, kinds: Any, parameters: int, position: Any, table: Any
) -> list[Any]:
    """Numba's own form of each array in the table. None of them owns its memory."""
    table, arrays, at = builder.bitcast(table, _WORD.as_pointer()), [], 0
    for i, kind in enumerate(kinds):
        start, *sizes = (
            builder.load(builder.gep(table, [_WORD(at + n)])) for n in range(1 + 2 * kind.ndim)
        )
        at += 1 + len(sizes)
        if i < parameters:
            start = builder.add(start, builder.ptrtoint(position, _WORD))
        array = context.make_array(kind)(context, builder)
        context.populate_array(
            array,
            data=builder.inttoptr(start, array.data.type),
            shape=sizes[: kind.ndim],
            strides=sizes[kind.ndim :],
            itemsize=context.get_abi_sizeof(context.get_data_type(kind.dtype)),
            meminfo=None,
        )
        arrays.append(array._getvalue())
    return arrays


def _append(context: Any, builder: Any, kind: Any, value: Any, cursor: Any) -> None:
    """Write one result's values where the cursor points, in C order, and move it on."""
    array = context.make_array(kind)(context, builder, value)
    with cgutils.loop_nest(builder, cgutils.unpack_tuple(builder, array.shape), _WORD) as index:
        place = cgutils.get_item_pointer(context, builder, kind, array, index)
        number = context.cast(
            builder, context.unpack_value(builder, kind.dtype, place), kind.dtype, types.float64
        )
        builder.store(number, out := builder.load(cursor))
        builder.store(builder.gep(out, [_WORD(1)]), cursor)


def _caller(compiled: Any, parameters: int, wanted: slice) -> Any:
    """Calls the function, and writes its first result and then the `wanted` ones. True if it raised."""
    address = compiled.library.get_pointer_to_function(compiled.fndesc.llvm_func_name)
    # PyTensor's function takes its arrays as one tuple.
    (kinds,), returned = compiled.signature.args, compiled.signature.return_type
    if not address or not all(isinstance(kind, types.Array) for kind in (*kinds, *returned)):
        raise TypeError("the compiled function does not take and give arrays")

    def generate(context: Any, builder: Any, _: Any, given: Any) -> Any:
        position, table, first, rest = given
        form = context.call_conv.get_function_type(returned, [kinds])
        function = builder.inttoptr(_WORD(address), form.as_pointer())
        arrays = _arguments(context, builder, kinds, parameters, position, table)
        arguments = [context.make_tuple(builder, kinds, arrays)]
        status, result = context.call_conv.call_function(
            builder, function, returned, [kinds], arguments
        )
        with builder.if_then(status.is_ok):
            results = list(zip(returned, cgutils.unpack_tuple(builder, result), strict=True))
            for out, part in ((first, results[:1]), (rest, results[wanted])):
                cursor = cgutils.alloca_once_value(builder, out)
                for kind, value in part:
                    _append(context, builder, kind, value, cursor)
            context.nrt.decref(builder, returned, result)
        return status.is_error

    @intrinsic  # type: ignore[untyped-decorator]
    def call(_: Any, position: Any, table: Any, first: Any, rest: Any) -> Any:
        return types.boolean(position, table, first, rest), generate

    return call


def for_nutpie(compiled: Any, parameters: int) -> tuple[Any, Any]:
    """Its two C functions: the log density with its gradient, and the variables to keep.

    `compiled` takes the parameters and then the data. It gives the log density, a gradient for each
    parameter, and then those variables. A result above zero tells the sampler to step elsewhere.
    """
    gradient = _caller(compiled, parameters, slice(1, 1 + parameters))
    variables = _caller(compiled, parameters, slice(1 + parameters, None))

    @numba.cfunc(types.int64(types.int64, _DOUBLES, _DOUBLES, _DOUBLES, types.voidptr))  # type: ignore[untyped-decorator]
    def log_density(count: int, position: Any, slopes: Any, density: Any, table: Any) -> int:
        if gradient(position, table, density, slopes):
            return 1
        total = density[0]
        for i in range(count):
            total += slopes[i]
        return 0 if math.isfinite(total) else 2

    @numba.cfunc(types.int64(types.int64, types.int64, _DOUBLES, _DOUBLES, types.voidptr))  # type: ignore[untyped-decorator]
    def expand(_count: int, _kept: int, position: Any, out: Any, table: Any) -> int:
        # The density is written first, and then overwritten.
        return -1 if variables(position, table, out, out) else 0

    return log_density, expand
