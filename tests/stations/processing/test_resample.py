import pytest

from hydrorun.stations.columns import Column
from hydrorun.stations.processing.resample import period_starts, rates_as_amounts, resample, summed
from hydrorun.stations.step import Step
from tests.stations.builders import NAN, listing, record_with, refusal, texts_of, times_of


def resampled(columns, fine, step, start="2001-01-01", coverage=1.0):
    return resample(record_with(columns, fine, start), Step.parse(step), coverage)


def test_periods_start_at_round_times_and_weeks_on_monday():
    sunday = times_of("2001-05-20T17:30")
    expected = {"6h": "2001-05-20T12:00:00", "weekly": "2001-05-14", "dekadal": "2001-05-11", "yearly": "2001-01-01"}
    assert {step: texts_of(period_starts(Step.parse(step), sunday))[0] for step in expected} == expected


def test_a_record_at_the_step_stays_as_it_is():
    record = record_with({"flow": [1, 2]})
    assert resample(record, record.step, 1.0) is record


def test_totals_are_summed_the_rest_averaged_and_partial_ends_dropped():
    record = resampled({"flow": [9, 1, 2, 3, 5, 9], "rain": [9, 1, 2, 3, 5, 9]}, "12h", "daily", "2001-01-01 12:00")
    assert [listing(values) for values in record.observed.values()] == [[1.5, 4], [3, 8]]
    assert (record.step.name, texts_of(record.times)) == ("daily", ["2001-01-02", "2001-01-03"])
    assert texts_of(record.issued) == ["2001-01-02T12:00:00", "2001-01-03T12:00:00"]
    assert record.notes == ("a.csv: resampled from 12-hour to daily by summing rain and averaging the rest.",)


def test_whole_periods_at_the_ends_are_kept():
    record = resampled({"flow": [1, 2, 3, 5]}, "30min", "hourly")
    assert listing(record.observed["flow"]) == [1.5, 4]
    assert texts_of(record.times) == ["2001-01-01", "2001-01-01T01:00:00"]
    assert record.notes == ("a.csv: resampled from 30-minute to hourly by averaging.",)


def test_a_mean_of_months_is_weighted_by_their_days_but_a_total_is_not():
    february = [0, 365] + [0] * 22
    record = resampled({"flow": february, "rain": february}, "monthly", "yearly")
    assert listing(record.observed["flow"]) == [28, 0]
    assert listing(record.observed["rain"]) == [365, 0]


def test_a_period_needs_its_share_of_readings_and_a_total_is_scaled_up_for_the_rest():
    values = [1, 2, 3, NAN, 4, NAN, NAN, NAN, NAN, NAN, NAN, NAN]
    record = resampled({"flow": values, "rain": values}, "6h", "daily", coverage=0.75)
    assert [listing(values) for values in record.observed.values()] == [[2, None, None], [8, None, None]]
    assert record.notes[0] == (
        "a.csv: flow is taken as missing in 1 day with under 75% of the readings. A lower data.coverage keeps more."
    )
    assert listing(resampled({"flow": values}, "6h", "daily", coverage=0.25).observed["flow"]) == [2, 4, None]


def test_rounding_does_not_cost_a_period_that_has_just_its_share():
    assert 0.28 * 25 > 7
    record = resampled({"flow": ([1] * 7 + [NAN] * 18) * 2}, "144s", "hourly", coverage=0.28)
    assert listing(record.observed["flow"]) == [1, 1]


@pytest.mark.parametrize(
    ("fine", "step"),
    [("2h", "3h"), ("2D", "4D"), ("weekly", "monthly"), ("monthly", "daily"), ("monthly", "dekadal"),
     ("5MS", "yearly")],
)  # fmt: skip
def test_a_step_that_does_not_divide_the_period_is_refused(fine, step):
    assert str(refusal(resampled, {"flow": range(40)}, fine, step)) == (
        f"data.resample: a.csv is {Step.parse(fine).name}, which does not divide into {Step.parse(step).name} periods. "
        "Choose a longer step, or remove this key."
    )


@pytest.mark.parametrize("days", [3, 13])
def test_fewer_than_two_whole_periods_are_refused(days):
    error = refusal(resampled, {"flow": range(days)}, "daily", "weekly")
    assert str(error) == "data.resample: a.csv spans fewer than 2 weeks. Use a shorter step."


@pytest.mark.parametrize(
    ("unit", "total", "fine", "expected"),
    [
        ("mm/h", True, "hourly", "mm"),
        ("mm/day", True, "daily", "mm"),
        ("mm/h", True, "15min", None),
        ("in", True, "daily", "in"),
        (None, True, "daily", None),
        ("mm/day", False, "daily", "mm/day"),
    ],
)
def test_the_unit_of_a_sum(unit, total, fine, expected):
    assert summed(Column("x", None, unit, total), Step.parse(fine)) == Column("x", None, expected, total)


@pytest.mark.parametrize(
    ("unit", "step", "amounts"),
    [
        ("mm/h", "30min", [12, 24]),
        ("mm/day", "hourly", [1, 2]),
        ("mm/day", "monthly", [31 * 24, 28 * 48]),
        ("mm/s", "hourly", [3600 * 24, 3600 * 48]),
    ],
)
def test_a_rate_of_rain_becomes_what_fell_in_each_step(unit, step, amounts):
    record = record_with({"rain": [24, 48], "runoff": [24, 48]}, step)
    record.columns.update(rain=Column("rain", "rain", unit, total=True), runoff=Column("runoff", "flow", unit))
    turned = rates_as_amounts(record)
    assert [listing(values) for values in turned.observed.values()] == [amounts, [24, 48]]
    assert (turned.columns["rain"].unit, len(turned.notes)) == ("mm", 1)
