import pytest

from hydrorun.stations.agencies.hydroportail import hydroportail
from tests.stations.parsing.helpers import lines_of, numbers_of, sheet_of


def test_each_flag_is_named_after_its_column():
    sheet = sheet_of(
        "Date (TU),Site,Valeur (en m³/s),Pluie,Statut,Qualification,Méthode,Continuité",
        "d1,K1,1.5,7,4,12,10,0",
        "d2,K1,2.5,8,,20",
    )
    assert hydroportail(sheet) is True
    assert lines_of(sheet) == [
        "date,flow (m³/s),(flags),Pluie",
        "d1,1.5,statut-4 qualification-12 methode-10,7",
        "d2,2.5,qualification-20,8",
    ]
    assert numbers_of(sheet) == [1, 2, 3]
    meanings = [sheet.legend[code] for code in ("statut-4", "qualification-12", "methode-10", "statut-12")]
    assert meanings == ["raw", "doubtful", "estimated", ""]


@pytest.mark.parametrize(
    ("heading", "title"),
    [
        ("Valeur (en l/s)", "flow (L/s)"),
        ("Valeur (en m)", "level (m)"),
        ("Valeur (en cm)", "level (cm)"),
        ("Valeur (en mm)", "level (mm)"),
        ("Valeur", "flow"),
    ],
)
def test_the_unit_tells_a_level_from_a_flow(heading, title):
    sheet = sheet_of(f"Date (TU),{heading}")
    assert hydroportail(sheet)
    assert lines_of(sheet) == [f"date,{title},(flags)"]


@pytest.mark.parametrize("headings", ["Date,Valeur", "Date (TU),Débit"])
def test_both_headings_are_needed(headings):
    assert hydroportail(sheet_of(headings)) is False
