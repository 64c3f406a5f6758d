"""What `hydrorun list` prints."""

import re
import textwrap
from collections.abc import Callable, Iterator
from itertools import groupby

import pywt

from hydrorun.cli.output.console import open_console
from hydrorun.core.errors import InputError
from hydrorun.core.wording import did_you_mean, listed
from hydrorun.scoring.metrics import METRICS
from hydrorun.spec.decomposition import WAVELETS
from hydrorun.spec.descriptions import type_description
from hydrorun.spec.document import flow_style
from hydrorun.spec.keys import Key, spec_keys
from hydrorun.spec.models import ModelSpec
from hydrorun.spec.optimizers import OptimizerSpec
from hydrorun.spec.search import under

Entry = tuple[str, str]
"""A name and what it means. Without a name, it is a closing remark."""

_MOST_CHOICES = 24
"""A key with more choices than this, such as the wavelet's name, does not list them."""


def models() -> Iterator[Entry]:
    """An entry for each type of model, with the optimizers that can train it."""
    for name, model in ModelSpec.family.items():
        trained = f" Trained by {listed(model.optimizers, 'or')}." if model.optimizers else ""
        yield name, type_description(model) + trained
    yield "", "For the keys of one: hydrorun list keys ffnn"


def optimizers() -> Iterator[Entry]:
    """An entry for each type of optimizer."""
    for name, optimizer in OptimizerSpec.family.items():
        yield name, type_description(optimizer)
    yield "", "For the keys of one: hydrorun list keys lm"


def metrics() -> Iterator[Entry]:
    """An entry for each metric, with its best value."""
    for name, metric in METRICS.items():
        yield name, f"{metric.meaning} The best is {1 if metric.best == 'high' else 0}."


def wavelets() -> Iterator[Entry]:
    """An entry for each family of wavelets, with its members. Their names differ only in their numbers."""
    for _, names in groupby(WAVELETS, lambda name: re.sub(r"[\d.]", "", name)):
        family = list(names)
        yield pywt.Wavelet(family[0]).family_name, " ".join(family)


def _key_entry(key: Key) -> Entry:
    """A key's name, with the type that has it, and its meaning, choices and default."""
    text = key.meaning
    if 1 < len(key.choices) <= _MOST_CHOICES:
        text += f" Choices: {listed(map(flow_style, key.choices), 'or', most=_MOST_CHOICES)}."
    if key.default not in (None, [], {}):
        text += f" Default: {flow_style(key.default)}."
    name = f"{key.name} ({key.of_type})" if key.of_type else key.name
    return name, text


def keys(name: str | None = None) -> Iterator[Entry]:
    """Entries for the spec's top-level keys; or for those that `name` picks: a key or section, a type, or all."""
    every = spec_keys()
    if name is None:
        yield from (_key_entry(key) for key in every if "." not in key.name)
        yield "", "For the keys inside one, or those of a type: hydrorun list keys data, or hydrorun list keys ffnn"
        return
    wanted = name.casefold()
    found = [key for key in every if wanted in ("all", key.of_type) or under(key.name.casefold(), wanted)]
    found = found or [key for key in every if key.name.casefold().endswith(f".{wanted}")]
    if not found:
        hint = did_you_mean(name, [each for key in every for each in (key.name, key.of_type) if each])
        raise InputError(f"{name}: no key or type has that name.{hint} hydrorun list keys all shows every one.")
    yield from map(_key_entry, found)


TOPICS: dict[str, Callable[[], Iterator[Entry]]] = {
    "models": models,
    "optimizers": optimizers,
    "metrics": metrics,
    "wavelets": wavelets,
    "keys": keys,
}


def print_entries(entries: Iterator[Entry]) -> None:
    """Print each entry's name, and its meaning indented below."""
    console = open_console()
    for name, text in list(entries):
        console.print(name, style="bold")
        indent = "    " if name else ""
        wrapped = textwrap.fill(text, console.width, initial_indent=indent, subsequent_indent=indent)
        console.print(wrapped, soft_wrap=True)
