"""A figure to image files and to a picture for a page."""

import struct
import warnings

import matplotlib
import pytest
from matplotlib.figure import Figure

from hydrorun.core.errors import InputError
from hydrorun.reporting.drawing.saving import Drawing, figure_named, save_figure, save_figures, write_figure
from tests.reporting.drawing.artists import PURPLE, assert_has

NOTHING = Drawing(lambda: None)


def words(text="Flow", width=2.0, **fields):
    """A drawing of one piece of text, an inch high."""

    def draw():
        figure = Figure(figsize=(width, 1))
        figure.text(0, 0, text)
        return figure

    return Drawing(draw, **fields)


def drawn(drawing, own=None):
    return figure_named("it", {"it": drawing}, own)


def pixels(png):
    assert png.startswith(b"\x89PNG")
    return struct.unpack(">II", png[16:24])


def error_of(call, *arguments):
    with pytest.raises(InputError) as caught:
        call(*arguments)
    return str(caught.value)


def test_the_shared_style_holds_only_while_drawing_and_ignores_the_users_settings():
    with matplotlib.rc_context({"font.size": 20, "text.color": "red"}):
        assert_has(drawn(words()).texts[0], fontsize=8.5, color="black")
        assert matplotlib.rcParams["font.size"] == 20


def test_a_users_style_goes_over_the_shared_one_but_makes_no_formulas():
    figure = drawn(words("$x^$"), {"font.size": 11, "text.parse_math": True})
    assert_has(figure.texts[0], fontsize=11, parse_math=False)


@pytest.mark.parametrize("own", ["no-such-style", {"font.sise": 11}, {"font.size": "big"}])
def test_an_unknown_style_is_refused(own):
    assert error_of(drawn, words(), own) == (
        f"style: matplotlib does not know {own!r}. Give settings such as {{'font.size': 11}}, or one of "
        "matplotlib.style.available."
    )


def test_a_figure_for_a_user_already_has_its_ticks():
    figure = Figure()
    axis = figure.subplots().xaxis
    drawn(Drawing(lambda: figure))
    assert [tick.label1.get_text() for tick in axis.majorTicks] == ["0.0", "0.2", "0.4", "0.6", "0.8", "1.0"]


def test_control_characters_go_and_a_missing_glyph_is_no_warning():
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        figure = drawn(words("水\x1b位"))
    assert ([text.get_text() for text in figure.texts], caught) == (["水 位"], [])


@pytest.mark.parametrize(("width", "mark"), [(6.1, "Ahead. Beware."), (6, "Ahead.\nBeware.")])
def test_the_warning_of_look_ahead_takes_two_lines_on_a_narrow_figure(width, mark):
    figure = drawn(words(width=width, mark="Ahead. Beware."))
    assert_has(figure.texts[1], text=mark, color=PURPLE, fontsize=8.5, fontweight="bold")


def test_a_name_that_gives_no_figure_is_answered_with_those_that_do():
    drawings = {"skill": words(), "rules": NOTHING, "floods": words()}
    assert error_of(figure_named, "skil", drawings) == (
        "skil: no such figure. Did you mean 'skill'? Choose skill, rules or floods."
    )
    assert error_of(figure_named, "rules", drawings) == (
        "rules: there is nothing to draw in this figure here. Choose skill or floods."
    )


def test_up_to_twenty_figures_are_offered():
    assert error_of(figure_named, "?", dict.fromkeys("abcdefghijklmnopqrst", NOTHING)).endswith("r, s or t.")
    assert error_of(figure_named, "?", dict.fromkeys("abcdefghijklmnopqrstu", NOTHING)).endswith("r, s or 2 more.")


def test_a_file_is_written_in_the_format_of_its_ending(tmp_path):
    folder = tmp_path / "new" / "folder"
    write_figure(folder / "it.png", words())
    figure = write_figure(folder / "it.svg", words(), {"font.size": 11})
    assert pixels((folder / "it.png").read_bytes()) == (300, 150)
    assert ">Flow</text>" in (folder / "it.svg").read_text(encoding="utf-8")
    assert_has(figure.texts[0], fontsize=11)


def test_only_the_formats_asked_for_are_saved_but_a_page_always_gets_a_png(tmp_path):
    folder, drawings = tmp_path / "new" / "plots", {"a": words(caption="First"), "b": NOTHING, "c": words(width=3.0)}
    first, second = save_figures(folder, drawings, {"formats": ["svg"], "dpi": 40})
    assert sorted(path.name for path in folder.iterdir()) == ["a.svg", "c.svg"]
    assert (first.name, first.caption, pixels(first.png), first.inches) == ("a", "First", (80, 40), 2)
    assert (second.name, second.inches) == ("c", 3)


def test_without_formats_nothing_is_drawn(tmp_path):
    assert save_figure(tmp_path, "it", Drawing(pytest.fail), {"formats": [], "dpi": 40}) is None


def test_a_picture_is_laid_out_once_at_its_own_resolution():
    figure = Figure(figsize=(2, 1), layout="constrained")
    axes = figure.subplots()
    axes.set_axis_off()
    save_figure(None, "it", Drawing(lambda: figure), {"formats": ["png"], "dpi": 40})
    assert (figure.dpi, figure.get_layout_engine()) == (40, None)
    assert axes.get_position().width > 0.9
