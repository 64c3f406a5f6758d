"""A study's figures, in the order of its page."""

from functools import partial
from pathlib import Path

from hydrorun.reporting.drawing.saving import Drawing, save_figures
from hydrorun.reporting.formats.document import Picture
from hydrorun.scoring.metrics import METRICS
from hydrorun.studies.page import score_figures, series_figures
from hydrorun.studies.results import Results

_PLOTS = {"formats": ["png"], "dpi": 130}
_MARK = "LOOK-AHEAD: purple has read the future. The published scores of those models may have too."
_CUT = " A score under −1 is drawn at −1."


def drawings(results: Results) -> dict[str, Drawing]:
    """Every figure of a study, not yet drawn, by the name of its file."""
    models = series_figures.shown_models(results)
    cut = "" if METRICS[results.metric].has_unit else _CUT
    of_scores = {
        "scores": (score_figures.overview, f"Test scores, as medians over seeds and over each family's models.{cut}"),
        "skill": (score_figures.skill_by_horizon, f"The same scores against the horizon.{cut}"),
    }
    of_series = {
        "hydrographs": (
            series_figures.hydrographs,
            "Around the largest flow of the test period. This figure and those below show the first seed.",
        ),
        "scatter": (
            series_figures.scatters,
            "Forecasts against observations in the test period. Wild ones lie off the scale.",
        ),
        "errors": (
            series_figures.errors,
            "Forecast less observation through the test period. Scales differ, and wild errors lie off them.",
        ),
        "floods": (series_figures.floods, "The errors at the peaks of the test period's largest floods, up to +100%."),
        "training": (
            series_figures.training,
            "Convergence of the training: the mean squared error of the scaled target.",
        ),
        "search": (
            series_figures.searching,
            "Convergence of the search. Lower is better, so an NSE is shown with its sign changed.",
        ),
    }
    mark = _MARK if results.leaky else ""
    figures = {name: Drawing(partial(draw, results), caption, mark) for name, (draw, caption) in of_scores.items()}
    return figures | {
        name: Drawing(partial(draw, models), caption, mark) for name, (draw, caption) in of_series.items()
    }


def write_figures(results: Results, folder: Path) -> list[Picture]:
    """Save in `folder` each figure that the study has something to draw for, and return them for its page."""
    return save_figures(folder, drawings(results), _PLOTS)
