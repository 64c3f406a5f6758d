"""`inspect`: what a station file holds."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from hydrorun.api.arguments import File
from hydrorun.spec.data_overrides import data_section, with_set_hints
from hydrorun.spec.frames import Table, as_file
from hydrorun.stations.loading import load_record
from hydrorun.survey.inspection import Inspection


def inspect(
    file: Table,
    *,
    overrides: Mapping[str, Any] | None = None,
    plots: File | None = None,
) -> Inspection:
    """Read a file or a DataFrame as `fit` would. `overrides` holds keys of `data`, and figures go into `plots`."""
    file = as_file(file)
    with with_set_hints(file):
        record = load_record(data_section({"path": file}, overrides))
    if plots:
        from hydrorun.survey.figures import write_figures

        write_figures(record, Path(plots))
    return Inspection(record)
