"""A committee of small, unlike networks that train side by side as one batched computation."""

import math
from itertools import pairwise

import torch
from torch import Tensor

from hydrorun.core.errors import RunError, SpecError
from hydrorun.models.base import Epoch, History, Model, TrainingJob, spread
from hydrorun.models.numerics.committee_networks import KINDS, STORED, Networks, with_ones
from hydrorun.models.numerics.least_squares import least_squares
from hydrorun.models.numerics.sampling import WeightedDraws
from hydrorun.models.trainers.adam import Adam
from hydrorun.spec.models import CommitteeSpec
from hydrorun.spec.optimizers import AdamSpec

BATCHES = 16
"""In an epoch, however long the record."""
_FLOOR = 0.3
"""Added to the root of the relative flow, so that dry days are still drawn."""
_REACH = 6.0
_RIDGE = 0.01
_SMOOTH = 0.8
_MONITORED_ROWS = 4096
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
        settings = job.optimizer
        assert isinstance(settings, AdamSpec)
        self.weights = _differences(job)
        chances = self._chances(job)
        self.weights["slopes"] = self._slopes(job, chances[0])

        def for_networks(inputs: Tensor, targets: Tensor) -> tuple[Tensor, Tensor]:
            squeezed, beyond = self._split(inputs)
            return with_ones(squeezed).float(), (targets - beyond).float()

        job = job.mapped(for_networks)
        inputs, targets = job.train
        start = Networks.from_stored([each.to(inputs.device) for each in self._initial_weights(job.generator)])
        adam, draw = Adam(start.flat()[None], settings), WeightedDraws(chances)
        networks, best = start.viewing(adam.weights[0]), start
        lowest, history, improved = inputs.new_full((len(chances),), math.inf), History(stop="epoch limit"), 0
        for epoch in range(settings.epochs):
            draws = torch.rand((len(chances), BATCHES * settings.batch_size), generator=job.generator, device="cpu")
            batches = draw(draws).unflatten(1, (BATCHES, -1)).transpose(0, 1).flatten(1)
            for i, rows in enumerate(batches):
                batch = (each.index_select(0, rows).unflatten(0, (len(chances), -1)) for each in (inputs, targets))
                done = (epoch + i / BATCHES) / settings.epochs
                adam.step(networks.gradient(*batch)[None], settings.lr * (1 + math.cos(math.pi * done)) / 2)
            scores, losses = self._epoch_errors(networks, job)
            better = scores <= lowest
            for kept, array in zip(best, networks, strict=True):
                kept.copy_(torch.where(better[-len(kept) :, None, None], array, kept))
            lowest, improved = torch.minimum(scores, lowest), epoch if better.any() else improved
            history.epochs.append(losses)
            job.on_epoch(losses)
            if not math.isfinite(losses.train):
                raise RunError(
                    f"Training diverged. Lower optimizer.lr (now {settings.lr:g}), and keep scaling at auto."
                )
            if settings.patience and epoch - improved >= settings.patience:
                history.stop = "early stopping"
                break
        history.kept = len(history.epochs)
        for version, values in (("last", networks), ("best", best)):
            self.weights |= {f"{version}/{name}": array for name, array in values.stored().items()}
        return history

    def predict(self, inputs: Tensor) -> Tensor:
        versions = ([self.weights[f"{version}/{name}"].double() for name in STORED] for version in ("last", "best"))
        squeezed, beyond = self._split(inputs)
        outputs = [Networks.from_stored(arrays).outputs(with_ones(squeezed)) for arrays in versions]
        return torch.cat(outputs).mean(dim=0) + beyond

    def _split(self, inputs: Tensor) -> tuple[Tensor, Tensor]:
        """The networks see extreme inputs squeezed. What that takes off goes to a regression, which cannot run wild."""
        inputs = self._prepared(inputs)
        squeezed = _REACH * (inputs / _REACH).tanh()
        return squeezed, (inputs - squeezed) @ self.weights["slopes"]

    def _slopes(self, job: TrainingJob, chances: Tensor) -> Tensor:
        importance = chances[:, None] / chances.mean()
        both = self._prepared(job.train.inputs), job.train.targets
        inputs, targets = ((each - (each * importance).mean(dim=0)) * importance.sqrt() for each in both)
        return least_squares(inputs, targets, _RIDGE)

    def _prepared(self, inputs: Tensor) -> Tensor:
        return (inputs - self.weights["share"] * inputs[:, self.weights["newer"]]) / self.weights["scale"]

    def _initial_weights(self, generator: torch.Generator) -> list[Tensor]:
        count, units = KINDS * self.spec.networks, self.spec.hidden

        def uniform(fan_in: float, *shape: int) -> Tensor:
            return (2 * torch.rand(shape, generator=generator, device="cpu") - 1) / math.sqrt(fan_in)

        return [
            uniform(self.inputs, count, self.inputs, units),
            uniform(self.inputs, count, 1, units),
            uniform(self.inputs, self.spec.networks, self.inputs, units),
            uniform(4 * units, count, units, self.outputs),
            torch.zeros((count, self.inputs, self.outputs), device="cpu"),
            torch.zeros((count, 1, self.outputs), device="cpu"),
        ]

    def _importance(self, levels: Tensor) -> Tensor:
        return (levels.sqrt() + _FLOOR) ** self.spec.emphasis

    def _chances(self, job: TrainingJob) -> Tensor:
        """(networks, samples): how likely each is to be drawn. The SiLU third goes by the flow to come as well."""
        levels = job.train.inputs.new_ones((len(job.train.inputs), 2)) if job.levels is None else job.levels[0]
        now, to_come = self._importance(levels.double()).T
        return torch.stack([now, now + to_come, now]).repeat_interleave(self.spec.networks, dim=0)

    def _epoch_errors(self, networks: Networks, job: TrainingJob) -> tuple[Tensor, Epoch]:
        """Each network's weighted validation error, and the committee's errors on a spread of the samples."""
        inputs, targets = (each[:: -(-4 * len(each) // _MONITORED_ROWS)] for each in job.train)
        train = float((networks.outputs(inputs).mean(dim=0) - targets).square().mean())
        if job.validation is None:
            return inputs.new_zeros(len(networks.first)), Epoch(train, None)
        rows = slice(None, None, -(-len(job.validation.inputs) // _MONITORED_ROWS))
        errors = networks.outputs(job.validation.inputs[rows]) - job.validation.targets[rows]
        importance = 1.0 if job.levels is None else self._importance(job.levels[1][rows, :1]).float()
        return (errors.square() * importance).mean(dim=(1, 2)), Epoch(train, float(errors.mean(dim=0).square().mean()))


def _differences(job: TrainingJob) -> dict[str, Tensor]:
    """Lags of a smooth series are nearly one number, which Adam is slow to see past: each is taken from the next."""
    inputs, slots = job.train.inputs, job.slots()
    standard = (inputs - inputs.mean(dim=0)) / spread(inputs)
    newer, share = list(range(len(slots))), [0.0] * len(slots)
    for i, j in pairwise(sorted(range(len(slots)), key=slots.__getitem__)):
        is_own = slots[i][0] == slots[j][0]
        if is_own and (slots[i][0] == job.target or (standard[:, i] * standard[:, j]).mean() > _SMOOTH):
            newer[j], share[j] = i, 1.0
    result = {"newer": torch.tensor(newer, device=inputs.device), "share": inputs.new_tensor(share)}
    scale = spread(inputs - result["share"] * inputs[:, result["newer"]])
    return result | {"scale": torch.where(result["share"] > 0, scale.clamp(min=1e-3), 1.0)}
