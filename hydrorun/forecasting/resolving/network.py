"""Resolving the pretrained network: whether it suits the record, and which columns it reads."""

from collections.abc import Collection
from typing import Any

import pandas as pd

from hydrorun.core.errors import SpecError
from hydrorun.core.wording import listed
from hydrorun.forecasting.splits import Split, split_record
from hydrorun.network.registry import find_design
from hydrorun.network.units import default_column, unit_fault
from hydrorun.network.weights import weights_of
from hydrorun.spec.decomposition import DECOMPOSITIONS
from hydrorun.spec.experiment import Spec
from hydrorun.spec.features import AUTO
from hydrorun.spec.models import PretrainedSpec
from hydrorun.spec.operation import FutureSpec
from hydrorun.stations.record import Record

_NO_INPUTS: dict[str, Any] = {
    "means": {},
    "season": False,
    "cycles": [],
    "transform": {},
    **dict.fromkeys(DECOMPOSITIONS),
}
"""The keys that shape other models' inputs, each with the value that does nothing. The network makes its own."""
_ONE_MODEL: dict[str, Any] = {"scaling": "none", "strategy": "mimo", "optimizer": None}
"""The network is one model for every horizon, with a scale and a way of tuning of its own."""
_BASELINE_LAGS = 4


def resolve_network(spec: Spec, record: Record, split: Split, among: Collection[str], notes: list[str]) -> Spec:
    """The spec with the columns of its network's weather named. Raises `SpecError` if the network does not suit.

    The network may read only columns from `among`. Anything that the user should be told is added to `notes`.
    """
    network, section = spec.network, spec.network_key
    assert network
    design = find_design(network.design, f"{section}.design")
    # A fold's test period may lie anywhere, so the record is judged up to the run's own.
    steps = int(split_record(spec.split, record).test.argmax()) if split.test.any() else len(record)
    if fault := design.record_fault(record, spec.horizons, steps):
        raise SpecError(section, fault)

    columns: dict[str, str | None] = {}
    for role, given in network.columns.items():
        key, name = f"{section}.{role}", None
        if given == AUTO and role in design.roles:
            name, remarks = default_column(record, role, steps, among)
            notes += remarks
        elif given and role in design.roles:
            name = record.find(given, key)
        if name and name not in among:
            raise SpecError(key, f"{name} is not among the committee's inputs. Give it lags.")
        if name and (fault := unit_fault(record, role, name, steps)):
            raise SpecError(key, f"{fault} Convert it, or set this key to none to do without it.")
        columns[role] = name

    seen_until = weights_of(network, section).seen_until
    if steps < len(record) and record.times[steps] <= seen_until:
        notes.append(hindsight_note(seen_until, "the test period"))
    return spec.with_network(**columns)


def hindsight_note(seen_until: pd.Timestamp, period: str) -> str:
    """The caution for scores of a `period`, given in words, that starts before the weights' last date."""
    return (
        f"The pretrained weights have seen other rivers up to {seen_until.year}, and {period} starts before "
        f"{seen_until + pd.Timedelta(days=1):%Y-%m-%d}. If this river or a neighbour was among them, the scores "
        "may be too good."
    )


def forecast_columns(network: PretrainedSpec) -> list[str]:
    """The columns of a resolved network whose weather forecasts it can read."""
    names = (network.columns[role] for role in find_design(network.design).forecast_roles)
    return [name for name in names if name]


def resolve_pretrained(spec: Spec, record: Record, split: Split, future: FutureSpec | None) -> tuple[Spec, list[str]]:
    """Resolve a spec whose model is the pretrained network, and whose `future` is resolved already. Also gives notes.

    The network reads no `lags`, so those become the linear baseline's.
    """
    notes: list[str] = []
    spec = resolve_network(spec, record, split, list(record.observed), notes)
    assert spec.network
    lags = dict.fromkeys(filter(None, [record.target, spec.network.rain]), _BASELINE_LAGS)
    unused = [key for key in _NO_INPUTS if getattr(spec, key)]
    if spec.lags and spec.lags != lags:
        unused.insert(0, "lags")
    if unused:
        notes.append(f"The pretrained network makes its own inputs, and passes over {listed(unused)}.")
    if spec.strategy in ("recursive", "recurrent"):
        notes.append(f"The pretrained network forecasts every horizon at once, so {spec.strategy} is passed over.")

    data = spec.data.model_copy(update={"target": record.target})
    resolved = _as_network(spec.model_copy(update={"data": data, "lags": lags, "future": future}))
    if future and not resolved.future:
        roles = listed(find_design(spec.network.design).forecast_roles)
        raise SpecError(
            "future", f"the pretrained network reads forecasts of its {roles} only. Name that, or use committee."
        )
    if future and resolved.future and resolved.future.columns != future.columns:
        notes.append(f"Of the weather forecasts, the pretrained network reads {listed(resolved.future.columns)} only.")
    return resolved, notes


def blended_spec(spec: Spec) -> Spec:
    """The spec of the network that a resolved committee is blended with."""
    return _as_network(spec.model_copy(update={"model": spec.network, "ensemble": 1}))


def _as_network(spec: Spec) -> Spec:
    """A spec whose model is the network, without the keys and the weather forecasts that this has no use for."""
    assert spec.network
    future = None
    if spec.future and (read := [name for name in forecast_columns(spec.network) if name in spec.future.columns]):
        future = spec.future.model_copy(update={"columns": read})
    return spec.model_copy(update={**_NO_INPUTS, **_ONE_MODEL, "future": future})
