"""A run's page, the list of its figures, and the publishing of both."""

import re
import shutil

import pytest
from matplotlib.figure import Figure

from hydrorun.reporting import wording
from hydrorun.reporting.design import design
from hydrorun.reporting.drawing.saving import WHOLE_RECORD
from hydrorun.reporting.formats.document import Picture
from hydrorun.reporting.run import figures
from hydrorun.reporting.run.page import render_page, summary
from hydrorun.reporting.run.publish import publish
from hydrorun.reporting.verdict import SCOPE, verdict, with_scope
from hydrorun.store.run import open_run
from tests.records import FIXTURES
from tests.reporting.run.made import made_run, made_spec

OPERATION, WHOLE = FIXTURES / "format-2" / "operation", FIXTURES / "format-1" / "whole-record"


def with_notes(folder):
    """A stored run with one note of its own, and one on its scores."""
    run = open_run(folder)
    run.facts.notes = ["A gap was filled."]
    run.metrics["notes"] = "NSE is undefined"
    return run


def test_a_page_without_pictures_has_the_notes_and_the_tables_but_no_hydrograph():
    page = render_page(with_notes(OPERATION), [])
    assert re.findall("<caption>(.*?)<", page) == [
        "Test period, 2001-06-18 to 2001-08-28",
        "Observations inside the intervals (test)",
        "Chances of passing the thresholds (test)",
        "The model in every phase",
        "Largest floods of the test period",
        "Highest tested value of each year",
    ]
    assert re.findall("<li>(.*?)<", page) == ["A gap was filled.", "NSE is undefined."]
    assert SCOPE in page
    assert "<canvas" not in page
    assert wording.LOOK_AHEAD not in page


def test_a_page_warns_of_look_ahead_and_sets_six_structures_side_by_side():
    run = open_run(WHOLE)
    vars(run)["specs"] = [made_spec(horizons=[horizon]) for horizon in range(1, 8)]
    page = render_page(run, [Picture("skill", "A caption", b"", 7.2)])
    structures = re.findall("Chosen structure.*?</thead>", page, re.DOTALL)
    assert [each.count("t+") for each in structures] == [6, 1]
    assert page.index(wording.LOOK_AHEAD) < page.index("<canvas") < page.index("A caption")


def test_a_notebook_shows_the_design_the_verdict_and_the_main_tables():
    run = with_notes(OPERATION)
    shown = summary(run)
    assert (shown.title, shown.facts, shown.findings) == ("operation", design(run), with_scope(verdict(run)))
    assert [text.title.split()[0] for text in shown.tables] == ["Test", "Observations", "Chances"]
    assert shown.notes == ["A gap was filled.", "NSE is undefined.", f"The whole report: {OPERATION / 'report.html'}"]


def test_a_notebook_warns_of_look_ahead_first():
    run = open_run(WHOLE)
    shown = summary(run)
    assert shown.findings == [(wording.LOOK_AHEAD, True), *with_scope(verdict(run))]
    assert len(shown.tables) == 1


@pytest.mark.parametrize(("look_ahead", "mark"), [(False, ""), (True, WHOLE_RECORD)])
def test_a_drawing_has_its_caption_and_any_mark_of_look_ahead(look_ahead, mark):
    (drawing,) = figures.drawings(made_run(look_ahead=look_ahead), ["floods"]).values()
    assert (drawing.caption, drawing.mark) == ("The largest floods of the test period.", mark)


def test_publishing_hands_the_slow_figures_aside_and_puts_all_in_order(tmp_path, monkeypatch):
    run = open_run(shutil.copytree(OPERATION, tmp_path / "run"))
    run.config["plots"] = {"formats": ["png"], "dpi": 10}
    (run.folder / "peaks.csv").unlink()
    for name in figures.FIGURES:
        monkeypatch.setitem(figures.FIGURES, name, figures.RunFigure(lambda _: Figure(), name))
    aside = []

    def begin(work):
        aside.extend(work())
        return lambda: aside

    publish(run, begin)
    assert [picture.name for picture in aside] == ["hydrograph", "floods", "flow-duration"]
    assert re.findall("<figcaption>(.*?)<", run.report.read_text(encoding="utf-8"))[-12:] == list(figures.FIGURES)
    assert {path.stem for path in (run.folder / "plots").iterdir()} == set(figures.FIGURES)
    assert (run.folder / "peaks.csv").read_text().splitlines()[1].startswith("flood,2001-07-29,test,1,3.9162,")
