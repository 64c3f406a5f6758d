"""The figures in docs/studies.md and the README are those of the stored results."""

import csv
import functools
import re
import statistics

import pytest

from hydrorun.studies.bundled import STUDIES
from hydrorun.studies.study import Study
from tests.records import ROOT
from tests.studies.stored import Stored

PAGE = (ROOT / "docs" / "studies.md").read_text(encoding="utf-8").replace("−", "-")
HONEST = ("live", "causal", "same_memory")


@functools.cache
def stored(name):
    return Stored(Study.load(STUDIES / name))


def table(heading):
    """The rows of cells of the page's table whose line of headings starts so."""
    lines = PAGE[PAGE.index(heading) :].partition("\n\n")[0].splitlines()
    return [[cell.strip(" `") for cell in line.strip("|").split("|")] for line in lines[2:]]


def printed_like(cells, values):
    """The values with as many decimals as the cells have."""
    return [f"{value:z.{len(cell.partition('.')[2])}f}" for cell, value in zip(cells, values, strict=True)]


def says(words, text=PAGE):
    return words in " ".join(text.split())


def results_file(name):
    with (ROOT / "docs" / "results" / name).open(encoding="utf-8") as file:
        return {row.pop("model"): {key: float(cell) for key, cell in row.items()} for row in csv.DictReader(file)}


def test_honoratos_table_3():
    study = stored("honorato")
    for horizon, *cells in table("| Months ahead"):
        wavelet = [(f"Wavelet-ANN{horizon}", source) for source in ("published", "reproduced", *HONEST)]
        others = ("published", "reproduced", "persistence", "climatology", "recipe")
        columns = wavelet + [(f"ANN{horizon}", source) for source in others]
        assert cells == printed_like(cells, [study.score(model, int(horizon), source) for model, source in columns])


def test_honoratos_table_5():
    study = stored("honorato")
    seeds, experiments = results_file("honorato-seeds.csv"), results_file("honorato-experiments.csv")
    misses = within_range = 0
    for model, *cells in table("| Input | Published"):
        published, median = study.score(model, 3, "published"), study.score(model, 3)
        scores, rebuilt = seeds[model].values(), experiments[model]
        assert statistics.median(scores) == pytest.approx(median, abs=1e-4)
        values = [published, median, min(scores), max(scores), rebuilt["median"], rebuilt["stopped early"]]
        assert cells == printed_like(cells, values)
        misses += abs(median - published) > 0.1
        within_range += min(scores) <= published <= max(scores)
    assert says(f"{misses} of the 10 medians miss by over 0.1")
    assert says(f"{within_range} of the 10 published scores lie within")

    medians = {model: [] for model in seeds}
    for model, scores in seeds.items():
        for seed, score in scores.items():
            medians[model].append(abs(score - statistics.median(scores[key] for key in scores if key != seed)) > 0.1)
    counts = [sum(each) for each in zip(*medians.values(), strict=True)]
    assert says(f"misses the median of the others by over 0.1 in {min(counts)} to {max(counts)} rows")


@pytest.mark.parametrize(
    ("heading", "rows"),
    [
        (
            "| Chapter and model",
            [
                ("zakhrouf-ch2", "WFFNN", "FFNN", 1),
                ("zakhrouf-ch3", "WANFIS", "ANFIS", 1),
                ("zakhrouf-ch3", "WFFNN", "FFNN", 1),
                ("zakhrouf-ch5", "WFFNN", "FFNN", 1),
                ("zakhrouf-ch5", "WFFNN", "FFNN", 3),
                ("zakhrouf-ch6", "WFFNN MISMO", "FFNN MISMO", 4),
            ],
        ),
        (
            "| Chapter and record",
            [
                ("badrzadeh-ch5", "Dingo WNN[789]|Dingo WNN1?", "Dingo ANN2", 1),
                ("badrzadeh-ch5", "Northam WNN[789]|Northam WNN1?", "Northam ANN2", 1),
                ("badrzadeh-ch6", "WNN-D*", "BPNN-D*", 1),
                ("badrzadeh-ch6", "WNN-W*", "BPNN-W*", 1),
                ("badrzadeh-ch6", "WNN-M*", "BPNN-M*", 1),
                ("badrzadeh-ch7", "WNN*", "ANN*", 5),
                ("badrzadeh-ch8", "WNN1S*", "ANN1S*", 24),
                ("badrzadeh-ch8", "WNN2S*", "ANN2S*", 24),
            ],
        ),
    ],
    ids=["zakhrouf", "badrzadeh"],
)
def test_the_scores_of_a_thesis(heading, rows):
    printed = [row[2:] for row in table(heading)]
    expected = []
    for cells, (name, wavelet, plain, horizon) in zip(printed, rows, strict=True):
        columns = [(wavelet, source) for source in ("reproduced", *HONEST)]
        columns += [(plain, source) for source in ("reproduced", "persistence", "recipe")]
        expected.append(printed_like(cells, [stored(name).score(each, horizon, source) for each, source in columns]))
    assert printed == expected


def test_the_errors_on_mackey_glass():
    for rules, trainer, *cells in table("| Rules |"):
        model = ("R-ANFIS(GL)" if trainer == "the GA" else "R-ANFIS(SL)") + (" 2 rules" if rules == "2" else "")
        assert cells == printed_like(cells, [stored("zhou-mackey-glass").score(model, h) for h in range(1, 8)])


CLAIMS = {
    "recurrence helps, 16 rules": "Recurrence helps (16",
    "recurrence helps, 2 rules": "Recurrence helps (2",
    "the GA beats descent, 16 rules": "GA beats descent (16",
    "the GA beats descent, 2 rules": "GA beats descent (2",
    "the GA beats descent": "GA beats descent",
}
"""How a claim starts in its study.yaml, where the page words it otherwise."""


@pytest.mark.parametrize("heading", ["| Published | Reproduced | Live | Causal |", "| Published | Reproduced |\n"])
def test_no_conclusion_holds_or_fails_more_often_than_the_medians_allow(heading):
    """The spread over seeds is not stored. It can only make a comparison too close to call."""
    for name, _, budget, claim, *cells in table(f"| Study | Ran on | Budget | Conclusion {heading}"):
        if name:
            study = stored(name)
            assert budget == study.budget
        for source, cell in zip(("published", "reproduced", *HONEST), cells, strict=False):
            holds, close, fails = map(int, cell.split("/")) if "/" in cell else (0, 0, 0)
            by_medians = study.outcomes(CLAIMS.get(claim, claim), source)
            assert holds + close + fails == sum(by_medians), (name, claim, source)
            assert holds <= by_medians.holds, (name, claim, source)
            assert fails <= by_medians.fails, (name, claim, source)
            assert source != "published" or close == by_medians.too_close


def test_the_totals_for_wavelets_are_those_of_the_table():
    rows = [row[5:] for row in table("| Study | Ran on") if row[3] == "wavelets help"]
    total = sum(int(count) for row in rows for count in row[0].split("/"))
    reproduced, live, causal, same = (sum(int(cell.split("/")[0]) for cell in each) for each in zip(*rows, strict=True))
    assert says(f"Of the {total} comparisons on wavelets, the conclusion holds in {reproduced} by the papers' protocol")
    assert says(f"in {live} when the same models run live. Fitted causally it holds in {causal},")
    assert says(f"in only {same} once")


SENTENCES = {
    "zakhrouf-ch2": {"ANFIS ({:.2f}) does not": ["ANFIS"]},
    "zakhrouf-ch4": {
        "score {:.2f}, {:.2f}, {:.2f} and {:.2f};": ["Sidi* FFNN", "Sidi* Elman", "Sidi* LSTM", "Sidi* GRU"],
        "Severn {:.2f}, {:.2f}, {:.2f} and {:.2f}.": ["Pont* FFNN", "Pont* Elman", "Pont* LSTM", "Pont* GRU"],
    },
    "ajichai": {
        "from {:.2f} (BP) and {:.2f} (ELM) to between {:.2f} and {:.2f}": [
            "ANN-BP",
            "ANN-ELM",
            "SANN-ELM-GA",
            "WANN-BP",
        ],
        "persistence ({:.2f})": [("Stack", 1, "persistence")],
        "ELM ({:.2f}, against {:.2f} with": [("SANN-ELM-GA", 1, "causal"), ("SANN-ELM-GA", 1, "same_memory")],
        "BP ({:.2f} against {:.2f})": [("SANN-BP-GA", 1, "causal"), ("SANN-BP-GA", 1, "same_memory")],
        "climatology ({:.2f}), nor does `init` ({:.2f})": [("Stack", 1, "climatology"), ("Stack", 1, "recipe")],
        "the stack ({:.2f})": ["Stack"],
    },
    "zhou-three-gorges": {
        "from {:.3f} at one step to {:.3f} at eight": ["ANFIS(SL)", ("ANFIS(SL)", 8)],
        "R-ANFIS(GL) from {:.3f} to {:.3f},": ["R-ANFIS(GL)", ("R-ANFIS(GL)", 8)],
        "descent has {:.3f} at eight": [("R-ANFIS(SL)", 8)],
    },
}
"""By study, the page's words with the model, or the model, horizon and source, of each figure in them."""


def test_the_figures_in_sentences():
    expected = [
        words.format(*(stored(name).score(*([each] if isinstance(each, str) else each)) for each in figures))
        for name, sentences in SENTENCES.items()
        for words, figures in sentences.items()
    ]
    assert [words for words in expected if not says(words)] == []


def test_the_readmes_example():
    readme = " ".join((ROOT / "README.md").read_text(encoding="utf-8").split())
    figures = re.findall(r"\d\.\d\d", readme.partition("Honorato")[2].partition("##")[0])
    sources = ("reproduced", "published", "live", "climatology", "recipe")
    assert figures == [f"{stored('honorato').score('Wavelet-ANN1', 1, source):.2f}" for source in sources]
