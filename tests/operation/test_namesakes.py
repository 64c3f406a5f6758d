"""Whether two records are one gauge's, and names for gauges that share one."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from hydrorun.operation.namesakes import Likeness, compare_records, told_apart
from hydrorun.spec.frames import as_file

FLOW, OTHER = (pd.Series(np.random.default_rng(seed).gamma(2, 3, 200)) for seed in (1, 2))


@pytest.mark.parametrize(
    ("new", "expected"),
    [
        (FLOW[50:], Likeness(True)),
        (1.1 * FLOW**1.05, Likeness(True)),
        (FLOW.mask(FLOW.index == 9, 900), Likeness(True)),
        (FLOW.round(), Likeness(True)),
        (35.3 * FLOW, Likeness(True, "that has values 35.3 times as large", "are in another unit")),
        (FLOW[190:], Likeness(True, "their records share too few dates to be compared")),
        (OTHER, Likeness(False)),
        (FLOW + 0.3 * OTHER, Likeness(False)),
    ],
    ids=["shorter", "new rating", "spike", "rounded", "unstated unit", "too short", "other river", "downstream"],
)
def test_one_gauges_records_rise_and_fall_together(new, expected):
    assert compare_records(FLOW, new, is_converted=False, is_flow=True) == expected


def test_a_record_that_is_both_converted_and_a_little_revised_is_still_one_gauges():
    calm = 10 + pd.Series(np.sin(np.arange(200) / 20))
    assert compare_records(calm, 35.3 * (calm + 0.01 * OTHER), True, is_flow=True).is_one_gauge


def test_a_stated_change_of_unit_or_a_new_datum_leaves_no_doubt_but_parts_the_logs():
    assert compare_records(FLOW, 35.3 * FLOW, True, is_flow=True) == Likeness(True, change="are in another unit")
    assert compare_records(FLOW + 100, FLOW + 102, False, is_flow=False) == Likeness(
        True, change="are on another datum"
    )


@pytest.mark.parametrize(
    ("paths", "labels"),
    [
        (["r/north/1/q.csv", "r/south/2/q.csv"], ["north", "south"]),
        (["r/q.csv", "r/q.xlsx"], ["q.csv", "q.xlsx"]),
        (["a/1/q.csv", "a/2/q.csv", "b/1/q.csv"], ["a/1", "a/2", "b/1"]),
    ],
)
def test_namesakes_are_named_by_the_first_folders_in_which_their_paths_differ(paths, labels):
    assert told_apart("q", [Path(path) for path in paths]) == [f"q ({label})" for label in labels]


def test_frames_of_one_name_are_numbered():
    assert told_apart("q", [as_file(each[:2], name="q") for each in (FLOW, OTHER)]) == ["q (1)", "q (2)"]
