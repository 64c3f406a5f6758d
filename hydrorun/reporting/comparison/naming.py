"""Telling apart runs that have one name."""

from collections import Counter
from collections.abc import Iterator, Mapping
from typing import Any

from hydrorun.evaluation.outcome import BASELINES
from hydrorun.spec.decomposition import DECOMPOSITIONS
from hydrorun.store import layout
from hydrorun.store.run import StoredRun

_SECTIONS = (*DECOMPOSITIONS, "model", "optimizer", "lags", "transform", "strategy", "ensemble", "split", "seed")
_MOST_SETTINGS = 3


def _settings(values: Mapping[str, Any], prefix: str) -> Iterator[tuple[str, str]]:
    """By dotted key. A section's name or type stands under the section's own key."""
    for key, value in values.items():
        if isinstance(value, Mapping):
            yield f"{prefix}{key}", str(value.get("name") or value.get("type") or ("on" if value else "none"))
            yield from _settings(value, f"{prefix}{key}.")
        else:
            text = ",".join(map(str, value)) if isinstance(value, list) else str(value)
            yield f"{prefix}{key}", text.lower() if value is None or isinstance(value, bool) else text


def _by_settings(runs: list[StoredRun]) -> list[str]:
    """The name with the settings that set each apart from those still like it: `river wavelet=db4`."""
    settings = [dict(_settings({key: run.config.get(key) for key in _SECTIONS}, "")) for run in runs]
    words: list[tuple[str, ...]] = [(run.name,) for run in runs]
    for key in sorted(dict.fromkeys(key for each in settings for key in each), key=lambda key: key.count(".")):
        values: dict[tuple[str, ...], set[str]] = {}
        for own, each in zip(words, settings, strict=True):
            values.setdefault(own, set()).add(each.get(key, "none"))
        words = [
            (*own, f"{key}={each.get(key, 'none')}") if len(values[own]) > 1 and len(own) <= _MOST_SETTINGS else own
            for own, each in zip(words, settings, strict=True)
        ]
    return [" ".join(own) for own in words]


def folder_name(run: StoredRun) -> str:
    folder = run.folder.resolve()
    return folder.parent.name if folder.name == layout.BEST else folder.name


def distinct_names(runs: list[StoredRun]) -> list[str]:
    """By their settings, or failing that by their folders. None is left with the name of a baseline's row."""
    names = [f"{name} (run)" if name == BASELINES[0] else name for name in _by_settings(runs)]
    for fuller in ([folder_name(run) for run in runs], [str(run.folder) for run in runs]):
        counts = Counter(names)
        names = [name if counts[name] == 1 else other for name, other in zip(names, fuller, strict=True)]
    return names
