"""A forecaster as the contents of model.json and model.safetensors, and back. Stored runs depend on every name here."""

from collections.abc import Mapping, Sequence
from dataclasses import asdict
from typing import Any, NamedTuple

import pandas as pd
import torch

from hydrorun.core.arrays import State, below, nested
from hydrorun.features.encoding import Encoding
from hydrorun.features.inputs import columns_of
from hydrorun.forecasting.forecaster import Forecaster
from hydrorun.forecasting.part import Part
from hydrorun.forecasting.resolving.network import blended_spec
from hydrorun.forecasting.trained_model import TrainedModel
from hydrorun.forecasting.uncertainty.base import Uncertainty
from hydrorun.forecasting.uncertainty.conformal import ConformalUncertainty
from hydrorun.forecasting.uncertainty.intervals import Intervals
from hydrorun.spec.experiment import Spec
from hydrorun.stations.record import Record


class Exported(NamedTuple):
    description: dict[str, Any]
    """Plain values, for model.json."""
    arrays: State
    """For model.safetensors."""


class Restored(NamedTuple):
    forecaster: Forecaster
    uncertainty: ConformalUncertainty | None
    """None if the run stores no error models."""
    intervals: dict[int, Intervals]
    """By horizon: what a run of format 1 stores in the place of error models."""


def export_part(part: Part, uncertainty: Uncertainty | None, record: Record) -> Exported:
    """A part that was scored on this record, with its spec and whatever is known of its errors."""
    description, arrays = _export_models(part)
    description |= {"spec": part.spec.plain(), "step": str(record.step), "intervals": {}}
    if uncertainty:
        own_description, own_arrays = uncertainty.export()
        description |= own_description
        arrays |= own_arrays
    description["columns"] = [asdict(record.columns[name]) for name in columns_of(part.spec)]
    return Exported(description, arrays)


def join_parts(parts: Sequence[Exported], prefix: str = "part") -> Exported:
    """Several exported parts as one. Each one's arrays are named with the `prefix` and its number."""
    arrays: State = {}
    for i, part in enumerate(parts):
        arrays |= nested(f"{prefix}{i}", part.arrays)
    return Exported({"parts": [part.description for part in parts]}, arrays)


def export_refit(parts: Sequence[Part], until: pd.Timestamp) -> Exported:
    """What is added to a run's export for the parts that were trained again, on the record up to `until`."""
    description, arrays = join_parts([_export_models(part) for part in parts], "refit")
    return Exported({"refit": {"until": until.isoformat(), **description}}, arrays)


def _export_models(part: Part) -> Exported:
    """A part's encoding and trained models. In the files, a trained model is called a stage."""
    description: dict[str, Any] = {"inputs": part.encoding.names}
    arrays = nested("encoding", part.encoding.state)
    for key, models in (("stage", part.models), ("weather_stage", part.weather_models)):
        for i, model in enumerate(models):
            description.setdefault(f"{key}s", []).append({"horizons": model.horizons, "seed": model.seed})
            arrays |= nested(f"{key}{i}", model.state())
    if part.network:
        description["network"], network_arrays = _export_models(part.network)
        arrays |= nested("network", network_arrays)
    return Exported(description, arrays)


def restore(stored: Exported, device: torch.device) -> Restored:
    """From a run's files, of any format."""
    description = stored.description
    entries = _split_parts(description, stored.arrays, "part") if "parts" in description else [stored]
    specs = [Spec.model_validate(entry.description["spec"]) for entry in entries]
    parts = _restore_parts(specs, entries, device)
    forecaster = Forecaster(parts)
    if refit := description.get("refit"):
        refitted = _restore_parts(specs, _split_parts(refit, stored.arrays, "refit"), device)
        forecaster = Forecaster(parts, refitted, pd.Timestamp(refit["until"]))
    if description.get("format") == 1:
        intervals = {
            int(horizon): Intervals(**fields)
            for entry in entries
            for horizon, fields in entry.description.get("intervals", {}).items()
        }
        return Restored(forecaster, None, intervals)
    return Restored(forecaster, ConformalUncertainty.restore(entries, specs[0].intervals), {})


def _split_parts(description: Mapping[str, Any], arrays: State, prefix: str) -> list[Exported]:
    """Each part's own description and arrays, from what `join_parts` gave."""
    return [Exported(entry, below(f"{prefix}{i}", arrays)) for i, entry in enumerate(description["parts"])]


def _restore_parts(specs: Sequence[Spec], entries: Sequence[Exported], device: torch.device) -> list[Part]:
    parts: list[Part] = []
    for spec, entry in zip(specs, entries, strict=True):
        parts.append(_restore_part(spec, entry, device, before=tuple(parts)))
    return parts


def _restore_part(spec: Spec, entry: Exported, device: torch.device, before: Sequence[Part] = ()) -> Part:
    description, arrays = entry

    def models(key: str) -> list[TrainedModel]:
        return [
            TrainedModel.restore(
                spec, each["horizons"], each.get("seed", spec.seed), below(f"{key}{i}", arrays), device
            )
            for i, each in enumerate(description[f"{key}s"])
        ]

    network = None
    if spec.blend:
        network = _restore_part(blended_spec(spec), Exported(description["network"], below("network", arrays)), device)
    weather_models = models("weather_stage") if spec.future else []
    return Part(Encoding(spec, below("encoding", arrays)), models("stage"), weather_models, network, before)
