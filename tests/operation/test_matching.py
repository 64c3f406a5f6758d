"""Whether a newer file continues a run's record."""

import numpy as np
import pandas as pd
import pytest

from hydrorun.core.errors import InputError
from hydrorun.operation.matching import disagreements, is_a_revision, matched, with_past
from tests.operation.helpers import said
from tests.records import made_record

KNOWN = made_record([10] * 40, rain=[1] * 40)
FLOW = {"flow": None}


def later(flow=(10,), **keys):
    return made_record(flow, start="2005-01-01", **keys)


@pytest.mark.parametrize(("rows", "advice"), [(14, " with more rows"), (15, "")])
def test_another_step_is_refused(rows, advice):
    with pytest.raises(InputError) as error:
        matched(later([1] * rows, step="1h"), KNOWN, FLOW)
    assert str(error.value) == (
        f"river.csv is hourly, but the run was fitted on daily values. Give a daily file{advice}, "
        "or fit a model on this one."
    )


def test_the_only_column_of_rain_stands_for_the_runs_and_unneeded_ones_are_dropped():
    record = matched(later(precip=[7], temp=[3]), made_record([10], pluie=[1]), {"flow": None, "pluie": None})
    assert {name: values.tolist() for name, values in record.observed.items()} == {"flow": [10], "pluie": [7]}
    assert (record.columns["pluie"].name, record.notes) == (
        "pluie",
        ("river.csv: taking 'precip' for the run's 'pluie'.",),
    )


def test_a_column_of_the_same_name_comes_before_another_of_its_kind():
    record = matched(later(rain=[7], precip=[8]), made_record([10], precip=[1]), {"precip": None})
    assert (record.observed["precip"].tolist(), record.notes) == ([8], ())


@pytest.mark.parametrize(
    ("name", "columns"),
    [("rain", {}), ("pluie", {"precip": [1], "prcp": [2]}), ("upstream flow", {"q": [1]}), ("FLOW", {})],
)
def test_a_column_that_is_absent_or_in_doubt_is_refused(name, columns):
    with pytest.raises(InputError, match=f"river.csv has no column '{name}', which the model reads; it has flow"):
        matched(later(**columns), made_record([10], **{name: [1]}), {name: None})


@pytest.mark.parametrize(
    ("stated", "expected", "notes"),
    [
        ("m³/s", "m³/s", ()),
        ("m³/s", "buckets", ()),
        (None, None, ()),
        (None, "m³/s", ("river.csv gives no unit for flow: taken as m³/s, like the run's.",)),
        ("L/s", None, ("river.csv has flow in L/s. The run's record states no unit: check that it is the same.",)),
    ],
)
def test_a_unit_that_only_one_side_states_is_noted_if_the_values_cannot_tell(stated, expected, notes):
    assert matched(later(units={"flow": stated}), KNOWN, {"flow": expected}).notes == notes
    assert matched(made_record([10] * 3, units={"flow": stated}), KNOWN, {"flow": expected}).notes == ()


def test_another_stated_unit_is_refused():
    with pytest.raises(InputError, match="flow is in L/s, but the run was fitted on m³/s"):
        matched(later(units={"flow": "L/s"}), made_record([1], units={"flow": "m³/s"}), FLOW)


@pytest.mark.parametrize(
    ("flows", "ratio"),
    [
        ([14.9] * 3, None),
        ([15] * 3, "1.5"),
        ([0.5] * 3, "0.05"),
        ([99, 99, 0], None),
        ([10] * 33 + [30] * 7, None),
        ([10] * 32 + [30] * 8, "3"),
        ([2] * 25 + [12] * 15, "0.2"),
    ],
)
def test_three_shared_values_or_the_last_fifteen_show_another_unit(flows, ratio):
    if ratio is None:
        assert matched(made_record(flows), KNOWN, FLOW).observed["flow"].tolist() == flows
        return
    with pytest.raises(InputError, match=f"flow is {ratio} times the run's own values for the same dates"):
        matched(made_record(flows), KNOWN, FLOW)


def test_a_revision_is_by_less_than_half_either_way():
    assert [is_a_revision(each) for each in (1 / 1.5, 0.67, 1.49, 1.5)] == [False, True, True, False]


WAVY = np.tile([90.0, 110.0], 20)


@pytest.mark.parametrize(
    ("flows", "apart"),
    [
        (WAVY + 3, None),
        (WAVY[:2] + 50, None),
        (WAVY[:3] - 3.5, "3.5 on average, over 3 days"),
        (WAVY + np.r_[np.zeros(25), np.full(15, 4)], "4 on average, over 15 days"),
        (WAVY + np.r_[np.full(25, 8), np.zeros(15)], "5 on average, over 40 days"),
    ],
)
def test_values_that_differ_by_over_three_tenths_of_the_spread_disagree(flows, apart):
    warning = (
        f"river.csv: flow differs from the run's own values by {apart} that both have; the record's usual spread "
        "is 10. Check that it is the same gauge, datum and clock. If the gauge has changed, fit the model again."
    )
    expected = [("flow disagrees with the run's record", warning)] if apart else []
    assert said(disagreements(made_record(flows), made_record(WAVY))) == expected


@pytest.mark.parametrize(
    ("start", "flows", "first"),
    [
        ("2001-01-01", [8, 9], "2001-01-01"),
        ("2001-01-02", [1, 8, 9], "2001-01-01"),
        ("2001-01-04 09:00", [1, 2, 3, 8, 9], "2001-01-01 09:00"),
        ("2001-01-05", [8, 9], "2001-01-05"),
    ],
)
def test_the_runs_own_past_goes_before_a_file_that_meets_it(start, flows, first):
    record = with_past(made_record([8, 9], start=start), made_record([1, 2, 3]))
    assert record.observed["flow"].tolist() == flows
    assert record.times.tolist() == record.issued.tolist() == pd.date_range(first, periods=len(flows)).tolist()
