"""Which model an audit, a sweep or a search tests, when the pretrained network does not read what it varies.

The network makes its own inputs. Its share of each forecast would hide that much of any effect of wavelets or lags.
"""

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any

from hydrorun.core.wording import listed, quoted
from hydrorun.spec.base import TARGET
from hydrorun.spec.decomposition import DECOMPOSITIONS
from hydrorun.spec.document import flow_style
from hydrorun.spec.experiment import Spec
from hydrorun.spec.features import AUTO
from hydrorun.spec.models import BlendSpec
from hydrorun.spec.search import under

_INPUT_KEYS = ("lags", "means", "season", "cycles", *DECOMPOSITIONS, "transform", "scaling", "strategy", "block")
"""The keys that shape what other models read, and that the network passes over."""
_COMMITTEE_KEYS = ("model", "optimizer", "ensemble", "select")
"""The further keys that, in a blend, reach the committee alone; but for those under model.pretrained."""
_STAND_IN = {"type": "linear", "ridge": 0.1}
"""The model that is tested in the place of the network alone, which serves records too short for much else."""
_STAND_IN_LAGS = 4


@dataclass(frozen=True)
class Subject:
    """The spec that is tested, and what the user is told of it."""

    spec: Spec
    summary: str = ""
    """A few words on how it differs from the spec as written. Empty if it does not."""
    notes: list[str] = field(default_factory=list)


def subject_of_audit(spec: Spec) -> Subject:
    """What an audit tests: the model that reads the spec's decompositions; or, without any, the spec as it is."""
    keys = [name for part in spec.parts() for name in part.decompositions]
    if spec.search:
        keys += [key for key in spec.search.space if under(key, *DECOMPOSITIONS)]
    return _subject(spec, list(dict.fromkeys(keys)), "variant")


def subject_of_sweep(spec: Spec) -> Subject:
    """What a sweep tests: the model that reads the swept keys. A sweep that names the network itself keeps it."""
    keys = list(spec.sweep)
    subject = _subject(spec, keys, "trial")
    if not subject.summary or _varies_the_network(spec, keys):
        return Subject(spec)
    return Subject(subject.spec, subject.summary, [*subject.notes, _note_on_best_run(spec)])


def notes_on_sweep(spec: Spec) -> list[str]:
    """Notes on the keys of a sweep, or of the search in each trial, that a network which stays in does not read."""
    return [*_notes_on_unread(spec, spec.sweep), *notes_on_search(spec)]


def notes_on_search(spec: Spec) -> list[str]:
    """A note on what a search or a selection varies and the network does not read.

    The network stays, because these choose for the forecaster that is then fitted, and so must score that one.
    """
    keys = [*(["select"] if spec.select else []), *(spec.search.space if spec.search else [])]
    unread = _unread(spec, keys)
    if not unread:
        return []
    if spec.is_pretrained:
        return [
            f"The pretrained network does not read {listed(unread, 'or')}, so every value scores the same, and the "
            "winner's means nothing. To search a model that does, add --set model=ffnn."
        ]
    return [
        f"Candidates are scored as they will be used, with {_share(spec)} of each forecast from the pretrained "
        f"network, on which {listed(unread)} can have little or no effect. To tune and fit the committee alone, add "
        "--set model.pretrained=false."
    ]


def _subject(spec: Spec, keys: list[str], noun: str) -> Subject:
    """What to test for the effect of these dotted `keys`. The notes call each fit a `noun`."""
    unread = _unread(spec, keys)
    if not unread:
        return Subject(spec)
    if any(blend.keep for blend in _blends(spec)):
        return Subject(spec, notes=_notes_on_unread(spec, keys))
    reason = f"The pretrained network does not read {listed(unread, 'or')}"
    if spec.is_pretrained:
        note = (
            f"{reason}, so a linear regression takes its place in every {noun}. To test another model, add "
            "--set model=ffnn, say."
        )
        return Subject(_with_stand_in(spec), "a linear regression, in the place of the pretrained network", [note])
    note = (
        f"{reason}, yet it makes {_share(spec)} of each forecast, so it is left out of every {noun}. To keep it, add "
        "--set model.pretrained.keep=true."
    )
    return Subject(_without_blend(spec), f"without the pretrained network's {_share(spec)} of each forecast", [note])


def _unread(spec: Spec, keys: Iterable[str]) -> list[str]:
    """Those of the dotted `keys` that do not reach the spec's pretrained network. None, if it has no network."""
    if spec.is_pretrained:
        return [key for key in keys if under(key, *_INPUT_KEYS)]
    if not _blends(spec):
        return []
    return [key for key in keys if under(key, *_INPUT_KEYS, *_COMMITTEE_KEYS) and not under(key, "model.pretrained")]


def _varies_the_network(spec: Spec, keys: list[str]) -> bool:
    """Whether any of the dotted `keys` sets the network's own keys, or says for itself whether there is a network."""
    section = "model" if spec.is_pretrained else "model.pretrained"
    return "model" in keys or any(under(key, section) for key in keys)


def _notes_on_unread(spec: Spec, keys: Iterable[str]) -> list[str]:
    """A note on those of the dotted `keys` that the network does not read, for work in which it stays."""
    unread = [key for key in _unread(spec, keys) if key != "model"]
    if not unread:
        return []
    if spec.is_pretrained:
        effect = "so every value scores the same where it is the model"
    else:
        effect = "so its share of each forecast hides much of any effect"
    return [f"The pretrained network does not read {listed(unread, 'or')}, {effect}."]


def _note_on_best_run(spec: Spec) -> str:
    """What a sweep's best run is, once the network of this spec has been left out, and how to get the network back."""
    if spec.is_pretrained:
        return "The best run is a regression too. The spec as it is, which hydrorun fit runs, may well forecast better."
    blend = _blends(spec)[0]
    keys = blend.model_dump(mode="json", exclude_defaults=True, exclude={"share"})
    setting = "model.pretrained=" + flow_style({"share": blend.share, **keys} if keys else blend.share)
    return (
        "The best run is without the network too. To blend it into a committee again, as for real forecasts, run "
        f"hydrorun fit on that run's config.yaml with --set {quoted(setting)}."
    )


def _blends(spec: Spec) -> list[BlendSpec]:
    """The keys of the network in each of the spec's models that is blended with it."""
    return [part.blend for part in spec.parts() if part.blend]


def _share(spec: Spec) -> str:
    """The network's share of each forecast in a blend, as a percentage; with `by_model`, the largest."""
    return f"{max(blend.share for blend in _blends(spec)):.0%}"


def _without_blend(spec: Spec) -> Spec:
    """The spec with each of its committees on its own."""
    values = spec.open_ended()
    for section in (values, *values["by_model"]):
        if isinstance(section.get("model"), dict):
            section["model"].pop("pretrained", None)
    return Spec.model_validate(values | {"search": _search_without(values["search"], "model.pretrained")})


def _with_stand_in(spec: Spec) -> Spec:
    """The spec with a regression for its network. Without `lags`, that reads the target and any weather named."""
    assert spec.network
    weather = [column for column in spec.network.columns.values() if column and column != AUTO]
    values: dict[str, Any] = spec.open_ended() | {"model": _STAND_IN}
    values["lags"] = values["lags"] or dict.fromkeys([spec.data.target or TARGET, *weather], _STAND_IN_LAGS)
    for entry in values["by_model"]:
        entry.pop("model", None)
    return Spec.model_validate(values | {"search": _search_without(values["search"], "model")})


def _search_without(search: dict[str, Any] | None, section: str) -> dict[str, Any] | None:
    """A `search` without the genes of the network's `section`. None if that leaves nothing to search."""
    if not search:
        return None
    space = {key: gene for key, gene in search["space"].items() if not under(key, section)}
    return search | {"space": space} if space else None
