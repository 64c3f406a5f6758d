"""A sweep's grid: its files, its groups, and their samples."""

from pathlib import Path

import pytest

from hydrorun.search.grid import Grid, grid_of
from hydrorun.search.runner import TrialRunner
from hydrorun.spec.loading import load_spec
from tests.records import river


def spec_of(path, sweep, **keys):
    return load_spec({"data": path, "model": "linear", "sweep": sweep, **keys})[0]


def test_files_come_first_and_once_each_and_an_absent_one_stays(station, tmp_path):
    station(name="b.csv")
    files = [str(tmp_path / name) for name in ("*.csv", "a.csv", "absent.csv")]
    grid = grid_of(spec_of(station(name="a.csv"), {"seed": [1], "data.path": files}))
    assert list(grid) == ["data.path", "seed"]
    assert [Path(file).name for file in grid["data.path"]] == ["a.csv", "b.csv", "absent.csv"]


@pytest.mark.parametrize(
    ("sweep", "cv", "groups"),
    [
        ({"lags.flow": [1, 2], "data.fill": [0, 1]}, None, [""]),
        ({"horizons": [1, [1, 2]]}, None, ["horizons=1", "horizons=[1, 2]"]),
        ({"split.validation": [0.1, 0.2]}, None, ["split.validation=0.1", "split.validation=0.2"]),
        ({"split.validation": [0.1, 0.2]}, 3, [""]),
        ({"split.test": [0.2, 0.3]}, 3, ["split.test=0.2", "split.test=0.3"]),
    ],
)
def test_trials_are_ranked_apart_only_if_their_scores_mean_different_things(station, sweep, cv, groups):
    assert list(Grid(spec_of(station(), sweep, cv=cv)).groups) == groups


@pytest.mark.parametrize(("gap", "shared"), [(85, True), (95, False)])
def test_test_scores_share_their_samples_unless_fewer_than_half_would_be_left(station, gap, shared):
    frame = river()
    frame.loc[600 - gap :, "rain"] = None  # of a test period of 180 steps
    grid = Grid(spec_of(station(frame), {"lags.rain": [0, 2]}, lags=3))
    for point in grid.points:
        common = point.trial.spec.metrics.common
        assert (common.steps, common.test) == ({"flow": 3, "rain": 2}, shared)


def test_the_table_is_offered_after_each_trial_with_the_ranks_so_far(station):
    shown = []
    runner = TrialRunner(show=lambda rows: shown.append([row["rank"] for row in rows()]))
    Grid(spec_of(station(), {"lags.rain": [0, 1]}, lags=1)).run(runner)
    assert shown == [[1], [2, 1]]
