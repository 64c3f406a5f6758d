"""One trial of a sweep: a whole experiment, with any search of its own. This is what runs in a worker."""

from dataclasses import dataclass
from typing import Any

from hydrorun.core.progress import Progress
from hydrorun.evaluation.experiment import Experiment
from hydrorun.evaluation.folds import without_test
from hydrorun.evaluation.outcome import Outcome
from hydrorun.evaluation.running import prepare_experiments, run_experiments
from hydrorun.forecasting.part import Part
from hydrorun.forecasting.strategies import feeders
from hydrorun.scoring.metrics import METRICS
from hydrorun.search.trial import OK, Result, Trial, fingerprint, recorded
from hydrorun.search.tuning import Tuner
from hydrorun.spec.experiment import Spec
from hydrorun.spec.identity import identity
from hydrorun.stations.loading import with_fill
from hydrorun.stations.record import Record

SCORE_COLUMNS = ["phase", "horizon", "n", *METRICS, "look_ahead", "wavelet_level"]
"""Those of a trial's rows in scores.csv."""


@dataclass(frozen=True, eq=False)
class SweepTrial:
    """A whole experiment: scored without its test period, which is forecast only afterwards.

    Its result's `extra` has the mean test scores, such as `test_NSE`; the rows of scores.csv under `scores`; and, after
    a search or a selection, the winning spec under `winner`.
    """

    spec: Spec
    record: Record

    @property
    def key(self) -> str:
        """The trial's name in a journal."""
        return fingerprint(identity(self.spec))

    def __call__(self) -> Result:
        return recorded(self._run)

    def _run(self) -> Result:
        """Tune the spec if it asks for that, score it for the ranking, and then add its test scores."""
        record = with_fill(self.record, self.spec.data.fill)
        is_tuned = bool(self.spec.search or self.spec.select)
        spec = Tuner(self.spec, record).run() if is_tuned else self.spec
        result, part = _score_before_the_test(spec, record, self.spec.objective)
        if is_tuned:
            result.extra["winner"] = spec.plain()

        # A fault of the test period must not change the trial's score or its rank.
        tested = recorded(lambda: Result(OK, extra=_test_scores(spec, _whole_run(spec, record, part))))
        result.extra |= tested.extra
        if tested.status != OK:
            result.reason = f"no test scores: {tested.reason}"
        return result


def _score_before_the_test(spec: Spec, record: Record, objective: str) -> tuple[Result, Part]:
    """The result that a spec is ranked by, and the part that was trained last for it.

    With `by_model`, the result is the first model's, but its score is the mean over the horizons of all.
    """
    record = without_test(spec, record)
    part_specs = spec.parts()
    results = []
    for i, part_spec in enumerate(part_specs):
        result, part = Trial(part_spec, record, objective, earlier_specs=feeders(spec, part_specs[:i])).evaluate()
        results.append(result)
    if spec.by_model:
        totals = [(each.score or 0) * len(own.horizons) for each, own in zip(results, part_specs, strict=True)]
        results[0].score = sum(total / len(spec.horizons) for total in totals)
    return results[0], part


def _whole_run(spec: Spec, record: Record, ranked_part: Part) -> Outcome:
    """The outcome of a spec on the whole record. The part that it was ranked by serves, if it is the run's own."""
    if spec.cv or spec.look_ahead or spec.by_model or spec.future:
        return run_experiments(spec, prepare_experiments(spec, record, Progress()))
    return Experiment(spec, record).run(ranked_part)


def _test_scores(spec: Spec, outcome: Outcome) -> dict[str, Any]:
    """The model's metrics in a spec's `outcome`: their means over horizons in the test period, and all as `scores`."""
    metrics = outcome.tables["metrics"]
    rows = metrics[metrics["forecaster"] == "model"]
    extra: dict[str, Any] = {}
    phases = ("test", "live") if spec.look_ahead else ("test",)
    for phase in phases:
        means = rows.loc[rows["phase"] == phase, list(METRICS)].mean(skipna=False)
        extra |= {f"{phase}_{name}": value for name, value in means.dropna().items()}
    level = outcome.spec.wavelet.level if outcome.spec.wavelet and not spec.by_model else None
    extra["scores"] = rows.assign(wavelet_level=level)[SCORE_COLUMNS].to_dict("records")
    return extra
