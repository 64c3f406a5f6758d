"""`pretrain`, on made-up rivers."""

import gzip

import numpy as np
import pandas as pd
import pytest

import hydrorun
from hydrorun.core.errors import InputError
from hydrorun.pretraining.training import Training
from hydrorun.spec.loading import load_pretrain_spec
from tests.helpers import NO_PLOTS, cli, scores
from tests.pretend_gpu import is_on_gpu, pretend_gpu
from tests.records import ROOT, river


def spec_of_rivers_in(folder):
    """Writes five rivers of very different sizes into a new folder."""
    folder.mkdir()
    for seed in range(5):
        frame = river(700, seed=seed).eval(f"flow = flow * {10**seed}")
        (folder / f"r{seed}.csv.gz").write_bytes(gzip.compress(frame.to_csv(index=False).encode()))
    return {
        "data": {"path": str(folder)},
        "validation": ["r4"],
        "network": {"members": 2, "units": 16, "layers": 1},
        "training": {"epochs": 3, "batch_size": 512, "lr": 0.02},
        "device": "cpu",
    }


@pytest.fixture
def spec(tmp_path):
    return spec_of_rivers_in(tmp_path / "rivers")


@pytest.fixture(scope="module")
def uncut(tmp_path_factory):
    """The spec's pretraining, on the CPU and in one go."""
    folder = tmp_path_factory.mktemp("uncut")
    return hydrorun.pretrain(spec_of_rivers_in(folder / "rivers"), folder)


def weights_of(done):
    return (done.folder / "weights.safetensors").read_bytes()


def cut_short(spec, out):
    """The folder of a pretraining that is interrupted in its third epoch."""
    run_epoch = Training.run_epoch

    def stop_in_the_last(self, number, *rest):
        if number == 2:
            raise KeyboardInterrupt
        return run_epoch(self, number, *rest)

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(Training, "run_epoch", stop_in_the_last)
        with pytest.raises(KeyboardInterrupt):
            hydrorun.pretrain(spec, out)
    (folder,) = out.iterdir()
    return folder


def test_it_learns_rivers_that_it_has_not_seen_and_fit_agrees_with_its_score(spec, tmp_path):
    done = hydrorun.pretrain(spec, tmp_path, overrides={"training.epochs": 8, "training.batch_size": 64})
    assert done.info["rivers"] == 4
    skill = done.validation.set_index("horizon")["Gbench"]
    assert skill[1] > 0.7
    keys = {"model": {"type": "pretrained", "weights": done}, "split": {"test": 0.3}, "horizons": [1, 7]}
    run = hydrorun.fit({"data": tmp_path / "rivers" / "r4.csv.gz", **keys, **NO_PLOTS}, tmp_path)
    np.testing.assert_allclose(scores(run.metrics, "Gbench"), skill[[1, 7]], atol=0.01)


def test_a_river_set_aside_does_not_reach_the_weights(spec, uncut, tmp_path):
    first = weights_of(uncut)
    river(700, seed=9).to_csv(tmp_path / "rivers" / "r4.csv.gz", index=False)
    assert weights_of(hydrorun.pretrain(spec, tmp_path)) == first
    river(700, seed=9).to_csv(tmp_path / "rivers" / "r3.csv.gz", index=False)
    assert weights_of(hydrorun.pretrain(spec, tmp_path)) != first


def test_a_resumed_training_ends_with_the_same_weights(spec, uncut, tmp_path):
    folder = cut_short(spec, tmp_path / "cut")
    result = cli("pretrain", "--resume", folder)
    assert result.exit_code == 0
    assert "Epochs done already: 2" in result.output
    assert (folder / "weights.safetensors").read_bytes() == weights_of(uncut)
    assert pd.read_csv(folder / "history.csv")["epoch"].tolist() == [1, 2, 3]


def test_a_training_that_is_cut_and_resumed_on_the_gpu_ends_as_on_the_cpu(spec, uncut, tmp_path):
    with pretend_gpu():
        done = hydrorun.resume(cut_short(spec | {"device": "cuda"}, tmp_path / "cut"))
    assert done.info["device"] == "cuda:0"
    assert weights_of(done) == weights_of(uncut)
    assert done.validation.equals(uncut.validation)


def test_the_weights_and_the_optimizers_state_are_on_the_gpu(spec):
    with pretend_gpu() as gpu:
        training = Training(load_pretrain_spec(spec)[0], gpu)
    assert all(map(is_on_gpu, [*training.weights.values(), training.adam.means, training.adam.squares]))


def test_bfloat16_narrows_the_products_on_the_gpu_as_on_the_cpu(spec, tmp_path):
    def trained(precision, device):
        overrides = {"training.epochs": 1, "training.precision": precision}
        return weights_of(hydrorun.pretrain(spec, tmp_path, overrides=overrides, device=device))

    with pretend_gpu():
        on_the_gpu = trained("bfloat16", "cuda")
    assert on_the_gpu == trained("bfloat16", "cpu") != trained("float32", "cpu")


def test_an_unsuitable_file_is_left_out_and_named(spec, tmp_path):
    river(700, "h").to_csv(tmp_path / "rivers" / "hourly.csv", index=False)
    river(700).eval("rain = rain / 1000").to_csv(tmp_path / "rivers" / "metres.csv", index=False)
    info = hydrorun.pretrain(spec, tmp_path, overrides={"training.epochs": 1}).info
    assert info["rivers"] == 4
    assert [note.split(":")[0] for note in info["notes"]] == ["Left out hourly.csv", "Left out metres.csv"]


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"data": {"path": "nowhere/*.csv"}}, "no file matches"),
        ({"validation": ["r44"]}, "no river that was read is named r44. Did you mean 'r4'"),
        ({"validation": [f"r{i}" for i in range(5)]}, "sets every river aside"),
        ({"validation": 3}, "needs a share"),
        ({"model": "linear"}, "hydrorun fit runs"),
    ],
)
def test_bad_specs(spec, tmp_path, keys, message):
    with pytest.raises(InputError, match=message):
        hydrorun.pretrain(spec | keys, tmp_path / "runs")
    assert not (tmp_path / "runs").exists()


def test_the_bundled_weights_spec_is_valid():
    spec, _ = load_pretrain_spec(ROOT / "configs" / "pretraining" / "bundled.yaml")
    assert len(set(spec.validation)) == 33
