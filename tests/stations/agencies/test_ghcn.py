from hydrorun.spec.data import DataSpec
from hydrorun.stations.agencies.ghcn import ghcn
from hydrorun.stations.loading import load_record
from hydrorun.stations.parsing.rows import Sheet
from tests.stations.builders import refusal, written


def line(element, *days):
    return "ZZC00000001201502" + element + "".join([*days, *["-9999   "] * (31 - len(days))]).rstrip() + "\n"


TEXT = (
    line("TMAX", "  -15  7", "  166 I7") + line("PRCP", "    0P 7", "-9999   ", "  133  7") + line("WT01", "    1  7")
)


def test_each_element_becomes_a_column_in_whole_units_with_its_flags():
    sheet = Sheet("a.dly", "data", [], " ", text=TEXT)
    assert ghcn(sheet)
    assert written(sheet) == [
        "date,station,rain (mm),(flags),max_temp (°C),(flags)",
        "2015-02-01,ZZC00000001,0,P,-1.5,",
        "2015-02-02,ZZC00000001,,,16.6,I",
        "2015-02-03,ZZC00000001,13.3,,,",
    ]
    assert sheet.notes == ["a.dly: left out the elements WT01."]


def test_the_rain_is_the_target_unless_another_is_named(station):
    assert [
        load_record(DataSpec(path=station(TEXT.replace("\n", "\r")), target=name)).target for name in (None, "max_temp")
    ] == [
        "rain",
        "max_temp",
    ]


def test_a_line_that_is_cut_short_or_repeated_is_refused():
    for extra, problem in [(TEXT[:40], "this line is not like the others"), (TEXT, "TMAX is given twice")]:
        error = refusal(ghcn, Sheet("a.dly", "data", [], " ", text=TEXT + extra))
        assert str(error).startswith(f"a.dly, line 4: {problem}")
