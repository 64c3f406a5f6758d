"""The network that was pretrained across many rivers, as it is or tuned on this one."""

from functools import cached_property, partial

import torch
from torch import Tensor

from hydrorun.models.base import Epoch, History, Model, Samples, TrainingJob, mean_squared_error
from hydrorun.models.trainers.adam import Adam
from hydrorun.network.layers import Weights, flattened, gradient, views_of
from hydrorun.network.registry import find_design
from hydrorun.network.weights import weights_of
from hydrorun.spec.models import PretrainedSpec
from hydrorun.spec.optimizers import AdamSpec

_RATE = 1.5e-4
_BATCH = 256
_SAMPLES_A_STEP = 60
"""Tuning takes one step for every so many samples, so a short record gets few."""
_MOST_STEPS = 100
_WARM_UP_STEPS = 5
_MONITORED_ROWS = 1000
_CHUNK_ROWS = 512
_GIVEN, _TUNED = "given_", "tuned_"
"""These begin the stored names of the pretrained weights, and of the tuned ones."""


class Pretrained(Model[PretrainedSpec]):
    """Reads the rows that its design makes, and gives flows. Predicts in float64, so that no batch changes a forecast.

    Beside the networks, `weights` has the `horizons` of its outputs, and once tuned the `record`: the highest flow
    that it was tuned on.
    """

    def __init__(self, spec: PretrainedSpec, inputs: int, outputs: int) -> None:
        super().__init__(spec, inputs, outputs)
        self.design = find_design(spec.design)
        self.layers = self.design.layers()

    def fit(self, job: TrainingJob) -> History:
        inputs, targets = job.train
        stored = weights_of(self.spec).arrays
        given = {name: torch.tensor(array, device=inputs.device) for name, array in sorted(stored.items())}
        horizons = job.horizons or range(1, targets.shape[1] + 1)
        self.weights = _prefixed(_GIVEN, given) | {"horizons": torch.tensor(list(horizons), device=inputs.device)}

        rows = self.layers.can_tune_on(inputs)
        steps = min(_MOST_STEPS, int(rows.sum()) // _SAMPLES_A_STEP) if self.spec.tune else 0
        if not steps:
            return History(stop="used as it is")
        tuned = self._tuned(given, Samples(inputs[rows], targets[rows]), steps, job.generator)
        self.weights |= _prefixed(_TUNED, tuned) | {"record": targets.amax().reshape(1)}
        few = slice(None, None, 1 + len(inputs) // _MONITORED_ROWS)
        error = mean_squared_error(self.predict, Samples(inputs[few], targets[few]))
        return History([Epoch(error, None)], stop=f"tuned for {steps} steps", details={"steps": steps})

    def _tuned(self, given: Weights, train: Samples, steps: int, generator: torch.Generator) -> Weights:
        """The `given` weights after so many small steps of Adam on this river, in half precision as they are stored."""
        observed = train.inputs.new_full((len(train.inputs), self.design.furthest), torch.nan)
        observed[:, self._columns] = train.targets
        samples, chances = self.layers.tuning_samples(train.inputs, observed)

        start = {name: each.float() for name, each in given.items()}
        adam = Adam(flattened(start), AdamSpec())
        weights, members = views_of(adam.weights, start), len(adam.weights)
        for step in range(steps):
            drawn = torch.multinomial(chances.cpu(), members * _BATCH, replacement=True, generator=generator)
            drawn = drawn.view(members, -1).to(observed.device)
            slopes, _ = gradient(weights, partial(self.layers.loss, batch=[each[drawn] for each in samples]))
            adam.step(slopes, _RATE * min((step + 1) / _WARM_UP_STEPS, 1) * (1 - step / steps))
        return {name: each.half() for name, each in weights.items()}

    @property
    def _columns(self) -> Tensor:
        """Which of the network's outputs are this model's."""
        return self.weights["horizons"] - 1

    @cached_property
    def _given(self) -> Weights:
        """The weights as they were pretrained, in float64."""
        return _unprefixed(_GIVEN, self.weights)

    @cached_property
    def _own(self) -> Weights:
        """The weights that it forecasts with, in float64: the tuned ones, if it has been tuned."""
        return _unprefixed(_TUNED, self.weights) or self._given

    @property
    def size(self) -> int:
        return sum(each.numel() for each in self._own.values())

    def _flows(self, weights: Weights, inputs: Tensor) -> Tensor:
        return torch.cat([self.layers.flows(weights, rows) for rows in inputs.split(_CHUNK_ROWS)])[:, self._columns]

    def _within_record(self, flows: Tensor, inputs: Tensor) -> Tensor:
        """The tuned forecasts `flows`, but above the record no higher than the untuned ones.

        Tuning learns a river's few floods by heart, so only the given weights may forecast a larger one.
        """
        if "record" not in self.weights:
            return flows
        record, limited = self.weights["record"], flows.clone()
        rows = (flows > record).any(dim=1)
        if rows.any():
            limited[rows] = flows[rows].minimum(self._flows(self._given, inputs[rows]).maximum(record))
        return limited

    def predict(self, inputs: Tensor) -> Tensor:
        return self._within_record(self._flows(self._own, inputs), inputs)

    def quantiles(self, inputs: Tensor) -> Tensor:
        """On the design's own scale. Where the record limits a forecast, its quantiles are lowered by as much."""
        pieces = []
        for rows in inputs.split(_CHUNK_ROWS):
            flows, quantiles = self.layers.flows_and_quantiles(self._own, rows)
            flows = flows[:, self._columns]
            lowered = self.layers.scaled(flows) - self.layers.scaled(self._within_record(flows, rows))
            pieces.append(quantiles[:, self._columns] - lowered[..., None])
        return torch.cat(pieces)


def _prefixed(prefix: str, weights: Weights) -> Weights:
    return {prefix + name: each for name, each in weights.items()}


def _unprefixed(prefix: str, weights: Weights) -> Weights:
    """The weights whose names begin with `prefix`, without it and in float64."""
    return {name.removeprefix(prefix): each.double() for name, each in weights.items() if name.startswith(prefix)}
