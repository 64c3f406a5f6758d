"""Tables as text, and waiting for a file that another program holds."""

import errno
from types import SimpleNamespace

import pandas as pd
import pytest

from hydrorun.store import writing
from hydrorun.store.journal import Journal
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


def fill_the_disk(monkeypatch):
    def refuse(_):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(writing.os, "fsync", refuse)


def texts_in(folder):
    return {path.name: path.read_text() for path in folder.iterdir()}


def test_an_earlier_file_is_moved_aside_only_once_the_new_one_is_on_the_disk(tmp_path, monkeypatch):
    path = tmp_path / "a"
    path.write_text("first")
    writing.replace_bytes(path, b"second", aside=tmp_path / "a.1")
    fill_the_disk(monkeypatch)
    with pytest.raises(OSError, match="No space"):
        writing.replace_bytes(path, b"third", aside=tmp_path / "a.2")
    assert texts_in(tmp_path) == {"a": "second", "a.1": "first"}


def test_a_line_that_cannot_be_written_is_cut_off_the_journal(tmp_path, monkeypatch):
    Journal(tmp_path, "old")["a"] = {}
    fill_the_disk(monkeypatch)
    for name in ("old", "new"):
        with pytest.raises(OSError, match="No space"):
            Journal(tmp_path, name)["b"] = {}
    assert texts_in(tmp_path) == {"old": '["a", {}]\n'}


def test_a_writer_that_another_overtakes_keeps_its_own_draft(tmp_path, monkeypatch):
    def overtake(_):
        monkeypatch.undo()
        writing.replace_text(tmp_path / "a", "fast")

    monkeypatch.setattr(writing, "flush", overtake)
    writing.replace_text(tmp_path / "a", "slow")
    assert texts_in(tmp_path) == {"a": "slow"}
