"""Comparing stored runs, from the command to its output. The folder `comparison` tests each step by itself."""

import io
import json
import re
import shutil
import subprocess

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from markdown_it import MarkdownIt

import hydrorun
from hydrorun.reporting.comparison import figures
from hydrorun.reporting.comparison.compare import compare
from hydrorun.reporting.formats import latex, markdown
from hydrorun.reporting.formats.document import Document, TextTable, one_line
from hydrorun.reporting.verdict import verdict
from hydrorun.store.folder import slug
from hydrorun.store.tables import guarded, unguarded
from tests.helpers import NO_PLOTS, cli, scores
from tests.records import FIXTURES, river
from tests.reporting.comparison.made import FLOW, made_run, saved

AWKWARD = "=_<b>$x^$|[red] 50% #1 \\b{~ Ωą河"
MADE = made_run()


@pytest.fixture(scope="module")
def runs(tmp_path_factory):
    folder = tmp_path_factory.mktemp("compared")
    river(900).to_csv(folder / "river.csv", index=False)
    spec = {"data": folder / "river.csv", "model": "linear", "horizons": [1, 2], **NO_PLOTS}
    designs = {
        "rain": {"lags": {"flow": 2, "rain": 2}},
        "more-rain": {"lags": {"flow": 2, "rain": 3}},
        "flow": {"lags": 1},
        AWKWARD: {"lags": 12, "wavelet": {"name": "db9", "level": 3, "mode": "whole-record"}},
    }
    return {name: hydrorun.fit(spec | keys | {"name": name}, folder / "runs") for name, keys in designs.items()}


@pytest.fixture(scope="module")
def folder(runs):
    return runs["rain"].folder.parent


@pytest.fixture(scope="module")
def blocks(folder):
    return compare([folder]).blocks


def models(table, phases=("test", "live")):
    return table[(table["forecaster"] == "model") & table["phase"].isin(phases)]


def test_the_best_honest_score_is_marked_and_look_ahead_never_is(runs, folder):
    table = hydrorun.report(folder, phases="all")
    first = models(table).query("horizon == 1")
    assert first.loc[first["RMSE"].idxmin(), "look_ahead"]
    assert (table.loc[table["look_ahead"], "best"] == "").all()
    honest = first[~first["look_ahead"]]
    assert honest["best"].str.contains("RMSE").tolist() == (honest["RMSE"] == honest["RMSE"].min()).tolist()
    lines = cli("report", folder).stdout.splitlines()
    assert any("*" in line and "rain" in line for line in lines)
    assert not any("*" in line for line in lines if "look-ahead" in line)
    assert "*" not in cli("report", runs[AWKWARD].folder, "--phases", "test", "--baselines", "none").stdout


def test_a_real_difference_is_told_from_luck(runs, folder):
    rows = models(hydrorun.report(folder, against="rain")).query("horizon == 1").set_index("run")
    assert rows.at["flow", "p_adjusted"] < 0.001 < 0.05 < rows.at["more-rain", "p_adjusted"]
    assert 0 < rows.at["flow", "RMSE_difference_low"] < rows.at["flow", "RMSE_difference"]
    assert ((rows["NSE_low"] < rows["NSE"]) & (rows["NSE"] < rows["NSE_high"])).all()
    assert rows.loc[rows["look_ahead"], "p"].isna().all()
    text = cli("report", folder, "--against", runs["flow"].folder, "--horizons", "1").stdout
    assert re.search(r"t\+1 +rain .*beats", text)
    assert re.search(r"t\+1 +flow .*reference", text)


@pytest.mark.parametrize("name", ["rain", "flow"])
def test_report_and_fit_give_one_verdict(runs, name):
    table = hydrorun.report(runs[name].folder).query("phase == 'test' and horizon == 1").set_index("forecaster")
    word = table.at["persistence", "verdict"]
    said = " ".join(sentence for sentence, _ in verdict(runs[name]))
    assert (word == "loses") == ("The model beats persistence" in said)
    assert (word == "unclear") == ("against persistence is unclear at t+1" in said)


def test_phases_metrics_horizons_and_baselines_are_chosen(folder):
    options = ["--phases", "Train", "--metrics", "mae,pfc", "--horizons", "2", "--baselines", "linear"]
    table = pd.read_csv(io.StringIO(cli("report", folder, *options, "--format", "csv").stdout))
    assert [set(table[name]) for name in ("phase", "horizon", "forecaster")] == [{"train"}, {2}, {"model", "linear"}]
    assert {"MAE", "PFC"} <= set(table)
    assert "NSE" not in table
    text = cli("report", folder, *options).stdout
    assert "linear (flow)" in text
    assert not re.search(r"t\+1|persistence|Gbench", text)


def test_no_number_is_cut_when_the_table_is_too_wide(runs, folder):
    text = cli("report", folder, "--metrics", "all", "--peaks").stdout
    assert max(map(len, text.splitlines())) <= 80
    assert "…" not in text
    assert f"{scores(runs['flow'].metrics, 'PPTS20')[2]:.3f}" in text


@pytest.mark.parametrize(
    ("options", "expected"),
    [
        (["--metrics", "NSEE"], "Did you mean 'NSE'?"),
        (["--phases", "cv"], "test, live and perfect"),
        (["--horizons", "9"], "no run forecasts t+9"),
        (["--horizons", "one"], "whole numbers"),
        (["--against", "rian"], "Did you mean 'rain'?"),
        (["--confidence", "95"], "such as 0.95"),
        (["--output", "all.pptx"], "cannot write .pptx"),
        (["--output", "nowhere/all.md"], "cannot be written"),
    ],
)
def test_bad_options(runs, options, expected):
    result = cli("report", runs["rain"].folder, *options)
    assert (result.exit_code, result.stdout) == (2, "")
    assert expected in result.stderr


def test_a_report_never_overwrites_a_run(runs):
    file = runs["flow"].folder / "metrics.csv"
    before = file.read_bytes()
    assert cli("report", file.parent, "--output", file).exit_code == 2
    assert file.read_bytes() == before


def test_runs_are_scored_again_on_the_samples_they_share(station, tmp_path):
    spec = {"data": station(river().drop(index=550)), "model": "linear", "name": "a", **NO_PLOTS}
    short, long = (hydrorun.fit(spec | {"lags": lags}, tmp_path / "runs") for lags in (1, 9))
    with pytest.warns(UserWarning, match="different samples"):
        rows = models(hydrorun.report(short, long)).set_index("run")
    shared = short.forecasts[short.forecasts["valid"].isin(long.forecasts.query("phase == 'test'")["valid"])]
    assert rows.at["a lags.flow=1", "RMSE"] == pytest.approx(
        np.sqrt(((shared["observed"] - shared["forecast"]) ** 2).mean())
    )
    assert rows["n"].tolist() == [len(shared)] * 2
    with pytest.warns(UserWarning, match="not ranked"):
        own = models(hydrorun.report(short, long, own_samples=True))
    assert own["RMSE"].iloc[0] == scores(short.metrics, "RMSE")[1]
    assert (own["best"] == "").all()


def test_other_data_are_flagged_and_ranked_apart(tmp_path):
    first = saved(MADE, tmp_path / "a")
    other = saved(made_run("other", 2.0, observed=FLOW + 1), tmp_path / "other")
    with pytest.warns(UserWarning, match="differ in their data or test period"):
        table = hydrorun.report(first, other)
    assert table.groupby("run", sort=False)["group"].first().tolist() == [1, 2]
    assert table.dropna(subset="against")[["run", "against"]].to_numpy().tolist() == [["a", "a"], ["other", "other"]]
    copy = {"file": "copy.csv", "copy": "data/copy.csv", "sha256": "1"}
    with pytest.warns(UserWarning, match="differ in their data file"):
        assert set(hydrorun.report(first, saved(made_run("same", data=[copy]), tmp_path / "same"))["group"]) == {1}


def _edit_info(folder, **keys):
    (folder / "run.json").write_text(json.dumps(json.loads((folder / "run.json").read_text("utf-8")) | keys), "utf-8")


@pytest.mark.parametrize(
    "damage",
    [
        lambda run: (run / "metrics.csv").unlink(),
        lambda run: (run / "run.json").unlink(),
        lambda run: (run / "forecasts.csv").write_bytes((run / "forecasts.csv").read_bytes()[:700]),
        lambda run: (run / "series.csv").write_bytes(b"\xff\x00"),
        lambda run: (run / "config.yaml").write_text("["),
        lambda run: _edit_info(run, status="running"),
        lambda run: _edit_info(run, periods={}),
        lambda run: _edit_info(run, rows=7),
        lambda run: _edit_info(run, step="often"),
    ],
)
def test_a_damaged_run_is_skipped_with_a_warning(tmp_path, damage):
    for name in ("a" * 70, "b", "broken"):
        saved(MADE, tmp_path / name)
    damage(tmp_path / "broken")
    with pytest.warns(UserWarning, match="Skipped .*broken"):
        assert hydrorun.report(tmp_path)["run"].unique().tolist() == ["a" * 70, "b"]
    assert [cli("report", path).exit_code for path in (tmp_path, tmp_path / "broken", tmp_path / "no")] == [0, 2, 2]


def test_a_sweep_counts_by_its_best_and_an_unfinished_one_is_skipped(tmp_path):
    for name in ("done", "cut"):
        shutil.copytree(FIXTURES / "sweep-format-1", tmp_path / name)
    info = tmp_path / "cut" / "sweep.json"
    info.write_text(info.read_text("utf-8").replace('"complete"', '"running"'), "utf-8")
    with pytest.warns(UserWarning, match="cut: this run did not finish"):
        table = hydrorun.report(tmp_path)
    assert set(table["folder"]) == {str(run.folder) for run in hydrorun.load_sweep(tmp_path / "done").best.values()}


def test_the_page_is_self_contained_and_keeps_text_as_text(folder, tmp_path):
    few_panels = ["--horizons", "1", "--metrics", "NSE"]
    targets = ["--output", tmp_path / "all.html", "--plots", tmp_path / "figures"]
    assert cli("report", folder, *few_panels, *targets).exit_code == 0
    page = (tmp_path / "all.html").read_text(encoding="utf-8")
    assert page.count('src="data:image/png;base64,') == page.count("src=") == 3
    assert not re.search("<b>|href=|<script", page)
    assert all(text in page for text in ("&lt;b&gt;", '<strong class="best">', "largest floods", "LOOK-AHEAD"))
    names = {f"{name}.{form}" for name in ("skill", "hydrographs", "taylor") for form in ("png", "pdf")}
    assert {path.name for path in (tmp_path / "figures").iterdir()} == names


def test_the_taylor_diagram_puts_a_run_at_its_unbiased_error_from_the_observations(blocks):
    for entry in blocks[0].entries:
        (angle, radius), sample = figures.taylor_point(entry), entry.sample
        distance = np.hypot(radius * np.cos(angle) - 1, radius * np.sin(angle))
        assert distance == pytest.approx((sample.forecast - sample.observed).std() / sample.observed.std())


def test_figures_name_every_run_and_draw_its_forecasts(runs, blocks):
    figure = figures.hydrographs(figures.Lines(blocks))
    assert len(figure.legends[0].texts) == 6
    line = next(line for line in figure.axes[0].lines if line.get_label().endswith(". flow"))
    expected = runs["flow"].forecasts.query("phase == 'test' and horizon == 1")["forecast"]
    np.testing.assert_array_equal(line.get_ydata(), expected)


def test_latex_and_markdown_mark_the_best(folder):
    source = cli("report", folder, "--format", "latex").stdout
    assert all(text in source for text in (r"\toprule", r"\textbf{", r"\textit{look-ahead}", r"\textbackslash{}"))
    assert re.search(r"\| \*\*\d\.\d+\*\* \|", cli("report", folder, "--format", "md").stdout)


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs pdflatex")
def test_latex_compiles_alone_and_inside_a_paper(folder, tmp_path):
    cli("report", folder, "--metrics", "all", "--peaks", "--output", tmp_path / "tables.tex")
    (tmp_path / "paper.tex").write_text(
        r"\documentclass{article}\usepackage[T1]{fontenc}\usepackage{booktabs}"
        r"\begin{document}\input{tables}\typeout{AFTER}\end{document}"
    )
    for name in ("tables", "paper"):
        command = ["pdflatex", "-draftmode", "-halt-on-error", "-interaction=nonstopmode", name]
        result = subprocess.run(command, cwd=tmp_path, capture_output=True, check=False)
        assert result.returncode == 0, result.stdout[-800:]
    assert b"AFTER" in result.stdout


pieces = [*"\\`*_[]<>|&~$#%^{}=+-@!;:'\"().1 \t\nab/", "\x1b", "é", "www.", "http://"]
texts = st.lists(st.sampled_from(pieces), min_size=1).map("".join)


@given(texts)
def test_any_text_stays_text_in_markdown(text):
    source = markdown.render(Document("x", tables=[TextTable("x", ["a", "b"], [[[text, "1"]]], 1, [text])]))
    inline = [
        token.children for token in MarkdownIt().enable(["table", "strikethrough"]).parse(source) if token.children
    ]
    assert {child.type for children in inline for child in children} == {"text"}
    shown = ["".join(child.content for child in children) for children in inline]
    assert shown[4:] == ([one_line(text), "1", one_line(text)] if one_line(text) else ["1"])


@given(texts)
def test_any_text_stays_text_in_latex(text):
    bare = re.sub(
        r"\\text(backslash|asciitilde|asciicircum|less|greater|bar|asciigrave)\{\}|\\[&%$#_{}]|\{[\[\]*]?\}",
        "",
        latex.escape(text),
    )
    assert not set(bare) & set("\\&%$#_{}~^<>|[]\n")


@given(texts)
def test_any_text_stays_text_in_a_spreadsheet_and_is_read_back(text):
    table = pd.DataFrame({"run": [text], "score": [-1.5]})
    cell = guarded(table)["run"][0]
    assert re.fullmatch(r"-?[\d.]+", cell) or not any(part.strip()[:1] in [*"=+-@"] for part in re.split("[;\n]", cell))
    pd.testing.assert_frame_equal(unguarded(guarded(table)), table)


def test_a_station_named_like_a_formula_is_guarded_in_a_sweep(station, tmp_path):
    files = [str(station(name=name)) for name in ("=1+1.csv", "nul.csv")]
    sweep = hydrorun.sweep({"model": "linear", "sweep": {"data.path": files}, **NO_PLOTS}, tmp_path / "runs", jobs=1)
    assert ",=1+1" not in (sweep.folder / "trials.csv").read_text(encoding="utf-8")
    assert sweep.trials["group"].tolist() == list(sweep.best) == ["=1+1", "nul"]
    assert [run.folder.name for run in sweep.best.values()] == ["1-1", "nul-1"]
    assert slug("../../x y") == "x-y"
