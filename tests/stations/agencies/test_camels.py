import pytest

from hydrorun.stations.agencies.camels import camels
from tests.stations.parsing.helpers import lines_of, numbers_of, sheet_of


def test_camels_us_gets_headings_and_loses_its_code_for_a_gap():
    sheet = sheet_of("01020304,2001,01,01,55.00,A:e", "01020304,2001,01,02,-999.00,M", "01020304,2001,01,03,-9990")
    assert camels(sheet) is True
    assert lines_of(sheet) == [
        "station,year,month,day,flow (ft³/s),(flags)",
        "01020304,2001,01,01,55.00,A e",
        "01020304,2001,01,02,,M",
        "01020304,2001,01,03,-9990,",
    ]
    assert numbers_of(sheet) == [1, 1, 2, 3]
    assert sheet.legend["e"] == "estimated"


@pytest.mark.parametrize(
    ("row", "is_camels"),
    [
        ("1020304,2001,1,1,55", True),
        ("102030,2001,1,1,55", False),
        ("01020304,2001,1,1", False),
        ("01020304,2001,1,1,high", False),
        ("01020304,2001,1,1,55,A,7", False),
    ],
)
def test_camels_us_is_known_by_its_first_row(row, is_camels):
    assert camels(sheet_of(row)) is is_camels


@pytest.mark.parametrize(
    ("headings", "renamed"),
    [
        ("date,discharge_spec,discharge_vol,pet", "date,depth_of_runoff (mm/day),flow (m³/s),pet"),
        (
            "date,discharge_vol_sim,discharge_vol_obs,Discharge_Spec(mm/d),precipitation_mean,precipitation",
            "date,discharge_vol_sim,flow (m³/s),depth_of_runoff (mm/day),rain (mm),precipitation",
        ),
    ],
)
def test_the_later_sets_have_the_first_column_of_each_kind_renamed(headings, renamed):
    sheet = sheet_of(headings, "2001-01-01,1,2,3")
    assert camels(sheet) is True
    assert lines_of(sheet) == [renamed, "2001-01-01,1,2,3"]
