"""`select` and `search` inside one fit: each of a strategy's models gets its own winner."""

from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from functools import partial
from typing import Any

import numpy as np
from pydantic import ValidationError

from hydrorun.core.errors import InputError, SpecError
from hydrorun.core.wording import horizons_label
from hydrorun.evaluation.common_samples import joint_needs, needs
from hydrorun.evaluation.facts import Winner
from hydrorun.evaluation.folds import folds, ranking_steps, without_test
from hydrorun.forecasting.resolving.resolve import resolve_except_auto_lags, resolve_spec
from hydrorun.forecasting.splits import split_record
from hydrorun.forecasting.strategies import feeders
from hydrorun.search import selection
from hydrorun.search.candidates import candidate
from hydrorun.search.methods import METHODS
from hydrorun.search.runner import TrialRunner
from hydrorun.search.scorer import CandidateScorer, Params, ScoredCandidate, cell
from hydrorun.search.screening import brief, telling_folds
from hydrorun.search.space import Gene, genes_of
from hydrorun.search.trial import Result
from hydrorun.spec.decomposition import DECOMPOSITIONS, RAW
from hydrorun.spec.experiment import CommonSpec, Spec
from hydrorun.spec.origin import is_key_error
from hydrorun.spec.search import PER_MODEL, RACE, SCREEN, under
from hydrorun.stations.record import Record

_PROBES = 60


def refuse_unknown_keys(errors: list[Exception], section: str) -> None:
    """A key that suits no candidate is a slip in the spec, not a bad candidate."""
    if errors and all(map(is_key_error, errors)):
        raise SpecError(section, Result.of_error(errors[0]).reason)


def possible_needs(spec: Spec, record: Record) -> Iterator[CommonSpec]:
    """What a spec's candidates may need of the past: probed at random, then gene by gene from the most demanding."""
    if not spec.search:
        yield from (needs(part, record) for part in spec.parts())
        return
    genes, rng, faults = genes_of(spec, record), np.random.default_rng(0), list[Exception]()
    shaping = [gene for gene in genes if under(gene.key, "lags", *DECOMPOSITIONS, "data")]
    found: dict[str, CommonSpec | None] = {}

    def need(params: Mapping[str, Any]) -> CommonSpec | None:
        if repr(params) not in found:
            found[repr(params)] = None
            try:
                found[repr(params)] = needs(candidate(spec, params, record), record)
            except (InputError, ValidationError) as error:
                faults.append(error)
        return found[repr(params)]

    def demand(params: Mapping[str, Any]) -> int:
        return sum(each.steps.values()) if (each := need(params)) else -1

    starts = [{gene.key: gene.value(rng.random()) for gene in genes} for _ in range(_PROBES)]
    for params in sorted(starts, key=demand)[-3:]:
        for gene in shaping * 2:
            params = max(({**params, gene.key: value} for value in _probed(gene)), key=demand)
    if not any(found.values()):
        refuse_unknown_keys(faults, "search.space")
        with suppress(InputError):
            yield needs(spec, record)
    yield from filter(None, found.values())


def _probed(gene: Gene) -> list[Any]:
    """Every value of a short range, since its highest may be too deep for the record; else a spread of them."""
    count = min(gene.levels or 8, 64)
    return [*gene.extremes, *(gene.value((i + 0.5) / count) for i in range(count))]


def with_common(spec: Spec, common: CommonSpec | None) -> Spec:
    return spec.model_copy(update={"metrics": spec.metrics.model_copy(update={"common": common})})


@dataclass
class Tuner:
    """Making one checks the spec; `run` finds the winners. It holds the record without its test period."""

    spec: Spec
    record: Record
    runner: TrialRunner = field(default_factory=TrialRunner)
    scorers: list[CandidateScorer] = field(default_factory=list)
    winners: list[ScoredCandidate] = field(default_factory=list)

    def __post_init__(self) -> None:
        spec = self.spec
        self.record = record = without_test(spec, self.record)
        if not spec.metrics.common and (each := list(possible_needs(spec, record))):
            common = joint_needs(each, record, ranking_steps(spec, record))
            self.spec = spec = with_common(spec, common.model_copy(update={"test": False}))
        folds(spec, record)
        self.genes = genes_of(spec, record) if spec.search else []
        self.groups = spec.model_horizons if not spec.search or spec.search.tunes_each_model else [spec.horizons]
        self.budget = spec.search.population * (spec.search.generations + self._screens) if spec.search else 0
        if spec.select:
            pool = selection.pool_of(self._resolved(spec))
            selection.pinned(spec.select.pinned, pool, record)
            if spec.select.stages == 2 and not spec.decompositions:
                raise SpecError("select.stages", "the second stage chooses among parts. Add wavelet or ssa, or use 1.")
            self.budget += spec.select.stages * selection.most_trials(spec.select, len(pool))

    @property
    def _screens(self) -> bool:
        return bool(self.spec.search and self.spec.search.prune == SCREEN and self.spec.cv)

    @property
    def objective(self) -> str:
        return self.spec.objective if self.spec.search else "MSE"

    def run(self) -> Spec:
        """The spec with the winners in the place of `select` and `search`."""
        spec, chosen = self.spec, list[Spec]()
        self.runner.progress.count("Searching" if spec.search else "Selecting inputs", self.budget * len(self.groups))
        for horizons in self.groups:
            part = spec.model_copy(update={"horizons": horizons, "search": None, "select": None, "sweep": {}})
            earlier = feeders(spec, chosen)
            rng = np.random.default_rng([spec.seed, horizons[0]])
            if spec.select:
                part = self._select(part, earlier, rng)
            if spec.search:
                part = self._search(part, earlier, rng)
            self.winners.append(self.scorers[-1].winner())
            chosen.append(resolve_except_auto_lags(part, self.record))
        self.runner.progress.end(f"{sum(len(scorer.candidates) for scorer in self.scorers):,} trials")
        if len(chosen) == 1:
            return chosen[0]
        entries = [{key: value for key, value in part.plain().items() if key in PER_MODEL} for part in chosen]
        return chosen[0].model_copy(update={"horizons": spec.horizons, "by_model": entries})

    def rows(self) -> list[dict[str, Any]]:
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

    def _resolved(self, spec: Spec) -> Spec:
        resolved = resolve_spec(spec, self.record, split_record(spec.split, self.record))[0]
        return resolved.model_copy(update={"model": spec.model})

    def _scorer(self, part: Spec, step: str, objective: str, **keys: Any) -> CandidateScorer:
        on_scored = partial(self.runner.show, self.rows)
        self.scorers.append(
            CandidateScorer(horizons_label(part.horizons), step, self.record, objective, self.runner, on_scored, **keys)
        )
        return self.scorers[-1]

    def _select(self, part: Spec, earlier: list[Spec], rng: np.random.Generator) -> Spec:
        select, part = self.spec.select, self._resolved(part)
        assert select
        pool = selection.pool_of(part)
        scorer = partial(self._scorer, part, objective="MSE", earlier=earlier, train_weight=select.train_weight)
        kept = selection.pinned(select.pinned, pool, self.record)
        if select.stages == 2:
            raw = list(dict.fromkeys((column, RAW, lag) for column, _, lag in pool))
            plain = part.model_copy(update=dict.fromkeys(DECOMPOSITIONS))
            pins = {(column, RAW, lag) for column, _, lag in kept}
            first = selection.pool_of(selection.select_inputs(plain, select, raw, pins, scorer("select raw"), rng))
            pool = [(column, name, lag) for column, name, lag in pool if (column, RAW, lag) in first]
        return selection.select_inputs(part, select, pool, kept, scorer("select"), rng)

    def _search(self, part: Spec, earlier: list[Spec], rng: np.random.Generator) -> Spec:
        search = self.spec.search
        assert search

        def build(params: Params) -> Spec:
            return candidate(part, params, self.record)

        if self._screens:
            screen = self._scorer(part, SCREEN, self.objective, earlier=earlier, only=telling_folds(part, self.record))
            self._evolve(screen, lambda params: brief(build(params)), rng)
            scorer = self._scorer(part, "search", self.objective, earlier=earlier, prune=RACE)
            scorer.losses(screen.best(search.population), build)
        else:
            prune = bool(part.cv) and search.prune
            scorer = self._scorer(
                part, "search", self.objective, earlier=earlier, prune=prune, population=search.population
            )
            self._evolve(scorer, build, rng)
        winner = scorer.winner().spec
        assert winner
        return winner

    def _evolve(self, scorer: CandidateScorer, build: Callable[[Params], Spec], rng: np.random.Generator) -> None:
        search = self.spec.search
        assert search
        proposals = METHODS[search.method](self.genes, search, rng)
        positions = next(proposals)
        for _ in range(search.generations):
            params = [
                {gene.key: gene.value(at) for gene, at in zip(self.genes, row, strict=True)}
                for row in positions.tolist()
            ]
            positions = proposals.send(scorer.losses(params, build))
