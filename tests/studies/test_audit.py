import numpy as np
import pandas as pd
import pytest

import hydrorun
from hydrorun.api import fitting
from hydrorun.reporting.run.publish import publish
from hydrorun.studies.audit import shuffled
from tests.helpers import NO_PLOTS, cli, scores
from tests.records import FULDA, ROOT, record_of, river, series

pytestmark = pytest.mark.usefixtures("no_pages")


def audit(path, tmp_path, **keys):
    result = hydrorun.audit({"data": path, "model": "linear", **NO_PLOTS, **keys}, tmp_path / "runs", jobs=1)
    return result, result.table.pivot(index="horizon", columns="variant", values="NSE")


def test_the_audit_of_the_fulda_gives_the_known_scores_and_says_so(tmp_path):
    result = cli("audit", ROOT / "configs" / "fulda-whole-record.yaml", "--out", tmp_path, "--set", "plots.dpi=50")
    (folder,) = tmp_path.iterdir()
    nse = pd.read_csv(folder / "audit.csv").query("horizon == 1").set_index("variant")["NSE"]
    known = {"whole-record": 0.999, "live": 0.822, "no decomposition": 0.859, "persistence": 0.825}
    assert nse[list(known)].tolist() == pytest.approx(list(known.values()), abs=0.002)
    assert nse["causal"] == pytest.approx(0.859, abs=0.01)
    assert nse["shuffled, whole-record"] > 0.95
    assert nse["shuffled, causal"] < 0.02
    text = " ".join(result.stdout.split())
    assert "not those of a forecast" in text
    assert "look-ahead is at least 8" in text
    assert "against the model without decomposition is unclear at t+1 and t+4" in text
    assert max(map(len, result.stdout.splitlines()[:-1])) <= 80
    assert (folder / "plots" / "audit.png").exists()
    assert scores(hydrorun.load_run(folder / "causal").metrics, "NSE")[1] == pytest.approx(nse["causal"])


def test_on_white_noise_all_of_the_score_is_look_ahead(station, tmp_path):
    path = station(series(np.random.default_rng(1).normal(size=2000)))
    _, nse = audit(path, tmp_path, lags=12, wavelet={"name": "db9", "level": 4, "mode": "whole-record"})
    assert nse["whole-record"][1] > 0.95
    assert nse.loc[1, ["live", "causal", "no decomposition", "persistence"]].max() < 0.02


def test_a_causal_spec_is_audited_as_it_is_written(station, tmp_path):
    keys = {"lags": {"flow": {"D1": 2, "A2": [0, 5]}, "rain": 2}, "wavelet": "db2", "ssa": {"series": "rain"}}
    result, nse = audit(station(), tmp_path, **keys)
    run = hydrorun.fit({"data": station(), "model": "linear", **NO_PLOTS, **keys}, tmp_path)
    assert nse["causal"][1] == pytest.approx(scores(run.metrics, "NSE")[1])
    assert result.verdict[0] == ("This spec is causal: none of its own score is look-ahead.", False)
    assert hydrorun.load_run(result.folder / "no-decomposition").config["lags"] == {"flow": [0, 1, 5], "rain": [0, 1]}
    assert set(result.table.loc[result.table["look_ahead"], "variant"]) == {"whole-record", "shuffled, whole-record"}


def test_a_gain_from_longer_memory_is_not_credited_to_the_wavelet(station, tmp_path):
    """A slow level under much noise: any mean of the recent past beats the latest value."""
    rng = np.random.default_rng(0)
    level = 50 + np.cumsum(rng.normal(size=3000)) / 5
    result, nse = audit(
        station(series(level + rng.normal(size=3000))), tmp_path, lags=1, wavelet={"name": "haar", "level": 3}
    )
    assert nse["same memory"][1] == pytest.approx(nse["causal"][1], abs=0.01)
    sentences = [sentence for sentence, _ in result.verdict]
    assert "The causal model beats the model without decomposition at t+1." in sentences
    assert not any("beats the same memory" in sentence for sentence in sentences)
    control = hydrorun.load_run(result.folder / "same-memory").config
    assert (control["wavelet"], control["means"]) == (None, {"flow": [2, 6, 16]})


def test_a_spec_without_decomposition_has_no_look_ahead(station, tmp_path, monkeypatch):
    monkeypatch.setattr(fitting, "publish", publish)
    result, nse = audit(station(), tmp_path, lags={"flow": 2, "rain": 2})
    assert hydrorun.load_run(result.folder / "no-decomposition").report.exists()
    assert set(nse) == {"no decomposition", "persistence", "shuffled, no decomposition"}
    assert "none of its score is look-ahead" in result.verdict[0][0]
    assert "beats persistence" in result.verdict[-1][0]


@pytest.mark.parametrize(
    "keys",
    [
        {"strategy": "recursive"},
        {"lags": "auto", "cv": 2},
        {"search": {"population": 3, "generations": 1, "space": {"wavelet.name": ["haar", "db2"], "lags": [1, 3]}}},
        {"select": {"method": "forward", "tolerance": 0.1}, "lags": 2},
        {"by_model": [{"wavelet": None}, {"lags": 2}]},
    ],
    ids=lambda keys: next(iter(keys)),
)
@pytest.mark.usefixtures("no_pages")
def test_every_variant_is_scored_on_the_same_samples(station, tmp_path, keys):
    result, _ = audit(station(river().drop(index=520)), tmp_path, wavelet="db2", horizons=[1, 2], **keys)
    real = result.table[~result.table["variant"].str.startswith("shuffled")]
    assert real.groupby("horizon")["n"].agg(["nunique", "count"]).to_numpy().tolist() == [[1, 6], [1, 6]]


def test_shuffling_keeps_the_values_and_the_gaps(station):
    record = record_of(station(river().drop(index=100)))
    before, after = record.observed["flow"], shuffled(record, 0).observed["flow"]
    np.testing.assert_array_equal(np.sort(before), np.sort(after))
    assert np.isnan(after[100])
    assert abs(np.corrcoef(after[101:-1], after[102:])[0, 1]) < 0.15


def test_a_fault_leaves_no_folder(station, tmp_path):
    with pytest.raises(hydrorun.InputError, match="too few samples"):
        audit(station(river(40)), tmp_path, wavelet="haar", lags=12)
    assert not list(tmp_path.glob("runs/*"))


def test_a_score_ruined_at_the_edge_of_the_record_gets_no_all_clear(tmp_path):
    result, _ = audit(FULDA, tmp_path, ssa={"window": 12, "mode": "whole-record"})
    sentence, bad = result.verdict[1]
    assert bad
    assert "does rest on look-ahead" in sentence
    assert "it scores 0.99" in sentence


def test_few_samples_are_not_tested(station, tmp_path):
    result, _ = audit(station(river(200)), tmp_path, wavelet="haar", split={"test": 15})
    assert "too few samples" in result.verdict[-1][0]


def test_a_wavelet_beside_the_pretrained_network_is_audited_on_a_model_that_reads_it(station, tmp_path):
    result, nse = audit(station(river(300)), tmp_path, model="pretrained", wavelet="db4")
    assert nse["shuffled, whole-record"][1] > 0.5
    page = result.report.read_text(encoding="utf-8")
    assert "a linear regression, in the place of the pretrained network" in page
    assert "--set model=ffnn" in page
