"""From samples to scaled tensors, and on to trained models."""

from dataclasses import replace

import numpy as np
import pytest
import torch

from hydrorun.core.errors import RunError, SpecError
from hydrorun.core.progress import Progress
from hydrorun.forecasting import training
from hydrorun.forecasting.training import TrainingTask, in_stacks, stack_size
from tests.forecasting.helpers import CPU, assert_equal, lesson_of, part_of, resolved
from tests.records import made_record, made_river

RAMP = made_record(np.arange(1, 31), rain=100 + np.arange(30) ** 2)
RIVER = made_river(120)
SPLIT = {"test": 5, "validation": 5}
ADAM = {"model": {"type": "ffnn", "hidden": [2]}, "optimizer": {"type": "adam", "epochs": 2, "patience": None}}


def job_of(record, horizons, seed=0, weather=None, **keys):
    view, split, _ = lesson_of(record, **{"split": SPLIT, "scaling": "none", "horizons": horizons, **keys})
    return TrainingTask(horizons, {}, replace(view, weather=weather), split, seed).job(CPU, Progress())[0]


class Told(Progress):
    def __init__(self):
        self.lines = []

    def begin(self, task, steps=None):
        self.lines.append((task, steps))

    def advance(self, status=""):
        self.lines.append(status.split()[0])

    def end(self, result=""):
        self.lines.append(result)


def test_a_job_has_the_samples_whose_every_target_lies_in_their_period():
    job = job_of(RAMP, [1, 3], lags={"rain": 1, "flow": 2}, strategy="mimo")
    assert job.train.inputs[[0, -1]].tolist() == [[101, 2, 1], [356, 17, 16]]
    assert job.train.targets[[0, -1]].tolist() == [[3, 5], [18, 20]]
    assert job.validation.targets.tolist() == [[21, 23], [22, 24], [23, 25]]
    assert (job.layout, job.target, job.overlap, job.horizons) == ([(0, 0), (1, 0), (1, 1)], 1, 4, [1, 3])
    assert_equal(job.levels[0][0].numpy(), [2 / 10.5, 4 / 10.5])
    assert_equal(job.levels[1][0].numpy(), [20 / 10.5, 22 / 10.5])


def test_a_job_may_have_no_validation_no_lag_of_the_target_and_no_levels():
    job = job_of(made_record(np.arange(30) - 20.0, rain=np.arange(30)), [1], lags={"rain": 1}, split={"validation": 0})
    assert (job.validation, job.target, job.levels) == (None, None, None)


def test_a_sample_that_lacks_one_input_or_one_target_is_left_out():
    flow = np.where(np.arange(30) == 10, np.nan, np.arange(30))
    job = job_of(made_record(flow), [1, 2], lags=2, strategy="mimo")
    assert job.train.inputs[:, 0].tolist() == [1, 2, 3, 4, 5, 6, 7, 12, 13, 14, 15, 16, 17]


def test_the_coming_weather_continues_its_series_with_negative_lags():
    weather = {"rain": np.ones((30, 2)), "temp": np.ones((30, 2))}
    record = made_record(np.arange(30), rain=np.arange(30), temp=np.arange(30))
    job = job_of(record, [2], weather=weather, lags={"flow": 1, "rain": 1}, future=["rain", "temp"])
    assert job.layout == [(0, 0), (1, 0), (1, -1), (1, -2), (2, -1), (2, -2)]


def test_a_model_is_seeded_by_the_seed_and_its_first_horizon():
    job = job_of(RAMP, [2, 3], seed=7, lags=1, strategy="mimo")
    assert job.generator.initial_seed() == np.random.SeedSequence([7, 2]).generate_state(1)[0]


def test_ten_samples_are_the_fewest():
    assert len(job_of(RAMP, [1], lags=10).train.inputs) == 10
    with pytest.raises(SpecError, match=r"gaps leave the model for t\+1 too few samples to train on \(9\)"):
        job_of(RAMP, [1], lags=11)


@pytest.mark.parametrize(
    ("size", "stacks"), [(5, [[0, 1, 2, 3, 4]]), (4, [[0, 1], [2, 3, 4]]), (2, [[0], [1, 2], [3, 4]])]
)
def test_stacks_are_as_few_and_as_even_as_can_be(size, stacks):
    assert in_stacks(range(5), size) == stacks


@pytest.mark.parametrize(("steps", "size"), [(1_250_000, 2), (1_250_001, 1), (10**9, 1)])
def test_a_stack_holds_at_most_ten_million_values(steps, size):
    assert stack_size(resolved(RIVER, **ADAM)[0], steps) == size
    assert stack_size(resolved(RIVER)[0], 100) == 1


@pytest.mark.parametrize(
    ("keys", "lines"),
    [
        ({"horizons": [1, 2], "strategy": "mimo"}, [("Training linear for t+1..2", None), "solved directly"]),
        (
            {"future": ["rain"]},
            [
                ("Training linear for t+1", None),
                "solved directly",
                ("Training linear for t+1 with weather", None),
                "solved directly",
            ],
        ),
        (
            {"ensemble": 2, "seed": 4},
            [
                ("Training linear for t+1, seed 4", None),
                "solved directly",
                ("Training linear for t+1, seed 5", None),
                "solved directly",
            ],
        ),
        (ADAM, [("Training ffnn for t+1", 2), "loss", "loss", "2 epochs, epoch limit"]),
        (
            ADAM | {"ensemble": 2},
            [("Training ffnn for t+1, seeds 0 to 1", 4), *["loss"] * 4, "up to 2 epochs, epoch limit"],
        ),
    ],
)
def test_progress_is_told_what_trains_and_how_it_ended(keys, lines):
    progress = Told()
    part_of(RIVER, progress=progress, **keys)
    assert progress.lines == lines


def test_a_stack_ends_as_its_longest_training_did():
    short, long = training.History([(1, 1)], stop="early stopping"), training.History([(1, 1)] * 3, stop="epoch limit")
    assert training._how_it_ended([short, long]) == "up to 3 epochs, epoch limit"


def test_a_forecast_is_nan_where_an_input_is_missing_and_the_rest_stay_the_same():
    part = part_of(RAMP, lags={"flow": 1, "rain": 1}, split=SPLIT)
    gappy = made_record([1, 2, 3], rain=[100, None, 104])
    assert_equal(part.issue(gappy, np.arange(3)), [[2], [None], [4]])


def test_forecasts_that_grow_without_bound_are_an_error():
    part = part_of(RAMP, lags=1, split=SPLIT, horizons=[2])
    assert np.isfinite(part.issue(made_record([1, 9e99]), np.arange(2))).all()
    with pytest.raises(RunError, match=r"The forecasts for t\+2 grow without bound"):
        part.issue(made_record([1, 1.1e100]), np.arange(2))


def test_a_trained_model_is_the_same_after_its_state_is_restored():
    part = part_of(RIVER, horizons=[1, 2], strategy="mimo")
    (model,), view = part.models, part.live_view(RIVER, np.arange(10, 20))
    again = type(model).restore(part.spec, [1, 2], 0, model.state(), torch.device("cpu"))
    assert again.forecast(view, {}).tolist() == model.forecast(view, {}).tolist()
