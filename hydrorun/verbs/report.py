"""`report`: stored runs side by side."""

import os
import warnings

import pandas as pd

from hydrorun.reporting.compare import compare
from hydrorun.store.run import Run


def report(*runs: Run | str | os.PathLike[str]) -> pd.DataFrame:
    """The metrics of several runs in one table. Each argument is a run, its folder, or a folder of runs.

    Warns of runs that were skipped as unfinished or damaged, and of runs that cannot be ranked together.
    """
    comparison = compare(run.folder if isinstance(run, Run) else run for run in runs)
    for warning in comparison.warnings:
        warnings.warn(warning, stacklevel=2)
    return comparison.table
