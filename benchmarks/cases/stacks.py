"""Ten ensemble members, and ten folds, of a small network trained with Adam for a fixed number of epochs."""

from collections.abc import Iterator

import numpy as np

from benchmarks.bench import FULDA, Bench, Line, Timed, experiment, in_turns, timed
from hydrorun.forecasting.experiment import Experiment
from hydrorun.forecasting.folds import folds, without_test
from hydrorun.search.trial import Trial

COUNT, LAGS, ROUNDS = 10, 8, 3
NETWORKS = {"ffnn": (16, 100, 4.0), "gru": (16, 20, 2.0)}
"""Hidden units, epochs and the target."""


def run(bench: Bench) -> Iterator[Line]:
    for kind in NETWORKS:
        for members in (True, False):
            yield _compare(bench, kind, members)


def _compare(bench: Bench, kind: str, members: bool) -> Line:
    units, epochs, target = NETWORKS[kind]
    whole = experiment(
        {"data": {"path": FULDA}, "lags": LAGS, "model": {"type": kind, "hidden": [units], "skip": False}}
        | {"optimizer": {"type": "adam", "epochs": epochs, "patience": epochs, "clip": None}}
        | ({"ensemble": COUNT} if members else {"cv": {"folds": COUNT}})
    )
    splits = [whole.split] * COUNT if members else folds(whole.spec, whole.record)
    inputs, targets = whole.view.inputs({}), whole.view.targets([1], {})
    rows = [[whole.tally.usable_in(steps, 1) for steps in split.phases.values()] for split in splits]
    given = [((inputs[a], targets[a]), (inputs[b], targets[b]), inputs[held]) for a, b, held in rows]

    def ours() -> Timed:
        if members:
            return timed(lambda: _ensemble_error(whole))
        return timed(lambda: Trial(whole.spec, without_test(whole.spec, whole.record), "RMSE").judge()[0].score)

    (own, error), (peer, forecasts) = in_turns(
        ROUNDS, [ours, lambda: bench.peer("loops.train_each", kind, units, epochs, given)]
    )
    forecasts = [np.mean(forecasts, axis=0)] if members else forecasts
    peer_error = np.mean([_rmse(each, targets[held, 0]) for each, (*_, held) in zip(forecasts, rows, strict=False)])
    accuracy = f"{'test' if members else 'CV'} RMSE {error:.2f} against {peer_error:.2f}"
    work = f"Ten {'members' if members else 'folds'}, {kind.upper()}"
    return Line(work, "a plain torch loop", own, peer, target, accuracy)


def _ensemble_error(whole: Experiment) -> float:
    (sample,) = whole.samples(whole.train(), ["test"])["test"]
    return _rmse(sample.forecast, sample.observed)


def _rmse(forecast: np.ndarray, observed: np.ndarray) -> float:
    return float(np.sqrt(np.mean((forecast.clip(min=0) - observed) ** 2)))
