"""A screen's folds and epochs."""

import numpy as np
import pytest

from hydrorun.search.screening import brief, telling_folds
from hydrorun.spec.experiment import Spec
from tests.records import series
from tests.search.helpers import spec_and_record


@pytest.mark.parametrize(("epochs", "expected"), [(3, 3), (12, 5), (200, 10)])
def test_a_screen_trains_for_a_twentieth_of_the_epochs_but_at_least_five(epochs, expected):
    spec = Spec.model_validate({"data": "a.csv", "model": "ffnn", "optimizer": {"epochs": epochs}})
    assert brief(spec).optimizer.epochs == expected


def test_a_screen_runs_the_two_folds_that_vary_most(station):
    flow = 20 + np.repeat([1, 5, 2, 9, 1], 100) * np.random.default_rng(0).random(500)
    assert telling_folds(*spec_and_record(station(series(flow)), lags=1, cv=4, split={"test": 100})) == (3, 1)
