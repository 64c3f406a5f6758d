import pytest

from hydrorun.stations.agencies.nrfa import nrfa
from tests.stations.parsing.helpers import lines_of, numbers_of, sheet_of


def test_the_facts_give_way_to_a_heading_made_from_the_data_type():
    sheet = sheet_of(
        "dataType,id",
        "dataType,Parameter,Rainfall",
        "dataType,units,mm",
        "station,units,m",
        "data,last,2001-01-02",
        "2001-01-01,1.5",
        "2001-01-02,2.5,E,more",
    )
    assert nrfa(sheet) is True
    assert lines_of(sheet) == ["date,rain (mm),(flags)", "2001-01-01,1.5,", "2001-01-02,2.5,E"]
    assert numbers_of(sheet) == [5, 6, 7]
    assert sheet.legend == {"E": "estimated", "M": "incomplete"}


@pytest.mark.parametrize("fact", ["dataType,units,mm", "data,last,2001-01-02"])
def test_both_the_data_type_and_the_last_date_are_needed(fact):
    assert nrfa(sheet_of(fact, "2001-01-01,1.5")) is False
