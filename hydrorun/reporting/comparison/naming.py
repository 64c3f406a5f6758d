"""Telling apart runs that have one name."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping
from typing import Any

from hydrorun.spec.decomposition import DECOMPOSITIONS
from hydrorun.store import layout
from hydrorun.store.run import StoredRun

_SECTIONS = (*DECOMPOSITIONS, "model", "optimizer", "lags", "transform", "strategy", "ensemble", "split", "seed")
"""The sections of a spec that may tell runs apart, in the order in which they are tried."""
_MOST_SETTINGS = 3
"""How many settings may be added to one name."""


def distinct_names(runs: list[StoredRun]) -> list[str]:
    """A name for each run that no other has, and that is not the label of persistence's row.

    Runs of one name are told apart by their settings, failing that by their folders' names, and then by their paths.
    """
    names = [f"{name} (run)" if name == "persistence" else name for name in _names_with_settings(runs)]
    names = _replace_repeated(names, [folder_name(run) for run in runs])
    return _replace_repeated(names, [str(run.folder) for run in runs])


def folder_name(run: StoredRun) -> str:
    """The name of the run's folder; for the one best run of a sweep, that of the sweep's folder."""
    folder = run.folder.resolve()
    return folder.parent.name if folder.name == layout.BEST else folder.name


def _replace_repeated(names: list[str], others: list[str]) -> list[str]:
    """The `names`, with each that occurs more than once replaced by the one at its place in `others`."""
    counts = Counter(names)
    return [name if counts[name] == 1 else other for name, other in zip(names, others, strict=True)]


def _names_with_settings(runs: list[StoredRun]) -> list[str]:
    """Each run's name, with the settings that set it apart from the runs still like it: `river wavelet=db4`."""
    settings = [dict(_flattened({key: run.config.get(key) for key in _SECTIONS})) for run in runs]
    keys = dict.fromkeys(key for each in settings for key in each)
    added: list[list[str]] = [[] for _ in runs]
    for key in sorted(keys, key=lambda key: key.count(".")):  # whole sections first
        values = [each.get(key, "none") for each in settings]
        labels = [(run.name, *words) for run, words in zip(runs, added, strict=True)]
        values_by_label = defaultdict(set)
        for label, value in zip(labels, values, strict=True):
            values_by_label[label].add(value)
        for label, value, words in zip(labels, values, added, strict=True):
            if len(values_by_label[label]) > 1 and len(words) < _MOST_SETTINGS:
                words.append(f"{key}={value}")
    return [" ".join([run.name, *words]) for run, words in zip(runs, added, strict=True)]


def _flattened(section: Mapping[str, Any], prefix: str = "") -> Iterator[tuple[str, str]]:
    """Each dotted key in a section of a spec, at any depth and after the `prefix`, with its value as text."""
    for key, value in section.items():
        yield f"{prefix}{key}", _setting_text(value)
        if isinstance(value, Mapping):
            yield from _flattened(value, f"{prefix}{key}.")


def _setting_text(value: Any) -> str:
    """A value from a spec as one word. A section is given by its name or its type, or else as on or none."""
    if isinstance(value, Mapping):
        if not value:
            return "none"
        return str(value.get("name") or value.get("type") or "on")
    if isinstance(value, list):
        return ",".join(map(str, value))
    if value is None or isinstance(value, bool):
        return str(value).lower()
    return str(value)
