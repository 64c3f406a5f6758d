"""Drawing and saving every figure of a run."""

import io
import warnings
from collections.abc import Callable, Iterator
from typing import NamedTuple

import matplotlib.style
from matplotlib.figure import Figure

from hydrorun.reporting import score_plots, style, time_plots
from hydrorun.reporting.memberships import memberships
from hydrorun.store import layout
from hydrorun.store.run import Run

FIGURES: dict[str, tuple[Callable[[Run], Figure | None], str]] = {
    "skill": (score_plots.skill, "Skill against horizon on the test period, beside the baselines."),
    "hydrograph": (time_plots.hydrograph, "Observations and forecasts over the test period."),
    "floods": (time_plots.floods, "The largest floods of the test period."),
    "scatter": (score_plots.scatter, "Forecasts against observations on the test period."),
    "errors": (
        score_plots.errors,
        "Errors against the observed value. Below the line, the forecast was too low.",
    ),
    "decomposition": (
        time_plots.decomposition,
        "An input and its parts, around its peak in the test period.",
    ),
    "memberships": (memberships, "The learnt membership functions, over each input's training range."),
    "training": (score_plots.training, "The loss after each epoch, and the epoch whose weights were kept."),
}
_MARK = "LOOK-AHEAD: whole-record decomposition. Only “live” results are real forecasts."


class Picture(NamedTuple):
    name: str
    caption: str
    png: bytes
    inches: float


def save_figures(run: Run) -> Iterator[Picture]:
    """Write each figure that applies to the run into plots/, in the formats that its spec names."""
    formats, dpi = run.config["plots"]["formats"], run.config["plots"]["dpi"]
    folder = run.folder / layout.PLOTS
    folder.mkdir(exist_ok=True)
    for name, (draw, caption) in FIGURES.items() if formats else ():
        with matplotlib.style.context(["default", style.SETTINGS]), warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Glyph .* missing from font")
            figure = draw(run)
            if figure is None:
                continue
            if run.look_ahead:
                mark = _MARK if figure.get_figwidth() > 6 else _MARK.replace(". ", ".\n")
                figure.suptitle(mark, color=style.COLOURS["look-ahead"], fontsize=8.5, fontweight="bold")
            images = {form: _render(figure, form, dpi) for form in {"png", *formats}}
        for form in formats:
            (folder / f"{name}.{form}").write_bytes(images[form])
        yield Picture(name, caption, images["png"], figure.get_figwidth())


def _render(figure: Figure, form: str, dpi: int) -> bytes:
    buffer = io.BytesIO()
    figure.savefig(buffer, format=form, dpi=dpi)
    return buffer.getvalue()
