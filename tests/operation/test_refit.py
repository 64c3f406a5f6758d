"""`refit`: the scores stay those of the held-out model, and later forecasts use the whole record."""

import os
from functools import partial

import numpy as np
import pandas as pd
import pytest

import hydrorun
from hydrorun.core.workers.opening import second_process
from tests.records import river

FRAME = river(1400)


@pytest.mark.parametrize(
    "keys",
    [{}, {"model": "ffnn", "optimizer": {"epochs": 12}}, {"strategy": "recurrent", "by_model": [{"lags": 2}, {}, {}]}],
    ids=["linear", "early stopping", "by model"],
)
def test_only_forecasts_from_the_records_end_change(fit, keys):
    held_out, refitted = fit(**keys), fit(refit=True, **keys)
    for name in ("forecasts.csv", "metrics.csv", "intervals.csv"):
        assert (held_out.folder / name).read_bytes() == (refitted.folder / name).read_bytes()
    before = [hydrorun.forecast(run, at=FRAME["date"][1198]).table for run in (held_out, refitted)]
    pd.testing.assert_frame_equal(*before, check_exact=True)
    old, new = (hydrorun.forecast(run).table["forecast"] for run in (held_out, refitted))
    assert (old != new).all()
    np.testing.assert_allclose(old, new, rtol=0.3)


def test_a_task_that_the_second_process_cannot_do_is_done_by_the_first():
    with second_process(True, 2, "os") as aside:
        assert aside.begin(os.getpid)() != os.getpid()
        assert aside.begin(lambda: 1)() == 1  # cannot be sent
        with pytest.raises(ZeroDivisionError):
            aside.begin(partial(divmod, 1, 0))()


def test_it_is_the_regression_on_every_row(fit, station):
    run = fit(FRAME[:1200], refit=True, lags={"flow": 1, "rain": 1}, horizons=[1])
    design = np.column_stack([np.ones(1400), FRAME[["flow", "rain"]]])
    weights = np.linalg.lstsq(design[:1199], FRAME["flow"][1:1200])[0]
    assert hydrorun.forecast(run, station(FRAME)).table["forecast"][0] == pytest.approx(design[-1] @ weights)
