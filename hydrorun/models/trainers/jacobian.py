"""The product JᵀJ of one output's Jacobian, built a few samples at a time in arrays that are made once.

A weight's row of the Jacobian is its unit's delta times what the weight is fed. The errors are the last row, so that
the same product gives the gradient.
"""

import math
from collections.abc import Callable, Sequence

import torch
from torch import Tensor

from hydrorun.models.numerics.symmetric import add_gram

CHUNK_VALUES = 150_000
"""The most entries of the Jacobian held at once, unless that is fewer than MIN_CHUNK_ROWS samples."""
MIN_CHUNK_ROWS = 256
_MOST_PAIR_VALUES = 20_000_000
_LEAST_PAIRED_UNITS, _LEAST_PAIRED_WEIGHTS = 8, 128


def gram_for(deltas: Sequence[Tensor], feeds: Sequence[Tensor]) -> "Gram":
    """Pairs pay for themselves unless the first layer is small. They are left out where they would fill the memory."""
    units, (fan, count) = len(deltas[0]), feeds[0].shape
    worth = units >= _LEAST_PAIRED_UNITS and units * fan >= _LEAST_PAIRED_WEIGHTS
    return (PairedGram if worth and _pair_count(fan) * count <= _MOST_PAIR_VALUES else Gram)(deltas, feeds)


class Gram:
    """Reads each layer's deltas and feed, a column for each sample, as they stand when it is called."""

    def __init__(self, deltas: Sequence[Tensor], feeds: Sequence[Tensor]) -> None:
        layers, count = list(zip(deltas, feeds, strict=True)), feeds[0].shape[1]
        self.sizes = [len(delta) * len(feed) for delta, feed in layers]
        height = sum(self.sizes) + 1
        # Chunks of one size, whose rows start on a cache line.
        pieces = math.ceil(count / max(MIN_CHUNK_ROWS, CHUNK_VALUES // height))
        self.width = min(count, 8 * math.ceil(count / pieces / 8))
        memory, self.total = feeds[0].new_empty(height * self.width), feeds[0].new_zeros((height, height))
        self.chunks = []
        for start in range(0, count, self.width):
            columns = slice(start, min(start + self.width, count))
            jacobian = memory[: height * (columns.stop - start)].view(height, -1)
            products = [
                (delta[:, None, columns], feed[:, columns], block.view(len(delta), len(feed), -1))
                for (delta, feed), block in zip(layers, jacobian[:-1].split(self.sizes), strict=True)
            ]
            self.chunks.append((jacobian, products, jacobian[-1]))

    def _fill(self, number: int, errors: Tensor) -> Tensor:
        jacobian, products, last = self.chunks[number]
        for delta, feed, block in products:
            torch.mul(delta, feed, out=block)
        last.copy_(errors)
        return jacobian

    def __call__(self, errors: Tensor) -> Tensor:
        """Only the upper triangle counts. The next call overwrites it."""
        self.total.zero_()
        for number, part in enumerate(errors.split(self.width)):
            add_gram(self.total, self._fill(number, part))
        return self.total


class PairedGram(Gram):
    """The first layer's block, Σ δᵢ δⱼ xₐ xᵦ, is symmetric in its units and, apart from that, in its inputs.

    So only a quarter of it is distinct: the pairs of deltas times the pairs of inputs, which never change.
    """

    def __init__(self, deltas: Sequence[Tensor], feeds: Sequence[Tensor]) -> None:
        super().__init__(deltas, feeds)
        units, fan = len(deltas[0]), len(feeds[0])
        self.deltas = _pairings(deltas[0], self.width)
        self.inputs = [
            pairs().T.clone(memory_format=torch.contiguous_format) for pairs in _pairings(feeds[0], self.width)
        ]
        self.places = _pair_places(units, self.total.device), _pair_places(fan, self.total.device)
        first, rest = units * fan, len(self.total) - units * fan
        shapes = (_pair_count(units), _pair_count(fan)), (first, rest), (rest, rest)
        self.sums = [self.total.new_empty(shape) for shape in shapes]
        self.block = self.total[:first, :first].view(units, fan, units, fan).transpose(1, 2)

    def __call__(self, errors: Tensor) -> Tensor:
        paired, crossed, rest = (each.zero_() for each in self.sums)
        first = len(crossed)
        for number, part in enumerate(errors.split(self.width)):
            jacobian = self._fill(number, part)
            others = jacobian[first:]
            crossed.addmm_(jacobian[:first], others.T)
            add_gram(rest, others)
            paired.addmm_(self.deltas[number](), self.inputs[number])
        self.block.copy_(paired.index_select(1, self.places[1]).index_select(0, self.places[0]).view(self.block.shape))
        self.total[:first, first:], self.total[first:, first:] = crossed, rest
        return self.total


def _pair_count(rows: int) -> int:
    return rows * (rows + 1) // 2


def _pairings(rows: Tensor, width: int) -> list[Callable[[], Tensor]]:
    """For each chunk of columns, a function that gives the product of every two rows, once. They share their memory.

    Of n rows in a ring, i times i + s is row s n + i.
    """
    count, shifts = len(rows), len(rows) // 2 + 1
    ring_memory, memory = rows.new_empty((count + shifts - 1) * width), rows.new_empty(shifts * count * width)

    def pairing(part: Tensor) -> Callable[[], Tensor]:
        size = part.shape[1]
        ring, products = ring_memory[: (count + shifts - 1) * size].view(-1, size), memory[: shifts * count * size]
        shifted, out = ring.as_strided((shifts, count, size), (size, size, 1)), products.view(shifts, count, size)
        own, again, first = ring[:count], ring[count:], ring[: shifts - 1]
        result = products.view(-1, size)[: _pair_count(count)]

        def pairs() -> Tensor:
            own.copy_(part)
            again.copy_(first)
            torch.mul(shifted, own, out=out)
            return result

        return pairs

    return [pairing(part) for part in rows.split(width, dim=1)]


def _pair_places(count: int, device: torch.device) -> Tensor:
    """For each i and then j, the row of `_pairings` that holds their product."""
    i = torch.arange(count, device=device)
    places = (i - i[:, None]) % count * count + i[:, None]
    return torch.minimum(places, places.T).flatten()
