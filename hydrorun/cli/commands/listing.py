"""The options of `hydrorun list`."""

from enum import StrEnum
from typing import Annotated

import typer

from hydrorun.cli.output.console import reporting_errors
from hydrorun.core.errors import InputError


class Topic(StrEnum):
    models = "models"
    optimizers = "optimizers"
    metrics = "metrics"
    wavelets = "wavelets"
    keys = "keys"


def listing(
    topic: Annotated[Topic | None, typer.Argument(help="What to list.")] = None,
    under: Annotated[
        str | None,
        typer.Argument(metavar="[NAME]", help="With keys: a key, a section such as data, a type such as ffnn, or all."),
    ] = None,
) -> None:
    """List the models, optimizers, metrics, wavelets or keys."""
    with reporting_errors():
        from hydrorun.cli.output import lists

        if topic is None:
            raise InputError("Say what to list: models, optimizers, metrics, wavelets or keys.")
        if under and topic in (Topic.metrics, Topic.wavelets):
            raise InputError(f"hydrorun list {topic} takes no further name. Leave out {under}.")
        lists.print_entries(lists.keys(under) if under else lists.TOPICS[topic]())
