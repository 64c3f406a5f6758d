import io
import re
from dataclasses import replace

import pytest
from rich.console import Console
from rich.style import Style

from hydrorun.reporting.formats.document import Best, Document, TextTable
from hydrorun.reporting.formats.terminal import plain_text, say, show_document, show_facts, show_findings, show_table
from tests.reporting.formats.made_up import DOCUMENT, holding, one_row


def recorded(show, *arguments, width=80, **keys):
    console = Console(file=io.StringIO(), width=width, record=True, legacy_windows=False)
    show(console, *arguments, **keys)
    return console


def lines(show, *arguments, **keys):
    return recorded(show, *arguments, **keys).export_text().splitlines()


def test_a_whole_document_without_its_details_and_messages():
    assert plain_text(DOCUMENT).split("\n") == [
        "Mirebeck",
        "Record  daily flow",
        "",
        "Scores",
        "Run      RMSE  Bias",
        "───────────────────",
        "ann     *9.59    -3",
        "linear   10.5  0.25",
        "",
        "ssa     1,203",
        "Lower is better.",
        "So is nearer 0.",
        "",
        "Note: A gap.",
        "",
        "It wins.",
        "It loses.",
        "It ties.",
        "",
        "",
    ]


def test_an_empty_document_is_its_title():
    assert plain_text(Document("D")) == "D\n\n"
    assert lines(show_findings, []) == []


def test_the_colours_of_a_document():
    expected = {
        "bold": ["Mirebeck", "Scores", "Run", "RMSE", "Bias", "ann", "-3"],
        "bold green": ["*9.59"],
        "magenta": ["ssa", "1,203"],
        "dim": ["Record", "Lower is better.", "So is nearer 0."],
        "yellow": ["Note:"],
        "green": ["It wins."],
        "bold yellow": ["It loses."],
    }
    styled = re.findall("(\x1b.*?m) *(.*?) *(\x1b.*?m)", recorded(show_document, DOCUMENT).export_text(styles=True))
    assert {start + text + end for start, text, end in styled if text} == {
        Style.parse(style).render(text) for style, texts in expected.items() for text in texts
    }


def test_plain_text_is_80_characters_wide():
    assert plain_text(Document("a" * 78 + " b")) == "a" * 78 + " b\n\n"
    assert plain_text(Document("a" * 79 + " b")) == "a" * 79 + "\nb\n\n"


def test_a_paragraph_is_wrapped_only_at_spaces():
    text = "see runs/mirebeck/report.html or a well-known one\nnext"
    assert lines(say, text, width=12) == ["see", "runs/mirebeck/report.html", "or a", "well-known", "one", "next"]


def test_markup_and_control_characters_have_no_effect():
    text = "[red]a\x1bb"
    assert lines(say, text) == ["[red]a b"]
    assert lines(show_facts, "T", {"[b]": text}) == ["T", "[b]  [red]a b", ""]
    assert lines(show_table, TextTable("T", [text], [[[text]]], 1)) == ["T", "[red]a b", "─" * 8, "[red]a b"]


def test_a_long_fact_is_folded_beside_its_whole_label():
    found = lines(show_facts, "T", {"The record": "a" * 12, "b": "c"}, width=18)
    assert found == ["T", "The record  aaaaaa", "            aaaaaa", "b           c", ""]


@pytest.mark.parametrize(
    ("width", "expected"),
    [
        (14, ["run  1.25  *17"]),
        (13, ["run 1.25 *17"]),
        (12, ["run 1.25 *17"]),
        (11, ["run  1.25", "run  *17"]),
    ],
)
def test_columns_close_up_to_fit_and_then_go_into_a_further_table(width, expected):
    found = lines(show_table, one_row("run", "1.25", Best("17"), labels=1), width=width)
    assert found[3::4] == expected
    assert found[4::4] == [""] * (len(expected) - 1)


def test_a_mark_has_room_if_any_row_of_its_column_has_one():
    table = TextTable("T", ["a", "b"], [[["10", Best("20")], ["30", "40"]]], labels=0)
    assert lines(show_table, table, width=6)[3:] == ["10 *20", "30  40"]


def test_a_label_is_folded_down_to_13_characters_before_the_table_is_cut():
    table = one_row("x" * 20, "1" * 15, "2", labels=1)
    assert lines(show_table, table, width=31)[3:] == ["x" * 13 + " " + "1" * 15 + " 2", "x" * 7]
    assert lines(show_table, table, width=30)[3:] == [
        "x" * 14 + " " + "1" * 15,
        "x" * 6,
        "",
        "a" + " " * 21 + "c",
        "─" * 23,
        "x" * 20 + "  2",
    ]


def test_columns_stay_apart_while_a_folded_label_keeps_22_characters():
    table = one_row("x" * 30, "1", labels=1)
    assert lines(show_table, table, width=25)[3] == "x" * 22 + "  1"
    assert lines(show_table, table, width=24)[3] == "x" * 22 + " 1"


def test_a_table_of_labels_stays_apart_and_folds_only_the_long_ones():
    table = one_row("x" * 13, "y" * 14, labels=2)
    assert lines(show_table, table, width=22)[3:] == ["x" * 13 + "  " + "y" * 7, " " * 15 + "y" * 7]
    table = one_row("x" * 17, "y" * 18, labels=2)
    assert lines(show_table, table, width=28, unfolded=17)[3:] == ["x" * 17 + "  " + "y" * 9, " " * 19 + "y" * 9]


def test_a_note_of_140_characters_is_given_once():
    table = replace(one_row("1"), notes=["x" * 139, "y" * 140])
    text = plain_text(holding(table, table))
    assert (text.count("x" * 139), text.count("y" * 140)) == (2, 1)
