"""The uncertainty of a model that gives none itself: what its errors outside training show."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Self

from hydrorun.core.arrays import State, below, nested
from hydrorun.forecasting.uncertainty.base import Batch, TrackRecord, Uncertainty
from hydrorun.forecasting.uncertainty.distribution import Distribution
from hydrorun.forecasting.uncertainty.error_model import ErrorModel


@dataclass(frozen=True, eq=False)
class ConformalUncertainty(Uncertainty):
    """An error model for each horizon."""

    past_only: dict[int, ErrorModel] = field(default_factory=dict)
    """For the forecasts from past values alone."""
    with_weather: dict[int, ErrorModel] = field(default_factory=dict)
    """For those that read a weather forecast. Empty without `future`."""
    asked_levels: Sequence[float] = ()
    """The spec's `intervals`."""

    @property
    def nearest(self) -> ErrorModel:
        """The error model of the nearest horizon, without weather."""
        return self.past_only[min(self.past_only)]

    @property
    def levels(self) -> list[float]:
        return list(self.asked_levels) or super().levels

    @property
    def window(self) -> int:
        return max(model.intervals.window for model in (*self.past_only.values(), *self.with_weather.values()))

    def distributions_of(self, batch: Batch, track_record: TrackRecord) -> list[Distribution]:
        models, hindcasts = self.past_only, track_record.hindcasts.past_only
        if batch.with_weather:
            models, hindcasts = self.with_weather, track_record.hindcasts.with_weather
        result = []
        for cases in batch.by_horizon:
            model, column = models[cases.horizon], track_record.forecaster.horizons.index(cases.horizon)
            recent = model.recent_cases(track_record.record, hindcasts[:, column], cases.horizon)
            result.append(model.distribution(cases, recent))
        return result

    @property
    def _by_stored_key(self) -> dict[str, dict[int, ErrorModel]]:
        return {"intervals": self.past_only, "weather_intervals": self.with_weather}

    def export(self) -> tuple[dict[str, Any], State]:
        description: dict[str, Any] = {}
        arrays: State = {}
        for key, models in self._by_stored_key.items():
            for horizon, model in models.items():
                own_description, own_arrays = model.export()
                description.setdefault(key, {})[str(horizon)] = own_description
                arrays |= nested(f"{key}{horizon}", own_arrays)
        return description, arrays

    @classmethod
    def restore(cls, exports: Iterable[tuple[Mapping[str, Any], State]], levels: Sequence[float] = ()) -> Self | None:
        """From what `export` gave for each of a run's parts. None if they hold no error model."""
        result = cls(asked_levels=levels)
        for description, arrays in exports:
            for key, models in result._by_stored_key.items():
                for horizon, stored in description.get(key, {}).items():
                    models[int(horizon)] = ErrorModel.restore(stored, below(f"{key}{horizon}", arrays))
        return result if result.past_only else None
