import pytest

from hydrorun.stations.agencies.shef import shef
from hydrorun.stations.parsing.rows import Sheet
from tests.stations.builders import refusal, written


def read(*lines):
    sheet = Sheet("a.txt", "data", [], " ", text="\n".join(lines))
    assert shef(sheet)
    return written(sheet)


def test_each_message_keeps_its_hour_and_each_code_has_a_column():
    assert read(
        ":A remark",
        ".A ALD 20200203 PS DH0130 /QRH 846/HG 2.5 :checked",
        ".AR ALD 20200203 PS DH24/QRH M/QRIF 900",
    ) == [
        "date,station,flow,stage (ft),forecast_QRIF",
        "2020-02-03 01:30,ALD,846,2.5,",
        "2020-02-03 24:00,ALD,,,900",
    ]


def test_a_clock_that_changes_keeps_its_zones():
    rows = read(".A ALD 20201101 PD DH01/HG 1", ".A ALD 20201101 PS DH01/HG 2")
    assert rows[1:] == ["2020-11-01 01:00 PDT,ALD,1", "2020-11-01 01:00 PST,ALD,2"]


@pytest.mark.parametrize(
    "message",
    [".E ALD 20200203 Z DH00/HG/DIH1/1/2", ".A ALD 0203 Z DH00/HG 1", ".A ALD 20200203 Z DH00/DUS/HG 1"],
    ids=["a series", "no year", "metric units"],
)
def test_other_forms_are_refused_by_name(message):
    assert str(refusal(read, message)) == (
        "a.txt, line 1: a SHEF message of a form that hydrorun does not read. Download the record as CSV."
    )
