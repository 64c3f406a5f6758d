"""`report`: stored runs side by side."""

import warnings
from collections.abc import Sequence
from pathlib import Path

import pandas as pd

from hydrorun.api.arguments import File
from hydrorun.api.results import Run, Sweep
from hydrorun.reporting.comparison import page
from hydrorun.reporting.comparison.choices import Choices
from hydrorun.reporting.comparison.compare import Comparison, compare
from hydrorun.reporting.formats.document import Document
from hydrorun.reporting.formats.terminal import plain_text

Names = str | Sequence[str] | None
"""A list of names, or one text with commas between them. None takes the default."""


def report(
    *runs: Run | Sweep | File,
    phases: Names = None,
    metrics: Names = None,
    horizons: str | int | Sequence[int] | None = None,
    baselines: Names = None,
    against: str | None = None,
    confidence: float = 0.95,
    own_samples: bool = False,
    output: File | None = None,
    format: str | None = None,
    peaks: bool = False,
    plots: File | None = None,
    across: str | None = None,
) -> pd.DataFrame:
    """The metrics of several runs in one table. Each argument is a run or a sweep, its folder, or a folder of them.

    The options are those of the command. Warns of runs that were skipped, and of runs that cannot be ranked together.
    """
    choices = Choices.parse(
        phases,
        metrics,
        horizons,
        baselines,
        against=against,
        confidence=confidence,
        own_samples=own_samples,
        across=across,
    )
    folders = [run.folder if isinstance(run, Run | Sweep) else run for run in runs]
    file = Path(output) if output else None
    if not format and not file:
        format = "csv"  # nothing is printed, and this is the quickest to make
    comparison, _ = write_report(folders, choices, format or None, file, peaks, Path(plots) if plots else None)
    for warning in comparison.warnings:
        warnings.warn(warning, stacklevel=2)
    return comparison.table


def write_report(
    folders: Sequence[File],
    choices: Choices,
    form: str | None,
    output: Path | None,
    peaks: bool,
    plots: Path | None,
) -> tuple[Comparison, str | bytes | Document]:
    """Compare the runs in `folders`, and write the report to `output` and the figures into `plots`, if named.

    `form` is the report's format, by default that of the ending of `output`. `peaks` adds the peak tables. Returns the
    comparison and the report, which the caller prints if there is no `output`.
    """
    form = page.format_of(form, output)
    page.check_target("--output", output, output and output.absolute().parent)
    page.check_target("--plots", plots and plots / "skill.png", plots and plots.absolute())
    comparison = compare(folders, choices)
    result = page.render(comparison, form, peaks, plots, output.stem if output else "")
    if output:
        page.write(plain_text(result) if isinstance(result, Document) else result, output)
    return comparison, result
