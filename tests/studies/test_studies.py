"""Reproducing the published studies. CI runs every one; these tests run a few, and plan the rest."""

import functools
import json
import shutil

import numpy as np
import pandas as pd
import pytest
import pywt

import hydrorun
from hydrorun.features.decompositions import dwt
from hydrorun.search.trial import Result
from hydrorun.studies import claims, records
from hydrorun.studies.files import Files
from hydrorun.studies.manifest import BUDGETS, Claim, matches
from hydrorun.studies.measure import Measurement
from hydrorun.studies.plan import AS_PUBLISHED, CAUSAL, CONTROL, SAME_MEMORY, make_plan
from hydrorun.studies.reproduction import Reproduction
from hydrorun.studies.results import Results
from hydrorun.studies.study import all_studies, find_studies
from tests.helpers import NO_PLOTS, cli, scores
from tests.records import FULDA, river, series

STUDIES = {study.name: study for study in all_studies()}


def test_with_no_argument_the_thirteen_are_listed():
    result = cli("reproduce")
    assert len(STUDIES) == 13
    assert all(name in result.stdout for name in STUDIES)
    assert "needs monthly data" in result.stdout
    assert len(find_studies(["Zakhrouf", "zakhrouf-ch2", "zhou"])) == 7


@pytest.fixture(scope="module")
def stand_ins(tmp_path_factory):
    """A daily and an hourly file, by their steps."""
    paths = {step: tmp_path_factory.mktemp("stand-in") / "river.csv" for step in "Dh"}
    for step, path in paths.items():
        river(8000, step).assign(upstream=lambda frame: frame["flow"] / 2).to_csv(path, index=False)
    return paths


@functools.cache
def read_once(keys, load=records._load):
    return load(json.loads(keys))


@pytest.mark.parametrize("name", STUDIES)
def test_every_budget_of_a_study_can_be_planned_and_tabled(name, stand_ins, tmp_path, monkeypatch):
    monkeypatch.setattr(records, "_load", lambda keys: read_once(json.dumps(keys)))
    study = STUDIES[name]
    path = stand_ins["h" if name == "badrzadeh-ch8" else "D"]
    for budget in BUDGETS[:: 2 if len(study.models) < 100 else 3]:
        plan = make_plan(study, budget, Files(stand_in=path), "cpu")
        assert {job.model for job in plan.jobs if job.protocol == CAUSAL} == {
            job.model for job in plan.jobs if job.measurement.spec.look_ahead
        }
        assert not any(job.measurement.spec.look_ahead for job in plan.jobs if job.protocol != AS_PUBLISHED)
        assert sum(job.protocol == CAUSAL for job in plan.jobs) == sum(job.protocol == SAME_MEMORY for job in plan.jobs)
        assert budget == "quick" or plan.budget.minutes
        document = Reproduction(tmp_path, Results(plan, [Result("ok")] * len(plan.jobs)), None).document
        assert len(document.details) == len(study.manifest.tables) + bool(study.manifest.further_metrics)
        assert all(any("another river" in note for note in table.notes) for table in document.details) != (
            name == "zhou-mackey-glass"
        )
    names = [model.name for model in study.models]
    assert {key[0] for key in study.figures} == set(names) or name.startswith(("badrzadeh", "zhou-three"))
    for patterns in [
        *(each.models for each in study.manifest.budgets.values()),
        *(c.beat for c in study.manifest.claims),
    ]:
        assert all(any(matches(model, [pattern]) for model in names) for pattern in patterns)


def test_published_figures_are_consistent_with_one_another():
    """SNR is √(1 − NSE), which a slip in copying either would break."""
    for name in ("zakhrouf-ch4", "zakhrouf-ch6"):
        figures = STUDIES[name].figures
        for key in (key for key in figures if key[-1] == "SNR"):
            assert figures[key] == pytest.approx(np.sqrt(1 - figures[*key[:-1], "NSE"]), abs=0.002)


def test_zhou_mackey_glass_rebuilds_table_1(tmp_path, monkeypatch):
    monkeypatch.setattr("hydrorun.studies.page.figures._PLOTS", {"formats": ["png"], "dpi": 50})
    result = hydrorun.reproduce("zhou-mackey-glass", out=tmp_path, quick=True, check=True, jobs=1)["zhou-mackey-glass"]
    table = result.document.details[0]
    assert table.headings == ["Period", "Model", "Indicator", "Figures", *(f"t+{h}" for h in range(1, 9))]
    assert len(table.rows) == 3 * 3 * 7 * 3
    assert table.groups[-1][12][2:6] == ["RMSE", "published", "0.0021", "0.0042"]
    assert (result.verdict.faults, result.verdict.with_paper) == ([], 18)
    figures = result.figures.query("model == 'R-ANFIS(GL)' and phase == 'test' and metric == 'RMSE'")
    assert (figures["difference"].dropna() < 0).sum() == 7
    page = result.report.read_text("utf-8")
    assert page.index(result.finding[3]) < page.index("<img") < page.index("<h2>Key") < page.index("<table")
    assert result.finding[3].startswith("As reproduced, “GA beats descent (16 rules)”")
    assert {"scores", "skill", "hydrographs", "scatter", "training"} <= {
        each.stem for each in result.folder.glob("plots/*")
    }


def test_figures_are_those_of_ordinary_runs(toy, tmp_path, no_pages):
    river().to_csv(toy.data / "brook.csv", index=False)
    (result,) = hydrorun.reproduce(str(toy.study), out=tmp_path, data_dir=toy.data, jobs=1).values()
    row = result.figures.query("model == 'W' and phase == 'test'").iloc[0]

    def runs(protocol):
        spec = result.folder / "specs" / f"W-{protocol}.yaml"
        return [hydrorun.fit(spec, tmp_path, overrides={"seed": seed, **NO_PLOTS}).metrics for seed in range(3)]

    whole = runs("as-published")
    refitted = [("causal", runs("causal"), "test"), ("same_memory", runs("same-memory"), "test")]
    for column, tables, phase in (("reproduced", whole, "test"), ("live", whole, "live"), *refitted):
        values = [scores(table, "NSE", phase)[1] for table in tables]
        assert row[[f"{column}_lowest", column, f"{column}_highest"]].tolist() == pytest.approx(sorted(values))
    for baseline in ("persistence", "climatology"):
        assert row[baseline] == pytest.approx(scores(whole[0], "NSE", forecaster=baseline)[1])
    assert row["difference"] == pytest.approx(row["reproduced"] - 0.98)
    claim = Claim(text="x", these="W", beat="P")
    assert [claims.count_outcomes(claim, result.results, source) for source in ("reproduced", "live")] == [
        (1, 0, 0),
        (0, 0, 1),
    ]
    assert claims.count_outcomes(Claim(text="x", these="W", beat="W"), result.results, "causal") == (0, 1, 0)


def test_on_the_papers_record_the_check_holds_figures_to_the_paper(toy, shared_fits):
    result, text = toy("--check", brook=river(), beck=river(seed=1))
    assert result.exit_code == 0
    assert "Diff." in text
    assert "another river" not in text
    (toy.study / "published" / "table-1.csv").write_text("model,horizon,test NSE\nW,1,0.9\n")
    result, text = toy("--check")
    assert result.exit_code == 1
    assert "not within 0.02 of 0.9" in text


def test_a_stand_in_is_declared_in_every_table_and_needs_a_reference(toy, shared_fits, tmp_path):
    result, text = toy("--check", beck=river(seed=1))
    assert (result.exit_code, "no reference results" in text) == (2, True)
    assert toy("--update-reference")[0].exit_code == 0
    result, text = toy("--check")
    assert result.exit_code == 0
    assert "Diff." not in text
    assert text.count("from another river (The Beck)") == 2
    for name in ("tables.md", "tables.tex", "report.html"):
        assert next(tmp_path.glob(f"runs/*/toy/{name}")).read_text("utf-8").count("from another river") == 3
    assert "no reference results" in toy("--check", beck=river(seed=2))[1]


@pytest.mark.parametrize(
    ("frame", "expected"),
    [
        (river(400), "covers 2001-01-01 to 2002-02-04"),
        (river().assign(flow=lambda frame: 35 * frame["flow"]), "has a mean flow of"),
        (river(24, "MS"), "needs daily values"),
    ],
)
def test_a_file_is_not_the_papers_record_by_its_name_alone(toy, frame, expected):
    result, text = toy(brook=frame)
    assert (result.exit_code, expected in text) == (2, True)


@pytest.mark.parametrize(
    ("arguments", "expected"),
    [
        (["honorato"], "sobradinho_monthly.csv (São Francisco"),
        (["badrzadeh-ch8", "--quick"], "needs an hourly record"),
        (["zakhrouf-ch5", "--record", FULDA, "--column", "Q=flow"], "Its name comes first"),
        (["honorata"], "Did you mean 'honorato'?"),
        (["honorato", "--data-dir", "nowhere"], "no such folder"),
        (["zhou", "--budget", "big"], "quick, medium or full"),
        (["zakhrouf-ch2", "--stand-in", FULDA.with_name("usgs_09447000.csv")], "needs the column rain"),
        (["zakhrouf-ch5", "--check"], "no reference results for the full budget"),
        (["zhou", "--check", "--update-reference"], "exclude each other"),
    ],
)
def test_what_is_missing_is_said_before_any_work(tmp_path, arguments, expected):
    result = cli("reproduce", *arguments, "--out", tmp_path)
    assert (result.exit_code, result.stdout) == (2, "")
    assert expected in result.stderr
    assert not list(tmp_path.iterdir())


def test_the_papers_record_is_taken_under_any_name_and_headings(toy, tmp_path):
    def figures(*options):
        shutil.rmtree(tmp_path / "runs", ignore_errors=True)
        assert "another river" not in toy(*options)[1]
        return pd.read_csv(next(tmp_path.glob("runs/*/toy/figures.csv")))

    manifest = toy.study / "study.yaml"
    manifest.write_text(manifest.read_text().replace("{seeds: 3}", "{seeds: 1}"))
    river().to_csv(toy.data / "brook.csv", index=False)
    expected = figures()
    (toy.data / "brook.csv").unlink()
    frame = river().rename(columns={"date": "Jour", "flow": "Amont"}).assign(Aval=1.0)
    frame.to_csv(tmp_path / "export.txt", sep=";", decimal=",", date_format="%d/%m/%Y", index=False)
    pd.testing.assert_frame_equal(figures("--record", tmp_path / "export.txt", "--column", "flow=Amont"), expected)
    river().rename(columns={"flow": "Discharge (m3/s)"}).to_excel(toy.data / "The Brook 2001.xlsx", index=False)
    pd.testing.assert_frame_equal(figures(), expected)


def test_long_work_is_announced_with_its_time(toy, shared_fits):
    manifest = toy.study / "study.yaml"
    manifest.write_text(
        manifest.read_text().replace("{seeds: 3}", "{seeds: 1, minutes: 300}, medium: {seeds: 1, minutes: 9}")
    )
    text = toy(beck=river(seed=1))[1]
    assert "about 5 hours on 1 core" in text
    assert "--budget medium would take about 9 minutes" in text


def test_a_failed_fit_is_reported_and_fails_the_check(toy, shared_fits, monkeypatch):
    toy("--update-reference", beck=river(seed=1))
    measure = Measurement._run
    monkeypatch.setattr(Measurement, "_run", lambda self: 1 / 0 if self.spec.seed == 2 else measure(self))
    result, text = toy()
    assert (result.exit_code, "4 fits of P, W, W (causal) and W (same-memory) failed" in text) == (0, True)
    assert toy("--check")[0].exit_code == 1


def test_an_interrupted_reproduction_keeps_its_fits(toy, shared_fits, monkeypatch, tmp_path):
    whole, calls, measure = toy(beck=river(seed=1))[0], [], Measurement._run
    shutil.rmtree(tmp_path / "runs")

    def counted(self):
        calls.append(self)
        if len(calls) == 5:
            raise KeyboardInterrupt
        return measure(self)

    monkeypatch.setattr(Measurement, "_run", counted)
    assert toy()[0].exit_code == 130
    (folder,) = (tmp_path / "runs").iterdir()
    assert toy("--resume", folder)[0].stdout.splitlines()[:-2] == whole.stdout.splitlines()[:-2]
    assert len(calls) == 1 + len({call.key for call in calls})
    assert not pd.read_csv(folder / "toy" / "seeds.csv")["model"].str.startswith(CONTROL).any()


@pytest.mark.filterwarnings("ignore:Level value")
def test_a_deep_decomposition_is_that_of_pywavelets(station, tmp_path):
    values = np.random.default_rng(0).gamma(2, size=300)
    coefficients = pywt.wavedec(values, "db10", "symmetric", level=8)
    expected = pywt.waverec([coefficients[0], *map(np.zeros_like, coefficients[1:])], "db10")[:300]
    np.testing.assert_allclose(dwt.whole_record(values, "db10", ["A8"])["A8"], expected, atol=1e-10)
    cut = dwt.whole_record(values[:251], "db10", ["A8"])["A8"][-2]
    assert dwt.live(values, np.array([250]), "db10", [("A8", 1)])[0, 0] == pytest.approx(cut)
    spec = {"data": station(series(values)), "model": "linear", "lags": 1, **NO_PLOTS}
    wavelet = {"name": "db10", "level": 8, "mode": "whole-record"}
    with pytest.raises(hydrorun.InputError, match="deep: true allows it"):
        hydrorun.fit(spec | {"wavelet": wavelet}, tmp_path)
    assert hydrorun.fit(spec | {"wavelet": wavelet | {"deep": True}}, tmp_path).info["inputs"] == 9


def test_a_flood_season_keeps_other_months_out(station, tmp_path):
    spec = {"data": {"path": station(river(1500)), "months": "6-9"}, "model": "linear", "lags": 3, **NO_PLOTS}
    forecasts = hydrorun.fit(spec, tmp_path).forecasts
    assert set(forecasts["valid"].dt.month) == {6, 7, 8, 9}
    assert forecasts["valid"].dt.strftime("%m-%d").min() == "06-04"
