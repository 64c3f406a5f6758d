from dataclasses import replace

import numpy as np
import pytest

from hydrorun.core.errors import InputError, SpecError, SpecKeyError
from hydrorun.stations.record import Fault, Source
from tests.stations.builders import NAN, floats, listing, record_with, refusal, texts_of, times_of


def record(*names, target=""):
    return record_with({name: [1, 2] for name in names}, target=target)


def test_a_record_is_named_by_its_files_and_does_not_print_them():
    sources = (Source("a.csv", b"long"), Source("b.csv", b""))
    assert replace(record(), sources=sources).file == "a.csv + b.csv"
    assert replace(record(), sources=()).file == "the record"
    assert repr(sources[0]) == "Source(name='a.csv')"


def test_inputs_are_filled_where_a_filled_column_exists():
    gappy = record_with({"flow": [1, NAN], "rain": [2, NAN]}, filled={"flow": floats([1, 1])})
    assert [listing(gappy.inputs(name)) for name in ("flow", "rain")] == [[1, 1], [2, None]]


def test_a_given_kind_is_the_targets_alone_and_only_the_chosen_steps_have_a_say():
    both = record_with({"flow": [5, 1, 2, 3], "Mire": [5, -1, -2, -3]}, target="flow", given_kind="level")
    assert [both.kind_of(name).name for name in ("flow", "Mire")] == ["level", "signed"]
    assert both.kind_of("Mire", slice(3)).name == "flow"


@pytest.mark.parametrize(
    ("names", "target", "name", "expected"),
    [
        (["Q", "rain"], "", "flow", "Q"),
        (["Mire", "rain"], "Mire", "target", "Mire"),
        (["Mire", "target"], "Mire", "target", "target"),
        (["Mire", "precip"], "Mire", "rain", "precip"),
        (["Mire", "rain"], "Mire", "Flow", "Mire"),
        (["Q1", "Q2"], "Q2", "flow", "Q2"),
        (["Flow", "Q2"], "Q2", "flow", "Flow"),
        (["Q", "rain"], "rain", "flow", "Q"),
    ],
)
def test_the_column_that_a_name_stands_for(names, target, name, expected):
    assert record(*names, target=target).find(name, "lags") == expected


def test_an_absent_name_is_a_fault_of_the_key_and_an_ambiguous_one_of_its_value():
    absent = refusal(record("Mire").find, "target", "lags")
    assert (type(absent), str(absent)) == (SpecKeyError, "lags: a.csv has no column 'target'. Use one of: Mire.")
    assert type(refusal(record("Mire", target="Mire").find, "snow", "lags")) is SpecKeyError
    ambiguous = refusal(record("Q", "Mire", target="Mire").find, "flow", "lags")
    assert type(ambiguous) is SpecError
    assert str(ambiguous) == "lags: 'flow' could mean Mire or Q in a.csv. Write the column's own name."


def test_an_unreadable_column_raises_its_fault_with_the_advice():
    fault = Fault.of(InputError("line 3 is wrong").advising({"data.missing": ["Weed"]}))
    error = refusal(record_with({"flow": [1]}, faults={"rain": fault}).find, "rain", "lags")
    assert (str(error), error.settings) == ("line 3 is wrong", {"data.missing": ["Weed"]})


def test_days_match_at_any_hour_but_hours_only_at_their_own():
    days = record_with({"flow": [1, 2]}, start="2001-01-02 09:00")
    assert days.rows_at(record_with({"flow": range(4)})).tolist() == [-1, 0, 1, -1]
    hours = record_with({"flow": [1, 2]}, "hourly", "2001-01-01 01:00")
    assert hours.rows_at(record_with({"flow": range(4)}, "hourly")).tolist() == [-1, 0, 1, -1]


def test_the_step_that_holds_a_time_may_lie_outside_the_record():
    times = times_of("2001-01-01T23:00", "2001-01-02T08:00", "2001-01-02T15:00", "2001-03-01")
    for step, expected in {"daily": [-1, 0, 0, 58], "6h": [-2, -1, 1, 230], "monthly": [0, 0, 0, 2]}.items():
        assert record_with({"flow": [1, 2]}, step, "2001-01-02 09:00").steps_at(times).tolist() == expected
    assert record_with({"flow": [1, 2]}).steps_at(times[-1:]).tolist() == [59]


def test_a_record_is_cut_in_every_array_and_its_calendar_goes_on():
    cut = record_with({"flow": [1, NAN, 3]}, filled={"flow": np.array([1.0, 1, 3])}).first(2)
    assert (len(cut), len(cut.issued)) == (2, 2)
    assert (listing(cut.observed["flow"]), listing(cut.filled["flow"])) == ([1, None], [1, 1])
    assert texts_of(cut.calendar(1)) == ["2001-01-01", "2001-01-02", "2001-01-03"]
