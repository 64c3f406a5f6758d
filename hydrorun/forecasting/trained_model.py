"""One trained model of a strategy, with the scalers around it."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import torch

from hydrorun.core.arrays import Array, State, below, nested
from hydrorun.core.errors import RunError
from hydrorun.core.wording import horizons_label
from hydrorun.features.scaling import Scaler
from hydrorun.features.views import View
from hydrorun.models.base import History, Model
from hydrorun.models.registry import create_model
from hydrorun.spec.experiment import Spec

_BATCH_ROWS = 4096


@dataclass(frozen=True, eq=False)
class TrainedModel:
    """A model that reads and gives values in the record's units. `history` is None once it has been stored."""

    horizons: list[int]
    seed: int
    model: Model[Any]
    input_scaler: Scaler
    target_scaler: Scaler
    device: torch.device
    history: History | None = None

    def forecast(self, view: View, ahead: Mapping[str, Array], horizons: list[int] | None = None) -> Array:
        """The forecasts as (issue times, horizons), NaN where an input is missing.

        `ahead` has stand-ins for the steps after each issue time. With those, the outputs are for later `horizons`
        than the model's own.
        """
        horizons = horizons or self.horizons
        inputs = self.input_scaler.apply(view.inputs_for(horizons, ahead))
        complete = ~np.isnan(inputs).any(axis=1)
        # Incomplete rows stay in, so that a later gap cannot change the batches and with them the rounding.
        inputs[~complete] = 0.0
        batches = torch.tensor(inputs, device=self.device).split(_BATCH_ROWS)
        with torch.no_grad():
            outputs = torch.cat([self.model.predict(batch) for batch in batches]).cpu().numpy()
        with np.errstate(over="ignore"):
            outputs = self.target_scaler.undo(outputs)
            if not (np.abs(outputs[complete]) < 1e100).all():
                raise RunError(
                    f"The forecasts for {horizons_label(horizons)} grow without bound. Use strategy: miso, or a "
                    "smaller or more regularised model."
                )
        outputs[~complete] = np.nan
        return view.forecasts(outputs, horizons, ahead)

    def quantiles(self, view: View) -> Array:
        """(issue times, horizons, probabilities) as the model gives them, NaN where an input is missing."""
        inputs = view.inputs_for(self.horizons, {})
        with torch.no_grad():
            quantiles = self.model.quantiles(torch.tensor(np.nan_to_num(inputs), device=self.device)).cpu().numpy()
        quantiles[np.isnan(inputs).any(axis=1)] = np.nan
        return quantiles

    def state(self) -> State:
        """All that a run stores of it: the scalers and the weights."""
        weights = {name: tensor.cpu().numpy() for name, tensor in self.model.weights.items()}
        scalers = nested("inputs", self.input_scaler.state()) | nested("targets", self.target_scaler.state())
        return scalers | nested("model", weights)

    @classmethod
    def restore(cls, spec: Spec, horizons: list[int], seed: int, state: State, device: torch.device) -> "TrainedModel":
        """The model of a resolved spec, from what `state` gave."""
        inputs, targets = (Scaler(**below(name, state)) for name in ("inputs", "targets"))
        model = create_model(spec.model, len(inputs.centre), len(horizons))
        model.load({name: torch.tensor(array, device=device) for name, array in below("model", state).items()})
        return cls(horizons, seed, model, inputs, targets, device)
