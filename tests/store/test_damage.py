"""A run whose files have changed gives no number."""

import shutil

import pytest

import hydrorun
from hydrorun.core.errors import InputError
from hydrorun.network.registry import DESIGNS
from hydrorun.network.weights import read_weights
from tests.helpers import NO_PLOTS, cli
from tests.records import river


@pytest.fixture(scope="module")
def sound(tmp_path_factory):
    """A run from which one forecast has been issued."""
    folder = tmp_path_factory.mktemp("runs")
    river(700).to_csv(folder / "river.csv", index=False)
    run = hydrorun.fit({"data": folder / "river.csv", "model": "linear", **NO_PLOTS}, folder)
    hydrorun.forecast(run).log()
    return run.folder


@pytest.mark.parametrize(
    ("name", "damage", "command"),
    [
        ("model.safetensors", lambda content: content[:-16] + bytes(16), "forecast"),
        ("model.json", lambda content: content.replace(b'"flow": 4', b'"flow": [0, 1, 2, 9]'), "forecast"),
        ("data/river.csv", lambda content: b"\n".join(content.splitlines()[:600]), "forecast"),
        ("data/river.csv", lambda content: b"\n".join(content.splitlines()[:600]), "verify"),
        ("forecasts.csv", lambda content: content[::-1].replace(b"3", b"4", 1)[::-1], "report"),
    ],
)
def test_a_changed_file_is_refused_by_name_until_it_is_restored(sound, tmp_path, name, damage, command):
    run = shutil.copytree(sound, tmp_path / "run")
    (run / name).write_bytes(damage((sound / name).read_bytes()))
    options = ["--output", "-"] if command == "forecast" else []
    result = cli(command, run, *options)
    assert result.exit_code == 2
    assert f"{run / name}: this run is damaged" in result.stderr
    shutil.copy(sound / name, run / name)
    assert cli(command, run, *options).exit_code == 0


def test_line_ends_that_git_changed_are_no_damage(sound, tmp_path):
    run = shutil.copytree(sound, tmp_path / "run")
    for path in [*run.rglob("*.csv"), run / "model.json"]:
        path.write_bytes(path.read_bytes().replace(b"\n", b"\r\n"))
    assert hydrorun.forecast(run).table.equals(hydrorun.forecast(sound).table)


def test_damaged_pretrained_weights_are_refused(tmp_path):
    (tmp_path / "weights.safetensors").write_bytes(DESIGNS[1].bundled_weights.read_bytes()[:-400] + bytes(400))
    with pytest.raises(InputError, match="its weights have changed"):
        read_weights(tmp_path)
