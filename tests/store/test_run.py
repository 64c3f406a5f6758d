"""Reading a run's files, and refusing those that are not as they were written."""

import hashlib
import json
from types import SimpleNamespace

import pandas as pd
import pytest

from hydrorun.core.errors import InputError
from hydrorun.store.run import UnfinishedRunError, damaged, read_info, read_table

SERIES = b"time,observed\n2001-01-01,5\n2001-01-02,4.5\n"


def read(folder, content, name="series", rows=2, **checksums):
    (folder / f"{name}.csv").write_bytes(content)
    facts = SimpleNamespace(rows={name: rows}, checksums={f"{key}.csv": each for key, each in checksums.items()})
    return read_table(folder, name, facts)


def test_times_are_read_as_times_and_a_users_text_as_it_was_given(tmp_path):
    assert read(tmp_path, SERIES)["time"].tolist() == list(pd.date_range("2001-01-01", periods=2))
    trials = read(tmp_path, b"trial,status,score,group,reason\n1,ok,0.5,007,'=1\n", "trials", rows=1)
    assert trials.iloc[0].tolist() == [1, "ok", 0.5, "007", "=1"]
    assert read(tmp_path, b"time,observed\n", rows=0).empty


@pytest.mark.parametrize(
    ("content", "fault"),
    [
        (b"", "it cannot be read as a table"),
        (SERIES.replace(b"2001-01-02", b"soon"), "it cannot be read as a table"),
        (SERIES.replace(b"observed", b"flow"), "the column observed is missing"),
        (SERIES + b"2001-01-03,4\n", "it has 3 rows, not 2"),
        (SERIES.replace(b"4.5", b"dry"), "the column observed holds text"),
        (SERIES.replace(b"4.5", b"4.6"), "the file has changed since the run wrote it"),
    ],
)
def test_a_damaged_table_is_refused_with_its_fault(tmp_path, content, fault):
    with pytest.raises(InputError) as refusal:
        read(tmp_path, content, series=hashlib.sha256(SERIES).hexdigest())
    assert str(refusal.value) == str(damaged(tmp_path / "series.csv", fault))


@pytest.mark.parametrize(
    ("info", "message"),
    [
        (None, "not a run: it has no run.json. Name a folder that hydrorun fit wrote."),
        ([], "this run is damaged (it states no format). Restore the file, or fit its config.yaml again."),
        ({"format": "2"}, "this run is damaged (it states no format). Restore the file, or fit its config.yaml again."),
        ({"format": 3}, "written in format 3 by a newer hydrorun; this one reads up to 2. Upgrade hydrorun."),
        ({"format": 2, "status": "failed"}, "this run did not finish (status: failed). Fit its spec again."),
    ],
)
def test_a_folder_that_is_no_finished_run_is_refused(tmp_path, info, message):
    if info is not None:
        (tmp_path / "run.json").write_text(json.dumps(info))
    with pytest.raises(InputError) as refusal:
        read_info(tmp_path, "run.json")
    assert str(refusal.value).partition(": ")[2] == message


def test_an_unfinished_search_is_named_and_can_be_resumed(tmp_path):
    (tmp_path / "run.json").write_text('{"format": 2, "status": "running", "name": "river"}')
    (tmp_path / "resume.json").touch()
    with pytest.raises(UnfinishedRunError, match=r"\(status: running\)\. Go on with --resume\.$") as refusal:
        read_info(tmp_path, "run.json")
    assert refusal.value.name == "river"
