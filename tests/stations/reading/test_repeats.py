import pytest

from hydrorun.core.errors import SpecKeyError
from hydrorun.spec.data import FileSpec
from hydrorun.stations.cells.numbers import BadCell
from hydrorun.stations.reading.repeats import keep_rows, merge_repeats
from tests.stations.builders import NAN, floats, listing, minutes, refusal, table_of

LONG = table_of(["Gauge", "007", "8", "007", "007"], ["what", "Q", "Q", "H", "q"])


def test_rows_are_kept_by_their_cells_in_any_case_and_without_leading_zeros():
    assert keep_rows(LONG, {"gauge": "7", "What": "q"}, "data").lines == [2, 5]
    assert keep_rows(LONG, {}, "data") == LONG


def test_a_condition_that_nothing_meets_is_refused_with_the_choices():
    error = refusal(keep_rows, LONG, {"gage": "7"}, "data")
    assert type(error) is SpecKeyError
    assert str(error) == "data.where.gage: a.csv has no column 'gage'. Did you mean 'Gauge'? Use one of: Gauge or what."
    assert str(refusal(keep_rows, table_of(["what", *"aabcdefghi"]), {"what": "z"}, "data")) == (
        "data.where.what: no row of a.csv has 'z' there. Use a, b, c, d, e, f, g or 2 more."
    )


def test_several_stations_are_refused_with_advice_that_keeps_the_other_conditions():
    error = refusal(keep_rows, table_of(["site", *"abcdefg" * 2], ["what", *"Q" * 14]), {"what": "Q"}, "data")
    assert str(error) == (
        "data.where: a.csv holds several stations: a, b, c, d, e and 2 more. Choose one, as in where: {site: 'a'}."
    )
    assert error.settings == {"data.where": {"what": "Q", "site": "a"}}


@pytest.mark.parametrize(
    "cells",
    ["abab", "aaaaabbbbb", "ab" * 6 + "aa", [i for i in range(500) for _ in range(5)]],
    ids=["in turn", "in blocks", "nearly in turn", "five hundred"],
)
def test_stations_stand_in_blocks_or_in_turn(cells):
    assert refusal(keep_rows, table_of(["site", *cells]), {}, "data").key == "data.where"


@pytest.mark.parametrize(
    ("heading", "cells"),
    [
        ("what", "abab"),
        ("gauge height", "1212"),
        ("site", "aaaa"),
        ("site", "aba"),
        ("site", ["a", "", "a", ""]),
        ("site", "aaaaabbbb"),
        ("site", "aaabbbbaaa"),
        ("site", "ab" * 5 + "aa"),
        ("gauge", ["1.5", "2"] * 2),
        ("gauge", ["1,5", "2"] * 2),
        ("gauge", [*range(501)] * 2),
    ],
)
def test_other_columns_are_not_taken_for_several_stations(heading, cells):
    table = table_of([heading, *cells])
    assert keep_rows(table, {}, "data") == table


def merged(hours, values, *columns, start="2001-01-01", **keys):
    table = table_of(["flow", *values], *columns)
    times = minutes([60 * hour for hour in hours], start)
    return merge_repeats("flow", times, floats(values), table, FileSpec(path="a.csv", **keys), "data")


def conflict(*arguments, **keys):
    with pytest.raises(BadCell) as caught:
        merged(*arguments, **keys)
    return caught.value


def test_rows_that_agree_or_are_empty_merge_without_a_rule():
    for hours, values in [([0, 1], [1, 2]), ([0, 0, 1, 1, 1], [1, 1, NAN, 2, NAN])]:
        result, conflicts = merged(hours, values)
        assert (listing(result), conflicts) == ([1, 2], 0)


@pytest.mark.parametrize(("rule", "value"), [("first", 1), ("last", 4), ("mean", 2.5), ("missing", None)])
def test_a_rule_settles_rows_that_disagree(rule, value):
    result, conflicts = merged([0, 0, 0, 0, 1, 1], [1, 1, 4, 4, 7, 7], duplicates=rule)
    assert (listing(result), conflicts) == ([value, 7], 1)


def test_a_slip_is_refused_at_its_row():
    bad = conflict([0, 1, 1], [5, 3.1, 31])
    assert (bad.row, bad.settings) == (2, {"data.duplicates": "first"})
    assert bad.problem == (
        "2001-01-01T01:00:00 appears twice, with flow 3.1 and 31. Remove one of the rows, or set data.duplicates to "
        "first, last, mean or missing."
    )


def test_a_slip_in_the_small_hours_of_spring_or_autumn_may_be_the_clocks_going_back():
    def blames_clocks(month, hour):
        bad = conflict([hour, hour], [1, 2], start=f"2001-{month:02}-01")
        return bad.settings is None and bad.problem.endswith("back then, set data.timezone, as in Europe/Paris.")

    assert [month for month in range(1, 13) if blames_clocks(month, 2)] == [3, 4, 9, 10, 11]
    assert [hour for hour in range(5) if blames_clocks(10, hour)] == [1, 2, 3]


def test_slips_are_one_and_a_tenth_of_the_times_at_most():
    assert "Remove one" in conflict([0, 0, 1, *range(1, 10)], range(12)).problem
    bad = conflict([0, 0, 1, *range(1, 9)], range(11))
    assert bad.settings is None
    assert bad.problem == (
        "2001-01-01 appears twice, with flow 0 and 1. So do 1 other times. Keep one station to a file, and write any "
        "time of day as 13:00, in the date column or in its own."
    )


def test_a_column_that_tells_the_rows_of_each_time_apart_is_offered():
    bad = conflict(sorted([0, 1, 2, 3] * 7), range(28), ["what", *"abcdefg" * 4], where={"site": "1"})
    assert bad.problem.endswith(
        "The file holds a series for each what (a, b, c, d, e and 2 more). Choose one, as in data.where: {what: 'a'}."
    )
    assert bad.settings == {"data.where": {"site": "1", "what": "a"}}
    assert conflict(sorted([0, 1, 2, 3] * 2), range(8), ["what", *"ab" * 4]).settings == {"data.where": {"what": "a"}}


@pytest.mark.parametrize(
    "column", [["time", *"ab" * 4], ["hora", *"ab" * 4], ["what", *"aabb" * 2], ["what", *"abababac"]]
)
def test_a_time_of_day_or_a_column_that_does_not_tell_them_apart_is_not_offered(column):
    assert conflict(sorted([0, 1, 2, 3] * 2), range(8), column).settings is None


def test_hundreds_of_stations_are_chosen_among_and_never_merged():
    bad = conflict([0] * 600, range(600), ["station", *range(600)])
    assert bad.settings == {"data.where": {"station": "0"}}


@pytest.mark.parametrize(("heading", "settings"), [("site", {"data.where": {"site": "a"}}), ("hour", None)])
def test_one_row_of_another_station_or_hour_is_no_slip(heading, settings):
    bad = conflict([0, 0, *range(1, 11)], range(12), [heading, *"ab" + "a" * 10])
    assert (bad.settings, "duplicates" in bad.problem) == (settings, False)


def test_a_row_that_was_revised_is_a_slip():
    bad = conflict([0, 0, *range(1, 11)], range(12), ["status", *"PA" + "A" * 10])
    assert bad.settings == {"data.duplicates": "first"}


def test_hours_in_an_unknown_form_are_not_offered_as_series():
    bad = conflict(sorted([0, 24, 48, 72] * 24), range(96), ["code", *[f"DH{hour:02}00" for hour in range(24)] * 4])
    assert bad.problem.endswith("If code is the time of day, write it as 13:00. If not, keep one series to a file.")
