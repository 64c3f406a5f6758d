"""A sweep's summary and its report.html."""

import re

import pytest

from hydrorun.reporting.design import design
from hydrorun.reporting.drawing.saving import WHOLE_RECORD
from hydrorun.reporting.formats.document import Picture, Unsure
from hydrorun.reporting.sweep import page
from hydrorun.reporting.verdict import SCOPE
from hydrorun.reporting.wording import LOOK_AHEAD
from tests.reporting.comparison.made import FLOW, made_run
from tests.reporting.sweep.made import made_sweep

SEEDS = {"seed": [0, 1]}
RECORD = "river.csv: daily flow (m³/s)"
BEATS = ("The best model beats persistence, climatology and the linear baseline at t+1.", False)


def test_the_design_gives_what_was_varied_and_the_best_trial():
    best = made_run(spec={"ssa": {"window": 8}})
    lines = page.sweep_design(made_sweep({"model.type": ["linear"], "lags.flow": [1, 2], **SEEDS}, best=best))
    assert list(lines.items()) == [
        ("Record", RECORD),
        ("Trials", "4 trials, over lags.flow and seed"),
        ("Best inputs", "flow 2 lags"),
        ("Best SSA", design(best)["SSA"]),
        ("Best model", "linear on 2 inputs"),
        ("Train", "2001-01-01 to 2001-02-28"),
        ("Test", "2001-03-01 to 2001-03-24"),
    ]
    assert page.sweep_design(made_sweep({"seed": [0]}))["Trials"] == "1 trial"


def test_the_design_of_several_groups_names_their_models_and_at_most_six_records():
    sweep = made_sweep(SEEDS, group=["up", "down"])
    sweep.best["down"] = made_run(spec={"model": {"type": "elm", "hidden": 4, "skip": False}})
    assert page.sweep_design(sweep) == {"Record": RECORD, "Trials": "2 trials, over seed", "Models": "linear and elm"}
    for name in "abcdef":
        sweep.best[name] = made_run(data=[{"file": name, "copy": name, "sha256": ""}])
    assert page.sweep_design(sweep)["Record"].endswith("d: daily flow (m³/s) and 2 more")


def test_the_verdict_is_the_best_models_and_keeps_its_emphasis():
    assert page.best_verdict(made_sweep(SEEDS)) == [BEATS]
    text, is_bad = page.best_verdict(made_sweep(SEEDS, best=made_run(error=4.0, observed=FLOW[:4])))[0]
    assert text.startswith("The best model against persistence has no verdict at t+1")
    assert (type(text), is_bad) == (Unsure, True)


def test_a_summary_has_the_ten_best_trials_the_notes_and_the_failures():
    sweep = made_sweep({"seed": range(11)}, reason=[None] * 10 + ["Late."], info={"notes": ["Noted."]})
    document = page.summary(sweep)
    assert (document.title, document.facts["Record"], document.findings) == ("swept", RECORD, [BEATS, (SCOPE, False)])
    assert ([len(table.rows) for table in document.tables], document.notes) == ([10], ["Noted.", "Trial 11: Late."])


def test_several_groups_have_a_table_of_their_best_and_no_verdict():
    document = page.summary(made_sweep(SEEDS, group=["up", "down"]))
    assert [table.title[:8] for table in document.tables] == ["The best", "up: 1 tr", "down: 1 "]
    assert document.findings == []


def test_any_look_ahead_is_warned_of_first_and_on_every_map():
    sweep = made_sweep(SEEDS, look_ahead=[False, True])
    assert page.summary(sweep).findings == [(LOOK_AHEAD, True), BEATS, (SCOPE, False)]
    assert page.heat_maps(sweep)[""].mark == WHOLE_RECORD
    assert page.heat_maps(made_sweep(SEEDS))[""].mark == ""


@pytest.fixture
def saved_maps(monkeypatch):
    """The paths and groups of the maps that are saved. None is drawn, and the group "flat" has none."""
    calls = []

    def save(folder, name, drawing, plots):
        sweep, group = drawing.draw.args
        assert plots == sweep.facts.plots
        calls.append((folder / name, group))
        return None if group == "flat" else Picture(name, drawing.caption, b"", 1.0)

    monkeypatch.setattr(page, "save_figure", save)
    return calls


def published(sweep):
    page.publish_sweep(sweep)
    return (sweep.folder / "report.html").read_text("utf-8")


def test_the_page_has_the_map_the_ranking_and_the_grids_of_three_horizons(tmp_path, saved_maps):
    text = published(made_sweep(SEEDS, best=made_run(horizons=(1, 2, 3, 4)), folder=tmp_path))
    assert saved_maps == [(tmp_path / "plots" / "heatmap", "")]
    assert "which comes from before the test period. The best is in bold." in text
    assert "2 trials, ranked by validation RMSE" in text
    assert set(re.findall(r"Test scores by seed, (\d) days? ahead", text)) == {"1", "2", "4"}


def test_the_first_24_groups_get_a_map_named_after_them(tmp_path, saved_maps):
    groups = ["Upper Rhine", "flat", *map(str, range(23))]
    sweep = made_sweep({"seed": range(25)}, group=groups, folder=tmp_path, info={"best": {"flat": "best"}})
    assert published(sweep).count("data:image/png") == 23
    assert [group for _, group in saved_maps] == groups[:24]
    assert [path.name for path, _ in saved_maps[:2]] == ["heatmap-1-Upper-Rhine", "heatmap-2-flat"]


def test_two_groups_are_enough_to_number_the_maps(tmp_path, saved_maps):
    published(made_sweep(SEEDS, group=["up", "down"], folder=tmp_path))
    assert [path.name for path, _ in saved_maps] == ["heatmap-1-up", "heatmap-2-down"]


@pytest.mark.parametrize(("count", "has_grids"), [(500, True), (501, False)])
def test_a_large_sweep_lists_200_trials_and_has_grids_up_to_500(tmp_path, saved_maps, count, has_grids):
    text = published(made_sweep({"seed": range(count)}, folder=tmp_path))
    assert f"The best 200 of {count} trials" in text
    assert ("Test scores by seed" in text) == has_grids
