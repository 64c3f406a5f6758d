"""The list of a run's figures. Each is a function of a run that gives a figure, or None where it does not apply."""

from collections.abc import Callable, Iterable
from functools import partial

from matplotlib.figure import Figure

from hydrorun.reporting.drawing.saving import WHOLE_RECORD, Drawing, save_figures
from hydrorun.reporting.formats.document import Picture
from hydrorun.reporting.run import diagnostic_figures, score_figures, time_figures
from hydrorun.reporting.run.convergence_figure import convergence
from hydrorun.reporting.run.membership_figure import memberships
from hydrorun.reporting.run.reliability_figure import reliability_diagram
from hydrorun.store import layout
from hydrorun.store.run import StoredRun

FIGURES: dict[str, tuple[Callable[[StoredRun], Figure | None], str]] = {
    "skill": (score_figures.skill, "Skill against horizon on the test period, beside the baselines."),
    "hydrograph": (time_figures.hydrograph, "Observations and forecasts over the test period."),
    "floods": (time_figures.floods, "The largest floods of the test period."),
    "scatter": (score_figures.scatter, "Forecasts against observations on the test period."),
    "errors": (
        score_figures.errors,
        "Errors against the observed value. Below the line, the forecast was too low.",
    ),
    "flow-duration": (
        diagnostic_figures.flow_duration,
        "How often each value was exceeded in the test period. Forecasts that are too smooth fall short at the left.",
    ),
    "residual-acf": (
        diagnostic_figures.residual_autocorrelation,
        "The autocorrelation of the test errors. Up to the horizon it is expected, as those forecasts miss the same "
        "events. Beyond it, bars outside the band show a pattern that the model has not learnt.",
    ),
    "reliability": (reliability_diagram, "The chances that were given, against how often the threshold was passed."),
    "decomposition": (
        time_figures.decomposition,
        "An input and its parts, around its peak in the test period.",
    ),
    "memberships": (memberships, "The learnt membership functions, over each input's training range."),
    "convergence": (
        convergence,
        "Each trial's score before the test period, and the best so far. The worst are off the scale.",
    ),
    "training": (score_figures.training, "The error after each epoch, which is one round of training."),
}


def drawings(run: StoredRun, names: Iterable[str] = FIGURES) -> dict[str, Drawing]:
    mark = WHOLE_RECORD if run.look_ahead else ""
    return {name: Drawing(partial(FIGURES[name][0], run), FIGURES[name][1], mark) for name in names}


def write_figures(run: StoredRun, names: Iterable[str]) -> list[Picture]:
    """Write into plots/ each of these figures that applies to the run."""
    return save_figures(run.folder / layout.PLOTS, drawings(run, names), run.config["plots"])
