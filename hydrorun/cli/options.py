"""The options that several commands share, and how their text is parsed."""

from pathlib import Path
from typing import Annotated, Any

import typer

from hydrorun.core.errors import InputError


def _key_names(incomplete: str) -> list[str]:
    """The spec's dotted keys that start with the `incomplete` text, for the shell's completion."""
    from hydrorun.spec.keys import spec_keys

    return [name for name in dict.fromkeys(key.name for key in spec_keys()) if name.startswith(incomplete)]


SpecFile = Annotated[Path | None, typer.Argument(metavar="SPEC", help="The experiment's YAML file.")]
Out = Annotated[Path | None, typer.Option(metavar="DIR", help="Where the new folder goes.  [default: runs]")]
Assignments = Annotated[
    list[str] | None,
    typer.Option(
        "--set",
        metavar="KEY=VALUE",
        help="Replace a key of the spec, as in lags.flow=8. Repeatable.",
        autocompletion=_key_names,
    ),
]
Device = Annotated[str | None, typer.Option(metavar="D", help="auto, cpu, cuda or cuda:N.")]
Jobs = Annotated[int | None, typer.Option(metavar="N", help="Processes for trials and folds.  [default: every core]")]
Scheduler = Annotated[str | None, typer.Option(metavar="ADDRESS", help="Run the trials on this Dask cluster.")]
Resume = Annotated[Path | None, typer.Option(metavar="FOLDER", help="Go on with work that was cut short.")]
StationFile = Annotated[Path, typer.Argument(metavar="FILE", help="A station file, as the agency gives it.")]
Target = Annotated[str | None, typer.Option(metavar="COLUMN", help="What to forecast.  [default: the flow]")]
ReaderKeys = Annotated[
    list[str] | None,
    typer.Option(
        "--set",
        metavar="KEY=VALUE",
        help="A key of the data section, as in data.sheet=Daily. Repeatable.",
        autocompletion=_key_names,
    ),
]


Runs = Annotated[list[Path], typer.Argument(metavar="RUN...", help="Runs or sweeps, or folders of them.")]
LatestData = Annotated[
    list[Path] | None,
    typer.Option(
        metavar="FILE|FOLDER", help="The latest data; again for each joined station.  [default: the run's own]"
    ),
]


def list_option(text: str) -> Any:
    """An option that takes values with commas between them, and has this `text` as its help."""
    return typer.Option(metavar="LIST", help=text)


def parse_overrides(assignments: list[str] | None) -> dict[str, Any]:
    """The keys and values of each `--set KEY=VALUE`."""
    from hydrorun.spec.overrides import parse_assignments

    return parse_assignments(assignments or [])


def parse_numbers(flag: str, text: str | None) -> list[int] | None:
    """The whole numbers in the `text` of the option `flag`, such as 2,4,8. None if the option was not given."""
    from hydrorun.spec.base import as_list

    try:
        return None if text is None else [int(item) for item in as_list(text)]
    except ValueError:
        raise InputError(f"{flag} {text}: give whole numbers with commas between them, such as 2,4,8.") from None


def parse_reader_keys(assignments: list[str] | None, target: str | None) -> dict[str, Any]:
    """The keys and values of each `--set KEY=VALUE`, and `data.target` if there was a `--target`."""
    keys = parse_overrides(assignments)
    if target:
        keys["data.target"] = target
    return keys
