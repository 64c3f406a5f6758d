"""Values that are not what they seem: codes for a gap, agencies' flags, and the absurd."""

import numpy as np
import pytest

import hydrorun
from tests.records import record_of, river, series
from tests.stations.test_formats import AGENCIES, DAYS, HIDROWEB, lines

FLOWS = river(60)["flow"].to_numpy()


@pytest.mark.parametrize("heading", ["flow", "Bewdley", "stage", None])
@pytest.mark.parametrize("decimals", [0, 1, 3])
@pytest.mark.parametrize(("code", "first"), [(-1, 40), (-100, 40), (-5, 40), (-100, 0)])
def test_a_round_negative_in_a_positive_series_is_a_gap_under_any_heading(station, heading, decimals, code, first):
    values = (10 + FLOWS).round(decimals)
    expected = np.where(np.isin(np.arange(60), [*range(first, first + 10), 55]), np.nan, values)
    frame = series(np.nan_to_num(expected, nan=code)).rename(columns={"flow": heading})
    record = record_of(station(frame.to_csv(index=False, header=bool(heading))))
    np.testing.assert_array_equal(record.observed[record.target], expected)


@pytest.mark.parametrize("heading", ["Bewdley", "stage", "net inflow"])
@pytest.mark.parametrize("seed", range(5))
def test_a_series_that_eases_below_zero_keeps_every_value(station, heading, seed):
    values = (10 * np.cos(np.arange(300) / 30) + np.random.default_rng(seed).normal(size=300)).round()
    record = record_of(station(series(values).rename(columns={"flow": heading})))
    np.testing.assert_array_equal(record.observed[record.target], values)


def test_an_inflows_small_negatives_are_codes_only_until_others_occur(station):
    values = np.array([9.0, 5, 3, 1, 0, -1, -2, -4, -13, -2, -1, 3, -1, -999, 2])
    path = station(series(values).rename(columns={"flow": "inflow"}))
    record = record_of(path)
    assert np.flatnonzero(np.isnan(record.observed["inflow"])).tolist() == [5, 6, 13]
    assert "data.keep: [-1]" in " ".join(record.notes)
    assert np.flatnonzero(np.isnan(record_of(path, kind="signed").observed["inflow"])).tolist() == [13]


@pytest.mark.parametrize(("scale", "code"), [(1, -9.99), (1, -1), (100, -99), (100, -100)])
def test_a_level_that_has_been_below_zero_still_has_codes(station, scale, code):
    level = (scale * (0.4 + 0.6 * np.cos(np.arange(200) / 20))).round(2 if scale == 1 else 0)
    level[[130, 131, 199]] = np.nan
    record = record_of(station(series(np.nan_to_num(level, nan=code)).rename(columns={"flow": "stage"})))
    np.testing.assert_array_equal(record.observed["stage"], level)


def test_a_code_may_be_pasted_with_a_typeset_minus(station):
    assert np.isnan(record_of(station(series([2.5, -1.5, 3])), missing="“−1.5”").observed["flow"][1])


def test_a_stray_negative_reading_does_not_make_a_code_real(station):
    flows = record_of(station(series([3.25, -1, 2.51, -0.001, -1, 2.4, -3.7, -1, -100]))).observed["flow"]
    assert np.flatnonzero(np.isnan(flows)).tolist() == [1, 4, 7, 8]


def flagged(template, sound, mark):
    """Rows 10 to 14 carry the mark."""
    return "".join(
        lines(template.replace("@", flag), DAYS[rows])
        for flag, rows in ((sound, slice(10)), (mark, slice(10, 15)), (sound, slice(15, None)))
    )


def top(agency, count):
    return "".join(AGENCIES[agency][0].splitlines(keepends=True)[:count])


def hidroweb():
    rows = HIDROWEB.strip() + "".join(f";Vazao{day:02}Status" for day in range(1, 32)) + "\n"
    for month, days in DAYS.groupby(DAYS["date"].dt.month):
        pad = [""] * (31 - len(days))
        status = ["3" if 10 <= i < 15 else "1" for i in days.index]
        rows += ";".join([f"123;2;01/0{month}/2001", *map(str, days["flow"]), *pad, *status, *pad]) + "\n"
    return rows


FLAGGED = {
    "estimated": top("USGS RDB", 3) + flagged("USGS\t01020304\t{t:%Y-%m-%d}\t{q}\t@", "A", "A:e"),
    "e": flagged("01020304 {t:%Y %m %d}   {q} @", "A", "Ae"),
    "not-recommended": "YYYY-MM-DD;hh:mm; Original; Calculated; Flag\n"
    + flagged("{t:%Y-%m-%d};--:--; {q}; {q}; @", "-999", "99"),
    "gap-filled": "Date,Q,QCode\n" + flagged("{t:%Y-%m-%d},{q},@", "10", "300"),
    "G": "Date,Flow (ML),Bureau QCode\n" + flagged("{t:%Y-%m-%d},{q},@", "B", "G"),
    "compromised": top("Bureau of Meteorology", 3) + flagged("{t:%Y-%m-%d}T00:00:00.000+10:00,{q},@,603", "10", "90"),
    "E": top("NRFA", 5) + flagged("{t:%Y-%m-%d},{q}@", "", ",E"),
    "ice": top("Water Survey of Canada", 2) + flagged("01AA001,1,{t:%Y/%m/%d},{q},@", "", "B"),
    "doubtful": top("HydroPortail", 1) + flagged('"{t:%Y-%m-%d}T00:00:00.000Z","{q}","16","@"', "20", "12"),
    "3": hidroweb(),
    "J": "date,flow,Tipo\n" + flagged("{t:%Y-%m-%d},{q},@", "", "J"),
    "B": "date,flag,flow\n" + flagged("{t:%Y-%m-%d},@,{q}", "", "B"),
    "P": "date,flow\n" + flagged("{t:%Y-%m-%d},{q}@", "", "P"),
    "suspect": "date,flow,quality\n" + flagged("{t:%Y-%m-%d},{q},@", "", "Suspect"),
}


@pytest.mark.parametrize("name", FLAGGED)
def test_flagged_values_are_counted_and_used_unless_excluded(station, name):
    path = station(FLAGGED[name])
    facts = hydrorun.inspect(path).facts
    column = facts["columns"][facts["target"]]
    assert column["valid"] == 90
    assert [flag["count"] for flag in column["flags"] if flag["meaning"] != ""] == [5]
    assert any("flagged values" in note and "data.exclude" in note for note in facts["notes"])
    record = record_of(path, exclude=name)
    np.testing.assert_array_equal(record.observed[record.target], DAYS["flow"].mask(DAYS.index.isin(range(10, 15))))


def test_a_flag_that_no_value_has_is_pointed_out(station):
    assert "no value is flagged gapfilled" in record_of(station(FLAGGED["gap-filled"]), exclude="gapfilled").notes[-1]


def test_a_monthly_grdc_flag_is_a_percentage(station):
    rows = "2001-01-00;--:--; 2.5; 2.6; 1\n2001-02-00;--:--; -999.0; 3.5; 99\n2001-03-00;--:--; -999.0; 4.5; 100\n"
    record = record_of(station("YYYY-MM-DD;hh:mm; Original; Calculated; Flag\n" + rows))
    assert record.observed["flow"].tolist() == [2.5, 3.5, 4.5]
    assert [(flag.meaning, flag.count) for flag in record.flags["flow"]] == [("partial", 1)]


def test_impossible_rain_is_a_gap_and_any_other_absurd_input_is_named_and_left_out(station, tmp_path):
    frame = river(200)
    frame.loc[50, "rain"] = 60_000
    record = record_of(station(frame))
    assert np.flatnonzero(np.isnan(record.observed["rain"])).tolist() == [50]
    spec = hydrorun.init(station(frame.rename(columns={"rain": "Highmoor"})), tmp_path / "a.yaml")
    assert "Highmoor is 60000 on 2001-02-20" in spec.notes[0]
    assert "Highmoor" not in spec.text
    assert not record_of(station(river(2000))).notes
