"""A committee of small, unlike networks that train side by side as one batched computation."""

import math
from itertools import pairwise

import torch
from torch import Tensor
from torch.nn import functional

from hydrorun.models.base import Epoch, History, Model, TrainingJob, spread
from hydrorun.models.numerics.least_squares import least_squares
from hydrorun.models.trainers.adam import Adam
from hydrorun.spec.errors import RunError, SpecError
from hydrorun.spec.models import CommitteeSpec
from hydrorun.spec.optimizers import AdamSpec

BATCHES = 16
"""In an epoch, however long the record."""
_KINDS = 3
_ARRAYS = ("hidden", "hidden_bias", "gated", "output", "skip", "bias")
_FLOOR = 0.3
"""Added to the root of the relative flow, so that dry days are still drawn."""
_REACH = 6.0
_RIDGE = 0.01
_SMOOTH = 0.8
_MONITORED_ROWS = 4096
_CHUNK_ROWS = 1024
_MAX_WEIGHTS = 10_000_000


def _forward(arrays: list[Tensor], inputs: Tensor) -> Tensor:
    """(networks, rows, outputs), from inputs for each network. The first third is tanh, then SiLU, then gated."""
    hidden, hidden_bias, gated, output, skip, bias = arrays
    bounded, rising, gates = torch.baddbmm(hidden_bias, inputs, hidden).chunk(_KINDS)
    units = torch.cat([bounded.tanh(), functional.silu(rising), gates.sigmoid() * (inputs[-len(gated) :] @ gated)])
    return torch.baddbmm(bias, units, output) + inputs @ skip


def _each(arrays: list[Tensor], inputs: Tensor) -> Tensor:
    """The same, with every network reading the same rows."""
    count = len(arrays[0])
    return torch.cat([_forward(arrays, rows.expand(count, -1, -1)) for rows in inputs.split(_CHUNK_ROWS)], dim=1)


class Committee(Model[CommitteeSpec]):
    """Each network counts twice: with its last weights, and with those of its best validation epoch.

    Trains in float32 for speed. Predicts in float64, so that a forecast does not depend on its batch.
    """

    def __init__(self, spec: CommitteeSpec, inputs: int, outputs: int) -> None:
        super().__init__(spec, inputs, outputs)
        if _KINDS * spec.networks * spec.hidden * (inputs + outputs) > _MAX_WEIGHTS:
            raise SpecError("model.hidden", f"this makes over {_MAX_WEIGHTS:,} weights. Use fewer units or lags.")

    def fit(self, job: TrainingJob) -> History:
        settings = job.optimizer
        assert isinstance(settings, AdamSpec)
        self.weights = _differences(job)
        chances = self._chances(job)
        self.weights["slopes"] = self._slopes(job, chances[0])

        def for_networks(inputs: Tensor, targets: Tensor) -> tuple[Tensor, Tensor]:
            squeezed, beyond = self._split(inputs)
            return squeezed.float(), (targets - beyond).float()

        job = job.mapped(for_networks)
        inputs, targets = job.train
        starts = self._initial_weights(job.generator)
        adam = Adam(torch.cat([each.flatten() for each in starts]).to(inputs.device)[None], settings)
        pieces = zip(adam.weights[0].split([each.numel() for each in starts]), starts, strict=True)
        arrays = [piece.view_as(start).detach().requires_grad_() for piece, start in pieces]
        chances = chances.cumsum(dim=1)
        best, lowest = [array.detach().clone() for array in arrays], inputs.new_full((len(chances),), math.inf)
        history, improved = History(stop="epoch limit"), 0
        for epoch in range(settings.epochs):
            draws = torch.rand((len(chances), BATCHES * settings.batch_size), generator=job.generator, device="cpu")
            drawn = torch.searchsorted(chances, draws.to(chances) * chances[:, -1:]).clamp(max=len(inputs) - 1)
            for i, rows in enumerate(drawn.chunk(BATCHES, dim=1)):
                done = (epoch + i / BATCHES) / settings.epochs
                with torch.enable_grad():
                    errors = _forward(arrays, functional.embedding(rows, inputs)) - targets[rows]
                    gradients = torch.autograd.grad(errors.square().mean(dim=(1, 2)).sum(), arrays)
                gradient = torch.cat([each.flatten() for each in gradients])
                adam.step(gradient[None], settings.lr * (1 + math.cos(math.pi * done)) / 2)
            with torch.no_grad():
                scores, losses = self._epoch_errors(arrays, job)
                better = scores <= lowest
                for kept, array in zip(best, arrays, strict=True):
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
        for version, values in (("last", arrays), ("best", best)):
            self.weights |= {
                f"{version}/{name}": array.detach().clone() for name, array in zip(_ARRAYS, values, strict=True)
            }
        return history

    def predict(self, inputs: Tensor) -> Tensor:
        versions = ([self.weights[f"{version}/{name}"].double() for name in _ARRAYS] for version in ("last", "best"))
        squeezed, beyond = self._split(inputs)
        return torch.cat([_each(arrays, squeezed) for arrays in versions]).mean(dim=0) + beyond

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
        count, units = _KINDS * self.spec.networks, self.spec.hidden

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

    def _epoch_errors(self, arrays: list[Tensor], job: TrainingJob) -> tuple[Tensor, Epoch]:
        """Each network's weighted validation error, and the committee's errors on a spread of the samples."""
        inputs, targets = (each[:: -(-4 * len(each) // _MONITORED_ROWS)] for each in job.train)
        train = float((_each(arrays, inputs).mean(dim=0) - targets).square().mean())
        if job.validation is None:
            return inputs.new_zeros(len(arrays[0])), Epoch(train, None)
        rows = slice(None, None, -(-len(job.validation.inputs) // _MONITORED_ROWS))
        errors = _each(arrays, job.validation.inputs[rows]) - job.validation.targets[rows]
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
