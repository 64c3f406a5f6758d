"""A sweep's grids, and tables for LaTeX, Word and Excel."""

import io
import re
import shutil

import docx
import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import hydrorun
from hydrorun.reporting.formats import excel, word
from hydrorun.reporting.formats.document import Best, Document, TextTable, emphasis, one_line
from hydrorun.reporting.sweep.grids import GridChoices, grid_tables
from tests.helpers import NO_PLOTS, cli, scores
from tests.records import FIXTURES, river

SPEC = {"data": river(), "model": "linear", "lags": {"flow": 1, "rain": 1}, "horizons": [1, 3], **NO_PLOTS}


@pytest.fixture(scope="module")
def sweep(tmp_path_factory):
    axes = {"wavelets": ["none", "haar"], "levels": [1, 2], "lags": [1, 3]}
    return hydrorun.sweep(SPEC, tmp_path_factory.mktemp("swept"), jobs=1, **axes)


def test_a_cell_is_that_trials_own_score_and_the_bold_one_was_chosen_before_the_test(sweep, tmp_path):
    one_day, three_days = grid_tables(sweep, GridChoices(["RMSE"]))
    assert three_days.headings == ["Metric", "Wavelet", "Level", "1 lag", "3 lags"]
    assert [row[1:3] for row in three_days.rows] == [["none", ""], ["haar", "1"], ["haar", "2"]]
    alone = hydrorun.fit(SPEC | {"wavelet": {"name": "haar", "level": 2}}, tmp_path)
    for table, horizon in ((one_day, 1), (three_days, 3)):
        assert float(table.rows[2][3]) == pytest.approx(scores(alone.metrics, "RMSE")[horizon], rel=1e-3)
        (bold,) = [cell for row in table.rows for cell in row if isinstance(cell, Best)]
        assert float(bold) == pytest.approx(scores(sweep.best[""].metrics, "RMSE")[horizon], rel=1e-3)


def test_levels_can_go_across(sweep):
    assert re.search(r"Wavelet +Flow lags +Level 1 +Level 2", cli("report", sweep.folder, "--across", "level").stdout)
    refused = cli("report", sweep.folder, "--across", "hidden")
    assert refused.exit_code == 2
    assert "wavelet.level" in refused.stderr


def test_a_score_with_look_ahead_stands_marked_beside_its_live_one_and_is_never_bold(tmp_path):
    spec = SPEC | {"horizons": [1], "wavelet": {"name": "haar", "mode": "whole-record"}}
    sweep = hydrorun.sweep(spec, tmp_path, wavelets=["haar", "db2"], lags=[2, 3], jobs=1)
    (table,) = grid_tables(sweep, GridChoices(["NSE"]))
    assert [row[2] for row in table.rows] == ["look-ahead", "live"] * 2
    assert not any(isinstance(cell, Best) for row in table.rows if emphasis(row) == "leaky" for cell in row)
    assert "LOOK-AHEAD" in table.notes[-1]
    assert table.notes[0] == "Model: linear. Every trial also reads rain 1 lag. The wavelets are of level 2."


@pytest.mark.parametrize("number", [1, 2])
def test_a_stored_sweep_of_any_format_gives_a_grid(number):
    sweep = hydrorun.load_sweep(FIXTURES / f"sweep-format-{number}")
    table, best = next(grid_tables(sweep, GridChoices(["NSE"]))), sweep.best[""]
    (bold,) = [cell for row in table.rows for cell in row if isinstance(cell, Best)]
    assert float(bold) == pytest.approx(scores(best.metrics, "NSE")[1], abs=1e-3)


def test_a_paper_gets_labels_and_no_messages(sweep, tmp_path):
    shutil.copytree(sweep.folder, tmp_path / "runs" / "whole")
    (tmp_path / "runs" / "broken").mkdir()
    (tmp_path / "runs" / "broken" / "run.json").touch()
    result = cli("report", tmp_path / "runs", "--output", tmp_path / "my tables.tex")
    source = (tmp_path / "my tables.tex").read_text(encoding="utf-8")
    assert "Skipped" in result.stderr
    assert not re.search("Skipped|broken|whole|--[a-z]|\\?", source)
    labels = re.findall(r"\\label\{(.+)\}", source)
    assert labels[:2] == ["tab:my-tables:grid-test-1", "tab:my-tables:grid-test-3"]
    assert len(set(labels)) == source.count(r"\caption")


def test_word_and_excel_have_the_same_grid(sweep, tmp_path):
    expected = next(grid_tables(sweep, GridChoices()))
    for ending in ("docx", "xlsx"):
        hydrorun.report(sweep, output=tmp_path / f"tables.{ending}", horizons=1)
    file = docx.Document(tmp_path / "tables.docx")
    assert [[cell.text for cell in row.cells] for row in file.tables[0].rows] == [expected.headings, *expected.rows]
    assert len(file.inline_shapes) == 3
    book = openpyxl.load_workbook(tmp_path / "tables.xlsx")
    assert [cell.value for cell in book["grid-test-1"][4]][3:] == [float(cell) for cell in expected.rows[0][3:]]
    assert book["all-trials"].max_row == 1 + len(sweep.scores)
    assert "Add --output" in cli("report", sweep.folder, "--format", "docx").stderr


@settings(max_examples=8)
@given(st.lists(st.sampled_from([*"=+-@<>&\"'1{}\x00\x1b\uffff河", "SUM(A1)", "#N/A"]), max_size=5).map("".join))
def test_any_text_stays_text_in_word_and_excel(middle):
    text = f"={middle}1"
    document = Document(text, tables=[TextTable(text, [text, "b"], [[[text, "-1.50"]]], 1, [text])])
    assert docx.Document(io.BytesIO(word.render(document))).tables[0].cell(1, 0).text == one_line(text)
    sheet = openpyxl.load_workbook(io.BytesIO(excel.render(document, {}))).active
    cells = [cell for row in sheet.iter_rows() for cell in row if cell.value is not None]
    assert [(cell.value, cell.data_type) for cell in cells if cell.column == 1] == [(one_line(text), "s")] * 4
    assert (sheet["B4"].value, sheet["B4"].number_format) == (-1.5, "0.00")
