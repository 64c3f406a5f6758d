"""A committee of small, unlike networks that train side by side as one batched computation."""

import math
from collections.abc import Iterator
from itertools import pairwise

import torch
from torch import Tensor

from hydrorun.core.errors import RunError, SpecError
from hydrorun.models.base import Epoch, History, Model, Samples, TrainingJob, spread
from hydrorun.models.numerics.committee_networks import KINDS, STORED, Networks, with_ones
from hydrorun.models.numerics.least_squares import least_squares
from hydrorun.models.trainers.adam import Adam
from hydrorun.spec.models import CommitteeSpec
from hydrorun.spec.optimizers import AdamSpec

BATCHES = 16
"""How many batches make an epoch, however long the record."""
_FLOOR = 0.3
"""Added to the root of the relative flow, so that dry days are still drawn."""
_REACH = 6.0
"""The networks' inputs are squeezed to within this distance of 0."""
_RIDGE = 0.01
"""The penalty of the regression that takes over where inputs are squeezed."""
_SMOOTH = 0.8
"""A series counts as smooth where neighbouring lags are correlated by more than this."""
_MONITORED_VALIDATION_ROWS = 4096
"""An epoch's validation errors are taken on at most so many samples, evenly spaced."""
_MONITORED_TRAINING_ROWS = 1024
"""An epoch's training error is taken on at most so many samples, evenly spaced."""
_MAX_WEIGHTS = 10_000_000


class Committee(Model[CommitteeSpec]):
    """Each network counts twice: with its last weights, and with those of its best validation epoch.

    Trains in float32 for speed. Predicts in float64, so that a forecast does not depend on its batch.
    """

    def __init__(self, spec: CommitteeSpec, inputs: int, outputs: int) -> None:
        super().__init__(spec, inputs, outputs)
        if KINDS * spec.networks * spec.hidden * (inputs + outputs) > _MAX_WEIGHTS:
            raise SpecError("model.hidden", f"this makes over {_MAX_WEIGHTS:,} weights. Use fewer units or lags.")

    def fit(self, job: TrainingJob) -> History:
        self.weights = _differencing(job)
        chances = self._chances(job)
        self.weights["slopes"] = self._weighted_slopes(job.train, chances[0])
        return self._train(job.mapped(self._for_networks), chances)

    def predict(self, inputs: Tensor) -> Tensor:
        squeezed, beyond = self._split(inputs)
        outputs = []
        for version in ("last", "best"):
            networks = Networks.from_stored([self.weights[f"{version}/{name}"].double() for name in STORED])
            outputs.append(networks.outputs(with_ones(squeezed)))
        return torch.cat(outputs).mean(dim=0) + beyond

    def _differenced(self, inputs: Tensor) -> Tensor:
        """The inputs, with each lag of a smooth series replaced by its scaled difference from the next newer lag."""
        return (inputs - self.weights["share"] * inputs[:, self.weights["newer"]]) / self.weights["scale"]

    def _split(self, inputs: Tensor) -> tuple[Tensor, Tensor]:
        """The inputs with their extremes squeezed, for the networks; and a regression's outputs on what that took off.

        Unlike a network, the regression cannot run wild.
        """
        inputs = self._differenced(inputs)
        squeezed = _REACH * (inputs / _REACH).tanh()
        return squeezed, (inputs - squeezed) @ self.weights["slopes"]

    def _for_networks(self, inputs: Tensor, targets: Tensor) -> tuple[Tensor, Tensor]:
        """Samples as the networks train on them: squeezed inputs with a column of ones, and what is left to learn."""
        squeezed, beyond = self._split(inputs)
        return with_ones(squeezed).float(), (targets - beyond).float()

    def _importance(self, levels: Tensor) -> Tensor:
        """How much samples count whose flows are these multiples of the mean."""
        return (levels.sqrt() + _FLOOR) ** self.spec.emphasis

    def _chances(self, job: TrainingJob) -> Tensor:
        """(networks, samples): how likely each is to be drawn. The SiLU third goes by the flow to come as well."""
        levels = job.train.inputs.new_ones((len(job.train.inputs), 2)) if job.levels is None else job.levels[0]
        now, to_come = self._importance(levels.double()).T
        return torch.stack([now, now + to_come, now]).repeat_interleave(self.spec.networks, dim=0)

    def _weighted_slopes(self, train: Samples, chances: Tensor) -> Tensor:
        """The slopes of a ridge regression on the differenced inputs, in which each sample counts by its chance."""
        importance = chances[:, None] / chances.mean()

        def centred_and_weighted(values: Tensor) -> Tensor:
            return (values - (values * importance).mean(dim=0)) * importance.sqrt()

        inputs = self._differenced(train.inputs)
        return least_squares(centred_and_weighted(inputs), centred_and_weighted(train.targets), _RIDGE)

    def _initial_weights(self, generator: torch.Generator) -> list[Tensor]:
        """The arrays that training starts from, on the CPU and in the order of `STORED`."""
        count, units = KINDS * self.spec.networks, self.spec.hidden

        def uniform(fan_in: float, *shape: int) -> Tensor:
            """Random weights of this shape, within ±1/√fan_in."""
            return (2 * torch.rand(shape, generator=generator, device="cpu") - 1) / math.sqrt(fan_in)

        return [
            uniform(self.inputs, count, self.inputs, units),
            uniform(self.inputs, count, 1, units),
            uniform(self.inputs, self.spec.networks, self.inputs, units),
            uniform(4 * units, count, units, self.outputs),
            torch.zeros((count, self.inputs, self.outputs), device="cpu"),
            torch.zeros((count, 1, self.outputs), device="cpu"),
        ]

    def _train(self, job: TrainingJob, chances: Tensor) -> History:
        """Train the networks on samples drawn by `chances`, and put their last and best arrays in `weights`."""
        settings = job.optimizer
        assert isinstance(settings, AdamSpec)
        device = job.train.inputs.device
        best = Networks.from_stored([each.to(device) for each in self._initial_weights(job.generator)])
        adam = Adam(best.flat()[None], settings)
        networks = best.viewing(adam.weights[0])
        draws = WeightedDraws(chances)
        lowest_scores = job.train.inputs.new_full((len(chances),), math.inf)
        last_improved = 0
        history = History(stop="epoch limit")

        for epoch in range(settings.epochs):
            for i, batch in enumerate(_batches(job, draws, settings.batch_size)):
                done = (epoch + i / BATCHES) / settings.epochs
                rate = settings.lr * (1 + math.cos(math.pi * done)) / 2
                adam.step(networks.gradient(*batch)[None], rate)

            scores, losses = self._epoch_errors(networks, job)
            is_better = scores <= lowest_scores
            best.take_from(networks, is_better)
            lowest_scores = torch.minimum(scores, lowest_scores)
            if is_better.any():
                last_improved = epoch
            history.epochs.append(losses)
            job.on_epoch(losses)
            if not math.isfinite(losses.train):
                raise RunError(
                    f"Training diverged. Lower optimizer.lr (now {settings.lr:g}), and keep scaling at auto."
                )
            if settings.patience and epoch - last_improved >= settings.patience:
                history.stop = "early stopping"
                break

        history.kept = len(history.epochs)
        for version, values in (("last", networks), ("best", best)):
            self.weights |= {f"{version}/{name}": array for name, array in values.stored().items()}
        return history

    def _epoch_errors(self, networks: Networks, job: TrainingJob) -> tuple[Tensor, Epoch]:
        """Each network's weighted validation error, and the committee's errors on a spread of the samples."""
        rows = _evenly_spaced(len(job.train.inputs), _MONITORED_TRAINING_ROWS)
        train = float((networks.outputs(job.train.inputs[rows]).mean(dim=0) - job.train.targets[rows]).square().mean())
        if job.validation is None:
            return job.train.inputs.new_zeros(len(networks.first)), Epoch(train, None)
        rows = _evenly_spaced(len(job.validation.inputs), _MONITORED_VALIDATION_ROWS)
        errors = networks.outputs(job.validation.inputs[rows]) - job.validation.targets[rows]
        importance = 1.0 if job.levels is None else self._importance(job.levels[1][rows, :1]).float()
        scores = (errors.square() * importance).mean(dim=(1, 2))
        return scores, Epoch(train, float(errors.mean(dim=0).square().mean()))


class WeightedDraws:
    """Draws samples with unequal chances.

    It finds what a binary search of the cumulated chances finds, from a table that starts it almost there.
    """

    def __init__(self, chances: Tensor) -> None:
        """`chances` is (sets, samples), and need not add up to 1."""
        self.sets, count = chances.shape
        sums = chances.cumsum(dim=1)
        self.totals = sums[:, -1:]
        self.sums = sums.flatten()
        self.cells = 2 ** min(2 * count, 2**17).bit_length()  # a power of two, so that no rounding misses a cell
        edges = torch.arange(self.cells, device=sums.device).to(sums) / self.cells
        self.firsts = count * torch.arange(self.sets, device=sums.device)[:, None]
        self.table = torch.searchsorted(sums, edges * self.totals) + self.firsts

    def __call__(self, uniform: Tensor) -> Tensor:
        """The sample that each of (sets, draws) numbers from 0 to 1 stands for."""
        uniform = uniform.to(self.sums)
        places = self.table.gather(1, (uniform * self.cells).long()).flatten()
        wanted = (uniform * self.totals).flatten()
        short = (self.sums.index_select(0, places) < wanted).nonzero()[:, 0]
        while len(short):
            places[short] += 1
            short = short[self.sums[places[short]] < wanted[short]]
        return places.view_as(uniform) - self.firsts


def _batches(job: TrainingJob, draws: WeightedDraws, size: int) -> Iterator[list[Tensor]]:
    """The inputs and targets of each of an epoch's batches, as (networks, size, columns): a draw for each network."""
    uniform = torch.rand((draws.sets, BATCHES * size), generator=job.generator, device="cpu")
    rows_by_batch = draws(uniform).unflatten(1, (BATCHES, -1)).transpose(0, 1).flatten(1)
    for rows in rows_by_batch:
        yield [each.index_select(0, rows).unflatten(0, (draws.sets, -1)) for each in job.train]


def _evenly_spaced(count: int, most: int) -> slice:
    """A slice that takes at most `most` of `count` rows, at even steps."""
    return slice(None, None, math.ceil(count / most))


def _differencing(job: TrainingJob) -> dict[str, Tensor]:
    """For each input: the `newer` input to take from it, the `share` of that to take (1 or 0), and the rest's `scale`.

    Lags of a smooth series are nearly one number, which Adam is slow to see past, so they are read as differences.
    The series that is forecast always is.
    """
    inputs, slots = job.train.inputs, job.slots()
    standard = (inputs - inputs.mean(dim=0)) / spread(inputs)
    newer = list(range(len(slots)))
    share = [0.0] * len(slots)
    by_series_and_lag = sorted(range(len(slots)), key=lambda i: slots[i])
    for i, j in pairwise(by_series_and_lag):
        series = slots[i][0]
        if series == slots[j][0] and (series == job.target or (standard[:, i] * standard[:, j]).mean() > _SMOOTH):
            newer[j] = i
            share[j] = 1.0
    result = {"newer": torch.tensor(newer, device=inputs.device), "share": inputs.new_tensor(share)}
    scale = spread(inputs - result["share"] * inputs[:, result["newer"]])
    return result | {"scale": torch.where(result["share"] > 0, scale.clamp(min=1e-3), 1.0)}
