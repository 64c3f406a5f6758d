import pytest

from hydrorun.stations.columns import (
    Column,
    describe,
    is_label,
    known_unit,
    match,
    no_match,
    same_unit,
    split_heading,
    suggests,
    units_in,
    with_totals,
    words,
)


def columns(*names):
    return [describe(name, None) for name in names]


def test_words_lose_their_accents_case_and_digits():
    assert words("Débit_moyen2 (L/s)") == ["debit", "moyen", "l", "s"]


def test_a_heading_suggests_a_kind_by_whole_words_or_their_capitals():
    for heading in ("Vazão", "MeanDischarge", "Q2", "streamFlow"):
        assert suggests(heading, "flow"), heading
    for heading in ("overflowing", "rain", "aQ"):
        assert not suggests(heading, "flow"), heading


def test_a_label_flags_dates_or_numbers_the_rows():
    for heading in ("flow_flag", "Date", "row", "gauge read time", "Station No", "Interpolation Type"):
        assert is_label(heading), heading
    for heading in ("flow per day", "level no", "data", "day mean", "Bewdley", "流量"):
        assert not is_label(heading), heading


def test_units_are_known_in_many_spellings():
    spellings = {"M^3/S": "m³/s", "(en m³ s−1)": "m³/s", "[cfs]": "ft³/s", "mAOD": "m", "in": "in", "furlongs": None}
    assert {text: known_unit(text) for text in spellings} == spellings


def test_a_depth_for_each_step_is_the_same_unit_however_it_is_written():
    assert same_unit("mm", "mm/day")
    assert same_unit("mm/h", "mm/month")
    assert not same_unit("mm", "in")


def test_the_units_in_a_text_are_those_of_one_kind_each_once():
    text = "Discharge in cubic feet per second (cfs); rain in mm, or [m3/s]"
    assert units_in(text, "flow") == ["ft³/s", "m³/s"]
    assert units_in(text, "rain") == ["mm"]


@pytest.mark.parametrize(
    ("heading", "name", "unit"),
    [
        ("Q (m3/s)", "Q", "m³/s"),
        ("Q[l/s]", "Q", "L/s"),
        ("Level (mAOD)", "Level (mAOD)", "m"),
        ("Q (daily)", "Q (daily)", None),
        ("flow_cfs", "flow_cfs", "ft³/s"),
        ("cfs", "cfs", None),
        ("Q (m**3 s**-1)", "Q (m**3 s**-1)", "m³/s"),
        ("rain_in", "rain_in", "in"),
        ("Q_in", "Q_in", None),
        ("H (m) 2", "H (m) 2", "m"),
        ("Sensor Depth, feet (LGR S/N: 1)", "Sensor Depth, feet (LGR S/N: 1)", "ft"),
        ("EC (uS/cm)", "EC (uS/cm)", "µS/cm"),
        ("Temp (C)", "Temp (C)", "°C"),
        ("Flow (C)", "Flow (C)", None),
        ("Flow (ML)", "Flow (ML)", None),
        ("flow meter", "flow meter", None),
    ],
)
def test_a_heading_splits_into_a_name_and_a_unit(heading, name, unit):
    assert split_heading(heading) == (name, unit)


@pytest.mark.parametrize(
    ("name", "unit", "kind"),
    [
        ("Q", None, "flow"),
        ("runoff rain", None, "rain"),
        ("flow temp", None, "temp"),
        ("temp gauge flow", None, "flow"),
        ("PRECTOTCORR", None, "rain"),
        ("IMERG_PRECTOT", None, "rain"),
        ("tp", "m", "rain"),
        ("TP", None, None),
        ("tp", None, None),
        ("chirps", None, "rain"),
        ("Q_chirps", None, "flow"),
        ("P", "hPa", None),
        ("precipitation_probability", "%", None),
        ("PRCP_ATTRIBUTES", None, None),
        ("T2M", None, "temp"),
        ("t2m", "°C", "temp"),
        ("t2m", None, None),
        ("tmean", "m³/s", "temp"),
        ("Bewdley", "ft³/s", "flow"),
        ("cumecs", None, "flow"),
        ("Bewdley", "mm", None),
        ("flow_flag", "m³/s", None),
    ],
)
def test_a_columns_kind_goes_by_its_name_and_then_its_unit_and_only_rain_is_a_total(name, unit, kind):
    assert describe(name, unit) == Column(name, kind, unit, total=kind == "rain")


def test_a_name_matches_by_spelling_then_letter_case_then_kind():
    assert match("flow", columns("Q", "Flow", "flow")) == ["flow"]
    assert match("flow (m3/s)", columns("Q", "Flow", "FLOW")) == ["Flow", "FLOW"]
    assert match("flow", columns("Q max", "Q", "rain", "discharge")) == ["Q", "discharge"]
    assert match("flow", columns("Q max", "rain")) == ["Q max"]
    assert match("flow", columns("rain")) == []
    assert match("flow", columns("Flow depth", "Release")) == ["Flow depth"]
    assert match("rain", columns("PRECTOTCORR", "precip")) == ["precip"]
    assert match("rain", columns("precipitation_hours", "precipitation_sum")) == ["precipitation_sum"]
    assert match("depth", columns("Depth, feet (logger 1)", "Depth to bed")) == ["Depth, feet (logger 1)"]


def test_named_totals_take_the_place_of_the_rain():
    assert [column.total for column in with_totals(columns("rain", "snow"), ["Snow"])] == [False, True]
    assert not Column("snow").total


def test_a_name_without_one_match_is_explained():
    assert no_match("flow", ["Q1", "Q2"], ["Q1", "Q2", "rain"], "a.csv") == (
        "'flow' could mean Q1 or Q2 in a.csv. Write the column's own name."
    )
    assert no_match("rian", [], ["Q", "rain"], "a.csv") == (
        "a.csv has no column 'rian'. Did you mean 'rain'? Use one of: Q or rain."
    )
