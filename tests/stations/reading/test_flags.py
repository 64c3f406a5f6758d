import pytest

from hydrorun.stations.columns import describe
from hydrorun.stations.parsing.rows import FLAGS
from hydrorun.stations.reading.flags import apply_flags, flag_cells, flag_notes, flags_text, unmatched_note
from hydrorun.stations.record import Flag
from tests.stations.builders import NAN, floats, listing, table_of

Q, RAIN = ["Q", 1, 2], ["rain", 3, 4]


def marks(*columns):
    """The flags of each column that has any, joined, by its heading."""
    table = table_of(*columns)
    described = {i: describe(heading, None) for i, heading in enumerate(table.headings) if heading != FLAGS}
    return {table.headings[i]: ",".join(cells) for i, cells in flag_cells(table, described).items()}


@pytest.mark.parametrize(
    ("columns", "expected"),
    [
        ([Q, RAIN], {}),
        ([Q, RAIN, ["flag", "A", "B"], ["T", 5, 6]], {"Q": "A,B", "rain": "A,B"}),
        ([["flag", "A", "B"], Q, ["row", 1, 2], RAIN], {"Q": "A,B", "rain": "A,B"}),
        ([Q, RAIN, ["q_flag", "A", "B"]], {"Q": "A,B"}),
        ([Q, ["Q max", 5, 6], RAIN, ["Q max flag", "A", "B"]], {"Q max": "A,B"}),
        ([Q, RAIN, ["flag", "A", "B"], ["T", 5, 6], ["code", "C", "D"]], {"rain": "A,B", "T": "C,D"}),
        ([Q, ["flag", "A", "B"], ["code", "C", "D"]], {"Q": "A,B"}),
        ([Q, RAIN, [FLAGS, "A", "B"], ["code", "C", "D"]], {"rain": "A,B"}),
        ([Q, ["Tipo", "", "J"]], {"Q": ",J"}),
        ([Q, ["Tipo", "J", "J"]], {}),
        ([Q, ["Tipo", "J", "JJ"]], {}),
        ([Q, ["Tipo", "J", "1"]], {}),
        ([Q, ["station code", "A", "B"]], {}),
        ([["Q", "1.5E", "2", "3 (e)"], ["rain", 1, 2, 3]], {"Q": "E,,e"}),
        ([["Q", "1.5E", "2"], ["flag", "A", "B"]], {"Q": "A,B"}),
    ],
)
def test_which_values_a_flag_marks(columns, expected):
    assert marks(*columns) == expected


def test_a_column_of_flags_has_at_most_thirty_codes():
    assert list(marks(["Q", *range(30)], ["code", *range(30)])) == ["Q"]
    assert marks(["Q", *range(31)], ["code", *range(31)]) == {}


def test_without_a_legend_each_cell_is_one_flag_which_is_excluded_in_any_case():
    values = floats([1, 2, 3, NAN, 5, NAN])
    flags = apply_flags(values, ["", "Very poor", "2.0", "2", "2", "X"], None, ["very POOR"])
    assert flags == [Flag("Very poor", None, 1, True), Flag("2", None, 2, False)]
    assert listing(values) == [1, None, 3, None, 5, None]


def test_with_a_legend_a_cell_may_hold_several_flags_which_are_excluded_by_code_or_meaning():
    values = floats([1, 2, 3, 4, 5])
    legend = {"A": "", "e": "estimated", "M": "missing", "B": "ice"}
    assert apply_flags(values, ["A", "A e", "M", "B", "Z"], legend, ["Estimated", "B"]) == [
        Flag("A", "", 2, False),
        Flag("e", "estimated", 1, True),
        Flag("M", "missing", 1, True),
        Flag("B", "ice", 1, True),
        Flag("Z", None, 1, False),
    ]
    assert listing(values) == [1, None, None, None, 5]


def test_flags_are_put_in_words_up_to_eight():
    flags = [Flag("300", "gap-filled", 1200, False), Flag("A", "", 5, False), Flag("X", None, 2, False)]
    assert flags_text(flags) == "1,200 gap-filled (flag 300), 5 sound (flag A) and 2 marked X"
    assert flags_text(3 * flags).endswith("(flag 300) and 2 more")


def test_the_notes_list_the_flags_that_are_left_out_and_those_that_are_used_rarest_first():
    flags = [Flag("e", "estimated", 5, False), Flag("D", "doubtful", 7, False), Flag("X", None, 2, False)]
    assert flag_notes("Q", [*flags, Flag("B", "ice", 3, True), Flag("A", "", 9, False)], 1000, "data") == [
        "Q has flagged values that are left out: 3 ice (flag B).",
        "Q has flagged values among its 1,000, which are used: 2 marked X, 5 estimated (flag e) and 7 doubtful (flag "
        "D). To leave any out, list them as in data.exclude: [doubtful].",
    ]


def test_an_unknown_flag_on_every_value_tells_nothing_but_a_known_one_does():
    assert flag_notes("Q", [Flag("X", None, 9, False)], 9, "data") == []
    assert flag_notes("Q", [Flag("X", None, 8, False)], 9, "data")[0].endswith("data.exclude: [X].")
    assert flag_notes("Q", [Flag("B", "ice", 9, False)], 9, "data")[0].endswith("data.exclude: [ice].")


def test_an_exclusion_that_matches_no_flag_is_noted():
    flags = [Flag("B", "ice", 1, True), Flag("X", None, 1, False), Flag("I", "ice", 1, True)]
    assert unmatched_note(flags, ["ICE", "x", "b"], "data") is None
    assert unmatched_note(flags, ["ice", "poor", "E"], "data") == (
        "no value is flagged poor or E, which data.exclude names. Its flags are ice and X."
    )
    assert unmatched_note([], ["E"], "data") == "no value is flagged E, which data.exclude names."
