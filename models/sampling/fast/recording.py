"""Records steps on arrays whose values are not yet known, and packs them into a tape."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np

from thalweg.models.core.arrays import Indices
from thalweg.models.sampling.fast.machine import HEADER, LATEST_DRAWS, STEP, Do

# The processor takes this many numbers at once, and quickest from a multiple of it.
ALIGNED = 4


@dataclass(frozen=True, eq=False)
class Block:
    """A run of numbers: in memory, or on the tape if its `values` are known already."""

    size: int
    values: np.ndarray | None = None


@dataclass(frozen=True, eq=False)
class Cells:
    """An array, as each element's place in a block. Indexing and reshaping only move the places."""

    block: Block
    places: Indices

    @property
    def shape(self) -> tuple[int, ...]:
        return self.places.shape

    @property
    def size(self) -> int:
        return self.places.size

    def __getitem__(self, index: Any) -> "Cells":
        return Cells(self.block, np.asarray(self.places[index]))

    def transpose(self) -> "Cells":
        return Cells(self.block, self.places.T)


# A known array, or one that depends on the parameters.
type Value = Cells | np.ndarray | float
# A block, and how far into it.
type Address = tuple[Block, int]


def fresh(shape: tuple[int, ...]) -> Cells:
    size = int(np.prod(shape))
    return Cells(Block(size), np.arange(size).reshape(shape))


@lru_cache(1024)
def _number(value: float) -> Block:
    """The block that holds a number. Equal numbers share one, so that equal steps are seen to be."""
    return Block(1, np.array([value]))


def as_cells(value: Value) -> Cells:
    if isinstance(value, Cells):
        return value
    known = np.asarray(value, float)
    if known.size and (known == known.flat[0]).all():
        return Cells(_number(float(known.flat[0])), np.zeros(known.shape, int))
    return Cells(Block(known.size, known.ravel()), fresh(known.shape).places)


def _indices(values: Any) -> Address:
    """Indices as a block of the tape, with two of them in each word."""
    pairs = np.append(values, [0] * (np.size(values) % 2)).astype(np.uint32)
    return Block(len(pairs) // 2, pairs.view(np.float64)), 0


def _is_single(cells: Cells) -> bool:
    return cells.size == 1 or (cells.size > 1 and not np.ptp(cells.places))


def _single(cells: Cells) -> Address:
    return cells.block, int(cells.places.flat[0])


class Recording:
    """Steps that start from the sampler's position."""

    def __init__(self, position: Cells) -> None:
        self.position = position
        self.steps: list[tuple[Do, int, list[Address]]] = []
        self._done: dict[object, Block] = {}

    def _result(self, do: Do, count: int, size: int, *operands: Address) -> Block:
        """Record a step, unless the same one is recorded already, and return the block of its result."""
        if (key := (do, count, *operands)) not in self._done:
            self._done[key] = Block(size)
            self.steps.append((do, count, [(self._done[key], 0), *operands]))
        return self._done[key]

    def _in_a_row(self, cells: Cells, shape: tuple[int, ...]) -> Address:
        """The elements side by side, broadcast to a shape."""
        places, block = np.broadcast_to(cells.places, shape).ravel(), cells.block
        count = len(places)
        if count < 2 or (np.diff(places) == 1).all():
            return block, int(places[0]) if count else 0
        if _is_single(cells):
            return self._result(Do.FILL, count, count, _single(cells)), 0
        if block.values is not None:
            return Block(count, block.values[places]), 0
        if (key := (block, places.tobytes())) not in self._done:
            operands = (block, 0), (block, 0), _indices(places)
            self._done[key] = self._result(Do.GATHER, count, count, *operands)
        return self._done[key], 0

    def each(self, do: Do, *values: Value) -> Cells:
        """One step on every element, with NumPy's broadcasting."""
        operands = list(map(as_cells, values))
        shape = np.broadcast_shapes(*(cells.shape for cells in operands))
        if all(map(_is_single, operands)):
            return Cells(self._result(do, 1, 1, *map(_single, operands)), np.zeros(shape, int))
        result = fresh(shape)
        if do in (Do.ADD, Do.MULTIPLY) and any(map(_is_single, operands)):
            many, one = sorted(operands, key=_is_single)
            do, rows = Do.SHIFT if do == Do.ADD else Do.SCALE, [self._in_a_row(many, shape)]
            rows.append(_single(one))
        else:
            rows = [self._in_a_row(cells, shape) for cells in operands]
        return Cells(self._result(do, result.size, result.size, *rows), result.places)

    def together(self, values: Sequence[Value]) -> list[Cells]:
        """Copy values one after another into a new block."""
        parts = list(map(as_cells, values))
        block, start, copies = Block(sum(part.size for part in parts)), 0, []
        for part in parts:
            if _is_single(part):
                do, source = Do.FILL, _single(part)
            else:
                do, source = Do.COPY, self._in_a_row(part, part.shape)
            self.steps.append((do, part.size, [(block, start), source]))
            copies.append(Cells(block, start + fresh(part.shape).places))
            start += part.size
        return copies

    def _add(self, total: Cells, to: Indices, source: Block, places: Indices) -> None:
        pairs = _indices(np.stack([to, places], axis=1))
        self.steps.append((Do.ADD_AT, len(to), [(total.block, 0), *[(source, 0)] * 2, pairs]))

    def add_at(self, start: Value, to: Indices, values: Value) -> Cells:
        """A copy of `start`, with values added at these of its flat positions."""
        (total,), cells = self.together([start]), as_cells(values)
        to, places = (part.ravel() for part in np.broadcast_arrays(to, cells.places))
        # Adding twice running to one total makes the processor wait, so totals take turns.
        order = np.argsort(to, kind="stable")
        turn = np.arange(len(to)) - np.searchsorted(to[order], to[order])
        order = order[np.argsort(turn, kind="stable")]
        self._add(total, to[order], cells.block, places[order])
        return total

    def sum(self, cells: Cells, axes: Sequence[int]) -> Cells:
        totals = fresh(tuple(1 if axis in axes else n for axis, n in enumerate(cells.shape)))
        shape = [n for axis, n in enumerate(cells.shape) if axis not in axes]
        if totals.size == cells.size:
            totals = cells
        elif totals.size == 1:
            block = self._result(Do.SUM, cells.size, 1, self._in_a_row(cells, cells.shape))
            totals = Cells(block, totals.places)
        else:
            totals = self.add_at(np.zeros(totals.shape), totals.places, cells)
        return Cells(totals.block, totals.places.reshape(shape))

    def cumulative_sum(self, cells: Cells, axis: int) -> Cells:
        (total,) = self.together([cells])
        places = np.moveaxis(total.places, axis, 0)
        self._add(total, places[1:].ravel(), total.block, places[:-1].ravel())
        return total

    def dot(self, left: Value, right: Value) -> Cells:
        """The product of two matrices."""
        a, b = as_cells(left), as_cells(right).transpose()
        result, sizes = fresh((a.shape[0], b.shape[0])), _indices(b.shape)
        rows = self._in_a_row(a, a.shape), self._in_a_row(b, b.shape)
        return Cells(self._result(Do.DOT, a.shape[0], result.size, *rows, sizes), result.places)

    def halved(self, cells: Cells) -> Cells:
        """A copy in single precision, with two numbers in each place."""
        result, row = fresh(((cells.size + 1) // 2,)), self._in_a_row(cells, cells.shape)
        return Cells(self._result(Do.HALVE, cells.size, result.size, row), result.places)

    def pool(self, *vectors: Value) -> list[Cells]:
        """The results of `Pooling` from four operands, and of `PoolingGradient` from six."""
        rows = [self._in_a_row(cells, cells.shape) for cells in map(as_cells, vectors)]
        do, n = Do.POOL if len(rows) == 4 else Do.POOL_GRADIENT, as_cells(vectors[0]).size
        result = Cells(self._result(do, n, 3 * n + 1, *rows), np.arange(3 * n + 1))
        if do == Do.POOL:
            return [result[:n], result[-1]]
        return [result[i * n : (i + 1) * n] for i in range(3)]

    def lay_out(self, results: Block) -> tuple[dict[Block, int], int]:
        """Where each block starts in memory, and the size of it all.

        A block that is no longer needed makes room for another, so the work stays in the cache.
        """
        last = {block: i for i, (_, _, used) in enumerate(self.steps) for block, _ in used}
        starts, size = {self.position.block: 0}, self.position.size
        starts[results], size = size, size + results.size
        free: dict[int, list[int]] = defaultdict(list)
        for i, (_, _, used) in enumerate(self.steps):
            if (made := used[0][0]) not in starts:
                if not free[made.size]:
                    free[made.size].append(size := size + -size % ALIGNED)
                    size += made.size
                starts[made] = free[made.size].pop()
            for block in dict.fromkeys(block for block, _ in used):
                if last[block] == i and block.values is None and block is not results:
                    free[block.size].append(starts[block])
        return starts, size


def pack(programs: Sequence[tuple[Recording, Sequence[Cells]]]) -> np.ndarray:
    """The tape of some programs, each of which ends with its results side by side."""
    ends = [program.together(results)[0].block for program, results in programs]
    header: list[int] = []
    words: list[int] = []
    constants: list[bytes] = []
    first = HEADER * len(programs)
    end = first + STEP * sum(len(program.steps) for program, _ in programs)
    on_tape: dict[bytes, int] = {}
    for (program, _), results in zip(programs, ends, strict=True):
        starts, size = program.lay_out(results)
        header += [first + len(words), len(program.steps), size, starts[results], 0]
        for do, count, used in program.steps:
            words += [do, count]
            for block, offset in used:
                if block.values is None:
                    words.append(starts[block] + offset)
                    continue
                if (content := block.values.tobytes()) not in on_tape:
                    on_tape[content], end = end, end + block.size
                    constants.append(content)
                words.append(-(on_tape[content] + offset))
            words += [0] * (STEP - 2 - len(used))
    header[HEADER - 1 :: HEADER] = [end] * len(programs)
    no_draws_yet = np.full(LATEST_DRAWS * programs[0][0].position.size, np.nan)
    whole = np.array(header + words, np.int64).tobytes() + b"".join(constants)
    return np.frombuffer(whole + no_draws_yet.tobytes(), np.int64).copy()
