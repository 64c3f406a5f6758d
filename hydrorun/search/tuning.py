"""`select` and `search` inside one fit: each of a strategy's models gets its own winner."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial
from typing import Any

import numpy as np

from hydrorun.core.errors import SpecError
from hydrorun.core.wording import horizons_label, listed
from hydrorun.evaluation.common_samples import joint_needs
from hydrorun.evaluation.facts import Winner
from hydrorun.evaluation.folds import folds, ranking_steps, without_test
from hydrorun.forecasting.resolving.resolve import resolve_except_auto_lags, resolve_spec
from hydrorun.forecasting.splits import split_record
from hydrorun.forecasting.strategies import feeders
from hydrorun.search import selection
from hydrorun.search.candidates import Params, candidate, cell
from hydrorun.search.methods import METHODS
from hydrorun.search.needs import possible_needs, with_common
from hydrorun.search.runner import TrialRunner
from hydrorun.search.scorer import CandidateScorer, ScoredCandidate
from hydrorun.search.screening import brief, telling_folds
from hydrorun.search.space import genes_of
from hydrorun.spec.decomposition import DECOMPOSITIONS
from hydrorun.spec.experiment import Spec
from hydrorun.spec.search import PER_MODEL, RACE, SCREEN
from hydrorun.stations.record import Record


@dataclass
class Tuner:
    """A spec's selection and search. Making one checks the spec; `run` finds the winners."""

    spec: Spec
    record: Record
    """Once the tuner is made, its test period is blank."""
    runner: TrialRunner = field(default_factory=TrialRunner)
    scorers: list[CandidateScorer] = field(default_factory=list)
    """One for each step of each model so far, with its candidates."""
    winners: list[ScoredCandidate] = field(default_factory=list)
    """One for each model that has been tuned."""

    def __post_init__(self) -> None:
        self.record = without_test(self.spec, self.record)
        if not self.spec.metrics.common:
            self.spec = _on_common_samples(self.spec, self.record)
        folds(self.spec, self.record)  # raises now, before any training, if they would be too short
        search = self.spec.search
        self.genes = genes_of(self.spec, self.record) if search else []
        self.groups = self.spec.model_horizons if not search or search.tunes_each_model else [self.spec.horizons]
        """The horizons that are tuned together, for each winner."""
        self.budget = self._search_budget() + self._selection_budget()
        """The most candidates that are proposed for one group."""

    def _search_budget(self) -> int:
        """How many candidates the search proposes for one model. After a screen, the best make one more generation."""
        search = self.spec.search
        if not search:
            return 0
        generations = search.generations + 1 if self._screens else search.generations
        return search.population * generations

    def _selection_budget(self) -> int:
        """The most candidates that the selection proposes for one model. A faulty `select` section is refused."""
        select = self.spec.select
        if not select:
            return 0
        pool = selection.pool_of(self._resolved(self.spec))
        selection.pinned(select.pinned, pool, self.record)  # raises if one is no input
        if select.stages == 2 and not self.spec.decompositions:
            sections = listed(DECOMPOSITIONS, "or")
            raise SpecError("select.stages", f"the second stage chooses among parts. Add {sections}, or use 1.")
        return select.stages * selection.most_trials(select, len(pool))

    @property
    def _screens(self) -> bool:
        """Whether the search judges its candidates briefly first, which takes `prune: screen` and cv."""
        return bool(self.spec.search and self.spec.search.prune == SCREEN and self.spec.cv)

    @property
    def objective(self) -> str:
        """The name of the metric that the winners are chosen by. A selection always goes by the MSE."""
        return self.spec.objective if self.spec.search else "MSE"

    def run(self) -> Spec:
        """The spec with the winners in the place of `select` and `search`."""
        task = "Searching" if self.spec.search else "Selecting inputs"
        self.runner.progress.count(task, self.budget * len(self.groups))
        winning_specs: list[Spec] = []
        for horizons in self.groups:
            winning_specs.append(self._tune(horizons, feeders(self.spec, winning_specs)))
        self.runner.progress.end(f"{sum(len(scorer.candidates) for scorer in self.scorers):,} trials")
        if len(winning_specs) == 1:
            return winning_specs[0]
        entries = [_per_model_keys(spec) for spec in winning_specs]
        return winning_specs[0].model_copy(update={"horizons": self.spec.horizons, "by_model": entries})

    def rows(self) -> list[dict[str, Any]]:
        """The rows of trials.csv so far."""
        rows = [row for scorer in self.scorers for row in scorer.rows()]
        return [{"trial": number} | row for number, row in enumerate(rows, start=1)]

    def summary(self) -> list[Winner]:
        """Each winner's parameters and score."""
        return [
            Winner(
                params={key: cell(value) for key, value in entry.params.items()},
                score=entry.result.score or 0.0,
                objective=self.objective,
            )
            for entry in self.winners
        ]

    def _tune(self, horizons: list[int], earlier_specs: list[Spec]) -> Spec:
        """The winning spec for these horizons. `earlier_specs` are those of the winners that feed its model."""
        part_spec = self.spec.model_copy(update={"horizons": horizons, "search": None, "select": None, "sweep": {}})
        rng = np.random.default_rng([self.spec.seed, horizons[0]])
        if self.spec.select:
            part_spec = self._select(part_spec, earlier_specs, rng)
        if self.spec.search:
            part_spec = self._search(part_spec, earlier_specs, rng)
        self.winners.append(self.scorers[-1].winner())
        return resolve_except_auto_lags(part_spec, self.record)

    def _resolved(self, spec: Spec) -> Spec:
        """The spec resolved for the record, but for its model, whose defaults may depend on the inputs selected."""
        resolved = resolve_spec(spec, self.record, split_record(spec.split, self.record))[0]
        return resolved.model_copy(update={"model": spec.model})

    def _new_scorer(self, part_spec: Spec, step: str, objective: str, **fields: Any) -> CandidateScorer:
        """A scorer for one `step` in the tuning of a model, added to `scorers`. `fields` are its further ones."""
        name = horizons_label(part_spec.horizons)
        on_scored = partial(self.runner.show, self.rows)
        scorer = CandidateScorer(name, step, self.record, objective, self.runner, on_scored, **fields)
        self.scorers.append(scorer)
        return scorer

    def _select(self, part_spec: Spec, earlier_specs: list[Spec], rng: np.random.Generator) -> Spec:
        """One model's spec with the inputs that the selection keeps. `earlier_specs` feed that model."""
        select = self.spec.select
        assert select
        part_spec = self._resolved(part_spec)
        pool = selection.pool_of(part_spec)
        kept = selection.pinned(select.pinned, pool, self.record)

        def scorer_for(step: str) -> CandidateScorer:
            return self._new_scorer(
                part_spec, step, "MSE", earlier_specs=earlier_specs, train_weight=select.train_weight
            )

        if select.stages == 2:
            raw_spec = part_spec.model_copy(update=dict.fromkeys(DECOMPOSITIONS))
            raw_pool = list(dict.fromkeys(each.raw for each in pool))
            raw_kept = {each.raw for each in kept}
            raw_winner = selection.select_inputs(raw_spec, select, raw_pool, raw_kept, scorer_for("select raw"), rng)
            survivors = selection.pool_of(raw_winner)
            pool = [each for each in pool if each.raw in survivors]
        return selection.select_inputs(part_spec, select, pool, kept, scorer_for("select"), rng)

    def _search(self, part_spec: Spec, earlier_specs: list[Spec], rng: np.random.Generator) -> Spec:
        """One model's spec with the best values that the search finds. `earlier_specs` feed that model."""
        search = self.spec.search
        assert search

        def build(params: Params) -> Spec:
            return candidate(part_spec, params, self.record)

        def scorer_for(step: str, **fields: Any) -> CandidateScorer:
            return self._new_scorer(part_spec, step, self.objective, earlier_specs=earlier_specs, **fields)

        if self._screens:
            screen = scorer_for(SCREEN, only=telling_folds(part_spec, self.record))
            self._evolve(screen, lambda params: brief(build(params)), rng)
            scorer = scorer_for("search", prune=RACE)
            scorer.losses(screen.best(search.population), build)
        else:
            prune = search.prune if part_spec.cv else False
            scorer = scorer_for("search", prune=prune, population=search.population)
            self._evolve(scorer, build, rng)
        return scorer.winning_spec()

    def _evolve(self, scorer: CandidateScorer, build: Callable[[Params], Spec], rng: np.random.Generator) -> None:
        """Have the `scorer` score every generation that the search's method proposes. `build` makes their specs."""
        search = self.spec.search
        assert search
        proposals = METHODS[search.method](self.genes, search, rng)
        positions = next(proposals)
        for _ in range(search.generations):
            generation = [self._params_at(row) for row in positions.tolist()]
            positions = proposals.send(scorer.losses(generation, build))

    def _params_at(self, positions: list[float]) -> Params:
        """The candidate that has these positions, one for each gene."""
        return {gene.key: gene.value(position) for gene, position in zip(self.genes, positions, strict=True)}


def _on_common_samples(spec: Spec, record: Record) -> Spec:
    """The spec, set to score only the samples that all its candidates can forecast. The test period stays whole."""
    demands = list(possible_needs(spec, record))
    if not demands:
        return spec
    common = joint_needs(demands, record, ranking_steps(spec, record))
    return with_common(spec, common.model_copy(update={"test": False}))


def _per_model_keys(spec: Spec) -> dict[str, Any]:
    """The entry of `by_model` that gives one model this spec."""
    return {key: value for key, value in spec.plain().items() if key in PER_MODEL}
