"""`inspect`: what a station file holds."""

import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from hydrorun.spec.data_overrides import data_section, with_set_hints
from hydrorun.stations.loading import load_record
from hydrorun.survey.inspection import Inspection


def inspect(
    file: str | os.PathLike[str],
    *,
    overrides: Mapping[str, Any] | None = None,
    plots: str | os.PathLike[str] | None = None,
) -> Inspection:
    """Read a file as `fit` would. `overrides` holds keys of a spec's `data` section; figures go into `plots`."""
    with with_set_hints(Path(file)):
        record = load_record(data_section({"path": file}, overrides))
    if plots:
        from hydrorun.survey.figures import save_figures

        save_figures(record, Path(plots))
    return Inspection(record)
