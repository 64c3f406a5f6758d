"""The HTML writer, and the templates with stand-ins for what their pages are made from."""

import re
from dataclasses import replace
from types import SimpleNamespace

import jinja2
import pytest

from hydrorun.reporting.formats import html
from hydrorun.reporting.formats.document import Document, Picture, TextTable
from tests.reporting.formats.made_up import DOCUMENT, one_row

PICTURE = Picture("flow", "The flow", b"png", 4.0)
ILLUSTRATED = replace(DOCUMENT, pictures=[PICTURE])
SCORES = """<div class="scroll">
<table>
  <caption>Scores</caption>
  <thead><tr>
    <th scope="col" class="label">Run</th>
    <th scope="col">RMSE</th>
    <th scope="col">Bias</th>
  </tr></thead>
  <tbody>
    <tr class="strong">
<td class="label">ann</td><td><strong class="best">9.59</strong></td><td>-3</td>
    </tr>
    <tr class="">
<td class="label">linear</td><td>10.5</td><td>0.25</td>
    </tr>
  </tbody>
  <tbody>
    <tr class="leaky">
<td class="label">ssa</td><td>1,203</td><td></td>
    </tr>
  </tbody>
</table>
</div>
<p class="quiet under">Lower is better.</p>
"""


@pytest.fixture(scope="module")
def environment():
    return html.environment()


def outline(page):
    """The text of each heading, caption, paragraph, term and list item, in order."""
    found = re.findall(r"<(h\d|caption|figcaption|p|dt|li|summary)\b[^>]*>(.*?)</\1>", page, re.DOTALL)
    return [" ".join(re.sub("<.*?>", "", text).split()) for _, text in found]


def titled(title):
    return replace(one_row("1"), title=title)


def test_a_page_has_every_part_of_its_document():
    page = html.render(ILLUSTRATED)
    assert page.startswith("<!DOCTYPE html>")
    assert "<title>Mirebeck · hydrorun</title>" in page
    assert outline(page) == [
        *["Mirebeck", "Record", "Skipped one.", "It wins.", "It loses.", "It ties."],
        *["Scores", "Lower is better.", "So is nearer 0.", "Notes", "A gap."],
        *["Figures", "The flow", "Details", "Peaks"],
    ]
    assert SCORES in page
    assert "<dt>Record</dt><dd>daily flow</dd>" in page
    assert re.findall('<p class="(box.*?)">', page) == ["box bad", "box", "box bad", "box unsure"]
    assert '<img src="data:image/png;base64,cG5n" alt="The flow" width="500">' in page


def test_a_notebooks_cell_has_no_details_and_styles_only_itself():
    cell = html.fragment(ILLUSTRATED)
    assert outline(cell) == [
        *["Mirebeck", "Skipped one.", "It wins.", "It loses.", "It ties.", "Record", "The flow"],
        *["Scores", "Lower is better.", "So is nearer 0.", "A gap."],
    ]
    selectors = ",".join(re.findall(r"^(.+?) \{", cell, re.MULTILINE)).split(",")
    assert {selector.split()[0] for selector in selectors} == {".hydrorun", "div.hydrorun"}
    assert '<div class="hydrorun tex2jax_ignore mathjax_ignore">' in cell


def test_an_empty_document_has_no_empty_sections(environment):
    assert outline(environment.get_template("document.html").render(document=Document("D"))) == ["D"]


@pytest.mark.parametrize("template", ["document.html", "fragment.html"])
def test_a_users_text_stays_text(environment, template):
    text = '<i>"&'
    table, picture = TextTable(text, [text], [[[text]]], 1, [text]), Picture(text, text, b"", 1)
    document = Document(text, {text: text}, [(text, False)], [table], [picture], [], [text], [text])
    page = environment.get_template(template).render(document=document)
    assert "<i>" not in page
    assert page.count("&lt;i&gt;&#34;&amp;") == (13 if template == "document.html" else 12)


def test_a_value_that_a_page_is_not_given_is_an_error(environment):
    with pytest.raises(jinja2.UndefinedError):
        environment.from_string("{{ missing }}").render()


def run_page(environment, rules=(), **given):
    facts = SimpleNamespace(versions=SimpleNamespace(hydrorun="1.2"), started="today", seed=7, device="cpu")
    values = {
        "run": SimpleNamespace(name="ann", facts=facts, rules=rules),
        "verdict": [("It wins.", False)],
        "design": {"Record": "daily flow"},
        "forecasters": titled("Forecasters"),
        "phases": titled("Phases"),
        "peaks": [titled("Floods")],
        "config": "seed: 7",
    }
    absent = dict.fromkeys(["look_ahead", "hydrograph", "intervals", "chances", "spread", "folds"])
    empty = {"notes": [], "structures": [], "pictures": []}
    return environment.get_template("run.html").render(values | absent | empty | given)


def test_a_runs_page_has_only_the_parts_that_the_run_has(environment):
    start = ["ann", "hydrorun 1.2 · today · seed 7 · cpu"]
    assert outline(run_page(environment))[:-2] == [
        *start,
        *["It wins.", "What was run", "Record", "Scores", "Forecasters", "Phases", "Peaks", "Floods", "Spec"],
    ]
    tables = {name: titled(name) for name in ("intervals", "chances", "spread", "folds")}
    page = run_page(
        environment,
        look_ahead="LOOK-AHEAD",
        notes=["A gap."],
        structures=[titled("Best")],
        pictures=[PICTURE],
        **tables,
    )
    assert outline(page)[:-2] == [
        *start,
        *["LOOK-AHEAD", "It wins.", "What was run", "Record", "Notes", "A gap.", "Best", "Figures", "The flow"],
        *["Scores", "Forecasters", "intervals", "chances", "spread", "Phases", "folds", "Peaks", "Floods", "Spec"],
    ]


@pytest.mark.parametrize(
    ("count", "summary"),
    [
        (1, "1 rule"),
        (32, "32 rules"),
        (33, "33 rules; the 32 with the largest share are below, and rules.json has them all"),
    ],
)
def test_a_runs_page_sets_out_up_to_32_fuzzy_rules(environment, count, summary):
    rule = {"if": ["a is low", "b is high"], "then": ["y = 1", "z = 2"], "share": 0.125}
    found = outline(run_page(environment, [{"model": "t+1", "joined_by": "OR", "rules": [rule] * count}]))
    assert f"Model t+1: {summary}" in found
    assert found.count("IF a is low OR b is high THEN y = 1 AND z = 2 Share: 12.5%") == min(count, 32)


@pytest.mark.parametrize(("allows_log", "ending"), [(True, '"log">'), (False, '"log" disabled>')])
def test_the_hydrograph_offers_its_horizons_and_its_data_cannot_end_the_script(environment, allows_log, ending):
    data = {"horizons": [{"label": "1 day"}, {"label": "</script>"}], "allows_log": allows_log}
    page = run_page(environment, hydrograph=data)
    assert "<option>1 day</option><option>&lt;/script&gt;</option>" in page
    assert f'<input type="checkbox" name={ending}' in page
    assert page.count("</script>") == page.count("<script") == 2


def test_a_sweeps_page_links_to_each_best_run(environment):
    sweep = SimpleNamespace(facts=SimpleNamespace(started="today", best={"": "best", "a": "best/a #1"}))
    template = environment.get_template("sweep.html")
    page = template.render(document=DOCUMENT, sweep=sweep, pictures=[PICTURE], grids=[titled("Grid")])
    assert re.findall('<a href="(.*)">(.*)</a>', page) == [
        ("best/report.html", "The best run"),
        ("best/a%20%231/report.html", "The best run of a"),
    ]
    parts = ["It wins.", "Record", "The flow", "Ranking", "Scores", "Test scores at each horizon", "Grid", "A gap."]
    assert [text for text in outline(page) if text in parts] == parts
    assert "Test scores at" not in template.render(document=DOCUMENT, sweep=sweep, pictures=[], grids=[])


def test_a_studys_page_opens_with_its_finding_and_first_picture_and_repeats_neither(environment):
    document = replace(DOCUMENT, pictures=[PICTURE, PICTURE._replace(caption="The rest")])
    key = [SimpleNamespace(colour="#123456", label="ANN", meaning="a network")]
    template = environment.get_template("study.html")
    assert outline(template.render(document=document, finding=["It wins."], key=key, is_leaky=True)) == [
        *["Mirebeck", "It wins.", "The flow", "It loses.", "It ties.", "Key", "ANN", "A purple row", "4 / 1 / 0", "±"],
        *["Figures", "The rest", "Tables", "Record", "Scores", "Lower is better.", "So is nearer 0."],
        *["Notes", "A gap.", "Details", "Peaks"],
    ]
    assert "A purple row" not in template.render(document=document, finding=[], key=key, is_leaky=False)
