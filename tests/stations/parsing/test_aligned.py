import pytest

from hydrorun.stations.parsing.aligned import with_cells_marked

FULL = "2001  11.5  170"


def marked(*lines):
    return [line.removesuffix("\n") for line in with_cells_marked("\n".join(lines))]


def test_each_line_ends_once_and_has_single_spaces():
    assert with_cells_marked(" 2001\t1.5   7 \r\n\r\nend\r") == ["2001 1.5 7\n", "\n", "end\n"]


@pytest.mark.parametrize(
    ("line", "expected"),
    [
        ("2002        171", '2002 "" 171'),
        ("2002   1.5", '2002 1.5 ""'),
        ("2002     5", '2002 5 ""'),
        ("2002  1", '2002 1 ""'),
        ("2002      xx171", '2002 "" xx171'),
        ("2002  11.5xx", '2002 11.5xx ""'),
        ("2002 11.5", "2002 11.5"),
        ("2002      1", "2002 1"),
        ("2002    1234567", "2002 1234567"),
        ('2002        "1"', '2002 "1"'),
    ],
)
def test_a_short_line_has_its_cells_placed_only_where_that_is_clear(line, expected):
    assert marked(FULL, line)[1] == expected


def test_two_cells_under_one_column_are_left_unplaced():
    assert marked("2001  11111  2  3", "2002  1  1")[1] == "2002 1 1"


def test_a_short_line_is_compared_with_the_latest_full_one_or_else_the_first():
    lines = marked("a   b   c", "2000        169", FULL, "2002        171      5", "2003        172")
    assert lines[1::3] == ['2000 "" 169', '2003 172 ""']


def test_a_number_of_columns_counts_if_a_tenth_of_the_lines_have_it():
    assert marked(FULL, FULL, *["2002  11.5"] * 18)[2] == '2002 11.5 ""'
    assert marked(FULL, *["2002  11.5"] * 10)[:2] == ["2001 11.5 170", "2002 11.5"]


def test_only_the_first_thousand_lines_decide_the_columns():
    assert marked(*["#"] * 998, "2002  11.5", FULL)[-2] == '2002 11.5 ""'
    assert marked(*["#"] * 999, "2002  11.5", FULL)[-2] == "2002 11.5"


@pytest.mark.parametrize(
    ("heading", "row", "expected"),
    [
        ("Year  Mean Flow  Code", FULL, '"Year" "Mean Flow" "Code"'),
        ("Year  Mean Flow", "2001  1.5", '"Year" "Mean Flow"'),
        ("Year  Flow  Code", FULL, "Year Flow Code"),
        ("Year  Mean Flow Code", FULL, "Year Mean Flow Code"),
        ('Year  "Mean Flow"  Code', FULL, 'Year "Mean Flow" Code'),
        ("Mean Flow", "1.5", "Mean Flow"),
    ],
)
def test_headings_of_several_words_are_quoted_if_wide_gaps_part_them(heading, row, expected):
    assert marked(heading, row)[0] == expected
