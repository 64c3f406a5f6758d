"""A figure to image files and to a picture for a page, in the shared style and with any look-ahead marked."""

import io
import warnings
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any, NamedTuple

import matplotlib.style
from matplotlib.figure import Figure
from matplotlib.text import Text

from hydrorun.core.errors import InputError
from hydrorun.core.wording import did_you_mean, listed, printable
from hydrorun.reporting.drawing import style
from hydrorun.reporting.formats.document import Picture
from hydrorun.store.writing import replace_bytes

WHOLE_RECORD = "LOOK-AHEAD: whole-record decomposition. Only “live” results are real forecasts."

_NARROW = 6
"""Inches: on a figure no wider than this, each sentence of the warning of look-ahead has its own line."""

Style = str | Mapping[str, Any] | None
"""The name of a matplotlib style, or settings such as {"font.size": 11}."""


class Drawing(NamedTuple):
    """A figure that has not been drawn yet."""

    draw: Callable[[], Figure | None]
    """Gives None where the figure does not apply."""
    caption: str = ""
    mark: str = ""
    """The warning of look-ahead to stand above it, if any."""


@contextmanager
def _styled(own: Style = None) -> Iterator[None]:
    """Within this, figures are drawn in the shared style, with the user's `own` laid over it."""
    styles: list[Any] = ["default", style.SETTINGS]
    if own:
        styles += [own, {"text.parse_math": False}]  # whatever the style says, a $ in a column's name is no formula
    with matplotlib.rc_context(), warnings.catch_warnings():
        try:
            matplotlib.style.use(styles)
        except (OSError, KeyError, ValueError, TypeError):
            raise InputError(
                f"style: matplotlib does not know {own!r}. Give settings such as {{'font.size': 11}}, or one of "
                "matplotlib.style.available."
            ) from None
        warnings.filterwarnings("ignore", "Glyph .* missing from font")
        yield


def _drawn(drawing: Drawing) -> Figure | None:
    """A drawing's figure, under its warning of look-ahead if it has one. None where the figure does not apply."""
    figure = drawing.draw()
    if figure is None:
        return None
    if drawing.mark:
        is_wide = figure.get_figwidth() > _NARROW
        mark = drawing.mark if is_wide else drawing.mark.replace(". ", ".\n")
        figure.suptitle(mark, color=style.COLOURS["look-ahead"], fontsize=8.5, fontweight="bold")
    for text in figure.findobj(Text):  # a control character would make an SVG unreadable
        text.set_text(printable(text.get_text()))
    return figure


def figure_named(name: str, drawings: Mapping[str, Drawing], own: Style = None) -> Figure:
    """Draw the one of the `drawings` that has this name, in the user's `own` style, for them to change and save."""
    if name not in drawings:
        raise InputError(f"{name}: no such figure.{did_you_mean(name, drawings)} {_choose_among(drawings)}")
    with _styled(own):
        figure = _drawn(drawings[name])
        if figure is None:
            others = [other for other, drawing in drawings.items() if drawing.draw()]
            raise InputError(f"{name}: there is nothing to draw in this figure here. {_choose_among(others)}")
        figure.draw_without_rendering()  # the ticks are made now, while the style holds
    return figure


def _choose_among(names: Iterable[str]) -> str:
    """The sentence of an error that offers these figures."""
    return f"Choose {listed(names, 'or', most=20)}."


def write_figure(path: Path, drawing: Drawing, own: Style = None) -> Figure:
    """Write a drawing that always applies to `path`, in the format that the file's ending names. Returns its figure."""
    with _styled(own):
        figure = _drawn(drawing)
        assert figure
        path.parent.mkdir(parents=True, exist_ok=True)
        replace_bytes(path.resolve(), _render(figure, path.suffix.removeprefix("."), dpi=150))
    return figure


def save_figure(folder: Path | None, name: str, drawing: Drawing, plots: Mapping[str, Any]) -> Picture | None:
    """A drawing as a picture for a page. None if it does not apply, or if the spec's `plots` section names no format.

    If there is a `folder`, the figure is also written there under `name`, in each of those formats.
    """
    if folder:
        folder.mkdir(parents=True, exist_ok=True)
    if not plots["formats"]:
        return None
    with _styled():
        figure = _drawn(drawing)
        if figure is None:
            return None
        _fix_layout(figure, plots["dpi"])
        images = {form: _render(figure, form, plots["dpi"]) for form in {"png", *plots["formats"]}}
    if folder:
        for form in plots["formats"]:
            replace_bytes(folder / f"{name}.{form}", images[form])
    return Picture(name, drawing.caption, images["png"], figure.get_figwidth())


def save_figures(folder: Path | None, drawings: Mapping[str, Drawing], plots: Mapping[str, Any]) -> list[Picture]:
    """A picture of each of the `drawings` that applies, saved in `folder` as the spec's `plots` section asks."""
    pictures = [save_figure(folder, name, drawing, plots) for name, drawing in drawings.items()]
    return [picture for picture in pictures if picture is not None]


def _fix_layout(figure: Figure, dpi: int) -> None:
    """Lay a figure out once and for all. Otherwise matplotlib would draw it twice for every format, once for layout."""
    figure.set_dpi(dpi)
    if engine := figure.get_layout_engine():
        engine.execute(figure)
    figure.set_layout_engine(None)


def _render(figure: Figure, form: str, dpi: int) -> bytes:
    """The contents of a figure's image file in a format such as "png"."""
    buffer = io.BytesIO()
    figure.savefig(buffer, format=form, dpi=dpi)
    return buffer.getvalue()
