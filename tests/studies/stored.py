"""A study's scores as its committed reference holds them."""

import csv
import statistics
from types import SimpleNamespace

from hydrorun.studies.claims import Outcomes, count_outcomes
from hydrorun.studies.manifest import matches
from hydrorun.studies.plan import OF_BASELINES
from hydrorun.studies.results import BASELINES


class Stored:
    """The reference of a study's largest budget. It has as much of `Results` as `count_outcomes` reads."""

    def __init__(self, study):
        self.study = study
        self.budget = "full" if (study.folder / "reference-full.csv").exists() else "medium"
        with (study.folder / f"reference-{self.budget}.csv").open(encoding="utf-8") as file:
            rows = list(csv.reader(file))[1:]
        self.stored = {(model, int(h), source, metric): float(value) for _, model, h, source, metric, value in rows}
        self.metric = study.manifest.metric
        self.models = {model.name: model.record for model in study.models}
        self.leaky = {model for model, _, source, _ in self.stored if source == "live"}
        self.plan = SimpleNamespace(study=study, sources=study.manifest.records)
        self.seeds = {"horizon": {horizon for _, horizon, _, _ in self.stored} - {0}}
        self.deviations = {}
        self.values = {(*key, "published"): value for key, value in study.figures.items()}
        for (model, horizon, source, metric), rmse in self.stored.items():
            if model in self.models and metric == "RMSE":
                for each in [source] if model in self.leaky else ["reproduced", "live", "causal"]:
                    self.values[model, horizon, "test", self.metric, each] = self._from_rmse(model, horizon, rmse)

    def _from_rmse(self, model, horizon, rmse):
        """A model's score in the study's metric. Persistence has the same samples, so it gives their variance."""
        if self.metric == "RMSE":
            return rmse
        key = (OF_BASELINES + self.models[model], horizon, "persistence")
        return 1 - (rmse / self.stored[*key, "RMSE"]) ** 2 * (1 - self.stored[*key, "NSE"])

    def models_on(self, record):
        return [name for name, own in self.models.items() if own == record]

    def scores(self, patterns, horizon, source):
        """The test score of each model that matches any of some patterns, which are separated by bars."""
        names = [name for name in self.models if matches(name, patterns.split("|"))]
        if source in BASELINES:
            prefix = "init on " if source == "recipe" else OF_BASELINES
            return [self.stored[prefix + self.models[names[0]], horizon, source, self.metric]]
        keys = [(name, horizon, "test", self.metric, source) for name in names]
        return [self.values[key] for key in keys if key in self.values]

    def score(self, patterns, horizon=1, source="reproduced"):
        return statistics.median(self.scores(patterns, horizon, source))

    def outcomes(self, start, source):
        """The summed outcomes of the claims whose text has this start, by the medians alone."""
        claims = [claim for claim in self.study.manifest.claims if claim.text.lower().startswith(start.lower())]
        assert claims
        return Outcomes(*map(sum, zip(*(count_outcomes(claim, self, source) for claim in claims), strict=True)))
