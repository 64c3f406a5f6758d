"""A spec's values in a form that stays the same from release to release, so that a trial keeps its name."""

from typing import Any

from hydrorun.spec.base import Section
from hydrorun.spec.experiment import Spec
from hydrorun.spec.models import Member

_FIRST_KEYS = {
    "ANFISSpec": "type partition membership connective mfs clusters radius squash ridge",
    "AdamSpec": "type patience epochs lr betas batch_size clip weight_decay",
    "BayesianSpec": "type patience epochs mu mu_decrease mu_increase mu_max min_gradient",
    "BlendSpec": "tune weights rain temp share",
    "BoostingSpec": "type trees learning_rate max_depth min_leaf input_share patience skip",
    "CVSpec": "type folds",
    "CommitteeSpec": "type networks hidden emphasis pretrained",
    "CommonSpec": "steps fill test",
    "DataSpec": (
        "path date date_format missing keep decimal encoding sheet member step exclude where duplicates timezone "
        "water_year generate target kind start end months resample coverage totals fill units join"
    ),
    "ELMSpec": "type hidden activation ridge skip",
    "ElmanSpec": "type hidden activation output_activation skip",
    "FFNNSpec": "type hidden activation output_activation skip bias output_bias",
    "FutureSpec": "columns archive max_age",
    "GDASpec": "type patience epochs lr lr_increase lr_decrease max_rise",
    "GDMSpec": "type patience epochs lr momentum",
    "GRUSpec": "type hidden activation output_activation skip",
    "GeneticSpec": "type patience population generations crossover mutation",
    "HybridSpec": "type patience epochs step step_increase step_decrease step_every momentum",
    "JoinSpec": (
        "path date date_format missing keep decimal encoding sheet member step exclude where duplicates timezone "
        "water_year columns"
    ),
    "LMSpec": "type patience epochs mu mu_decrease mu_increase mu_max min_gradient weight_decay",
    "LSTMSpec": "type hidden activation output_activation skip",
    "LinearSpec": "type ridge",
    "MackeyGlassSpec": "type length first tau x0",
    "MetricsSpec": "peak_threshold objective common",
    "PlotsSpec": "formats dpi",
    "PretrainedSpec": "type tune weights rain temp",
    "Range": "low high log",
    "SSASpec": "mode series window components",
    "SVRSpec": "type kernel C epsilon gamma exact_samples skip",
    "SearchSpec": (
        "method space optional population generations objective prune per_model crossover mutation inertia pull"
    ),
    "SelectSpec": "method pinned stages tolerance train_weight population generations crossover mutation",
    "Spec": (
        "name data lags means season cycles future wavelet ssa transform scaling model optimizer split cv horizons "
        "strategy block ensemble intervals thresholds refit by_model select search sweep metrics plots seed device"
    ),
    "SplitSpec": "test validation",
    "StackSpec": "type members combiner folds",
    "Threshold": "above below",
    "WaveletSpec": "mode series name level transform window deep components",
}
"""The keys that each class of section had in hydrorun 0.2, whose journals name a trial by all of them, in this order.

Nothing is ever added here. A class that is renamed takes its line with it.
"""


def identity(spec: Spec) -> dict[str, Any]:
    """The spec as plain values. A key that is newer than hydrorun 0.2 is left out while it has its default."""
    return dict(_lasting(spec, spec.plain()))


def _lasting(value: Any, plain: Any) -> Any:
    """The `plain` form of any `value` in a spec, without the newer keys that have their defaults, at any depth."""
    if isinstance(value, Member):
        optimizer = {"optimizer": _lasting(value.optimizer, plain["optimizer"])} if value.optimizer else {}
        return _lasting(value.model, plain) | optimizer
    if isinstance(value, Section):
        return {key: _lasting(getattr(value, key), plain[key]) for key in _telling_keys(value) if key in plain}
    if isinstance(value, list):
        return [_lasting(item, each) for item, each in zip(value, plain, strict=True)]
    if isinstance(value, dict):
        return {key: _lasting(item, plain[key]) for item, key in zip(value.values(), plain, strict=True)}
    return plain


def _telling_keys(section: Section) -> list[str]:
    """The keys that tell a section from others: its first ones, its type, and any newer one that has been changed.

    A class of the user's own is told by all its keys.
    """
    kind = type(section)
    if not kind.__module__.startswith("hydrorun."):
        return list(kind.model_fields)
    first = _FIRST_KEYS.get(kind.__name__, "type").split()
    newer = {key: field for key, field in kind.model_fields.items() if key not in first}
    changed = [key for key in newer if getattr(section, key) != newer[key].get_default(call_default_factory=True)]
    return first + sorted(changed)
