"""A figure to image files and to a picture for a page, in the shared style and with any look-ahead marked."""

import io
import warnings
from collections.abc import Callable, Iterator, Mapping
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

WHOLE_RECORD = "LOOK-AHEAD: whole-record decomposition. Only “live” results are real forecasts."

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
    styles: list[Any] = ["default", style.SETTINGS, *([own, {"text.parse_math": False}] if own else [])]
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
    figure = drawing.draw()
    if figure is None:
        return None
    if drawing.mark:
        mark = drawing.mark if figure.get_figwidth() > 6 else drawing.mark.replace(". ", ".\n")
        figure.suptitle(mark, color=style.COLOURS["look-ahead"], fontsize=8.5, fontweight="bold")
    for text in figure.findobj(Text):  # a control character would make an SVG unreadable
        text.set_text(printable(text.get_text()))
    return figure


def figure_named(name: str, drawings: Mapping[str, Drawing], own: Style = None) -> Figure:
    """One of the `drawings`, for a user to change and save."""
    if name not in drawings:
        raise InputError(
            f"{name}: no such figure.{did_you_mean(name, drawings)} Choose {listed(drawings, 'or', most=20)}."
        )
    with _styled(own):
        if (figure := _drawn(drawings[name])) is None:
            others = [other for other, drawing in drawings.items() if drawing.draw()]
            raise InputError(
                f"{name}: there is nothing to draw in this figure here. Choose {listed(others, 'or', most=20)}."
            )
        figure.draw_without_rendering()  # the ticks are made now, while the style holds
    return figure


def write_figure(path: Path, drawing: Drawing, own: Style = None) -> Figure:
    """One that always applies, in the format that the file's ending names."""
    with _styled(own):
        figure = _drawn(drawing)
        assert figure
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(_render(figure, path.suffix[1:], 150))
    return figure


def save_figure(folder: Path | None, name: str, drawing: Drawing, plots: Mapping[str, Any]) -> Picture | None:
    """Into `folder`, if there is one, in each of the formats that a spec's `plots` section names."""
    if folder:
        folder.mkdir(parents=True, exist_ok=True)
    with _styled():
        figure = _drawn(drawing) if plots["formats"] else None
        if figure is None:
            return None
        _fix_layout(figure, plots["dpi"])
        images = {form: _render(figure, form, plots["dpi"]) for form in {"png", *plots["formats"]}}
    if folder:
        for form in plots["formats"]:
            (folder / f"{name}.{form}").write_bytes(images[form])
    return Picture(name, drawing.caption, images["png"], figure.get_figwidth())


def save_figures(folder: Path | None, drawings: Mapping[str, Drawing], plots: Mapping[str, Any]) -> list[Picture]:
    """Those that apply."""
    return list(filter(None, (save_figure(folder, name, drawing, plots) for name, drawing in drawings.items())))


def _fix_layout(figure: Figure, dpi: int) -> None:
    """Otherwise matplotlib would draw it once to lay it out, and then again, for every format."""
    figure.set_dpi(dpi)
    if engine := figure.get_layout_engine():
        engine.execute(figure)
    figure.set_layout_engine(None)


def _render(figure: Figure, form: str, dpi: int) -> bytes:
    buffer = io.BytesIO()
    figure.savefig(buffer, format=form, dpi=dpi)
    return buffer.getvalue()
