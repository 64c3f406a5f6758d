"""A figure to image files and to a picture for a page, in the shared style and with any look-ahead marked."""

import io
import warnings
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

import matplotlib.style
from matplotlib.figure import Figure
from matplotlib.text import Text

from hydrorun.reporting.drawing import style
from hydrorun.reporting.formats.document import Picture
from hydrorun.spec.errors import printable

_MARK = "LOOK-AHEAD: whole-record decomposition. Only “live” results are real forecasts."


def save_figure(
    folder: Path | None,
    name: str,
    caption: str,
    draw: Callable[[], Figure | None],
    plots: Mapping[str, Any],
    look_ahead: bool,
    mark: str = _MARK,
) -> Picture | None:
    """Into `folder`, if there is one, in each of the formats that a spec's `plots` section names."""
    if folder:
        folder.mkdir(parents=True, exist_ok=True)
    with matplotlib.style.context(["default", style.SETTINGS]), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing from font")
        figure = draw() if plots["formats"] else None
        if figure is None:
            return None
        if look_ahead:
            mark = mark if figure.get_figwidth() > 6 else mark.replace(". ", ".\n")
            figure.suptitle(mark, color=style.COLOURS["look-ahead"], fontsize=8.5, fontweight="bold")
        for text in figure.findobj(Text):  # a control character would make an SVG unreadable
            text.set_text(printable(text.get_text()))
        images = {form: _render(figure, form, plots["dpi"]) for form in {"png", *plots["formats"]}}
    if folder:
        for form in plots["formats"]:
            (folder / f"{name}.{form}").write_bytes(images[form])
    return Picture(name, caption, images["png"], figure.get_figwidth())


def _render(figure: Figure, form: str, dpi: int) -> bytes:
    buffer = io.BytesIO()
    figure.savefig(buffer, format=form, dpi=dpi)
    return buffer.getvalue()
