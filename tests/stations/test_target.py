import numpy as np
import pytest

from hydrorun.spec.data import DataSpec
from hydrorun.stations.columns import describe
from hydrorun.stations.record import Fault, Flag
from hydrorun.stations.target import possible_targets, with_target
from tests.stations.builders import NAN, record_with, refusal

VARIES, EMPTY = [1, 3, 2], [NAN] * 3


def targeted(record, **keys):
    return with_target(record, record, DataSpec(path="a.csv", **keys))


def test_the_possible_targets_by_the_headings():
    columns = [describe(name, None) for name in ("Mire", "row", "rain", "upstream_flow", "Q")]
    assert possible_targets(columns, None) == possible_targets(columns, "Flow") == ["Q"]
    assert possible_targets(columns, "mire") == possible_targets(columns[:-1], None) == ["Mire"]


@pytest.mark.parametrize(
    ("columns", "target", "is_noted"),
    [
        ({"Mire": VARIES, "Flow": VARIES}, "Flow", False),
        ({"Mire": VARIES, "Q": VARIES}, "Q", False),
        ({"discharge": VARIES, "rain": VARIES}, "discharge", False),
        ({"discharge": VARIES, "Mire": VARIES}, "discharge", True),
        ({"discharge": VARIES, "upstream_flow": VARIES}, "discharge", True),
        ({"runoff": EMPTY, "discharge": [1, NAN, 2]}, "discharge", True),
        ({"Mire": VARIES, "Qin": VARIES}, "Qin", True),
        ({"Batt": VARIES, "Stage": VARIES}, "Stage", True),
        ({"Mire": [1, 1, 2], "Qin": [4, NAN, 4]}, "Mire", True),
        ({"Mire": [4, 4, 4], "rain": VARIES}, "Mire", True),
        ({"n": range(12), "Mire": range(0, 24, 2)}, "Mire", True),
        ({"n": range(12, 0, -1), "Mire": [0, 1] * 6}, "Mire", True),
        ({"n": range(11), "Mire": [4] * 11}, "n", True),
    ],
)
def test_the_target_is_the_flow_or_else_the_one_series_and_a_doubtful_choice_is_noted(columns, target, is_noted):
    record = targeted(record_with(columns, notes=("earlier",)))
    note = f"a.csv: taking '{target}' as the target. For another column, set data.target."
    assert record.target == target
    assert record.notes == (("earlier", note) if is_noted else ("earlier",))


def test_the_spec_outranks_the_files_own_target_and_gives_its_kind():
    record = record_with({"flow": VARIES, "x": VARIES, "y": VARIES}, target="x")
    assert targeted(record).target == "x"
    named = targeted(record, target="Y", kind="level")
    assert (named.target, named.given_kind, named.notes) == ("y", "level", ())


def test_the_target_is_sought_in_the_first_file_only():
    joined = record_with({"Mire": VARIES, "flow": VARIES})
    assert with_target(joined, record_with({"Mire": VARIES}), DataSpec(path="a.csv")).target == "Mire"


@pytest.mark.parametrize(("name", "other"), [("Q", "Mire"), ("Q", "runoff"), ("Mire", "rain")])
def test_an_unreadable_target_is_not_passed_over(name, other):
    record = record_with({other: EMPTY}, faults={name: Fault("line 3 is wrong")})
    assert str(refusal(targeted, record)) == "line 3 is wrong"


@pytest.mark.parametrize(
    ("keys", "excluded", "remedy"),
    [
        ({}, False, "Use a file that has some"),
        ({"missing": ["0"], "end": "2001"}, False, "Check data.missing and data.end"),
        ({"resample": "monthly"}, False, "Lower data.coverage"),
        ({"resample": "monthly"}, True, "Exclude fewer flags"),
    ],
)
def test_an_empty_target_is_refused_with_its_likeliest_cause(keys, excluded, remedy):
    flags = {"flow": [Flag("A", None, 1, False), Flag("E", None, 2, excluded)]}
    error = refusal(targeted, record_with({"flow": EMPTY, "Mire": VARIES}, flags=flags), **keys)
    assert str(error) == f"a.csv: flow has no values. {remedy}, or set data.target to Mire."


def test_the_one_level_stands_in_for_a_flow_that_the_file_leaves_empty():
    record = targeted(record_with({"stage": VARIES, "flow": EMPTY}))
    assert (record.target, *record.notes) == ("stage", "a.csv: flow has no values, so the target is the level 'stage'.")
    for keys in ({"target": "flow"}, {"missing": ["0"]}, {"kind": "flow"}):
        assert "flow has no values" in str(refusal(targeted, record_with({"stage": VARIES, "flow": EMPTY}), **keys))
    error = refusal(targeted, record_with({"stage": VARIES, "level": VARIES, "flow": EMPTY}))
    assert error.settings == {"data.target": "stage"}


@pytest.mark.parametrize("name", ["rain", "temp", "storage"])
def test_a_lone_series_that_is_no_flow_or_level_is_taken_with_a_note_that_says_so(name):
    (note,) = targeted(record_with({name: VARIES})).notes
    assert note.startswith(f"a.csv: taking '{name}' as the target, though it is no flow or level.")


def test_a_file_without_one_evident_target_is_refused_with_the_choices():
    assert str(refusal(targeted, record_with({}))) == "a.csv: there are dates but no values. Add a column of flows."
    error = refusal(targeted, record_with({"rain": VARIES, "temp": VARIES}))
    assert str(error) == "data.target: a.csv has no column recognised as flow. Set this key to rain or temp."
    assert error.settings == {"data.target": "rain"}
    error = refusal(targeted, record_with({"rain": VARIES, "Q1": VARIES}, faults={"Q2": Fault("unreadable")}))
    assert str(error) == "data.target: a.csv has several columns that could be the flow. Set this key to Q1 or Q2."


def test_columns_without_headings_are_told_apart_by_their_first_values():
    record = record_with({"column2": [NAN, 3.5, 1], "column3": VARIES, "Mire": VARIES})
    assert str(refusal(targeted, record)) == (
        "data.target: a.csv has several columns that could be the flow (column2 starts with 3.5 and column3 starts "
        "with 1). Set this key to column2, column3 or Mire."
    )
    many = record_with({f"column{i}": VARIES for i in range(1, 10)})
    assert "column7 starts with 1 and 2 more)" in str(refusal(targeted, many))
    record = record_with({"column2": EMPTY, "column3": [4, 4, 4]})
    assert "(column3 starts with 4)" in str(refusal(targeted, record))


def test_three_or_more_columns_that_run_on_from_row_to_row_are_not_offered_as_targets():
    def message(names):
        values = 2 * np.arange(9 * len(names)).reshape(9, -1)
        return str(refusal(targeted, record_with(dict(zip(names, values.T, strict=True)))))

    assert message("abcefgi") == (
        "a.csv: the columns a, b, c, e, f and 2 more seem to be successive times within each day, in a layout that is "
        "not known. Put each time on a row of its own. Only if they are different gauges, set data.target to one of "
        "them."
    )
    assert "successive times" in message("abc")
    assert message("ab").endswith("Set this key to a or b.")
