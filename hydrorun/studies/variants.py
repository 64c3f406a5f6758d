"""One design under each protocol: whole-record, causal, and without decomposition."""

from collections.abc import Callable
from typing import Any

from hydrorun.features.blocks import terms_of
from hydrorun.features.dwt import boundary
from hydrorun.forecasting.resolving.resolve import resolve_spec
from hydrorun.forecasting.splits import split_record
from hydrorun.spec.decomposition import DECOMPOSITIONS
from hydrorun.spec.experiment import Spec
from hydrorun.spec.search import PER_MODEL
from hydrorun.stations.record import Record

_LONGEST_WINDOW = 256


def _each_model(spec: Spec, change: Callable[[Spec], dict[str, Any]]) -> Spec:
    """With the sections that `change` returns, in the spec and in each entry of `by_model`."""
    parts = [Spec.model_validate(part.plain() | change(part)) for part in spec.parts()]
    if not spec.by_model:
        return parts[0]
    entries = [{key: value for key, value in part.plain().items() if key in PER_MODEL} for part in parts]
    return parts[0].model_copy(update={"horizons": spec.horizons, "by_model": entries})


def _in_mode(spec: Spec, mode: str, **wavelet: Any) -> dict[str, Any]:
    """The decompositions that are not in that mode yet."""
    values = spec.plain()
    return {
        name: values[name] | {"mode": mode} | (wavelet if name == "wavelet" else {})
        for name, section in spec.decompositions.items()
        if section.mode != mode
    }


def whole_record(spec: Spec) -> Spec:
    return _each_model(spec, lambda part: _in_mode(part, "whole-record", transform="dwt", window=None, deep=True))


def causal(spec: Spec, training_steps: int) -> Spec:
    """A whole-record dwt becomes the dwt of a trailing window, so that the parts stay the same in kind.

    The window is a power of two: the least that the filter needs, but at most 256 steps or a quarter of the training.
    """
    most = min(_LONGEST_WINDOW, 2 ** (max(training_steps // 4, 2).bit_length() - 1))

    def change(part: Spec) -> dict[str, Any]:
        oldest, needed = _oldest_lag(part), most
        if part.wavelet and part.wavelet.level and not part.search:
            needed = boundary(part.wavelet.name, part.wavelet.level) + oldest + 1
        window = max(min(most, 2 ** (needed - 1).bit_length()), 2 ** (oldest + 1).bit_length())
        return _in_mode(part, "causal", transform="dwt", window=window, deep=True)

    return _each_model(spec, change)


def _oldest_lag(spec: Spec) -> int:
    def oldest(lags: Any) -> int:
        if isinstance(lags, dict):
            return max(map(oldest, lags.values()), default=0)
        return max(lags, default=0) if isinstance(lags, list) else lags - 1 if isinstance(lags, int) else 48

    return max(0, oldest(spec.lags)) if spec.lags else 12


def undecomposed(resolved: Spec) -> Spec:
    """Each column itself, at every lag that any of its parts had."""

    def change(part: Spec) -> dict[str, Any]:
        lags = {column: sorted({lag for _, lag in terms_of(part, column)}) for column in part.lags}
        return {**dict.fromkeys(DECOMPOSITIONS), "lags": lags}

    return _each_model(resolved, change)


def audited(spec: Spec, record: Record) -> tuple[Spec | None, Spec | None, Spec, list[str]]:
    """A spec whole-record, causal and undecomposed, and notes. The first two are None if it has no decomposition."""
    split, notes = split_record(spec.split, record), list[str]()

    def resolved(part: Spec) -> dict[str, Any]:
        values = resolve_spec(part, record, split_record(part.split, record))[0].plain()
        return {key: values[key] for key in ("lags", *DECOMPOSITIONS)}

    spec = _each_model(spec.model_copy(update={"cv": None}), resolved)
    if not any(part.decompositions for part in spec.parts()):
        return None, None, spec, notes
    if spec.strategy in ("recursive", "recurrent") and max(spec.horizons) > 1:
        notes.append(
            f"A whole-record decomposition cannot be fed forecasts, so every variant uses miso, not {spec.strategy}."
        )
        spec = spec.model_copy(update={"strategy": "miso"})
    return whole_record(spec), causal(spec, int(split.train.sum())), undecomposed(spec), notes
