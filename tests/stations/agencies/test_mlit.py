import pytest

from hydrorun.stations.agencies.mlit import mlit
from tests.stations.parsing.helpers import lines_of, sheet_of


@pytest.mark.parametrize(
    ("title", "quantity"),
    [("日流量年表", "flow (m³/s)"), ("時刻水位月表", "level (m)"), ("日雨量年表", "rain (mm)"), ("水質", "value")],
)
def test_the_title_names_the_quantity_and_the_rows_stay(title, quantity):
    sheet = sheet_of(title, "観測所名,架空橋")
    assert mlit(sheet) is True
    assert (sheet.quantity, lines_of(sheet)) == (quantity, [title, "観測所名,架空橋"])
    assert sheet.legend == {"*": "provisional", "$": "missing", "#": "missing", "-": "missing"}


def test_a_title_alone_is_not_enough():
    assert mlit(sheet_of("日流量年表", "日付,流量")) is False
