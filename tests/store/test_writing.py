"""Tables as text, and waiting for a file that another program holds."""

from types import SimpleNamespace

import pandas as pd
import pytest

from hydrorun.store import writing
from hydrorun.store.tables import table_path, table_text, write_table


@pytest.mark.parametrize(
    ("second", "texts"),
    [
        ("2001-01-02", ["2001-01-01", "2001-01-02"]),
        ("2001-01-01 06:00", ["2001-01-01T00:00:00", "2001-01-01T06:00:00"]),
    ],
)
def test_times_have_their_clock_unless_all_are_midnight(second, texts):
    table = pd.DataFrame({"issued": [pd.Timestamp("2001-01-01")], "valid": [pd.Timestamp(second)], "flow": [1 / 3]})
    assert table_text(table) == f"issued,valid,flow\n{texts[0]},{texts[1]},0.333333333333\n"


def test_formulas_are_guarded_in_cells_and_headings_but_numbers_are_not():
    table = pd.DataFrame({"=a": ["-1.5", "-x", "a;@b"], "mixed": ["+1", -2, None]})
    before = table.copy()
    assert table_text(table) == "'=a,mixed\n-1.5,'+1\n'-x,-2\na;'@b,\n"
    pd.testing.assert_frame_equal(table, before)


def test_a_stand_in_is_read_until_the_table_itself_can_be_written(tmp_path):
    (tmp_path / "trials.new.csv").touch()
    assert table_path(tmp_path, "trials").name == "trials.new.csv"
    write_table(pd.DataFrame({"trial": [1]}), tmp_path / "trials.csv")
    assert list(tmp_path.iterdir()) == [table_path(tmp_path, "trials")] == [tmp_path / "trials.csv"]


@pytest.mark.parametrize(("patience", "expected"), [(None, [0.02, 0.04, 0.08, 0.16, 0.32, *[0.5] * 5]), (0, [])])
def test_a_held_file_is_tried_after_growing_pauses_for_three_seconds(monkeypatch, patience, expected):
    pauses = []
    monkeypatch.setattr(writing, "time", SimpleNamespace(monotonic=lambda: sum(pauses), sleep=pauses.append))

    def refuse():
        raise PermissionError

    with pytest.raises(PermissionError):
        writing.patiently(refuse, patience)
    assert pauses == expected
