"""A sweep's heat map, by its artists. It is never rendered."""

import numpy as np
import pytest

from hydrorun.reporting.sweep.heat_map import heat_map
from tests.reporting.sweep.made import made_sweep

NAN = np.nan


def texts(labels):
    return [label.get_text() for label in labels]


@pytest.fixture(scope="module")
def figure():
    """Each cell has two seeds."""
    grid = {"seed": [0, 1], "lags.flow": [4, 1, 2, 3], "wavelet.name": ["none", "haar"]}
    scores = [9, 1, 5, NAN, 7, 8, 3, 6, 0.5, 9, 9, NAN, 9, 9, NAN, 9]
    return heat_map(made_sweep(grid, scores, look_ahead=[False, True] + [False] * 14), "")


def test_each_cell_has_the_best_score_of_its_wavelet_and_lags(figure):
    axes, scale = figure.axes
    np.testing.assert_array_equal(axes.images[0].get_array().filled(NAN), [[0.5, 5, 7, 3], [1, NAN, 8, 6]])
    assert (texts(axes.get_yticklabels()), axes.get_yticks().tolist()) == (["none", "haar"], [0, 1])
    assert (texts(axes.get_xticklabels()), axes.get_xticks().tolist()) == (["4", "1", "2", "3"], [0, 1, 2, 3])
    assert (axes.get_title(), axes.get_ylabel(), axes.get_xlabel()) == ("swept", "Wavelet", "Flow lags")
    assert scale.get_ylabel() == "Validation\nRMSE (m³/s)"


def test_scores_are_written_legibly_with_the_best_in_bold_and_look_ahead_starred(figure):
    written = figure.axes[0].texts
    assert texts(written) == ["0.5000", "5.000", "7.000", "3.000", "1.000*", "failed", "8.000", "6.000"]
    assert [text.get_position() for text in written] == [(column, row) for row in range(2) for column in range(4)]
    assert [text.get_text() for text in written if text.get_color() == "white"] == ["5.000", "7.000", "8.000", "6.000"]
    assert [text.get_fontweight() for text in written] == ["bold"] + ["normal"] * 7


def test_the_look_of_a_heat_map(figure):
    axes = figure.axes[0]
    assert figure.get_size_inches() == pytest.approx([5.0, 2.12])
    assert (axes.images[0].get_cmap().name, axes.get_aspect()) == ("viridis_r", "auto")
    assert not any(spine.get_visible() for spine in axes.spines.values())
    assert axes.xaxis.majorTicks[0].tick1line.get_markersize() == 0


def test_a_group_with_one_key_is_a_column_under_the_groups_name():
    sweep = made_sweep({"seed": range(4)}, group=["up", "up", "down", "down"], objective="NSE")
    figure = heat_map(sweep, "down")
    axes, scale = figure.axes
    assert (axes.images[0].get_array().tolist(), axes.images[0].get_cmap().name) == ([[3], [4]], "viridis")
    assert (axes.get_title(), axes.get_ylabel(), axes.get_xlabel()) == ("down", "Seed", "")
    assert (scale.get_ylabel(), figure.get_figwidth()) == ("Validation\nNSE", 4.5)


def test_lags_go_down_without_a_wavelet_and_a_squared_error_has_a_squared_unit():
    axes, scale = heat_map(made_sweep({"seed": [0, 1], "lags.flow": [1, 2]}, objective="MSE"), "").axes
    assert axes.images[0].get_array().tolist() == [[1, 3], [2, 4]]
    assert (axes.get_ylabel(), axes.get_xlabel(), scale.get_ylabel()) == (
        "Flow lags",
        "Seed",
        "Validation\nMSE (m³/s)²",
    )


def test_a_side_has_at_most_thirty_cells_and_a_group_without_a_best_run_no_unit():
    axes, scale = heat_map(made_sweep({"seed": range(31)}, info={"best": {}}, means_only=True), "").axes
    assert (axes.images[0].get_array().shape, scale.get_ylabel()) == ((30, 1), "Validation\nRMSE")


def test_there_is_no_map_if_nothing_varies_or_every_trial_failed():
    assert heat_map(made_sweep({"seed": [0]}), "") is None
    assert heat_map(made_sweep({"seed": [0, 1]}, [NAN, NAN], means_only=True), "") is None
