"""The files that a forecast is issued from, read as the run's own were."""

import os
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from hydrorun.features.encoding import columns_of
from hydrorun.operation.matching import matched, with_past
from hydrorun.spec.data import DataSpec
from hydrorun.spec.data_overrides import data_section, with_set_hints
from hydrorun.spec.errors import InputError, SpecError, listed
from hydrorun.spec.experiment import Spec
from hydrorun.stations.columns import suggests
from hydrorun.stations.loading import in_season, load_record, with_fill
from hydrorun.stations.record import Record
from hydrorun.stations.step import iso
from hydrorun.store.run import Run


def latest_record(run: Run, files: Sequence[str | os.PathLike[str]], overrides: dict[str, Any]) -> Record:
    """Read as the run's record was, but to its end, and under the run's names."""
    specs = [Spec.model_validate(each) for each in run.specs]
    own = specs[0].data.model_dump(mode="json")
    sections, labels = [own, *own["join"]], own["units"]
    fitted = [entry["file"] for entry in run.info["data"]]
    if files and len(files) != len(sections):
        raise InputError(f"{run.folder} was fitted on {listed(fitted)}. Give --data once for each, in that order.")
    for section in sections:
        section["path"] = section["path"] and run.folder / section["path"]
    with with_set_hints(run.folder):
        known = load_record(DataSpec.model_validate(own | {"units": {}}))
        for section, file in zip(sections, files, strict=False):
            section["path"] = Path(file).expanduser()
        wanted = data_section(own | ({"end": None, "generate": None} if files else {}), overrides)
        if not files and not overrides:
            return known
        bare = wanted.model_copy(update={"units": {}, "fill": 0, "months": None})
        latest = _load(bare, "data.target" in overrides)
        if wanted.months:
            _require_season(latest, wanted.months)
            latest = in_season(latest, wanted.months)
        units = {known.find(name, "data.units"): unit for name, unit in labels.items()}
        record = matched(latest, known, {name: units.get(name) for spec in specs for name in columns_of(spec)})
        if isinstance(fill := wanted.fill, dict):
            fill = {found: n for name, n in fill.items() if (found := known.find(name, "data.fill")) in record.observed}
        if len(files) > 1:
            pairs = listed(f"{Path(new).name} for {old}" for new, old in zip(files, fitted, strict=True))
            record = replace(record, notes=(*record.notes, f"Taking {pairs}."))
        return with_fill(with_past(record, known), fill)


def _require_season(record: Record, months: list[int]) -> None:
    newest = record.times[np.isfinite(record.observed[record.target])][-1]
    if newest.month not in months:
        raise InputError(
            f"{record.file}: the newest value, of {iso(newest)}, lies outside the months that the model was fitted "
            f"for ({listed(months)}). Fit a model for this time of year."
        )


def _load(data: DataSpec, insist: bool) -> Record:
    """A file that lacks the run's name for the target may still have one recognised flow."""
    try:
        return load_record(data)
    except SpecError as error:
        if error.key == "data.target" and not insist:
            with suppress(InputError):
                record = load_record(data.model_copy(update={"target": None}))
                if record.columns[record.target].kind == "flow" and _may_be_flow(str(data.target)):
                    return record
        raise


def _may_be_flow(name: str) -> bool:
    return not any(suggests(name, kind) for kind in ("rain", "temp", "level", "elsewhere"))
