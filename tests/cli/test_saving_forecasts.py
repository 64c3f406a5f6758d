"""What `forecast` does when its files cannot be written."""

import errno
import os
from types import SimpleNamespace

import pandas as pd
import pytest
import typer

from hydrorun.cli.output import forecasts
from hydrorun.core.errors import writing


def outlook_that_meets(code, folder):
    def refuse(file="log"):
        with writing(file, "--output"):
            raise OSError(code, os.strerror(code))

    return SimpleNamespace(
        **dict.fromkeys(("log", "write", "plot"), refuse),
        table=pd.DataFrame({"forecast": [7.5]}),
        gauge=SimpleNamespace(name="beck", is_stored=True),
        record=SimpleNamespace(notes=[]),
        default_file=folder / "today.csv",
        last_year=None,
        warnings=[],
    )


def test_on_a_full_disk_the_forecast_is_printed_and_the_exit_code_is_1(tmp_path, capsys):
    with pytest.raises(typer.Exit) as ended:
        forecasts.deliver_outlook(outlook_that_meets(errno.ENOSPC, tmp_path), forecasts._PRINT, None, None, log=True)
    printed = capsys.readouterr()
    assert (ended.value.exit_code, printed.out, "Free some space" in printed.err) == (1, "forecast\n7.5\n", True)


@pytest.mark.parametrize("code", [errno.EACCES, errno.EROFS])
def test_a_run_that_may_only_be_read_forecasts_with_warnings(tmp_path, capsys, code):
    forecasts.deliver_outlook(outlook_that_meets(code, tmp_path), forecasts._PRINT, tmp_path / "a.png", None, log=True)
    assert capsys.readouterr().err.count("Warning:") == 2


def test_no_gauges_chart_takes_the_file_of_anothers():
    assert forecasts._distinct_slugs(["a b", "A-b", "a-b-2"]) == ["a-b", "A-b-2", "a-b-2-2"]
