import pytest

from hydrorun.stations.agencies.bom import bom
from hydrorun.stations.agencies.kisters import kisters
from tests.stations.parsing.helpers import lines_of, numbers_of, sheet_of

HEADING = "#Timestamp,Value,Quality Code"


def test_kisters_keeps_its_remarks_and_a_users_rain():
    sheet = sheet_of("#ts_unitsymbol,cumec", f"{HEADING},Rain,Other", "d1,1.5,10,4,x", "#remark", "d2")
    assert kisters(sheet) is True
    assert lines_of(sheet) == ["#ts_unitsymbol,cumec", "date,flow (m³/s),(flags),Rain", "d1,1.5,10,4", "d2,,,"]
    assert numbers_of(sheet) == [1, 2, 3, 5]
    assert sheet.legend is None


@pytest.mark.parametrize(
    ("remarks", "title"),
    [
        (["#station_name,Level Crossing", "#parametertype_name,Discharge"], "flow"),
        (["#Station Name,Level Crossing", "#Parameter Type Name,Discharge", "#Unit Symbol,l/s"], "flow (L/s)"),
        (["#parametertype_name,Rainfall", "#ts_unitname,inches", "#ts_unitsymbol,mm"], "rain (mm)"),
        (["#Water level at Mire", "#ts_unitname,feet"], "level (ft)"),
        ([], "flow"),
    ],
)
def test_kisters_takes_the_quantity_and_the_unit_from_its_remarks(remarks, title):
    sheet = sheet_of(*remarks, HEADING)
    assert kisters(sheet)
    assert lines_of(sheet)[-1] == f"date,{title},(flags)"


@pytest.mark.parametrize("agency", [kisters, bom])
@pytest.mark.parametrize("heading", ["Timestamp,Value", "Date,Flow,Flag", "Day,Flow,Bureau QCode", "Date,QCode"])
def test_other_headings_are_not_theirs(agency, heading):
    assert agency(sheet_of("# bom.gov.au", heading, "d1,1.5")) is False


@pytest.mark.parametrize(
    "top", [[f"{HEADING},Interpolation Type"], ["#ts_name,DMQaQc.Merged", HEADING], ["# www.bom.gov.au", HEADING]]
)
def test_water_data_online_is_known_by_any_of_its_signs(top):
    sheet = sheet_of(*top, "d1,1.5,110")
    assert bom(sheet) is True
    assert lines_of(sheet)[-2:] == ["date,flow,(flags)", "d1,1.5,110"]
    assert sheet.legend == {"10": "", "90": "compromised", "110": "estimated", "140": "unchecked", "210": "unfit"}


def test_a_sign_below_the_headings_does_not_make_a_file_the_bureaus():
    assert bom(sheet_of(HEADING, "# bom.gov.au", "d1,1.5,10")) is False


@pytest.mark.parametrize("unit", ["ML/day", "ML/month"])
def test_a_reference_station_gives_its_unit_in_a_remark(unit):
    sheet = sheet_of("#,Bureau", f"#,Streamflow ({unit})", "Date,Flow (ML),Bureau QCode", "d1,1.5,G")
    assert bom(sheet) is True
    assert lines_of(sheet)[2:] == [f"date,flow ({unit}),(flags)", "d1,1.5,G"]
    assert {code: meaning for code, meaning in sheet.legend.items() if meaning} == {
        "150": "doubtful",
        "300": "gap-filled",
        "C": "poor",
        "E": "unreliable",
        "G": "gap-filled",
    }


def test_a_reference_stations_monthly_unit_may_stand_on_the_first_line():
    sheet = sheet_of("#,Streamflow (ML/month)", "Date,Flow (ML),Bureau QCode", "d1,1.5,G")
    assert bom(sheet) is True
    assert lines_of(sheet)[1] == "date,flow (ML/month),(flags)"
