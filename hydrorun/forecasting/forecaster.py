"""A fitted forecaster: a record in, forecasts out."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import repeat
from typing import Any

import numpy as np
import torch

from hydrorun.features.arrays import Array, Index, State, below, nested
from hydrorun.features.encoding import Encoding, View
from hydrorun.features.weather import Weather, for_training
from hydrorun.forecasting.progress import Progress
from hydrorun.forecasting.resolving.network import blended_spec
from hydrorun.forecasting.splits import Split
from hydrorun.forecasting.strategies import RecurrentStrategy, strategy_of
from hydrorun.forecasting.trained_model import TrainedModel
from hydrorun.forecasting.training import TrainingTask, train_models
from hydrorun.spec.experiment import Spec
from hydrorun.stations.record import Record


def training_view(spec: Spec, record: Record, split: Split) -> View:
    """Every step of a record, through the encoding that a resolved spec learns from the training period."""
    return View(Encoding.fit(spec, record, split.train), record, np.arange(len(record)))


@dataclass(frozen=True, eq=False)
class Forecaster:
    """One resolved spec, trained: its encoding, and its strategy's models for each seed of the ensemble in turn."""

    encoding: Encoding
    models: list[TrainedModel]
    earlier: "Forecaster | None" = None
    """With `recurrent`, a forecaster with other settings that supplies the first steps."""
    weather_models: list[TrainedModel] = field(default_factory=list)
    """With `future`, the same models again, reading the coming weather too. `models` serve when none is forecast."""
    network: "Forecaster | None" = None
    """The pretrained network that a committee is blended with."""

    @classmethod
    def fit(
        cls, view: View, split: Split, device: torch.device, progress: Progress, earlier: "Forecaster | None" = None
    ) -> "Forecaster":
        """Train on the `split` of a `training_view`."""
        return cls.fit_together([(view, split, earlier)], device, progress)[0]

    @classmethod
    def fit_together(
        cls, folds: Sequence[tuple[View, Split, "Forecaster | None"]], device: torch.device, progress: Progress
    ) -> list["Forecaster"]:
        """`fit` for several splits. Every fold and seed trains its n-th model at once, so that those can be stacked."""
        forecasters = []
        for (view, _, earlier), models in zip(folds, _train(folds, device, progress), strict=True):
            forecasters.append(cls(view.encoding, models, earlier))
        if folds[0][0].encoding.spec.future:
            with_weather = [(_with_training_weather(view), split, earlier) for view, split, earlier in folds]
            for forecaster, models in zip(forecasters, _train(with_weather, device, progress), strict=True):
                forecaster.weather_models.extend(models)
        if folds[0][0].encoding.spec.blend:
            own = [
                (training_view(blended_spec(view.encoding.spec), view.record, split), split, None)
                for view, split, _ in folds
            ]
            pairs = zip(forecasters, cls.fit_together(own, device, progress), strict=True)
            forecasters = [replace(forecaster, network=network) for forecaster, network in pairs]
        return forecasters

    def models_of(self, seed: int, view: View) -> list[TrainedModel]:
        """Those of one seed that suit the view."""
        models = self.models if view.weather is None else self.weather_models
        return [model for model in models if model.seed == seed]

    def by_seed(self, view: View) -> Array:
        """(seeds, issue times, horizons); NaN where an input is missing."""
        spec, forecasts = self.encoding.spec, []
        for seed, given in zip(spec.seeds, _paths(self.earlier, view), strict=False):
            forecasts.append(strategy_of(spec, given).forecast(view, self.models_of(seed, view)))
        return self._blended(np.stack(forecasts), view)

    def _blended(self, own: Array, view: View) -> Array:
        """Where the record is still too short for the network, the committee serves alone."""
        if self.network is None or self.encoding.spec.blend is None:
            return own
        future, weather = self.network.encoding.spec.future, None
        if future and view.weather is not None:
            weather = {column: view.weather[column] for column in future.columns}
        # The network is given what the committee is: what was filled or bridged counts as observed.
        record = replace(view.record, observed={**view.record.observed, **view.record.filled})
        theirs = self.network.issue(record, view.issues, weather)
        return np.where(np.isnan(theirs), own, own + self.encoding.spec.blend.share * (theirs - own))

    def quantiles(self, record: Record, issues: Index, weather: Weather | None = None) -> Array:
        """(issue times, horizons, probabilities): the pretrained network's own, of the root of the flow."""
        view = View(self.encoding, record, issues, weather=weather)
        by_seed = [self.models_of(seed, view)[0].quantiles(view) for seed in self.encoding.spec.seeds]
        return np.asarray(np.mean(by_seed, axis=0))

    def forecast(self, view: View) -> Array:
        """The ensemble's mean, as (issue times, horizons)."""
        return np.asarray(self.by_seed(view).mean(axis=0))

    def issue(self, record: Record, issues: Index, weather: Weather | None = None) -> Array:
        """(issue times, horizons), as they could have been issued at these steps: from the past alone in every mode."""
        return self.forecast(View(self.encoding, record, issues, live=True, weather=weather))

    def export(self) -> tuple[dict[str, Any], State]:
        """A description in plain values, and the arrays. In both, a trained model is stored as a "stage"."""
        arrays = nested("encoding", self.encoding.state)
        description: dict[str, Any] = {"inputs": self.encoding.names}
        for key, models in (("stage", self.models), ("weather_stage", self.weather_models)):
            for i, model in enumerate(models):
                arrays |= nested(f"{key}{i}", model.state())
                description.setdefault(f"{key}s", []).append({"horizons": model.horizons, "seed": model.seed})
        if self.network:
            description["network"], state = self.network.export()
            arrays |= nested("network", state)
        return description, arrays

    @classmethod
    def restore(cls, spec: Spec, description: Mapping[str, Any], arrays: State, device: torch.device) -> "Forecaster":
        """The inverse of `export`."""

        def restored(key: str) -> list[TrainedModel]:
            models = []
            for i, entry in enumerate(description[f"{key}s"]):
                seed, state = entry.get("seed", spec.seed), below(f"{key}{i}", arrays)
                models.append(TrainedModel.restore(spec, entry["horizons"], seed, state, device))
            return models

        encoding = Encoding(spec, below("encoding", arrays))
        network = None
        if spec.blend:
            network = cls.restore(blended_spec(spec), description["network"], below("network", arrays), device)
        return cls(encoding, restored("stage"), None, restored("weather_stage") if spec.future else [], network)


def _with_training_weather(view: View) -> View:
    spec = view.encoding.spec
    return replace(view, weather=for_training(spec, view.record, view.issues, max(spec.horizons)))


def _train(
    folds: Sequence[tuple[View, Split, Forecaster | None]], device: torch.device, progress: Progress
) -> list[list[TrainedModel]]:
    """For each fold, the strategy's models for each seed in turn."""
    trained: dict[tuple[View, int], list[TrainedModel]] = {}
    plans = []
    for view, split, earlier in folds:
        for seed, given in zip(view.encoding.spec.seeds, _paths(earlier, view), strict=False):
            trained[view, seed] = []
            plans.append(_tasks(view, split, seed, given, trained[view, seed]))
    for tasks in zip(*plans, strict=True):
        for task, model in zip(tasks, train_models(tasks, device, progress), strict=True):
            trained[task.view, task.seed].append(model)
    return [[model for seed in view.encoding.spec.seeds for model in trained[view, seed]] for view, _, _ in folds]


def _tasks(
    view: View, split: Split, seed: int, given: Array | None, trained: list[TrainedModel]
) -> Iterator[TrainingTask]:
    """One seed's models in turn. The caller adds each to `trained` before it asks for the next."""
    for horizons, ahead in strategy_of(view.encoding.spec, given).plan(view, trained):
        yield TrainingTask(horizons, ahead, view, split, seed)


def _paths(forecaster: Forecaster | None, view: View) -> Iterable[Array | None]:
    """For each seed, (issue times, steps): the forecasts for every step that a recurrent forecaster covers."""
    if forecaster is None:
        return repeat(None)
    own = replace(view, encoding=forecaster.encoding)
    pairs = zip(forecaster.encoding.spec.seeds, _paths(forecaster.earlier, view), strict=False)
    return [RecurrentStrategy(given).path(own, forecaster.models_of(seed, own)) for seed, given in pairs]
