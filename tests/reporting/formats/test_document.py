from dataclasses import replace

import pytest

from hydrorun.reporting.formats.document import (
    Best,
    Document,
    Leaky,
    Strong,
    TextTable,
    decimals,
    emphasis,
    missing_decimals,
    one_line,
    with_minus_signs,
)
from tests.reporting.formats.made_up import DOCUMENT, SCORES, one_row


def test_look_ahead_outranks_any_other_emphasis_of_a_row():
    assert emphasis([Strong("a"), Leaky("b")]) == "leaky"
    assert emphasis(["a", Strong("b")]) == "strong"
    assert emphasis(["leaky", Best("b")]) == ""


def test_one_line_has_single_spaces_and_nothing_that_a_file_cannot_hold():
    assert one_line(" a\n\tb\x1b[0m  河\ud800\udfff\ufffe\uffff ") == "a b [0m 河" + "\ufffd" * 4


def test_only_a_plain_number_has_decimals():
    assert [decimals(cell) for cell in ("7", "+0.5", "-1,234.500")] == [0, 1, 3]
    assert {decimals(cell) for cell in ("", "1.", ".5", "1e5", "5%", "1–2", "t+1", "٣")} == {None}


def test_a_number_lacks_the_decimals_that_others_have_and_a_whole_one_the_point_too():
    assert [missing_decimals(cell, 2) for cell in ("1", "1.5", "1.50", "1.500", "n/a")] == [".00", "0", "", "", ""]
    assert missing_decimals("1", 0) == ""


def test_only_a_hyphen_that_starts_a_number_is_a_minus():
    assert with_minus_signs("-1.5 (-2 to -0.5)") == "−1.5 (−2 to −0.5)"
    assert with_minus_signs("2001-03-04 1e-5 1.-2 -a") == "2001-03-04 1e-5 1.-2 -a"


def test_a_table_measures_its_columns():
    assert [row[0] for row in SCORES.rows] == ["ann", "linear", "ssa"]
    assert SCORES.widths == [6, 5, 4]
    assert SCORES.most_decimals == [0, 2, 2]
    assert replace(SCORES, groups=[]).most_decimals == [0, 0, 0]


@pytest.mark.parametrize(
    ("labels", "room", "parts"),
    [
        (1, 14, ["abcd"]),
        (1, 13, ["abc", "ad"]),
        (1, 9, ["abc", "ad"]),
        (1, 8, ["ab", "ac", "ad"]),
        (2, 1, ["abc", "abd"]),
        (0, 5, ["ab", "c", "d"]),
        (4, 1, ["abcd"]),
    ],
)
def test_a_narrowed_table_repeats_its_labels_beside_at_least_one_column(labels, room, parts):
    found = one_row(*"ABCD", labels=labels).narrowed(room, [2, 3, 4, 5])
    assert found == [TextTable("T", list(part), [[list(part.upper())]], labels) for part in parts]


def test_a_paper_has_the_facts_findings_and_notes_but_no_messages():
    assert DOCUMENT.paragraphs == ["Record: daily flow.", "It wins.", "It loses.", "It ties.", "A gap."]


def test_messages_are_warnings_that_come_before_the_findings():
    assert DOCUMENT.warnings_and_findings == [("Skipped one.", True), *DOCUMENT.findings]


def test_tables_of_one_name_are_numbered():
    tables = [replace(SCORES, title=str(i), name=name) for i, name in enumerate(["a", "", "a", "a", ""])]
    named = Document("D", tables=tables[:3], details=tables[3:]).named_tables
    assert list(named) == ["a", "table", "a-no2", "a-no3", "table-no2"]
    assert list(named.values()) == tables
