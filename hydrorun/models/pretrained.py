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


class Pretrained(Model[PretrainedSpec]):
    """Reads rows from `features.river`, and gives flows. Predicts in float64, so that no batch changes a forecast."""

    def fit(self, job: TrainingJob) -> History:
        device = job.train.inputs.device
        stored = read_weights(self.spec.weights).arrays
        self.weights = {name: torch.tensor(array, device=device) for name, array in sorted(stored.items())}
        horizons = job.horizons or range(1, job.train.targets.shape[1] + 1)
        self.weights["horizons"] = torch.tensor(list(horizons), device=device)
        rows = job.train.inputs[:, 1] > 0  # a river that has not yet flowed has no unit of change
        steps = min(_MOST_STEPS, int(rows.sum()) // _SAMPLES_A_STEP) if self.spec.tune else 0
        if not steps:
            return History(stop="used as it is")
        self.weights |= self._tuned(job.train.inputs[rows], job.train.targets[rows], steps, job.generator)
        few = slice(None, None, 1 + len(job.train.inputs) // 1000)
        error = mean_squared_error(self.predict, Samples(job.train.inputs[few], job.train.targets[few]))
        return History([Epoch(error, None)], stop=f"tuned for {steps} steps", details={"steps": steps})

    def _tuned(self, inputs: Tensor, targets: Tensor, steps: int, generator: torch.Generator) -> Weights:
        """A few small steps, and fewer on a short record: more would make it run wild in a record flood."""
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

        start = {name: each.float() for name, each in self.weights.items() if name != "horizons"}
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
    def _wide(self) -> Weights:
        return {name: each.double() for name, each in self.weights.items() if name != "horizons"}

    def predict(self, inputs: Tensor) -> Tensor:
        flows = [network.mean_flows(self._wide, rows) for rows in inputs.split(_CHUNK_ROWS)]
        return torch.cat(flows)[:, self._columns]

    def quantiles(self, inputs: Tensor) -> Tensor:
        """Of the root of the flow, and below 0 where the river is likely to be dry."""
        members = len(self._wide["input"])
        chunks = (network.forward(self._wide, rows.expand(members, -1, -1)) for rows in inputs.split(_CHUNK_ROWS))
        return torch.cat([roots.quantiles.mean(dim=0)[:, self._columns] for roots in chunks])
