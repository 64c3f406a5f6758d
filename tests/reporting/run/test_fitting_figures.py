"""The figures of training, of a search's convergence, and of membership functions."""

from math import nan

import pandas as pd
import pytest
from matplotlib import colormaps

from hydrorun.reporting.run.fitting_figures import convergence, memberships, training
from tests.reporting.drawing.artists import (
    BLACK,
    BLUE,
    GREY,
    ORANGE,
    assert_has,
    assert_layout,
    each,
    legend_labels,
    legend_title,
    shares,
    ticks,
)
from tests.reporting.run.made import made_run, made_spec

COMMITTEE = {"type": "committee"}


def curve(model="t+1", train=(3.0, 2.0, 1.0), validation=nan, **columns):
    """A model's rows of history.csv, in which the second epoch is kept."""
    rows = pd.DataFrame({"model": model, "train_loss": train, "validation_loss": validation, **columns})
    return rows.assign(epoch=rows.index + 1, kept=rows.index == 1)


def history(*curves):
    return pd.concat(curves, ignore_index=True)


def test_training_shows_the_first_seeds_errors_and_the_epoch_kept():
    curves = history(curve(validation=[4, nan, 5], seed=7), curve(train=[9, 9], seed=2), curve("t+2", [1], seed=7))
    figure = training(made_run(history=curves))
    assert_layout(figure, (1, 1), (4.4, 2.9))
    (axes,) = figure.axes
    train, validation, kept = axes.lines
    assert_has(train, xdata=[1, 2, 3], ydata=[3, 2, 1], color=BLUE, marker=".")
    assert_has(validation, ydata=[4, nan, 5], color=ORANGE)
    assert_has(kept, xdata=[2, 2], color=BLACK, linestyle=":")
    assert_has(axes, title="Model t+1", xlabel="Epoch", ylabel="Mean squared error (scaled)", yscale="linear")
    assert (legend_labels(figure), legend_title(figure)) == (["Train", "Validation", "Epoch kept"], "")
    assert (ticks(axes.xaxis, 0, 12), ticks(axes.xaxis, 0.5, 1.5)) == ([0, 3, 6, 9, 12], [1])


def test_long_curves_have_no_dots_and_those_that_fall_over_tenfold_have_a_log_scale():
    losses = {"a": [5.0] * 28 + [0.5], "b": [5.1] * 29 + [0.5], "c": [5.0, 0.0]}
    figure = training(made_run(history=history(*(curve(name, train) for name, train in losses.items()))))
    assert [axes.lines[0].get_marker() for axes in figure.axes] == [".", "", "."]
    assert each(figure.axes, "yscale") == ["linear", "log", "linear"]
    assert legend_labels(figure) == ["Train", "Epoch kept"]


def test_a_committee_has_its_lowest_validation_error_marked_in_place_of_an_epoch_kept():
    specs = [made_spec(horizons=[1]), made_spec(horizons=[2], model=COMMITTEE)]
    curves = history(curve("t+1", validation=4.0), curve("t+2 with weather", validation=[5, 6, 4]))
    figure = training(made_run(specs=specs, history=curves))
    single, committee = figure.axes
    assert_has(single.lines[-1], label="Epoch kept")
    assert_has(committee.lines[-1], xdata=[3], ydata=[4], marker="o", color=BLACK, label="Lowest validation error")
    assert legend_title(figure) == (
        "No one epoch is kept. Each network votes twice:\nwith its own best weights in validation, and with its last."
    )


def test_a_committee_without_validation_has_nothing_marked():
    figure = training(made_run([1, 2], keys={"model": COMMITTEE}, history=curve()))
    assert (legend_labels(figure), legend_title(figure)) == (["Train"], "")


@pytest.mark.parametrize(
    ("models", "shown", "note"),
    [("abcde", "abcde", ""), ("lkjihgfedcba", "ljhfda", "6 of 12 models; history.csv has them all")],
)
def test_six_training_curves_stand_for_any_more(models, shown, note):
    figure = training(made_run(history=history(*map(curve, models))))
    assert_layout(figure, (2, 3), (7.2, 5), hidden=6 - len(shown))
    assert each(figure.axes[: len(shown)], "title") == [f"Model {name}" for name in shown]
    assert legend_title(figure) == note


def search(scores, objective="RMSE", model="t+1", step="search"):
    return pd.DataFrame({"model": model, "step": step, "objective": objective, "score": scores})


def test_convergence_follows_the_lowest_error_and_leaves_the_worst_off_the_scale():
    figure = convergence(made_run(trials=history(search([nan], step="select"), search([3, nan, 1, 23]))))
    assert_layout(figure, (1, 1), (4.8, 3))
    (axes,) = figure.axes
    trials, best = axes.lines
    assert_has(trials, xdata=[1, 2, 3, 4], ydata=[3, nan, 1, 23], color=GREY, marker=".", markersize=3)
    assert_has(best, ydata=[3, 3, 1, 1], color=ORANGE, linewidth=1.5, drawstyle="steps-post")
    reach = 1.3 * (17 - 1)  # the 85th percentile is 17
    assert_has(axes, title="t+1: search", xlabel="Trial", ylabel="RMSE (m³/s)", ylim=(1 - 0.06 * reach, 1 + reach))
    assert (legend_labels(figure), legend_title(figure)) == (["Trial", "Best so far"], "")
    assert (ticks(axes.xaxis, 0, 12), ticks(axes.xaxis, 1, 2)) == ([0, 3, 6, 9, 12], [1, 2])


def test_convergence_follows_the_highest_skill_and_squares_the_unit_of_a_squared_error():
    trials = history(search([0.0, 1.0, -10.0], "NSE", step="select"), search([2.0, 2.0], "MSE"))
    skill, error = convergence(made_run(trials=trials)).axes
    reach = 1.3 * (1 + 7)  # the 15th percentile is -7
    assert_has(skill.lines[1], ydata=[0, 1, 1])
    assert_has(skill, title="t+1: select", ylabel="NSE", ylim=(1 - reach, 1 + 0.06 * reach))
    assert_has(error, ylabel="MSE (m³/s)²")
    assert error.get_autoscaley_on()  # as its scores are all alike


@pytest.mark.parametrize(("count", "shown", "note"), [(5, 5, ""), (7, 6, "6 of 7 searches")])
def test_the_first_six_searches_have_a_panel_each(count, shown, note):
    figure = convergence(made_run(trials=history(*(search([1.0], model=f"t+{i}") for i in range(count)))))
    assert_layout(figure, (2, 3), (7.2, 5.3), hidden=6 - shown)
    assert legend_title(figure) == note


def fuzzy_input(words, name="flow", unit=None):
    sets = {word: [1, i / 10] for i, word in enumerate(words)}
    return {"name": name, "unit": unit, "values": [2, 6], "sets": sets}


def test_each_input_of_the_first_fuzzy_model_has_its_sets_drawn():
    inputs = [fuzzy_input("ab", unit="m³/s"), fuzzy_input("abcdefgh", "rain"), fuzzy_input("rstuvwxyz")]
    figure = memberships(made_run(rules=[{"model": "t+1", "inputs": inputs}, {}]))
    first, second, _ = figure.axes
    low, high = first.lines
    assert_has(low, xdata=[2, 6], ydata=[1, 0], color=colormaps["viridis"](0.0), linewidth=1.3)
    assert_has(high, ydata=[1, 0.1], color=colormaps["viridis"](0.85))
    assert_has(first, xlabel="flow (m³/s)", ylabel="Membership", ylim=(-0.03, 1.05))
    assert_has(second, xlabel="rain", ylabel="")
    assert shares("y", first, second)
    assert ticks(first.xaxis, 0, 12) == [0, 2.5, 5, 7.5, 10]
    assert legend_labels(figure) == list("abcdefghrz")  # of nine sets, only the ends are named
    assert legend_title(figure) == "Model t+1"


@pytest.mark.parametrize(
    ("count", "rows", "height", "hidden", "note"), [(5, 2, 4.1, 1, ""), (19, 6, 10.5, 0, ", first 18 of 19 inputs")]
)
def test_the_first_eighteen_inputs_have_a_panel_each(count, rows, height, hidden, note):
    figure = memberships(made_run(rules=[{"model": "t+1", "inputs": [fuzzy_input("a")] * count}]))
    assert_layout(figure, (rows, 3), (7.2, height), hidden)
    assert legend_title(figure) == f"Model t+1{note}"


@pytest.mark.parametrize("draw", [training, convergence, memberships])
def test_a_model_that_is_solved_at_once_has_none_of_these_figures(draw):
    assert draw(made_run(history=curve(train=[1.0]))) is None
