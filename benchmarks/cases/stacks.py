"""Ten ensemble members, and ten folds, of a small network trained with Adam for a fixed number of epochs.

The loop is given the same first weights and order of batches, so the errors differ only by rounding.
"""

from collections.abc import Iterator

import numpy as np
import torch

from benchmarks.bench import FULDA, Bench, Line, Timed, experiment, in_turns, timed
from hydrorun.evaluation.experiment import Experiment
from hydrorun.evaluation.folds import folds, without_test
from hydrorun.forecasting.splits import Split
from hydrorun.forecasting.training import TrainingTask
from hydrorun.models.ffnn import FFNN
from hydrorun.models.recurrent import Recurrent
from hydrorun.models.registry import create_model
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
    rows = [[whole.samples.usable_in(steps, 1) for steps in split.phases.values()] for split in splits]
    given = [
        (*_start(whole, split, members * i), (inputs[a], targets[a]), (inputs[b], targets[b]), inputs[held])
        for i, (split, (a, b, held)) in enumerate(zip(splits, rows, strict=True))
    ]

    def ours() -> Timed:
        if members:
            return timed(lambda: _ensemble_error(whole))
        return timed(lambda: Trial(whole.spec, without_test(whole.spec, whole.record), "RMSE").evaluate()[0].score)

    (own, error), (peer, forecasts) = in_turns(
        ROUNDS, [ours, lambda: bench.peer("loops.train_each", kind, units, epochs, given)]
    )
    forecasts = [np.mean(np.maximum(forecasts, 0), axis=0)] if members else forecasts
    peer_error = np.mean([_rmse(each, targets[held, 0]) for each, (*_, held) in zip(forecasts, rows, strict=False)])
    accuracy = f"{'test' if members else 'CV'} RMSE {error:.2f} against {peer_error:.2f}"
    work = f"Ten {'members' if members else 'folds'}, {kind.upper()}"
    return Line(work, "a plain torch loop", own, peer, target, accuracy)


def _start(whole: Experiment, split: Split, seed: int) -> tuple[np.ndarray, np.ndarray]:
    """The first weights in torch.nn's order, and the state of the generator that shuffles the batches."""
    job, *_ = TrainingTask([1], {}, whole.view, split, seed).job(whole.device, whole.progress)
    model = create_model(whole.spec.model, LAGS, 1)
    assert isinstance(model, FFNN | Recurrent)
    weights = model.start(job)
    if isinstance(model, FFNN):
        weights = torch.cat(
            [part.flatten() for each in model.network.matrices(weights) for part in (each[:, :-1], each[:, -1])]
        )
    return weights.numpy(), job.generator.get_state().numpy()


def _ensemble_error(whole: Experiment) -> float:
    (sample,) = whole.metric_samples(whole.train(), ["test"])["test"]
    return _rmse(sample.forecast, sample.observed)


def _rmse(forecast: np.ndarray, observed: np.ndarray) -> float:
    return float(np.sqrt(np.mean((forecast.clip(min=0) - observed) ** 2)))
