"""A study, a budget and the records at hand, to the experiments that are to be run."""

from collections.abc import Iterable
from dataclasses import dataclass, field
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
"""The protocols of a fit: the paper's, its two honest variants, and the spec that `init` would write."""
CONTROL = "control "
"""Begins the name of a linear model on a study's inputs. It has no training to vary, so a check can be strict."""
OF_BASELINES = CONTROL + "of the baselines on "
"""Begins the name of the control that scores persistence and climatology on a record, at all the study's horizons."""
_CONTROL_RIDGE = 1e-4


@dataclass(frozen=True)
class PlannedFit:
    """One seed of one of a study's models under one protocol. `model` and `record` are the study's names."""

    model: str
    record: str
    protocol: str
    measurement: Measurement


@dataclass(frozen=True, eq=False)
class Plan:
    """All the fits of one study at one budget, with the `sources` that stand for its records, by their names."""

    study: Study
    budget_name: str
    sources: dict[str, Source]
    jobs: list[PlannedFit]
    horizon: int
    """The horizon that the page features."""
    notes: list[str] = field(default_factory=list)

    @property
    def budget(self) -> Budget:
        return self.study.budget(self.budget_name)

    def label_of(self, record: str) -> str:
        """The record's name in the study, and the river that stands in for it."""
        stand_in = self.sources[record].choice.stand_in
        return record + (f", run on {stand_in.river}" if stand_in else "")


def make_plan(study: Study, budget_name: str, files: Files, device: str | None) -> Plan:
    """Read a study's records from the `files`, and list its fits. Raises `NoRecord` if a record is not at hand."""
    budget = study.budget(budget_name)
    models = [model for model in study.models if matches(model.name, budget.models)]
    sources = _read_sources(study, models, budget, files)
    specs = {model.name: _spec_of(study, model, budget, sources[model.record], device) for model in models}
    plan = Plan(study, study.budget_name(budget_name), sources, [], _featured_horizon(study, specs.values()))
    _add_models(plan, models, specs)
    for record in sources:
        on_record = [specs[model.name] for model in models if model.record == record]
        _add_baselines(plan, record, on_record)
        _add_recipe(plan, record, on_record)
    return plan


def _read_sources(study: Study, models: list[Model], budget: Budget, files: Files) -> dict[str, Source]:
    """The record that each of these models runs on, by the study's name for it."""
    sources = {}
    for model in models:
        if model.record in sources:
            continue
        try:
            choice = choose(model.record, study.manifest.records[model.record], files)
            generated = load_spec(study.spec_file(model))[0].data
            sources[model.record] = records.read(choice, budget.steps, generated)
        except NoRecord as error:
            raise NoRecord(f"{study.name} {error}") from None
    return sources


def _featured_horizon(study: Study, specs: Iterable[Spec]) -> int:
    """The horizon that the study's manifest names, if any of the specs has it, and else their first."""
    horizons = _horizons_of(specs)
    asked = study.manifest.horizon
    return asked if asked and asked in horizons else min(horizons)


def _add_models(plan: Plan, models: list[Model], specs: dict[str, Spec]) -> None:
    """Add the fits of each model to a plan; and a control for the first on each record with each decomposition."""
    drawn = _drawn(plan, models, specs)
    controlled: set[tuple[str, ...]] = set()
    for model in models:
        spec = specs[model.name]
        source = plan.sources[model.record]
        needs_one_seed = matches(model.spec, plan.study.manifest.once) or matches(model.name, plan.budget.once)
        seeds = 1 if needs_one_seed else plan.budget.seeds
        plan.jobs.extend(_fits(model.name, model.record, spec, source, seeds, drawn.get(model.name)))
        kind = (model.record, *spec.decompositions)
        if kind not in controlled:
            controlled.add(kind)
            plan.jobs.extend(_fits(CONTROL + model.name, model.record, _control(spec), source, 1, None))


def _horizons_of(specs: Iterable[Spec]) -> list[int]:
    """Every horizon that any of the specs has, the nearest first."""
    return sorted({horizon for spec in specs for horizon in spec.horizons})


def _add_baselines(plan: Plan, record: str, specs: list[Spec]) -> None:
    """Add a control whose baselines a reference can hold, with the periods and the horizons of the `specs` on a record.

    A model's own will not do, as a search may move its training period, and the climatology with it.
    """
    source = plan.sources[record]
    design = next((spec for spec in specs if not spec.look_ahead), specs[0])
    spec = _control(design).model_copy(update={"horizons": _horizons_of(specs)})
    measurement = Measurement(spec, source.record, source.digest)
    plan.jobs.append(PlannedFit(OF_BASELINES + record, record, AS_PUBLISHED, measurement))


def _add_recipe(plan: Plan, record: str, specs: list[Spec]) -> None:
    """Add a fit of `init`'s spec for a record, at the horizons of the `specs` on it; or a note on why there is none."""
    source = plan.sources[record]
    horizons = _horizons_of(specs)
    if plan.budget_name == "quick":
        horizons = sorted({horizons[0], plan.horizon})
    try:
        spec = _recipe(specs[0], horizons, source)
    except InputError as error:
        plan.notes.append(f"init's recipe could not be run: {error}")
        return
    plan.jobs.append(PlannedFit(f"init on {record}", record, RECIPE, Measurement(spec, source.record, source.digest)))


def _drawn(plan: Plan, models: list[Model], specs: dict[str, Spec]) -> dict[str, int]:
    """The models whose forecasts are drawn, each with its horizon: the featured one, or else its last.

    Unless the manifest names them, they are the best of each family on each record, by the paper's scores and not ours.
    """
    study = plan.study
    metric = study.manifest.metric
    horizons = {
        name: plan.horizon if plan.horizon in spec.horizons else spec.horizons[-1] for name, spec in specs.items()
    }

    def rank(name: str) -> tuple[bool, float]:
        """Lowest for the best model of those that have the featured horizon."""
        published = study.figures.get((name, horizons[name], "test", metric))
        loss = float("inf") if published is None else METRICS[metric].loss(published)
        return horizons[name] != plan.horizon, loss

    shown = [name for name in specs if matches(name, study.manifest.shown)]
    if not shown:
        for record in plan.sources:
            for family in study.families.values():
                names = [model.name for model in models if model.record == record and model.name in family]
                if names:
                    shown.append(min(names, key=rank))
    return {name: horizons[name] for name in shown}


def _recipe(design: Spec, horizons: list[int], source: Source) -> Spec:
    """The spec that `init` writes for a record and these `horizons`, with the test period of a study's `design`."""
    tested = int(split_record(design.split, source.record).test.sum())
    values = Document.parse(recipe_for(source.record, {}, horizons, tested=tested).text, "init").value
    data = design.data.model_copy(update={"kind": values["data"].get("kind", design.data.kind)})
    return Spec.model_validate(values | {"data": data, "intervals": [], "refit": False, "device": design.device})


def _spec_of(study: Study, model: Model, budget: Budget, source: Source, device: str | None) -> Spec:
    """A model's spec as the paper has it, cut down to the `budget`, and reading the columns that the `source` has."""
    overrides = {**model.overrides, **source.overrides, "name": model.name}
    if device:
        overrides["device"] = device
    spec = load_spec(study.spec_file(model), overrides)[0]
    if smaller := _budget_keys(budget, model, spec):
        spec = load_spec(study.spec_file(model), overrides | smaller)[0]
    lags = {column: each for column, each in spec.lags.items() if column not in source.absent}
    if EVERY in lags and source.is_the_papers:  # the user's file may hold more than the paper read
        of_every = lags.pop(EVERY)
        lags = dict.fromkeys(source.choice.paper.columns, of_every) | lags
    return spec.model_copy(update={"lags": lags})


def _budget_keys(budget: Budget, model: Model, spec: Spec) -> dict[str, Any]:
    """The keys that a budget sets for a model, in the sections that its `spec` has: one for a search adds none."""
    keys: dict[str, Any] = {}
    for pattern, settings in budget.set.items():
        if matches(model.spec, [pattern]):
            keys |= {key: value for key, value in settings.items() if getattr(spec, key.partition(".")[0], True)}
    return keys


def _control(spec: Spec) -> Spec:
    """A linear model on a spec's inputs, at its first horizon and with no search."""
    plain = {"optimizer": None, "search": None, "select": None, "cv": None, "strategy": "miso"}
    model = {"type": "linear", "ridge": _CONTROL_RIDGE}
    return Spec.model_validate(spec.plain() | plain | {"model": model, "horizons": spec.horizons[:1]})


def _fits(name: str, record: str, spec: Spec, source: Source, seeds: int, drawn: int | None) -> list[PlannedFit]:
    """The fits of the model `name` with so many `seeds`: as published, and if that looks ahead, its two variants.

    The first seed keeps its forecasts at the horizon `drawn`, if there is one.
    """
    specs = {AS_PUBLISHED: spec}
    if spec.look_ahead:
        specs[CAUSAL] = variants.causal(spec, int(split_record(spec.split, source.record).train.sum()))
        specs[SAME_MEMORY] = variants.same_memory(spec, source.record)
    fits = []
    for protocol, variant in specs.items():
        for seed in range(seeds):
            seeded = variant.model_copy(update={"seed": seed})
            measurement = Measurement(seeded, source.record, source.digest, drawn if seed == 0 else None)
            fits.append(PlannedFit(name, record, protocol, measurement))
    return fits
