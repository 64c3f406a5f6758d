"""How `reading.reader` puts the other modules' work together."""

from hydrorun.spec import frames
from hydrorun.spec.data import DataSpec
from hydrorun.stations.reading import reader
from hydrorun.stations.reading.reader import read_station
from hydrorun.stations.record import Flag
from tests.stations.builders import listing, refusal


def read(path, key="data", **keys):
    spec = DataSpec(path=path, **keys)
    return read_station(spec, key, spec)


def daily(headings, *rows):
    return f"date,{headings}\n" + "".join(f"2001-01-{day:02},{row}\n" for day, row in enumerate(rows, start=1))


def test_a_record_keeps_its_file_and_each_columns_values_flags_and_faults(station):
    text = daily("Q,flag,rain,row", "1.5,,0,1", "-999,E,wet,-999", "2.5,E,0,3", "Ice,,0,4")
    record = read_station(DataSpec(path=station(text), exclude=["X"]))
    assert (record.file, record.sources[0].content) == ("river.csv", text.encode())
    assert list(record.columns) == ["Q", "flag", "rain", "row"]
    assert {name: listing(values) for name, values in record.observed.items()} == {
        "Q": [1.5, None, 2.5, None],
        "row": [1, -999, 3, 4],
    }
    assert record.flags == {"Q": [Flag("E", None, 1, False)]}
    assert record.faults["rain"].startswith("river.csv, line 3: rain is 'wet'")
    assert record.faults["rain"].settings == {"data.missing": ["wet"]}
    assert record.notes == (
        "river.csv: Q is -999 in 1 row: taken as missing. If it is real, add data.keep: [-999].",
        "river.csv: Q is 'Ice' in 1 row: taken as missing.",
        "river.csv: Q has flagged values among its 2, which are used: 1 marked E. To leave any out, list them as in "
        "data.exclude: [E].",
        "river.csv: no value is flagged X, which data.exclude names. Its flags are E.",
    )


def test_repeated_rows_and_the_rule_for_them_are_noted(station):
    record = read(station(daily("Q", 1, 2) + "2001-01-02,4\n2001-01-01,1\n"), duplicates="mean")
    assert listing(record.observed["Q"]) == [1, 3]
    assert record.notes[1:] == (
        "river.csv: Q has several values at 1 time: taken as mean.",
        "river.csv: 2 rows with the time of another row, counted once.",
    )


def test_the_specs_kind_applies_to_the_main_files_target_alone(station):
    path = station(daily("Q,Mire", "20,20", "-1,-1"))
    assert [listing(values) for values in read(path, kind="signed").observed.values()] == [[20, -1], [20, None]]
    assert listing(read(path, "data.join.0", kind="signed").observed["Q"]) == [20, None]


def test_a_column_that_does_not_show_its_decimal_mark_has_that_of_the_others_or_the_specs(station):
    path = station(daily("Q,Mire", '"1,234",0.5', "5,0.5"))
    assert [read(path, **keys).observed["Q"][0] for keys in ({}, {"decimal": ","})] == [1234, 1.234]


def test_the_specs_totals_are_summed_when_irregular_readings_are_read(station):
    path = station("date,snow,rain\n" + "".join(f"2001-01-01 {at},1,1\n" for at in ("0:00", "0:07", "1:20", "2:13")))
    record = read(path, resample="hourly", totals=["snow"])
    assert [listing(values) for values in record.observed.values()] == [[2, 1], [1, 1]]


def test_an_agency_is_recognised_in_a_file_but_not_in_a_saved_frame(station):
    text = "Date,Flow (ML),Bureau QCode\n2001-01-01,1,A\n2001-01-02,2,A\n"
    assert read(station(text)).notes[0].startswith("river.csv: read as ")
    frame = read(station(frames.MARK.decode() + text))
    assert (list(frame.columns), frame.notes) == (["Flow (ML)", "Bureau QCode"], ())


def test_too_many_values_are_refused(station, monkeypatch):
    monkeypatch.setattr(reader, "MAX_VALUES", 4)
    assert len(read(station(daily("Q,rain", "1,2", "3,4")))) == 2
    error = refusal(read, station(daily("Q,rain", "1,2", "3,4", "5,6")))
    assert str(error) == "river.csv: more than 4 values. Keep fewer columns, or set data.start."
