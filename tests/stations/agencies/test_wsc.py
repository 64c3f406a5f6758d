from hydrorun.stations.agencies.wsc import wsc
from tests.stations.parsing.helpers import lines_of, numbers_of, sheet_of

HEADINGS = "ID,PARAM,TYPE,Date,Value,SYM"
FLOW = "01AA,1,x,d1,1.5,B"
LEVEL = "01AA,2,x,d1,7.5"


def test_flows_are_taken_and_the_levels_beside_them_are_noted():
    sheet = sheet_of("Daily data", HEADINGS, LEVEL, FLOW)
    assert wsc(sheet) is True
    assert lines_of(sheet) == ["# flow (m³/s)", "station,Date,flow (m³/s),(flags)", "01AA,d1,1.5,B"]
    assert numbers_of(sheet) == [2, 2, 4]
    assert sheet.quantity == "value (m³/s)"
    assert sheet.legend == {"A": "partial", "B": "ice", "D": "", "E": "estimated", "R": ""}
    assert sheet.notes == ["a.csv: the water levels (PARAM 2) are left out."]


def test_levels_are_taken_where_there_is_no_flow():
    sheet = sheet_of(HEADINGS, LEVEL, "Disclaimer")
    assert wsc(sheet)
    assert lines_of(sheet) == ["# level (m)", "station,Date,level (m),(flags)", "01AA,d1,7.5,"]
    assert (sheet.quantity, sheet.notes) == ("value (m)", [])


def test_flows_alone_need_no_note_wherever_the_date_stands():
    sheet = sheet_of("ID,PARAM,Date,Value", "01AA,1,d1,1.5", "Disclaimer")
    assert wsc(sheet)
    assert (lines_of(sheet)[2:], sheet.notes) == (["01AA,d1,1.5"], [])


def test_an_id_alone_is_not_enough():
    assert wsc(sheet_of("ID,Date,Value")) is False
