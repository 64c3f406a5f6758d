"""Names that tell runs apart."""

from pathlib import Path
from types import SimpleNamespace

import pytest

from hydrorun.reporting.comparison.naming import distinct_names, folder_name


def run(name="a", folder="runs/x", **config):
    return SimpleNamespace(name=name, folder=Path(folder), config=config)


def test_runs_with_names_of_their_own_keep_them_but_none_is_called_persistence():
    assert distinct_names([run("a", seed=1), run("persistence", seed=2)]) == ["a", "persistence (run)"]


@pytest.mark.parametrize(
    ("one", "other", "expected"),
    [
        ({"wavelet": {"name": "db4", "level": 2}}, {"wavelet": None}, ["wavelet=db4", "wavelet=none"]),
        ({"model": {"type": "LM"}}, {"model": {"type": "elm"}}, ["model=LM", "model=elm"]),
        ({"model": {"name": "x", "type": "y"}}, {}, ["model=x", "model=none"]),
        ({"transform": {"flow": ["log"]}}, {"transform": {}}, ["transform=on", "transform=none"]),
        ({"lags": {"flow": [0, 2]}}, {"lags": {"flow": 3}}, ["lags.flow=0,2", "lags.flow=3"]),
        ({"lags": {"flow": 1, "rain": 2}}, {"lags": {"flow": 1}}, ["lags.rain=2", "lags.rain=none"]),
        ({"model": {"skip": True}}, {"model": {"skip": False}}, ["model.skip=true", "model.skip=false"]),
        ({"strategy": "Mimo"}, {"strategy": "miso"}, ["strategy=Mimo", "strategy=miso"]),
        ({"lags": {"flow": 1}, "seed": 0}, {"lags": {"flow": 2}, "seed": 1}, ["seed=0", "seed=1"]),
    ],
)
def test_runs_of_one_name_get_the_broadest_setting_that_differs(one, other, expected):
    assert distinct_names([run(**one), run(**other)]) == [f"a {setting}" for setting in expected]


def test_a_run_gets_settings_only_while_others_are_like_it_and_at_most_three():
    base = {"model": "m", "strategy": "s", "ensemble": 1, "seed": 0}
    changes = [{"model": "n"}, {"strategy": "t"}, {"ensemble": 2}, {"seed": 1}, {}]
    runs = [run(folder=f"runs/{i}", **base | change) for i, change in enumerate(changes)]
    assert distinct_names(runs) == ["a model=n", "a model=m strategy=t", "a model=m strategy=s ensemble=2", "3", "4"]


def test_runs_that_are_all_alike_are_named_by_their_folders_and_then_by_their_paths():
    runs = [run(folder=folder) for folder in ("old/x", "new/x", "new/y")]
    assert distinct_names(runs) == [str(Path("old/x")), str(Path("new/x")), "y"]


@pytest.mark.parametrize(("folder", "name"), [("runs/x", "x"), ("swept/best", "swept"), ("swept/best/up", "up")])
def test_the_best_run_of_a_sweep_has_the_sweeps_folder_name(folder, name):
    assert folder_name(run(folder=folder)) == name
