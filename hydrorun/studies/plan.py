"""A study, a budget and the records at hand, to the experiments that are to be run."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

from hydrorun.forecasting.splits import split_record
from hydrorun.spec.experiment import Spec
from hydrorun.spec.loading import load_spec
from hydrorun.studies import records, variants
from hydrorun.studies.manifest import Budget, matches
from hydrorun.studies.measure import Measurement
from hydrorun.studies.records import NoRecord, Source
from hydrorun.studies.study import Model, Study

AS_PUBLISHED, CAUSAL = "as-published", "causal"
CONTROL = "control "
"""Begins the name of a linear model on a study's inputs. It has no training to vary, so a check can be strict."""
_CONTROL_RIDGE = 1e-4


@dataclass(frozen=True)
class PlannedFit:
    model: str
    record: str
    protocol: str
    measurement: Measurement


@dataclass(frozen=True, eq=False)
class Plan:
    study: Study
    budget_name: str
    sources: dict[str, Source]
    jobs: list[PlannedFit]

    @property
    def budget(self) -> Budget:
        return self.study.budget(self.budget_name)


def make_plan(study: Study, budget_name: str, data_dir: Path | None, stand_in: Path | None, device: str | None) -> Plan:
    budget = study.budget(budget_name)
    models = [model for model in study.models if matches(model.name, budget.models)]
    sources: dict[str, Source] = {}
    jobs: list[PlannedFit] = []
    controlled = set[tuple[Any, ...]]()
    for model in models:
        if model.record not in sources:
            try:
                choice = records.choose(study.manifest.records[model.record], data_dir, stand_in)
                generated = load_spec(study.folder / f"{model.spec}.yaml")[0].data
                sources[model.record] = records.read(choice, budget.steps, generated)
            except NoRecord as error:
                raise NoRecord(f"{study.name} {error}") from None
        source = sources[model.record]
        spec = _spec_of(study, model, budget, source, device)
        seeds = 1 if matches(model.spec, study.manifest.once) else budget.seeds
        jobs += _fits(model.name, model.record, spec, source, seeds)
        if (kind := (model.record, *spec.decompositions)) not in controlled:
            controlled.add(kind)
            jobs += _fits(CONTROL + model.name, model.record, _control(spec), source, 1)
    return Plan(study, study.budget_name(budget_name), sources, jobs)


def _spec_of(study: Study, model: Model, budget: Budget, source: Source, device: str | None) -> Spec:
    path = study.folder / f"{model.spec}.yaml"
    overrides = {**model.overrides, **source.overrides, "name": model.name, **({"device": device} if device else {})}
    spec = load_spec(path, overrides)[0]
    smaller = {
        key: value
        for pattern, keys in budget.set.items()
        if matches(model.spec, [pattern])
        for key, value in keys.items()
        if getattr(spec, key.partition(".")[0], True)  # a budget for a search does not add one
    }
    spec = load_spec(path, overrides | smaller)[0]
    lags = {column: each for column, each in spec.lags.items() if column not in source.absent}
    return spec.model_copy(update={"lags": lags})


def _control(spec: Spec) -> Spec:
    plain = {"optimizer": None, "search": None, "select": None, "cv": None, "strategy": "miso"}
    model = {"type": "linear", "ridge": _CONTROL_RIDGE}
    return Spec.model_validate(spec.plain() | plain | {"model": model, "horizons": spec.horizons[:1]})


def _fits(name: str, record: str, spec: Spec, source: Source, seeds: int) -> list[PlannedFit]:
    specs = {AS_PUBLISHED: spec}
    if spec.look_ahead:
        specs[CAUSAL] = variants.causal(spec, int(split_record(spec.split, source.record).train.sum()))
    return [
        PlannedFit(
            name, record, protocol, Measurement(each.model_copy(update={"seed": seed}), source.record, source.digest)
        )
        for protocol, each in specs.items()
        for seed in range(seeds)
    ]
