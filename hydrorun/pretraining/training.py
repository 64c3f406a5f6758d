"""Passes over the rivers. Each pass draws its own samples from its own seed, so a resumed training ends the same."""

import math
from collections.abc import Callable, Iterator, Sequence
from functools import partial

import numpy as np
import torch
from torch import Tensor

from hydrorun.core.arrays import State
from hydrorun.core.errors import RunError
from hydrorun.models.trainers.adam import Adam
from hydrorun.network.design import River
from hydrorun.network.layers import Weights, flattened, gradient, views_of
from hydrorun.network.registry import find_design
from hydrorun.spec.optimizers import AdamSpec
from hydrorun.spec.pretraining import PretrainSpec

_DAYS_AT_ONCE = 1_500_000
"""Rivers are drawn from in groups of about so many days, whose samples take some 200 MB."""
_WARM_UP = 0.03
"""The share of the training over which the rate rises to its full value."""
_STATE = ("weights", "means", "squares", "powers")


class Training:
    """The network's `weights`, with the optimizer's state."""

    def __init__(self, spec: PretrainSpec, device: torch.device) -> None:
        self.spec, self.device = spec, device
        self.design = find_design(spec.design, "design")
        self.layers = self.design.layers()
        start = self.layers.initial_weights(spec.network, torch.Generator("cpu").manual_seed(spec.seed))
        settings = AdamSpec(betas=[0.9, 0.98], weight_decay=spec.training.weight_decay, clip=1.0)
        self.adam = Adam(flattened(start).to(device), settings)
        self.weights = views_of(self.adam.weights, start)

    def state(self) -> State:
        return {name: getattr(self.adam, name).cpu().numpy() for name in _STATE}

    def restore(self, state: State) -> None:
        for name in _STATE:
            getattr(self.adam, name).copy_(torch.tensor(state[name], device=self.device))

    def run_epoch(self, number: int, rivers: Sequence[River], on_group: Callable[[], None]) -> float:
        """Train for the pass with this number, from 0. Returns the median loss, as a rare flood would swamp a mean."""
        settings, rng = self.spec.training, np.random.default_rng([self.spec.seed, number])
        groups, losses = in_groups([rivers[i] for i in rng.permutation(len(rivers))]), []
        for place, group in enumerate(groups):
            for share, batch in self._batches(group, rng):
                done = (number + (place + share) / len(groups)) / settings.epochs
                slopes, loss = gradient(self.weights, partial(self._loss, batch))
                if not math.isfinite(loss):
                    raise RunError(f"Pretraining diverged. Lower training.lr (now {settings.lr:g}), and start afresh.")
                self.adam.step(slopes, settings.lr * min(done / _WARM_UP + 0.01, 1) * (1 - done))
                losses.append(loss)
            on_group()
        return float(np.median(losses))

    def _batches(self, rivers: Sequence[River], rng: np.random.Generator) -> Iterator[tuple[float, list[Tensor]]]:
        """How much of the group is done, and a batch for each member, which has the samples in an order of its own."""
        by_river = [self.design.draw(river, rng) for river in rivers]
        arrays = [torch.from_numpy(np.concatenate(parts)).to(self.device) for parts in zip(*by_river, strict=True)]
        del by_river
        count = len(arrays[0])
        orders = np.stack([rng.permutation(count) for _ in range(self.spec.network.members)])
        size = max(1, min(self.spec.training.batch_size, count))
        for start in range(0, count - size + 1, size):
            rows = torch.from_numpy(orders[:, start : start + size].ravel()).to(self.device)
            yield start / count, [each.index_select(0, rows).unflatten(0, (len(orders), size)) for each in arrays]

    def _loss(self, batch: list[Tensor], weights: Weights) -> Tensor:
        with torch.autocast(self.device.type, torch.bfloat16, enabled=self.spec.training.precision == "bfloat16"):
            return self.layers.loss(weights, batch)


def in_groups(rivers: Sequence[River]) -> list[Sequence[River]]:
    """The rivers, dealt into as few groups as keeps the samples of each within memory."""
    count = min(len(rivers), math.ceil(sum(len(river.flow) for river in rivers) / _DAYS_AT_ONCE))
    return [rivers[start::count] for start in range(count)]
