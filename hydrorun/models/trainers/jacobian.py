"""The product JᵀJ of one output's Jacobian, built a few samples at a time in arrays that are made once.

A weight's row of the Jacobian is its unit's delta times what the weight is fed. The errors are the last row, so that
the same product gives the gradient.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import torch
from torch import Tensor

from hydrorun.models.numerics.symmetric import add_gram

CHUNK_VALUES = 150_000
"""The most entries of the Jacobian held at once, unless that is fewer than MIN_CHUNK_ROWS samples."""
MIN_CHUNK_ROWS = 256
_MOST_PAIR_VALUES = 20_000_000
"""The most products of two inputs, over all samples, that `PairedGram` may keep."""
_LEAST_PAIRED_UNITS = 8
_LEAST_PAIRED_WEIGHTS = 128
"""`PairedGram` pays for itself when the first layer has at least so many units and so many weights."""


def gram_for(deltas: Sequence[Tensor], feeds: Sequence[Tensor]) -> "Gram":
    """The quicker `Gram` for layers with these deltas and feeds, unless that one would fill the memory."""
    units = len(deltas[0])
    fan, count = feeds[0].shape
    pairs_pay = units >= _LEAST_PAIRED_UNITS and units * fan >= _LEAST_PAIRED_WEIGHTS
    pairs_fit = _pair_count(fan) * count <= _MOST_PAIR_VALUES
    if pairs_pay and pairs_fit:
        return PairedGram(deltas, feeds)
    return Gram(deltas, feeds)


class _Chunk(NamedTuple):
    """The views that make the Jacobian of a few samples."""

    jacobian: Tensor
    """(weights + 1, samples)"""
    products: list[tuple[Tensor, Tensor, Tensor]]
    """For each layer, its deltas and its feed, and the block of `jacobian` that is their product."""
    errors: Tensor
    """The last row of `jacobian`."""


class Gram:
    """Computes JᵀJ from each layer's deltas and feed, a column for each sample, as they stand when it is called."""

    def __init__(self, deltas: Sequence[Tensor], feeds: Sequence[Tensor]) -> None:
        layers = list(zip(deltas, feeds, strict=True))
        count = feeds[0].shape[1]
        self.sizes = [len(delta) * len(feed) for delta, feed in layers]
        height = sum(self.sizes) + 1
        # Chunks of one size, whose rows start on a cache line.
        pieces = math.ceil(count / max(MIN_CHUNK_ROWS, CHUNK_VALUES // height))
        self.width = min(count, 8 * math.ceil(count / pieces / 8))
        memory = feeds[0].new_empty(height * self.width)  # shared by all the chunks
        self.total = feeds[0].new_zeros((height, height))
        self.chunks = []
        for start in range(0, count, self.width):
            columns = slice(start, min(start + self.width, count))
            jacobian = memory[: height * (columns.stop - start)].view(height, -1)
            products = [
                (delta[:, None, columns], feed[:, columns], block.view(len(delta), len(feed), -1))
                for (delta, feed), block in zip(layers, jacobian[:-1].split(self.sizes), strict=True)
            ]
            self.chunks.append(_Chunk(jacobian, products, jacobian[-1]))

    def _fill(self, number: int, errors: Tensor) -> Tensor:
        """The Jacobian of the chunk with this number, with its samples' `errors` as the last row."""
        chunk = self.chunks[number]
        for delta, feed, block in chunk.products:
            torch.mul(delta, feed, out=block)
        chunk.errors.copy_(errors)
        return chunk.jacobian

    def __call__(self, errors: Tensor) -> Tensor:
        """JᵀJ, with Jᵀ`errors` as a last column. Only the upper triangle counts, and the next call overwrites it."""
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
        self.delta_pairs = _pairings(deltas[0], self.width)
        self.input_pairs = [
            pairs().T.clone(memory_format=torch.contiguous_format) for pairs in _pairings(feeds[0], self.width)
        ]
        self.delta_places = _pair_places(units, self.total.device)
        self.input_places = _pair_places(fan, self.total.device)

        first = units * fan
        rest = len(self.total) - first
        self.paired = self.total.new_empty((_pair_count(units), _pair_count(fan)))
        """The distinct entries of the first layer's block."""
        self.crossed = self.total.new_empty((first, rest))
        """The first layer's rows of the Jacobian times the other rows."""
        self.rest = self.total.new_empty((rest, rest))
        """The other rows times themselves."""
        self.block = self.total[:first, :first].view(units, fan, units, fan).transpose(1, 2)
        """The first layer's block of `total`, as (units, units, inputs, inputs)."""

    def __call__(self, errors: Tensor) -> Tensor:
        for sums in (self.paired, self.crossed, self.rest):
            sums.zero_()
        first = len(self.crossed)
        for number, part in enumerate(errors.split(self.width)):
            jacobian = self._fill(number, part)
            others = jacobian[first:]
            self.crossed.addmm_(jacobian[:first], others.T)
            add_gram(self.rest, others)
            self.paired.addmm_(self.delta_pairs[number](), self.input_pairs[number])
        every_entry = self.paired.index_select(1, self.input_places).index_select(0, self.delta_places)
        self.block.copy_(every_entry.view(self.block.shape))
        self.total[:first, first:] = self.crossed
        self.total[first:, first:] = self.rest
        return self.total


def _pair_count(rows: int) -> int:
    """How many pairs so many rows make, counting each row with itself."""
    return rows * (rows + 1) // 2


class _Pairing:
    """When called, gives the product of every two rows of `rows` as they then stand, each pair once.

    The n rows are laid in a ring, and row i times row i + s is row s n + i of the result. The ring and the result are
    kept at the start of two flat arrays, which other pairings may share.
    """

    def __init__(self, rows: Tensor, ring_memory: Tensor, product_memory: Tensor) -> None:
        count, width = rows.shape
        shifts = count // 2 + 1
        ring = ring_memory[: (count + shifts - 1) * width].view(-1, width)
        self.rows = rows
        self.first_lap = ring[:count]
        self.second_lap = ring[count:]
        self.repeated = ring[: shifts - 1]
        self.shifted = ring.as_strided((shifts, count, width), (width, width, 1))
        self.products = product_memory[: shifts * count * width].view(shifts, count, width)
        self.distinct = self.products.view(-1, width)[: _pair_count(count)]

    def __call__(self) -> Tensor:
        self.first_lap.copy_(self.rows)
        self.second_lap.copy_(self.repeated)
        torch.mul(self.shifted, self.first_lap, out=self.products)
        return self.distinct


def _pairings(rows: Tensor, width: int) -> list[_Pairing]:
    """A pairing of the rows for each chunk of `width` columns. They share their memory, so each overwrites the last."""
    count = len(rows)
    shifts = count // 2 + 1
    ring_memory = rows.new_empty((count + shifts - 1) * width)
    product_memory = rows.new_empty(shifts * count * width)
    return [_Pairing(part, ring_memory, product_memory) for part in rows.split(width, dim=1)]


def _pair_places(count: int, device: torch.device) -> Tensor:
    """For each i and then each j of `count` rows, the row of a `_Pairing`'s result that holds their product."""
    i = torch.arange(count, device=device)
    places = (i - i[:, None]) % count * count + i[:, None]
    return torch.minimum(places, places.T).flatten()
