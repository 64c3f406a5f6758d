"""The lines that the recipe writes, on either side of each of its thresholds."""

import numpy as np
import pytest
import yaml

from hydrorun import InputError
from hydrorun.survey.input_columns import choose_columns
from hydrorun.survey.network_share import _share
from hydrorun.survey.recipe import Recipe, default_horizons, recipe_for
from hydrorun.survey.schedule import _lags_a_cycle_before, paired_correlation
from tests.records import record_of, river


def test_a_comment_goes_beside_a_short_line_and_above_a_long_one():
    recipe = Recipe()
    recipe.add("a", [1, 2])
    recipe.add("  b", "x" * 38, "short")
    recipe.add("  c", "x" * 39, "long")
    assert recipe.lines == ["a: [1, 2]", f"  b: {'x' * 38} # short", "  # long", f"  c: {'x' * 39}"]


@pytest.mark.parametrize(
    ("steps", "freq", "horizons"),
    [(30, "D", [1, 2, 3]), (30, "3h", [1, 3, 6]), (399, "15min", [1, 3, 6]), (400, "15min", [4, 12, 24])],
)
def test_the_default_horizons(station, steps, freq, horizons):
    assert default_horizons(record_of(station(river(steps, freq)))) == horizons


@pytest.mark.parametrize(
    ("before_test", "model"),
    # The training period is 85% of those steps, and its first three give no sample.
    [(238, 2), (239, 0.5), (473, 0.5), (474, 0.1), (708, 0.1), (709, "committee")],
)
def test_fewer_samples_get_a_stronger_ridge_and_600_get_networks(station, before_test, model):
    record = record_of(station(river(before_test + 50, "7D")))
    recipe = recipe_for(record, {}, [1], tested=50)
    written = yaml.safe_load(recipe.text)["model"]
    assert written.get("ridge", written["type"]) == model
    assert any("may well not beat persistence" in note for note in recipe.notes) == (before_test < 474)


def test_a_record_needs_40_samples_and_three_for_each_step_ahead(station):
    record = record_of(station(river(60, "7D")))
    assert "The record is too short to set intervals on." in recipe_for(record, {}, [2], tested=11).notes
    with pytest.raises(InputError, match="flow gives 45 before the test period, and 46 are needed"):
        recipe_for(record, {}, [2], tested=12)


@pytest.mark.parametrize(
    ("gain", "samples", "share"),
    [(0.099, 1499, 1), (0.099, 1500, 0.7), (0.1, 1499, 0.4), (0.299, 1500, 0.4), (0.3, 1500, 0), (np.nan, 1500, 0)],
)
def test_the_more_the_other_columns_gain_the_less_is_left_to_the_network(gain, samples, share):
    assert _share(gain, samples) == share


def test_a_column_has_closed_after_60_days_and_before_that_is_only_late(station):
    frame = river(1500)
    frame["temp"] = river(1500, seed=1)["flow"].where(frame.index < 1440)
    frame["rain"] = frame["rain"].where(frame.index < 1441)
    notes = []
    assert choose_columns(record_of(station(frame)), 900, False, notes) == ["flow", "rain"]
    assert notes == [
        "Left out: temp (it ends at 2004-12-10).",
        "rain ends 59 days before flow. A forecast needs both up to its issue time; if rain always comes late, remove "
        "it from the spec.",
    ]


def test_known_kinds_come_first_and_a_short_record_keeps_only_those(station):
    frame = river(300)
    for i, name in enumerate(["a", "b", "c", "d", "e", "f", "g"]):
        frame.insert(2 + i, name, np.random.default_rng(i).random(300))
    record = record_of(station(frame))
    notes = []
    assert choose_columns(record, 200, False, notes) == ["flow", "rain", "a", "b", "c", "d", "e", "f"]
    assert notes == ["Left out: g (there are enough)."]
    assert choose_columns(record, 200, True, []) == ["flow", "rain"]


def test_a_schedule_is_read_at_yesterdays_valid_time_and_issue_time():
    assert _lags_a_cycle_before(24, [6, 24, 30]) == [18, 24, 0, 24, 18, 48]


def test_a_correlation_passes_over_gaps_and_is_zero_where_it_is_undefined():
    assert paired_correlation(np.array([1, 2, np.nan, 3]), np.array([1.0, 3, 9, 2])) == pytest.approx(0.5)
    assert paired_correlation(np.array([1.0, 2]), np.array([4.0, 4])) == 0
    assert paired_correlation(np.array([np.nan, 2]), np.array([4, np.nan])) == 0
