import numpy as np
import pytest

from hydrorun.spec.data import DataSpec
from hydrorun.stations.reading.timeline import read_timeline
from tests.stations.builders import floats, listing, minutes, refusal, table_of, texts_of

IRREGULAR = (
    "a.csv: the times are irregular. Each hour has the mean over time of its readings, or the sum of a total such as "
    "rain; one without a reading is missing."
)


def read(stamps, **keys):
    """The table, the timeline and the notes for a column of stamps, or of minutes since 2001 began."""
    if not isinstance(stamps[0], str):
        stamps = np.datetime_as_string(minutes(stamps)).tolist()
    spec, notes = DataSpec(path="a.csv", **keys), []
    table, timeline = read_timeline(table_of(["date", *stamps]), spec, "data", spec, notes)
    return table, timeline, notes


def apart(*intervals):
    return np.cumsum([0, *intervals])


def days(*numbers):
    return [f"2001-01-{number:02}" for number in numbers]


def test_each_distinct_time_has_its_place_on_the_grid():
    _, timeline, notes = read(days(1, 2, 2, 3, 5))
    assert (timeline.step.name, timeline.columns, timeline.utc_offset, notes) == ("daily", [0], None, [])
    assert texts_of(timeline.times) == days(1, 2, 2, 3, 5)
    assert texts_of(timeline.grid) == texts_of(timeline.issued) == days(1, 2, 3, 4, 5)
    assert listing(timeline.on_grid(floats([1, 2, 3, 5]), total=False)) == [1, 2, 3, None, 5]


def test_rows_are_sorted_with_a_note_unless_they_are_simply_newest_first():
    table, _, notes = read(days(3, 2, 1))
    assert (table.lines, notes) == ([4, 3, 2], [])
    table, _, notes = read(days(1, 2, 2, 5, 4, 3, 4), start="2001-01-02")
    assert table.lines == [3, 4, 7, 6, 8, 5]
    assert notes == ["a.csv, line 6: the rows are out of order here, and were sorted by time."]


def test_start_and_end_take_in_their_own_times_and_must_leave_two_dates():
    assert read(days(1, 2, 3, 4), start="2001-01-02", end="2001-01-03")[0].lines == [3, 4]
    assert str(refusal(read, days(1, 1))) == "a.csv: only one date. A record needs a row for each of many steps."
    assert str(refusal(read, days(1, 2, 3), start="2001-01-03")) == (
        "data.start: a.csv runs from 2001-01-01 to 2001-01-03, so data.start and data.end leave 1 row. Choose dates "
        "inside that span."
    )
    assert refusal(read, days(1, 2, 3), end="2000").key == "data.end"


def test_a_bad_time_is_refused_at_its_line_also_after_repeated_rows():
    assert str(refusal(read, [*days(1, 2), "2001-01-32"])).startswith("a.csv, line 4: '2001-01-32'")
    error = refusal(read, [0, 0, 60, 120, 145, 180, 240])
    assert str(error).startswith("a.csv, line 6: the times are irregular from 2001-01-01T02:25:00 on.")


def test_a_note_on_the_dates_names_the_file():
    _, timeline, [note] = read(["2001-01-01T17:00Z", "2001-01-02T17:00Z"])
    assert note.startswith("a.csv: its days are stamped 17:00 UTC.")
    assert timeline.utc_offset == 0


def test_a_step_in_the_spec_must_be_that_of_the_dates():
    assert read(days(1, 2), step="daily")[1].step.name == "daily"
    assert str(refusal(read, days(1, 2), step="weekly")) == (
        "data.step: a.csv has dates of its own, which are daily. Remove this key; for a longer step, use data.resample."
    )
    assert read([0, 7, 50, 133], step="daily", resample="hourly")[1].step.name == "hourly"


def test_stamps_that_stray_are_put_on_the_step_and_issued_no_earlier_than_either():
    _, timeline, notes = read([0, 61, 118, 180])
    assert timeline.grid.equals(minutes([0, 60, 120, 180]))
    assert timeline.issued.equals(minutes([0, 61, 120, 180]))
    assert notes == ["a.csv: the times stray from the hourly step by up to 120 s, and are put on it."]


def test_days_may_be_read_at_any_hour_without_a_note():
    assert read([540, 1440 + 500, 2880 + 610])[2] == []


def test_irregular_times_fill_the_periods_that_they_span_wholly():
    _, timeline, notes = read([0, 7, 7, 50, 133], resample="hourly")
    assert (timeline.places, notes) == (None, [IRREGULAR])
    assert timeline.grid.equals(minutes([0, 60]))
    assert texts_of(timeline.issued) == ["2001-01-01T00:59:59", "2001-01-01T01:59:59"]
    assert listing(timeline.on_grid(floats([1, 2, 4, 8]), total=True)) == [7, None]
    assert read([1, 7, 50, 133, 190], resample="hourly")[1].grid.equals(minutes([60, 120]))
    error = refusal(read, [1, 7, 50, 133], resample="hourly")
    assert str(error) == "data.resample: a.csv spans fewer than 2 hours. Use a shorter step."


UNEVEN = apart(*[5, 10, 15] * 16)


def test_many_uneven_times_on_a_fine_step_earn_advice():
    assert read(UNEVEN)[2] == [
        "a.csv: the times are irregular, so most of its 5-minute steps are gaps. To fill a longer step, set "
        "data.resample to 15min."
    ]
    assert read(UNEVEN[:-1])[2] == read(apart(*[5] * 48))[2] == []


@pytest.mark.parametrize(
    ("times", "keys", "notes"),
    [
        (UNEVEN, {"resample": "hourly"}, [IRREGULAR]),
        (UNEVEN, {"resample": "hourly", "coverage": 0.5}, []),
        (UNEVEN, {"resample": "5min"}, []),
        (apart(*[5] * 48), {"resample": "hourly"}, []),
    ],
)
def test_uneven_times_are_averaged_over_a_longer_step_unless_a_coverage_is_set(times, keys, notes):
    assert read(times, **keys)[2] == notes


def test_over_48_equal_longer_intervals_are_a_change_of_step():
    assert read(apart(*[30] * 60, *[60] * 48))[2] == []
    assert read(apart(*[30] * 60, *[60] * 49, 30, *[120] * 49))[2] == [
        "a.csv, line 62: the file is 30-minute, but hourly from 2001-01-02T06:00:00 to 2001-01-04T07:00:00, so most "
        "steps there are gaps."
    ]


def test_dekads_may_change_to_months():
    months = np.arange("2001-01", "2007-01", dtype="datetime64[M]").astype(str)
    dekads = [f"{month}-{day}" for month in months[:22] for day in ("01", "11", "21")]
    [note] = read(dekads + [f"{month}-01" for month in months[22:]])[2]
    assert "the file is dekadal, but monthly from 2002-11-01 to 2006-12-01" in note


def test_a_change_of_step_is_not_resampled_and_the_longest_stretch_is_advised():
    error = refusal(read, apart(*[30] * 48, *[60] * 49, *[30] * 20), resample="daily")
    assert str(error) == (
        "a.csv, line 50: the file is 30-minute, but hourly from 2001-01-02 to 2001-01-04T01:00:00. Keep to one step "
        "with data.start and data.end, such as 2001-01-01T00:00:00 and 2001-01-02T00:00:00."
    )
    error = refusal(read, apart(*[30] * 20, *[60] * 49, *[30] * 48), resample="daily")
    assert error.settings == {"data.start": "2001-01-03T11:00:00", "data.end": "2001-01-04T11:00:00"}
    error = refusal(read, apart(*[30] * 48, *[60] * 49, *[30] * 47), resample="daily")
    assert error.settings["data.start"] == "2001-01-01T00:00:00"


def test_a_few_rows_between_those_of_a_longer_step_are_irregular_readings():
    assert read(apart(*[30] * 47, *[60] * 49), resample="hourly")[2] == [IRREGULAR]
    assert read(apart(*[60] * 49, *[30] * 47), resample="hourly")[2] == [IRREGULAR]


def test_one_stray_among_regular_times_is_resampled_as_irregular():
    assert read([0, 30, 60, 73, 90, 120, 150], resample="hourly")[2] == [IRREGULAR]


def test_the_first_whole_period_follows_that_of_the_first_reading_even_if_it_is_empty():
    assert read([1, 130, 137, 200, 251], resample="hourly")[1].grid.equals(minutes([60, 120, 180]))


def test_a_day_that_is_stamped_just_before_its_midnight_has_strayed():
    [note] = read(["2001-01-01 00:00:00", "2001-01-01 23:59:59", *(f"{day} 00:00:00" for day in days(3, 4, 5))])[2]
    assert note == "a.csv: the times stray from the daily step by up to 1 s, and are put on it."
