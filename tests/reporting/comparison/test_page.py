"""What each format of a comparison holds."""

import io
from pathlib import Path

import openpyxl
import pytest

from hydrorun.core.errors import InputError
from hydrorun.reporting.comparison import page
from hydrorun.reporting.drawing import saving
from hydrorun.reporting.formats.document import Picture
from tests.reporting.comparison.made import compared, made_run
from tests.reporting.sweep.made import made_sweep

PLAIN = compared(made_run(phases={"train": 1.0}), phases="train,test", warnings=["Skipped one."])
SWEEPS = [
    made_sweep({"lags.flow": [1, 2]}, best=made_run(name, folder=f"runs/{name}-sweep/best"), folder=f"{name}-sweep")
    for name in ("up", "down")
]
SWEPT = compared(made_run(), sweeps=SWEEPS[:1])
MODEL = "linear on 2 inputs; flow 2 lags"


def names(tables):
    return [table.name for table in tables]


def message_of(function, *arguments):
    with pytest.raises(InputError) as refusal:
        function(*arguments)
    return str(refusal.value)


@pytest.mark.parametrize(
    ("form", "output", "expected"),
    [
        (None, None, "table"),
        (None, "all", "table"),
        (None, "all.txt", "table"),
        (None, "all.TEX", "latex"),
        (None, "all.htm", "html"),
        *((None, f"all.{each}", each) for each in ("md", "csv", "html", "docx", "xlsx")),
        ("md", None, "md"),
        ("docx", "all.pptx", "docx"),
    ],
)
def test_the_format_is_the_one_given_or_else_that_of_the_ending(form, output, expected):
    assert page.format_of(form, output and Path(output)) == expected


def test_a_format_that_cannot_be_written_is_refused():
    assert message_of(page.format_of, "pdf", None) == (
        "pdf: not a format. Choose table, latex, html, md, csv, docx or xlsx."
    )
    assert message_of(page.format_of, None, Path("a.pdf")) == (
        "a.pdf: hydrorun cannot write .pdf files. End the name in .txt, .tex, .htm, .md, .csv, .html, .docx or .xlsx."
    )
    assert message_of(page.format_of, "xlsx", None) == "--format xlsx cannot be printed. Add --output tables.xlsx."


@pytest.mark.parametrize("mark", ["run.json", "sweep.json", "plots/run.json"])
def test_only_a_file_that_a_stored_run_has_is_protected(tmp_path, mark):
    file = tmp_path / "plots" / "skill.png"
    file.parent.mkdir()
    file.touch()
    page.check_target("--plots", file, file.parent)
    (tmp_path / mark).touch()
    page.check_target("--plots", file.with_name("new.png"), file.parent)
    page.check_target("--plots", None, None)
    assert message_of(page.check_target, "--plots", file, file.parent) == (
        f"{file}: belongs to a stored run, and would be overwritten. Choose another --plots."
    )


@pytest.mark.parametrize("content", ["m³", b"m\xc2\xb3"])
def test_text_is_written_as_utf_8_and_bytes_as_they_are(tmp_path, content):
    page.write(content, tmp_path / "out")
    assert (tmp_path / "out").read_bytes() == b"m\xc2\xb3"


def test_a_terminal_has_the_peaks_among_its_tables_and_marks_the_best_with_a_star():
    document = page.document(PLAIN, "table", peaks=True)
    assert names(document.tables) == ["scores-train", "scores-test", "significance", "peaks-flood", "peaks-annual"]
    assert (document.title, document.facts, document.details, document.messages) == ("Comparison of 1 run", {}, [], [])
    assert document.tables[0].notes == ["The best of each horizon is marked *."]


def test_a_file_has_the_peaks_as_details_and_the_warnings():
    document = page.document(PLAIN, "md", peaks=True)
    assert (names(document.details), document.messages) == (["peaks-flood", "peaks-annual"], ["Skipped one."])
    assert document.tables[0].notes == ["The best of each horizon is in bold."]
    assert page.document(PLAIN, "md", peaks=False).details == []


def test_html_describes_every_run_and_other_formats_only_the_best_of_a_sweep():
    best = {"up": f"the best of a sweep; {MODEL}; in up-sweep"}
    assert page.document(SWEPT, "html", False).facts == {"a": f"{MODEL}; in a-folder"} | best
    assert page.document(SWEPT, "table", False).facts == best
    of_a_group = compared(made_run(folder="swept/best/up"))
    assert page.document(of_a_group, "md", False).facts == {"a": f"the best of a sweep; {MODEL}; in up"}


@pytest.mark.parametrize("form", ["latex", "docx", "xlsx"])
def test_a_paper_has_the_description_under_the_scores_and_names_no_folder(form):
    document = page.document(SWEPT, form, False)
    _, scores, significance = document.tables
    assert document.facts == {}
    assert scores.notes == [f"up is the best of a sweep; {MODEL}.", "The best of each horizon is in bold."]
    assert len(significance.notes) == 1


def test_grids_come_first_and_name_their_sweep_if_there_are_several_but_not_in_a_paper():
    def starts(comparison, form):
        return [table.title.partition(" by ")[0] for table in page.document(comparison, form, False).tables[:-2]]

    both = compared(sweeps=SWEEPS)
    assert starts(both, "md") == ["up-sweep. Test scores", "down-sweep. Test scores"]
    assert starts(both, "latex") == ["Test scores"] * 2
    assert starts(SWEPT, "md") == ["Test scores"]


def test_grids_follow_the_choices_and_the_format():
    best = made_run(horizons=(1, 2), phases={"train": 1.0})
    sweep = made_sweep({"seed": [0, 1], "lags.flow": [1, 2]}, best=best)
    comparison = compared(sweeps=[sweep], phases="live,train,test", horizons=2, metrics="NSE", across="seed")
    test, train, *_ = page.document(comparison, "table", False).tables
    assert (test.name, train.name) == ("grid-test-2", "grid-train-2")
    assert (test.headings[2:], {row[0] for row in test.rows}) == (["Seed 0", "Seed 1"], {"NSE"})
    assert test.notes[1].startswith("A star marks")
    usual = page.document(SWEPT, "md", False).tables[0]
    assert (usual.headings[1:], usual.notes[1][:10]) == (["RMSE", "NSE"], "Bold marks")


@pytest.fixture
def saved_figures(monkeypatch):
    """The calls to save figures. Each gives one picture, and draws nothing."""
    calls = []

    def save(folder, drawings, plots):
        calls.append((folder, list(drawings), plots))
        return [Picture("skill", "A caption", b"", 1.0)]

    monkeypatch.setattr(saving, "save_figures", save)
    return calls


@pytest.mark.parametrize(
    ("form", "text"), [("csv", "run,folder,forecaster,"), ("md", "# Comparison of 1 run"), ("latex", "tab:mine:scores")]
)
def test_a_format_of_text_has_no_figures_or_peaks_unless_they_are_asked_for(saved_figures, form, text):
    content = page.render(PLAIN, form, False, None, "mine")
    assert text in content
    assert ("largest floods" in content, saved_figures) == (False, [])


def test_html_always_has_its_figures_and_peaks(saved_figures):
    content = page.render(PLAIN, "html", False, None)
    assert all(text in content for text in ("largest floods", "A caption"))
    assert saved_figures == [(None, ["skill", "hydrographs", "taylor"], {"formats": ["png"], "dpi": 200})]


def test_figures_that_are_asked_for_are_also_written_as_pdf(saved_figures):
    document = page.render(PLAIN, "table", True, Path("figures"))
    assert names(document.tables)[-1] == "peaks-annual"
    assert saved_figures == [
        (Path("figures"), ["skill", "hydrographs", "taylor"], {"formats": ["png", "pdf"], "dpi": 200})
    ]


def test_a_workbook_has_a_sheet_of_trials_only_for_sweeps_that_kept_their_scores():
    def book(sweep):
        content = page.render(compared(sweeps=[sweep], baselines="none"), "xlsx", False, None)
        return openpyxl.load_workbook(io.BytesIO(content), read_only=True)

    assert [row[-1] for row in book(SWEEPS[0])["all-trials"].values] == ["sweep", *["up-sweep"] * 4]
    assert book(made_sweep({"seed": [0]}, means_only=True)).sheetnames == ["scores-test", "significance", "all-runs"]
