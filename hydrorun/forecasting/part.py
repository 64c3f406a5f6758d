"""One resolved spec, trained. A run has one such part, or one for each entry of `by_model`."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np
import torch

from hydrorun.core.arrays import Array, Index
from hydrorun.core.progress import Progress
from hydrorun.features.encoding import Encoding
from hydrorun.features.views import View, view_of
from hydrorun.features.weather import Weather, for_training
from hydrorun.forecasting.forecasts import Forecasts
from hydrorun.forecasting.resolving.network import blended_spec
from hydrorun.forecasting.splits import Split
from hydrorun.forecasting.strategies import RecurrentStrategy, feeders, strategy_of
from hydrorun.forecasting.trained_model import TrainedModel
from hydrorun.forecasting.training import TrainingTask, train_models
from hydrorun.spec.experiment import Spec
from hydrorun.stations.record import Record


def training_view(spec: Spec, record: Record, split: Split) -> View:
    """Every step of a record, through the encoding that a resolved spec learns from the training period."""
    return view_of(Encoding.fit(spec, record, split.train), record, np.arange(len(record)))


class Lesson(NamedTuple):
    """What one part is trained on."""

    view: View
    """A `training_view`."""
    split: Split
    before: Sequence["Part"] = ()
    """The parts for the run's nearer horizons, which are trained already."""


@dataclass(frozen=True, eq=False)
class Part:
    """An encoding, and the strategy's models for each seed of the ensemble in turn."""

    encoding: Encoding
    models: list[TrainedModel]
    weather_models: list[TrainedModel] = field(default_factory=list)
    """With `future`, the same models again, reading the coming weather too."""
    network: "Part | None" = None
    """The pretrained network that a committee is blended with."""
    before: Sequence["Part"] = ()
    """The parts for the run's nearer horizons. The strategy `recurrent` is fed their forecasts."""

    @property
    def spec(self) -> Spec:
        return self.encoding.spec

    @classmethod
    def fit(cls, lesson: Lesson, device: torch.device, progress: Progress) -> "Part":
        return cls.fit_together([lesson], device, progress)[0]

    @classmethod
    def fit_together(cls, lessons: Sequence[Lesson], device: torch.device, progress: Progress) -> list["Part"]:
        """A part for each of several folds of one spec. Their models are trained side by side where that is faster."""
        spec = lessons[0].view.encoding.spec
        parts = [
            cls(lesson.view.encoding, models, before=tuple(lesson.before))
            for lesson, models in zip(lessons, _train(lessons, device, progress), strict=True)
        ]
        if spec.future:
            weather_models = _train([_with_training_weather(lesson) for lesson in lessons], device, progress)
            parts = [replace(part, weather_models=models) for part, models in zip(parts, weather_models, strict=True)]
        if spec.blend:
            networks = cls.fit_together([_for_the_network(lesson) for lesson in lessons], device, progress)
            parts = [replace(part, network=network) for part, network in zip(parts, networks, strict=True)]
        return parts

    def forecasts_by_seed(self, view: View, weather: Weather | None) -> Forecasts:
        """Each seed's forecasts at a view's issue times, without the `weather` and with it. The view has none."""
        past_only = self.by_seed(view)
        if weather is None:
            return Forecasts.without_weather(view.issues, past_only)
        return Forecasts(view.issues, past_only, self.by_seed(replace(view, weather=weather)), weather)

    def live_view(self, record: Record, issues: Index, weather: Weather | None = None) -> View:
        """The record as it could have been seen at these steps: from the past alone, in every mode."""
        return view_of(self.encoding, record, issues, live=True, weather=weather)

    def issue(self, record: Record, issues: Index, weather: Weather | None = None) -> Array:
        """The ensemble's mean as (issue times, horizons), from the past and any `weather`; NaN where one is missing."""
        return np.asarray(self.by_seed(self.live_view(record, issues, weather)).mean(axis=0))

    def by_seed(self, view: View) -> Array:
        """(seeds, issue times, horizons), by the models that suit the view; NaN where an input is missing."""
        forecasts = [
            strategy_of(self.spec, _fed_path(self.spec, self.before, place, view)).forecast(
                view, self.models_of(seed, view)
            )
            for place, seed in enumerate(self.spec.seeds)
        ]
        return self._blended(np.stack(forecasts), view)

    def models_of(self, seed: int, view: View) -> list[TrainedModel]:
        """One seed's models: those that read the coming weather if the view has any, and otherwise the others."""
        models = self.models if view.weather is None else self.weather_models
        return [model for model in models if model.seed == seed]

    def _blended(self, own: Array, view: View) -> Array:
        """The part's `own` forecasts, moved towards the pretrained network's by its share, wherever that has any."""
        if self.network is None or self.spec.blend is None:
            return own
        weather, future = None, self.network.spec.future
        if future and view.weather is not None:
            weather = {column: view.weather[column] for column in future.columns}
        # The network is given what the committee is: what was filled or bridged counts as observed.
        record = replace(view.record, observed={**view.record.observed, **view.record.filled})
        theirs = self.network.issue(record, view.issues, weather)
        return np.where(np.isnan(theirs), own, own + self.spec.blend.share * (theirs - own))

    def quantiles(self, record: Record, issues: Index, weather: Weather | None = None) -> Array:
        """(issue times, horizons, probabilities), for a model that gives quantiles of its own."""
        view = self.live_view(record, issues, weather)
        by_seed = [self.models_of(seed, view)[0].quantiles(view) for seed in self.spec.seeds]
        return np.asarray(np.mean(by_seed, axis=0))


def _fed_path(spec: Spec, before: Sequence[Part], place: int, view: View) -> Array | None:
    """(issue times, steps): what the parts `before` forecast for each step that they cover, if `spec` is fed that.

    The seed at a `place` in the ensemble is fed by the seed at the same place in theirs.
    """
    path = None
    for part in feeders(spec, before):
        own = replace(view, encoding=part.encoding)
        path = RecurrentStrategy(path).path(own, part.models_of(part.spec.seeds[place], own))
    return path


def _with_training_weather(lesson: Lesson) -> Lesson:
    view, spec = lesson.view, lesson.view.encoding.spec
    weather = for_training(spec, view.record, view.issues, max(spec.horizons))
    return lesson._replace(view=replace(view, weather=weather))


def _for_the_network(lesson: Lesson) -> Lesson:
    """The lesson of the pretrained network that a committee is blended with."""
    spec = blended_spec(lesson.view.encoding.spec)
    return Lesson(training_view(spec, lesson.view.record, lesson.split), lesson.split)


def _train(lessons: Sequence[Lesson], device: torch.device, progress: Progress) -> list[list[TrainedModel]]:
    """For each lesson, the strategy's models for each seed in turn.

    Every lesson and seed trains its first model at once, then its second, and so on, so that those can be stacked.
    """
    trained: dict[tuple[View, int], list[TrainedModel]] = {}
    plans = []
    for lesson in lessons:
        for seed in lesson.view.encoding.spec.seeds:
            trained[lesson.view, seed] = []
            plans.append(_tasks(lesson, seed, trained[lesson.view, seed]))
    for tasks in zip(*plans, strict=True):
        for task, model in zip(tasks, train_models(tasks, device, progress), strict=True):
            trained[task.view, task.seed].append(model)
    return [[model for seed in view.encoding.spec.seeds for model in trained[view, seed]] for view, _, _ in lessons]


def _tasks(lesson: Lesson, seed: int, trained: list[TrainedModel]) -> Iterator[TrainingTask]:
    """One seed's models to train, in turn. The caller adds each to `trained` before it asks for the next."""
    view, spec = lesson.view, lesson.view.encoding.spec
    given = _fed_path(spec, lesson.before, spec.seeds.index(seed), view)
    for horizons, ahead in strategy_of(spec, given).plan(view, trained):
        yield TrainingTask(horizons, ahead, view, lesson.split, seed)
