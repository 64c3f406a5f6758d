"""Reading a figure by its artists, which is far quicker than rendering it."""

import numpy as np
import pytest
from matplotlib.artist import getp

BLACK, ORANGE, PURPLE, BLUE, GREY, GREEN = "#222222", "#D55E00", "#6A3D9A", "#0072B2", "#888888", "#009E73"
SKY = "#56B4E9"


def assert_has(artist, **expected):
    """Each of these properties of an artist is as given. Numbers may differ by rounding."""
    for name, wanted in expected.items():
        found = getp(artist, name)
        if isinstance(wanted, str | bool | None):
            assert found == wanted, name
        else:
            assert np.ravel(found).tolist() == pytest.approx(np.ravel(wanted).tolist(), nan_ok=True), name


def assert_layout(figure, shape, inches, hidden=0):
    """The figure has a grid of this shape and this size. The last panels are hidden."""
    assert figure.axes[0].get_gridspec().get_geometry() == shape
    assert [axes.get_visible() for axes in figure.axes] == [True] * (len(figure.axes) - hidden) + [False] * hidden
    assert_has(figure, size_inches=inches)


def each(artists, name):
    """One property of each artist."""
    return [getp(artist, name) for artist in artists]


def legend_labels(figure):
    (legend,) = figure.legends
    return each(legend.texts, "text")


def legend_title(figure):
    return figure.legends[0].get_title().get_text()


def ticks(axis, low, high):
    """The ticks that an axis would have if it ran from `low` to `high`."""
    return [float(tick) for tick in axis.get_major_locator().tick_values(low, high) if low <= tick <= high]


def corners(band):
    """The points on the outline of a filled band."""
    return {tuple(point) for point in band.get_paths()[0].vertices.tolist()}


def shares(axis, one, other):
    """Whether two panels share their axis "x" or "y"."""
    return getattr(one, f"get_shared_{axis}_axes")().joined(one, other)
