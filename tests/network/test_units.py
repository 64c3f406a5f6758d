from hydrorun.network.units import default_column
from tests.stations.builders import record_with

METRES = [0.001, 0.004] * 15


def test_rain_under_a_services_code_is_passed_over_with_a_note_if_it_is_in_another_unit():
    name, (note,) = default_column(record_with({"pcp": METRES}), "rain", 30)
    assert name is None
    assert note.startswith("pcp is not used as the rain: the pretrained network reads rain in mm")
    assert default_column(record_with({"pcp": [1, 4] * 15}), "rain", 30) == ("pcp", [])


def test_a_column_headed_as_rain_is_chosen_whatever_its_unit():
    assert default_column(record_with({"rain": METRES}), "rain", 30) == ("rain", [])
