"""What a job started from, and what may change before it is resumed."""

import json

import pytest

from hydrorun.core.errors import InputError
from hydrorun.store import layout
from hydrorun.store.folder import Draft
from hydrorun.store.start import changed, check_files, read_start, write_start
from hydrorun.store.write import write_config
from hydrorun.version import VERSION


def test_a_job_is_resumed_only_with_the_same_spec_and_data(tmp_path):
    data = tmp_path / "river.csv"
    data.write_text("1")
    write_start(tmp_path, "sweep", {"data": [{"path": "river.csv"}], "seed": 0}, None, [str(data)])
    write_config(tmp_path, {"data": [{"path": "data/copy.csv"}], "seed": 0})
    start = read_start(tmp_path)
    check_files(tmp_path, start, [str(data)])

    data.write_text("2")
    with pytest.raises(InputError) as refusal:
        check_files(tmp_path, start, [str(data)])
    assert str(refusal.value) == str(changed(tmp_path, f"the data file {data}"))
    write_config(tmp_path, {"data": [{"path": "river.csv"}], "seed": 1})
    with pytest.raises(InputError) as refusal:
        read_start(tmp_path)
    assert str(refusal.value) == (
        f"{tmp_path}: cannot be resumed, because the spec {tmp_path / 'config.yaml'} has changed since it started, and "
        "old and new scores would be mixed. Undo the change, or start afresh."
    )


def test_a_default_that_a_later_version_writes_out_is_no_change_of_the_spec(tmp_path):
    write_start(tmp_path, "fit", {"data": "r.csv", "model": "pretrained"}, None, [])
    write_config(tmp_path, {"data": "r.csv", "model": {"type": "pretrained", "design": 1}})
    read_start(tmp_path)
    write_config(tmp_path, {"data": "r.csv", "model": {"type": "pretrained", "design": 2}})
    with pytest.raises(InputError, match="has changed"):
        read_start(tmp_path)


def test_another_version_is_told_by_its_number_or_else_by_its_code(tmp_path):
    write_start(tmp_path, "sweep", {"seed": 0}, None, [])
    start = read_start(tmp_path)
    assert start.other_version == ""
    assert start.model_copy(update={"version": "0.1.0"}).other_version == "hydrorun 0.1.0"
    assert start.model_copy(update={"code": None}).other_version == f"another build of hydrorun {VERSION}"


def test_a_folder_of_an_older_format_is_finished_in_this_one_and_a_newer_one_is_refused(tmp_path):
    def reopened(number):
        info = {"format": number, "status": "interrupted", "name": "a", "started": "2026-01-01"}
        (tmp_path / layout.INFO).write_text(json.dumps(info))
        return Draft.reopened(tmp_path, layout.INFO)

    assert reopened(1).info["format"] == layout.FORMAT
    with pytest.raises(InputError, match="Upgrade hydrorun"):
        reopened(layout.FORMAT + 1)
