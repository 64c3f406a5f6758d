"""How options are parsed, and how progress and failures are printed."""

import pytest
import typer

from hydrorun import InputError, RunError
from hydrorun.cli.commands.reproduce import _parse_columns
from hydrorun.cli.options import parse_numbers, parse_reader_keys
from hydrorun.cli.output.console import fail_for
from hydrorun.cli.output.progress import ConsoleProgress, _duration


def test_numbers_are_whole_and_have_commas_between_them():
    assert (parse_numbers("--lags", "2, 4,8"), parse_numbers("--lags", None)) == ([2, 4, 8], None)
    with pytest.raises(InputError, match=r"^--lags 2\.5: give whole numbers"):
        parse_numbers("--lags", "2.5")


def test_a_target_outranks_the_same_key_in_set():
    assert parse_reader_keys(["data.target=a", "data.fill=3"], "b") == {"data.target": "b", "data.fill": 3}
    assert parse_reader_keys(None, None) == {}


def test_a_column_is_a_name_and_a_heading():
    assert _parse_columns(["flow = Q=1", "rain=P"]) == {"flow": "Q=1", "rain": "P"}
    for pair in ("flow", "flow=", "=Q"):
        with pytest.raises(InputError, match=f"^--column {pair}: write it as NAME=HEADING"):
            _parse_columns(["rain=P", pair])


@pytest.mark.parametrize(("seconds", "text"), [(99, "99 s"), (100, "2 min"), (5940, "99 min"), (6000, "1.7 h")])
def test_the_time_left_has_the_smallest_unit_that_keeps_it_under_100(seconds, text):
    assert _duration(seconds) == text


def test_a_note_is_printed_once_and_its_command_on_a_line_of_its_own(capsys):
    progress = ConsoleProgress()
    for note in ("A gap.", "A gap.", "Go on with: hydrorun fit --resume x"):
        progress.note(note)
    assert capsys.readouterr().err.splitlines() == ["Note: A gap.", "Note: Go on with:", "  hydrorun fit --resume x"]


@pytest.mark.parametrize(("second", "code"), [(InputError, 2), (RunError, 1)])
def test_each_failure_is_named_once_and_only_bad_input_alone_exits_with_2(capsys, second, code):
    fail_for({}, 3, "gauge")
    with pytest.raises(typer.Exit) as end:
        fail_for({"a": InputError("a: no dates."), "b": second("No flow.")}, 3, "gauge")
    assert end.value.exit_code == code
    assert capsys.readouterr().err.splitlines() == [
        "Error: a: no dates.",
        "Error: b: No flow.",
        "Error: 2 of 3 gauges failed: a and b.",
    ]
