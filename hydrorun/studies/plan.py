"""A study, a budget and the records at hand, to the experiments that are to be run."""

from dataclasses import dataclass, field, replace
from typing import Any

from hydrorun.core.errors import InputError
from hydrorun.forecasting.splits import split_record
from hydrorun.scoring.metrics import METRICS
from hydrorun.spec.document import Document
from hydrorun.spec.experiment import Spec
from hydrorun.spec.features import EVERY
from hydrorun.spec.loading import load_spec
from hydrorun.studies import records, variants
from hydrorun.studies.files import Files, NoRecord, choose
from hydrorun.studies.manifest import Budget, matches
from hydrorun.studies.measure import Measurement
from hydrorun.studies.records import Source
from hydrorun.studies.study import Model, Study
from hydrorun.survey.recipe import recipe_for

AS_PUBLISHED, CAUSAL, SAME_MEMORY, RECIPE = "as-published", "causal", "same-memory", "recipe"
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
    horizon: int
    """The one that the page features."""
    notes: list[str] = field(default_factory=list)

    @property
    def budget(self) -> Budget:
        return self.study.budget(self.budget_name)

    def label_of(self, record: str) -> str:
        """The record's name in the study, and the river that stands in for it."""
        stand_in = self.sources[record].choice.stand_in
        return record + (f", run on {stand_in.river}" if stand_in else "")


def make_plan(study: Study, budget_name: str, files: Files, device: str | None) -> Plan:
    budget = study.budget(budget_name)
    models = [model for model in study.models if matches(model.name, budget.models)]
    sources: dict[str, Source] = {}
    for model in models:
        if model.record not in sources:
            try:
                choice = choose(model.record, study.manifest.records[model.record], files)
                generated = load_spec(study.folder / f"{model.spec}.yaml")[0].data
                sources[model.record] = records.read(choice, budget.steps, generated)
            except NoRecord as error:
                raise NoRecord(f"{study.name} {error}") from None
    specs = {model.name: _spec_of(study, model, budget, sources[model.record], device) for model in models}
    horizons = {horizon for spec in specs.values() for horizon in spec.horizons}
    horizon = study.manifest.horizon if study.manifest.horizon in horizons else min(horizons)
    assert horizon
    plan = Plan(study, study.budget_name(budget_name), sources, [], horizon)
    drawn, controlled = _drawn(plan, models, specs), set[tuple[Any, ...]]()
    for model in models:
        spec, source = specs[model.name], sources[model.record]
        seeds = 1 if matches(model.spec, study.manifest.once) or matches(model.name, budget.once) else budget.seeds
        plan.jobs.extend(_fits(model.name, model.record, spec, source, seeds, drawn.get(model.name)))
        if (kind := (model.record, *spec.decompositions)) not in controlled:
            controlled.add(kind)
            plan.jobs.extend(_fits(CONTROL + model.name, model.record, _control(spec), source, 1, None))
    for name, source in sources.items():
        try:
            own = [specs[model.name] for model in models if model.record == name]
            leads = sorted({each for spec in own for each in spec.horizons})
            spec = _recipe(own[0], sorted({leads[0], horizon}) if plan.budget_name == "quick" else leads, source)
            plan.jobs.append(
                PlannedFit(f"init on {name}", name, RECIPE, Measurement(spec, source.record, source.digest))
            )
        except InputError as error:
            plan.notes.append(f"init's recipe could not be run: {error}")
    return plan


def _drawn(plan: Plan, models: list[Model], specs: dict[str, Spec]) -> dict[str, int]:
    """The models whose forecasts are drawn, each with its horizon. The paper's scores choose them, and not ours."""
    study, metric = plan.study, plan.study.manifest.metric
    horizons = {
        name: plan.horizon if plan.horizon in spec.horizons else spec.horizons[-1] for name, spec in specs.items()
    }
    if shown := [name for name in specs if matches(name, study.manifest.shown)]:
        return {name: horizons[name] for name in shown}

    def rank(name: str) -> tuple[bool, float]:
        published = study.figures.get((name, horizons[name], "test", metric))
        return horizons[name] != plan.horizon, float("inf") if published is None else METRICS[metric].loss(published)

    groups = (
        [model.name for model in models if model.record == record and model.name in family]
        for record in plan.sources
        for family in study.families.values()
    )
    return {name: horizons[name] for name in (min(group, key=rank) for group in groups if group)}


def _recipe(design: Spec, horizons: list[int], source: Source) -> Spec:
    """What `init` writes for this record, on the study's test period."""
    record, tested = source.record, split_record(design.split, source.record).test
    values = Document.parse(recipe_for(record, {}, horizons, tested=int(tested.sum())).text, "init").value
    data = design.data.model_copy(update={"kind": values["data"]["kind"]})
    return Spec.model_validate(values | {"data": data, "intervals": [], "refit": False, "device": design.device})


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
    if EVERY in lags and source.is_the_papers:  # the user's file may hold more than the paper read
        lags = dict.fromkeys(source.choice.paper.columns, lags.pop(EVERY)) | lags
    return spec.model_copy(update={"lags": lags})


def _control(spec: Spec) -> Spec:
    plain = {"optimizer": None, "search": None, "select": None, "cv": None, "strategy": "miso"}
    model = {"type": "linear", "ridge": _CONTROL_RIDGE}
    return Spec.model_validate(spec.plain() | plain | {"model": model, "horizons": spec.horizons[:1]})


def _fits(name: str, record: str, spec: Spec, source: Source, seeds: int, drawn: int | None) -> list[PlannedFit]:
    specs = {AS_PUBLISHED: spec}
    if spec.look_ahead:
        specs[CAUSAL] = variants.causal(spec, int(split_record(spec.split, source.record).train.sum()))
        specs[SAME_MEMORY] = variants.same_memory(spec, source.record)
    measurement = Measurement(spec, source.record, source.digest)
    return [
        PlannedFit(
            name,
            record,
            protocol,
            replace(measurement, spec=each.model_copy(update={"seed": seed}), drawn=None if seed else drawn),
        )
        for protocol, each in specs.items()
        for seed in range(seeds)
    ]
