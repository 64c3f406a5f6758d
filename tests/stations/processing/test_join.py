from dataclasses import replace

from hydrorun.spec.data import JoinSpec
from hydrorun.stations.columns import Column
from hydrorun.stations.processing.join import extended_to, join, on_clock, select
from hydrorun.stations.record import Fault, Flag
from tests.stations.builders import listing, minutes, record_with, refusal, texts_of

MAIN = record_with({"flow": [1, 2, 3]}, notes=("main",))
FLAGS = [Flag("E", None, 1, False)]


def other(start="2001-01-01", step="daily", name="rain", **fields):
    return record_with({name: [7, 8, 9]}, step, start, "b.csv", **fields)


def test_a_join_takes_every_column_or_those_that_it_renames():
    station = record_with({"P": [1], "Mire": [2], "Q": [3]}, flags={"P": FLAGS}, faults={"T": Fault("unreadable")})
    station.columns["P"] = Column("P", "rain", "mm", total=True)
    assert select(station, JoinSpec(path="b.csv"), "data.join.0") is station
    chosen = select(station, JoinSpec(path="b.csv", columns={"wet": "p", "rain": "Mire"}), "data.join.0")
    assert list(chosen.columns.values()) == [Column("wet", None, "mm", True), Column("rain", "rain", None, True)]
    assert (chosen.observed, chosen.flags, chosen.faults) == ({"wet": 1, "rain": 2}, {"wet": FLAGS, "rain": ()}, {})
    assert refusal(select, station, JoinSpec(path="b.csv", columns={"a": "b"}), "k").key == "k.columns.a"


def test_only_times_of_day_with_a_known_offset_change_their_clock():
    hourly = other(step="hourly", utc_offset=3600)
    moved = on_clock(10_800, hourly)
    assert (texts_of(moved.times)[0], moved.utc_offset) == ("2001-01-01T02:00:00", 10_800)
    assert moved.issued.equals(moved.times)
    for offset, station in [(None, hourly), (0, other(step="hourly")), (0, other(utc_offset=3600))]:
        assert on_clock(offset, station) is station


def test_a_record_is_extended_with_gaps_to_a_later_end():
    late = replace(MAIN, issued=minutes([60, 1500, 2940]))
    extended = extended_to(other("2001-01-02"), late)
    assert listing(extended.observed["flow"]) == [1, 2, 3, None]
    assert texts_of(extended.times)[-2:] == ["2001-01-03", "2001-01-04"]
    assert texts_of(extended.issued)[2:] == ["2001-01-03T01:00:00", "2001-01-04"]
    assert len(extended_to(other("2001-01-03"), MAIN)) == 5


def test_a_record_is_not_extended_to_a_station_that_ends_no_later_or_cannot_be_joined():
    for station in (other(), other("2000-12-31"), other("2001-01-04"), other(step="weekly")):
        assert extended_to(station, MAIN) is MAIN


def test_a_join_adds_the_stations_values_facts_and_later_issue_times():
    station = other("2001-01-02", notes=("other",), flags={"rain": FLAGS}, faults={"T": Fault("unreadable")})
    main = replace(MAIN, issued=minutes([60, 1500, 2940]))
    joined = join(main, replace(station, issued=minutes([1560, 2880, 4320])), "k")
    assert [listing(values) for values in joined.observed.values()] == [[1, 2, 3], [None, 7, 8]]
    assert joined.issued.equals(minutes([60, 1560, 2940]))
    assert (joined.file, joined.notes) == ("a.csv + b.csv", ("main", "other"))
    assert (list(joined.columns), joined.faults, joined.flags) == (["flow", "rain", "T"], station.faults, station.flags)


def test_a_station_that_cannot_be_joined_is_refused():
    error = refusal(join, MAIN, other(step="hourly"), "k")
    assert str(error) == "k: b.csv is hourly but a.csv is daily. Set data.resample to a step that suits both."
    assert error.settings == {"data.resample": "daily"}
    assert str(refusal(join, MAIN, other(name="Flow"), "k")) == (
        "k: b.csv and a.csv both have a column 'Flow'. Give the joined one another name, as in "
        "columns: {upstream: Flow}."
    )
    assert str(refusal(join, MAIN, other("2001-01-04"), "k")) == (
        "k: b.csv (2001-01-04 to 2001-01-06) and a.csv (2001-01-01 to 2001-01-03) have no time in common. Check their "
        "dates and clocks."
    )
