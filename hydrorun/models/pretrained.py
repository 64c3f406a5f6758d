"""The network that was pretrained across many rivers, as it is or tuned on this one."""

from functools import cached_property, partial

import torch
from torch import Tensor

from hydrorun.models.base import Epoch, History, Model, Samples, TrainingJob, mean_squared_error
from hydrorun.models.numerics import river_network as network
from hydrorun.models.numerics.river_network import Weights
from hydrorun.models.trainers.adam import Adam
from hydrorun.models.weights import read_weights
from hydrorun.spec.models import PretrainedSpec
from hydrorun.spec.optimizers import AdamSpec
from hydrorun.spec.pretraining import FURTHEST

_RATE = 1.5e-4
_BATCH = 256
_SAMPLES_A_STEP = 60
_MOST_STEPS = 100
_WARM_UP = 5
_CHUNK_ROWS = 512
_GIVEN, _TUNED = "given_", "tuned_"


class Pretrained(Model[PretrainedSpec]):
    """Reads rows from `features.river`, and gives flows. Predicts in float64, so that no batch changes a forecast."""

    def fit(self, job: TrainingJob) -> History:
        device = job.train.inputs.device
        stored = read_weights(self.spec.weights).arrays
        given = {name: torch.tensor(array, device=device) for name, array in sorted(stored.items())}
        horizons = job.horizons or range(1, job.train.targets.shape[1] + 1)
        self.weights = _prefixed(_GIVEN, given) | {"horizons": torch.tensor(list(horizons), device=device)}
        rows = job.train.inputs[:, 1] > 0  # a river that has not yet flowed has no unit of change
        steps = min(_MOST_STEPS, int(rows.sum()) // _SAMPLES_A_STEP) if self.spec.tune else 0
        if not steps:
            return History(stop="used as it is")
        tuned = self._tuned(given, job.train.inputs[rows], job.train.targets[rows], steps, job.generator)
        self.weights |= _prefixed(_TUNED, tuned) | {"record": job.train.targets.amax().reshape(1)}
        few = slice(None, None, 1 + len(job.train.inputs) // 1000)
        error = mean_squared_error(self.predict, Samples(job.train.inputs[few], job.train.targets[few]))
        return History([Epoch(error, None)], stop=f"tuned for {steps} steps", details={"steps": steps})

    def _tuned(
        self, given: Weights, inputs: Tensor, targets: Tensor, steps: int, generator: torch.Generator
    ) -> Weights:
        """A few small steps, and fewer on a short record."""
        size = inputs[:, 0].square().mean()
        rows = inputs.clone()
        rows[:, :2] /= size.sqrt()  # so that float32 suits any unit
        observed = rows.new_full((len(rows), FURTHEST), torch.nan)
        observed[:, self._columns] = targets / size
        changes = (observed - rows[:, :1].square()).abs()
        scale = changes.square().mean(dim=0).sqrt().nan_to_num(1.0).clamp(min=1e-9)
        chances = (0.4 + 2 * (changes / scale).nan_to_num().amax(dim=1)).clamp(max=3.3)
        rows, observed, scale, shares = (each.float() for each in (rows, observed, scale, chances.mean() / chances))

        def loss_of(drawn: Tensor, weights: Weights) -> Tensor:
            return (network.loss(weights, rows[drawn], observed[drawn], scale) * shares[drawn]).mean(dim=1)

        start = {name: each.float() for name, each in given.items()}
        adam = Adam(network.flattened(start), AdamSpec())
        weights, members = network.views_of(adam.weights, start), len(adam.weights)
        for step in range(steps):
            drawn = torch.multinomial(chances.cpu(), members * _BATCH, replacement=True, generator=generator)
            slopes, _ = network.gradient(weights, partial(loss_of, drawn.view(members, -1).to(rows.device)))
            adam.step(slopes, _RATE * min((step + 1) / _WARM_UP, 1) * (1 - step / steps))
        return {name: each.half() for name, each in weights.items()}

    @property
    def _columns(self) -> Tensor:
        return self.weights["horizons"] - 1

    @cached_property
    def _networks(self) -> dict[str, Weights]:
        """The given weights and any tuned ones, in float64."""
        return {
            prefix: {key.removeprefix(prefix): each.double() for key, each in self.weights.items() if prefix in key}
            for prefix in (_GIVEN, _TUNED)
        }

    @property
    def _own(self) -> Weights:
        return self._networks[_TUNED] or self._networks[_GIVEN]

    @property
    def size(self) -> int:
        return sum(each.numel() for each in self._own.values())

    def _flows(self, weights: Weights, inputs: Tensor) -> Tensor:
        return torch.cat([network.mean_flows(weights, rows) for rows in inputs.split(_CHUNK_ROWS)])[:, self._columns]

    def _within_record(self, flows: Tensor, inputs: Tensor) -> Tensor:
        """Tuning learns a river's few floods by heart, so only the given weights may forecast a larger one."""
        if "record" not in self.weights:
            return flows
        record, limited = self.weights["record"], flows.clone()
        if (rows := (flows > record).any(dim=1)).any():
            limited[rows] = flows[rows].minimum(self._flows(self._networks[_GIVEN], inputs[rows]).maximum(record))
        return limited

    def predict(self, inputs: Tensor) -> Tensor:
        return self._within_record(self._flows(self._own, inputs), inputs)

    def quantiles(self, inputs: Tensor) -> Tensor:
        """Of the root of the flow, and below 0 where the river is likely to be dry."""
        members, parts = len(self._own["input"]), []
        for rows in inputs.split(_CHUNK_ROWS):
            roots = network.forward(self._own, rows.expand(members, -1, -1))
            flows = roots.mean.clamp(min=0).square().mean(dim=0)[:, self._columns]
            lowered = flows.sqrt() - self._within_record(flows, rows).sqrt()
            parts.append(roots.quantiles.mean(dim=0)[:, self._columns] - lowered[..., None])
        return torch.cat(parts)


def _prefixed(prefix: str, weights: Weights) -> Weights:
    return {prefix + name: each for name, each in weights.items()}
