import pytest

from hydrorun.studies import plan, reproduction
from hydrorun.studies.measure import Measurement
from tests.helpers import cli

TOY = """
title: A toy
paper: No one
records:
  brook:
    {file: brook.csv, gauge: The Brook, agency: None, start: 2001-01, end: 2002-08, step: daily, mean: 4.9,
     stand_ins: [{file: beck.csv, river: The Beck}]}
tables: [{number: '1', title: Scores}]
claims: [{text: Wavelets help, these: W, beat: P}]
tolerances: [{models: W, within: 0.02}]
budgets: {full: {seeds: 3}}
"""


@pytest.fixture(scope="session")
def _finished_fits():
    return {}


@pytest.fixture
def shared_fits(monkeypatch, _finished_fits):
    """A study's fit is made once for all the tests that ask for it on the same values, wherever their file is."""
    run = Measurement._run

    def recall(self):
        key = (self.spec.model_dump_json(exclude={"data"}), self.digest, self.drawn)
        if key not in _finished_fits:
            _finished_fits[key] = run(self)
        return _finished_fits[key]

    monkeypatch.setattr(Measurement, "_run", recall)


@pytest.fixture
def toy(tmp_path, monkeypatch):
    """A study of its own, and a way to run it on files in a folder. For speed, it has no figures or network."""
    monkeypatch.setattr(reproduction, "write_figures", lambda results, folder: [])
    monkeypatch.setattr(plan, "_recipe", lambda design, horizons, source: plan._control(design))
    study, data = tmp_path / "toy", tmp_path / "data"
    (study / "published").mkdir(parents=True)
    data.mkdir()
    (study / "study.yaml").write_text(TOY)
    (study / "net.yaml").write_text("data: brook.csv\nlags: 6\nmodel: {type: elm, hidden: 5}\n")
    (study / "models.csv").write_text(
        'model,record,spec,wavelet\nP,brook,net,\nW,brook,net,"{name: db4, level: 2, mode: whole-record}"\n'
    )
    (study / "published" / "table-1.csv").write_text("model,horizon,train NSE,test NSE\nP,1,0.7,0.6\nW,1,,0.98\n")

    def run(*options, **files):
        for name, frame in files.items():
            frame.to_csv(data / f"{name}.csv", index=False)
        result = cli("reproduce", study, "--data-dir", data, "--out", tmp_path / "runs", "--jobs", 1, *options)
        return result, " ".join(f"{result.stdout} {result.stderr}".split())

    run.study, run.data = study, data
    return run
