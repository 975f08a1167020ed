"""A PyTensor graph, with its data, as steps on a tape.

Whatever rests on the data alone is worked out here, once. An operation that is not listed raises
UnknownOperationError, and the model is then compiled the slow way.
"""

from collections.abc import Callable, Mapping, Sequence
from functools import partial, reduce
from typing import Any

import numpy as np
from pytensor.compile import SharedVariable
from pytensor.compile.builders import OpFromGraph
from pytensor.graph.traversal import toposort
from pytensor.tensor.subtensor import indices_from_subtensor

from thalweg.models.sampling.fast.errors import UnknownOperationError
from thalweg.models.sampling.fast.machine import Do
from thalweg.models.sampling.fast.recording import Cells, Recording, Value, as_cells, fresh

# Operations by the name of their class. These only move the elements of their first input about.
_MOVES = {
    "DimShuffle",
    "Reshape",
    "Subtensor",
    "AdvancedSubtensor",
    "Alloc",
    "Split",
    "ExtractDiag",
}
# An Assert checks shapes. PyMC's checks of parameters have become switches before they get here.
_UNCHANGED = {"SpecifyShape", "ScalarFromTensor", "TensorFromScalar", "Assert"}
_STEPS = {
    "Sub": Do.SUBTRACT,
    "TrueDiv": Do.DIVIDE,
    "GT": Do.GREATER,
    "EQ": Do.EQUAL,
    "Switch": Do.CHOOSE,
    "Sqrt": Do.SQRT,
    "Exp": Do.EXP,
    "Log": Do.LOG,
    "Log1p": Do.LOG1P,
    "Expm1": Do.EXPM1,
    "GammaLn": Do.GAMMALN,
    "Psi": Do.DIGAMMA,
    "Erfc": Do.ERFC,
}


def _operation(node: Any) -> Any:
    """A node's operation, out of the wrapper that lets linear algebra take a stack of matrices."""
    return getattr(node.op, "core_op", node.op)


def _performed(node: Any, inputs: Sequence[Any]) -> list[Any]:
    """The results of an operation on known values, by PyTensor's own NumPy version of it."""
    outputs: list[list[Any]] = [[None] for _ in node.outputs]
    node.op.prepare_node(node, None, None, "py")
    with np.errstate(all="ignore"):
        node.op.perform(node, list(inputs), outputs)
    return [output[0] for output in outputs]


def _spread(value: Value, like: Value) -> Value:
    shape = np.broadcast_shapes(as_cells(value).shape, as_cells(like).shape)
    if isinstance(value, Cells):
        return Cells(value.block, np.broadcast_to(value.places, shape))
    return np.broadcast_to(value, shape)


def _folded(recording: Recording, do: Do, *values: Value) -> Value:
    """A sum or product: the known terms first, then from the smallest up."""
    combine: Any = np.add if do == Do.ADD else np.multiply
    known = reduce(combine, (v for v in values if not isinstance(v, Cells)), 1.0 * combine.identity)
    terms = [value for value in values if isinstance(value, Cells)]
    if np.any(known != combine.identity):
        terms.insert(
            0, as_cells(np.ravel(known)[0] if (known == np.ravel(known)[0]).all() else known)
        )
    total = reduce(partial(recording.each, do), sorted(terms, key=lambda cells: cells.size))
    return _spread(total, known)


def _elementwise(recording: Recording) -> dict[str, Callable[..., Value]]:
    each = recording.each
    add, times = partial(_folded, recording, Do.ADD), partial(_folded, recording, Do.MULTIPLY)
    over, greater, choose = (partial(each, do) for do in (Do.DIVIDE, Do.GREATER, Do.CHOOSE))

    def power(x: Value, n: Value) -> Value:
        exponent = None if isinstance(n, Cells) or np.size(n) != 1 else np.ravel(n)[0]
        if exponent not in (-3, -2, -1, -0.5, 0.5, 1, 2, 3):
            return each(Do.POWER, x, n)
        raised = each(Do.SQRT, x) if abs(exponent) < 1 else times(*[x] * int(abs(exponent)))
        return raised if exponent > 0 else over(1.0, raised)

    def maximum(x: Value, y: Value) -> Value:
        return choose(greater(y, x), y, x)

    def softplus(x: Value) -> Value:
        positive = greater(x, 0.0)
        rest = each(Do.LOG1P, each(Do.EXP, choose(positive, times(x, -1.0), x)))
        return choose(positive, add(x, rest), rest)

    return {name: partial(each, do) for name, do in _STEPS.items()} | {
        "Add": add,
        "Mul": times,
        "AND": times,
        "OR": maximum,
        "Pow": power,
        "Maximum": maximum,
        "Softplus": softplus,
        "Log1mexp": lambda x: each(Do.LOG, times(each(Do.EXPM1, x), -1.0)),
        "Sigmoid": lambda x: over(1.0, add(each(Do.EXP, times(x, -1.0)), 1.0)),
        "Neg": lambda x: times(x, -1.0),
        "Sqr": lambda x: times(x, x),
        "Reciprocal": lambda x: over(1.0, x),
        "Abs": lambda x: maximum(x, times(x, -1.0)),
        "Sign": lambda x: each(Do.SUBTRACT, greater(x, 0.0), greater(0.0, x)),
        "IsInf": lambda x: add(each(Do.EQUAL, x, np.inf), each(Do.EQUAL, x, -np.inf)),
        "Minimum": lambda x, y: choose(greater(x, y), y, x),
        "LT": lambda x, y: greater(y, x),
        "GE": lambda x, y: add(greater(x, y), each(Do.EQUAL, x, y)),
        "LE": lambda x, y: add(greater(y, x), each(Do.EQUAL, x, y)),
    }


def _increment(recording: Recording, node: Any, start: Value, values: Value, *index: Any) -> Cells:
    """Record the steps for `start[index] += values`, or for `start[index] = values`."""
    where = tuple(indices_from_subtensor(index, node.op.idx_list))
    if node.op.set_instead_of_inc:
        old, new = recording.together([start, values])
        places = old.places.copy()
        places[where] = new.places
        return Cells(old.block, places)
    if getattr(node.op, "ignore_duplicates", False):
        raise UnknownOperationError(node.op)
    return recording.add_at(start, fresh(as_cells(start).shape).places[where], values)


def _cholesky(recording: Recording, matrix: Cells) -> Cells:
    """The lower Cholesky factor of a matrix, worked out a column at a time."""
    columns = []
    for _ in range(size := matrix.shape[0]):
        column = recording.each(Do.DIVIDE, matrix[:, :1], recording.each(Do.SQRT, matrix[0, 0]))
        explained = recording.each(Do.MULTIPLY, column[1:], column[1:].transpose())
        matrix = recording.each(Do.SUBTRACT, matrix[1:, 1:], explained)
        columns.append(column)
    zero, *columns = recording.together([0.0, *columns])
    places = np.zeros((size, size), int)
    for j, column in enumerate(columns):
        places[j:, j] = column.places[:, 0]
    return Cells(zero.block, places)


def _solve_lower(recording: Recording, matrix: Cells, right: Cells) -> Cells:
    rows = []
    for j in range(matrix.shape[0]):
        rows.append(recording.each(Do.DIVIDE, right[:1], matrix[j, j]))
        explained = recording.each(Do.MULTIPLY, matrix[j + 1 :, j : j + 1], rows[-1])
        right = recording.each(Do.SUBTRACT, right[1:], explained)
    rows = recording.together(rows)
    return Cells(rows[0].block, np.concatenate([row.places for row in rows]))


def _matrix(recording: Recording, op: Any, a: Cells, b: Cells | None = None) -> Cells:
    name = type(op).__name__
    if name == "Cholesky" and op.lower:
        return _cholesky(recording, a)
    if name == "Dot" and b:
        return recording.dot(a, b)
    if name == "SolveTriangular" and b and not op.unit_diagonal:
        if len(b.shape) == 1:
            return _matrix(recording, op, a, b[:, None])[:, 0]
        order = slice(None, None, 1 if op.lower else -1)
        return _solve_lower(recording, a[order, order], b[order])[order]
    raise UnknownOperationError(op)


def _translated(recording: Recording, node: Any, inputs: list[Any]) -> list[Any]:
    op, first = _operation(node), inputs[0]
    name, known_index = type(op).__name__, not any(isinstance(i, Cells) for i in inputs[2:])
    if name in _UNCHANGED:
        return [first]
    if name in ("Shape", "Shape_i"):
        return _performed(node, [first.places])
    if name in _MOVES and not any(isinstance(value, Cells) for value in inputs[1:]):
        moved = _performed(node, [first.places, *inputs[1:]])
        return [Cells(first.block, np.asarray(places, int)) for places in moved]
    if name in ("Join", "MakeVector"):
        parts = recording.together(inputs)
        places = [np.atleast_1d(part.places) for part in parts]
        return [Cells(parts[0].block, np.concatenate(places, getattr(op, "axis", 0)))]
    if name in ("IncSubtensor", "AdvancedIncSubtensor") and known_index:
        return [_increment(recording, node, *inputs)]
    if name in ("Pooling", "PoolingGradient"):
        return recording.pool(*inputs)
    if name in ("Sum", "All"):
        total = recording.sum(first, range(len(first.shape)) if op.axis is None else op.axis)
        return [
            total if name == "Sum" else recording.each(Do.EQUAL, total, first.size / total.size)
        ]
    if name == "Max" and op.axis == (0,):
        return [
            reduce(_elementwise(recording)["Maximum"], (first[i] for i in range(first.shape[0])))
        ]
    if name == "CumOp" and op.mode == "add" and op.axis is not None:
        return [recording.cumulative_sum(first, op.axis)]
    if name == "Elemwise":
        kind = type(op.scalar_op).__name__
        if kind == "Second":
            return [_spread(inputs[1], first)]
        if kind == "Identity" or (kind == "Cast" and node.outputs[0].dtype == "float64"):
            return [first]
        if function := _elementwise(recording).get(kind):
            return [function(*inputs)]
    if name in ("Dot", "Cholesky", "SolveTriangular"):
        return [_matrix(recording, op, *map(as_cells, inputs))]
    raise UnknownOperationError(op)


def _stack_of_one(recording: Recording, node: Any, inputs: list[Any]) -> list[Any]:
    """Translate linear algebra on a stack of just one matrix, as a multivariate normal may give."""
    if not any(isinstance(value, Cells) for value in inputs):
        return _performed(node, inputs)
    depth, stacks = node.op.batch_ndim(node), list(map(as_cells, inputs))
    if any(stack.shape[:depth] != (1,) * depth for stack in stacks):
        raise UnknownOperationError(node.op)
    return [
        _matrix(recording, _operation(node), *(s[(0,) * depth] for s in stacks))[(None,) * depth]
    ]


def _followed(recording: Recording, outputs: Sequence[Any], found: dict[Any, Any]) -> list[Any]:
    """The outputs' values, from those of the inputs."""

    def value_of(variable: Any) -> Any:
        if variable in found:
            return found[variable]
        return variable.get_value() if isinstance(variable, SharedVariable) else variable.data

    for node in toposort(outputs):
        op, inputs = _operation(node), list(map(value_of, node.inputs))
        if op is not node.op and node.op.batch_ndim(node):
            results = _stack_of_one(recording, node, inputs)
        elif isinstance(op, OpFromGraph):
            inner = dict(zip(op.inner_inputs, inputs, strict=True))
            results = _followed(recording, op.inner_outputs, inner)
        elif any(isinstance(value, Cells) for value in inputs):
            results = _translated(recording, node, inputs)
        else:
            results = _performed(node, inputs)
        found.update(zip(node.outputs, results, strict=True))
    return list(map(value_of, outputs))


def translate(
    outputs: Sequence[Any], parameters: Mapping[Any, tuple[int, ...]]
) -> tuple[Recording, list[Cells]]:
    """The steps from parameters of these shapes to the outputs."""
    sizes = [int(np.prod(shape)) for shape in parameters.values()]
    recording = Recording(position := fresh((sum(sizes),)))
    found: dict[Any, Any] = {
        variable: Cells(position.block, places.reshape(shape))
        for (variable, shape), places in zip(
            parameters.items(), np.split(position.places, np.cumsum(sizes)[:-1]), strict=True
        )
    }
    return recording, list(map(as_cells, _followed(recording, outputs, found)))
