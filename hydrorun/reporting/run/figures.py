"""The list of a run's figures. Each is a function of a run that gives a figure, or None where it does not apply."""

from collections.abc import Callable, Iterable
from functools import partial
from typing import NamedTuple

from matplotlib.figure import Figure

from hydrorun.reporting.drawing.saving import WHOLE_RECORD, Drawing, save_figures
from hydrorun.reporting.formats.document import Picture
from hydrorun.reporting.run import diagnostic_figures, fitting_figures, score_figures, time_figures
from hydrorun.store import layout
from hydrorun.store.run import StoredRun


class RunFigure(NamedTuple):
    """One kind of figure: the function that draws it for a run, and the words that stand under it."""

    draw: Callable[[StoredRun], Figure | None]
    caption: str


FIGURES = {
    "skill": RunFigure(score_figures.skill, "Skill against horizon on the test period, beside the baselines."),
    "hydrograph": RunFigure(time_figures.hydrograph, "Observations and forecasts over the test period."),
    "floods": RunFigure(time_figures.floods, "The largest floods of the test period."),
    "scatter": RunFigure(score_figures.scatter, "Forecasts against observations on the test period."),
    "errors": RunFigure(
        score_figures.errors, "Errors against the observed value. Below the line, the forecast was too low."
    ),
    "flow-duration": RunFigure(
        diagnostic_figures.flow_duration,
        "How often each value was exceeded in the test period. Forecasts that are too smooth fall short at the left.",
    ),
    "residual-acf": RunFigure(
        diagnostic_figures.residual_autocorrelation,
        "The autocorrelation of the test errors. Up to the horizon it is expected, as those forecasts miss the same "
        "events. Beyond it, bars outside the band show a pattern that the model has not learnt.",
    ),
    "reliability": RunFigure(
        diagnostic_figures.reliability_diagram,
        "The chances that were given, against how often the threshold was passed.",
    ),
    "decomposition": RunFigure(
        time_figures.decomposition, "An input and its parts, around its peak in the test period."
    ),
    "memberships": RunFigure(
        fitting_figures.memberships, "The learnt membership functions, over each input's training range."
    ),
    "convergence": RunFigure(
        fitting_figures.convergence,
        "Each trial's score before the test period, and the best so far. The worst are off the scale.",
    ),
    "training": RunFigure(fitting_figures.training, "The error after each epoch, which is one round of training."),
}
"""By the name of each one's file, in the order of the page."""


def drawings(run: StoredRun, names: Iterable[str] = FIGURES) -> dict[str, Drawing]:
    """A run's figures of these names, ready to be drawn, and marked if the run looks ahead."""
    mark = WHOLE_RECORD if run.look_ahead else ""
    return {name: Drawing(partial(FIGURES[name].draw, run), FIGURES[name].caption, mark) for name in names}


def write_figures(run: StoredRun, names: Iterable[str]) -> list[Picture]:
    """Write into plots/ each of these figures that applies to the run, and return their pictures."""
    return save_figures(run.folder / layout.PLOTS, drawings(run, names), run.config["plots"])
