"""DataFrames in the place of files, figures as objects, and results that show themselves."""

import shutil
from html.parser import HTMLParser

import matplotlib
import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from matplotlib.figure import Figure

import hydrorun
from hydrorun.spec import frames
from tests.helpers import NO_PLOTS
from tests.records import FIXTURES, archive_of, river

SPEC = {"model": "linear", "lags": {"flow": 2, "rain": 2}, "horizons": [1, 2], **NO_PLOTS}
SHAPES = {
    "a column": lambda frame: frame,
    "the index": lambda frame: frame.set_index("date"),
    "both": lambda frame: frame.set_index("date", drop=False),
    "an unnamed index": lambda frame: frame.set_index("date").rename_axis(None),
    "periods": lambda frame: frame.set_index("date").to_period("D"),
    "text": lambda frame: frame.assign(date=frame["date"].dt.strftime("%d.%m.%Y")),
    "a zone": lambda frame: frame.set_index("date").tz_localize("Europe/Paris"),
    "shuffled rows": lambda frame: frame.sample(frac=1, random_state=0),
    "two levels": lambda frame: frame.assign(station="a").set_index(["station", "date"]),
    "nullable": lambda frame: frame.convert_dtypes(),
    "a series": lambda frame: frame.set_index("date")["flow"],
    "an unnamed series": lambda frame: frame.set_index("date")["flow"].rename(None),
}


@pytest.mark.parametrize("shape", SHAPES)
@settings(max_examples=3)
@given(seed=st.integers(0, 1000), power=st.integers(-4, 5))
def test_a_frame_of_any_shape_gives_its_values_to_the_last_digit(shape, seed, power):
    frame = river(120, seed=seed)
    frame["flow"] = (frame["flow"] * np.pi * 10.0**power).mask(frame.index == 50)
    record = hydrorun.inspect(SHAPES[shape](frame)).record
    np.testing.assert_array_equal(record.observed[record.target], frame["flow"])
    np.testing.assert_array_equal(record.times, frame["date"])


def test_a_frame_with_an_agencys_headings_is_taken_as_it_is_and_a_file_keeps_an_added_column(station):
    frame = river().rename(columns={"date": "Date", "flow": "Q"})
    frame.insert(2, "QCode", 10)
    from_frame, from_file = (hydrorun.inspect(each).record for each in (frame, station(frame)))
    assert (from_frame.columns["Q"].unit, from_file.columns["flow"].unit) == (None, "ML/day")
    for record in (from_frame, from_file):
        np.testing.assert_array_equal(record.observed["rain"], frame["rain"])
    relabelled = hydrorun.inspect(station(frame), overrides={"units": "m3/s"}).record
    assert "changes the label, and not the values" in relabelled.notes[-1]


def test_a_run_from_frames_equals_that_from_files_and_needs_nothing_else(station, tmp_path):
    def spec(main, upstream, weather):
        data = {"path": main, "join": {"path": upstream, "columns": {"up": "flow"}}}
        return SPEC | {"data": data, "lags": {"flow": 2, "rain": 2, "up": 1}, "future": {"archive": weather}}

    tables = river(), river(seed=1), archive_of(river())
    from_files = hydrorun.fit(spec(*(station(each, f"{i}.csv") for i, each in enumerate(tables))), tmp_path)
    run = hydrorun.fit(spec(*tables), tmp_path)
    pd.testing.assert_frame_equal(run.forecasts, from_files.forecasts)
    shutil.rmtree(frames._scratch())
    moved = run.folder.rename(tmp_path / "moved")
    pd.testing.assert_frame_equal(hydrorun.fit(moved / "config.yaml", tmp_path).forecasts, run.forecasts)


def test_keys_for_a_file_do_not_misread_the_frame_that_follows_it(station, tmp_path):
    frame = river(620).round({"flow": 3})
    text = frame[:600].to_csv(index=False, sep=";", decimal=",", date_format="%d/%m/%Y")
    data = {"path": station(text), "decimal": ",", "date_format": "%d/%m/%Y"}
    run = hydrorun.fit(SPEC | {"data": data}, tmp_path)
    outlook = hydrorun.forecast(run, frame[:610])
    np.testing.assert_array_equal(outlook.record.observed["flow"], frame["flow"][:610])
    outlook.log()
    verification = hydrorun.verify(run, frame)
    assert verification.forecasts["observed"].tolist() == frame["flow"][610:612].tolist()
    assert "Forecasts against what came" in text_of(verification)
    again = hydrorun.fit(SPEC | {"data": data}, tmp_path, overrides={"data.path": frame[:600]})
    pd.testing.assert_frame_equal(again.forecasts, run.forecasts)


def test_an_unnamed_series_is_the_runs_target(tmp_path):
    run, latest = hydrorun.fit(SPEC | {"data": river(), "lags": 2}, tmp_path), river().set_index("date")["flow"]
    pd.testing.assert_frame_equal(*(hydrorun.forecast(run, each).table for each in (latest, latest.rename(None))))


def test_frames_are_forecast_directly_and_keep_their_names():
    named, weather = river(), pd.Series(9.0, pd.date_range("2002-08-24", periods=3), name="rain")
    named.attrs["name"] = "Wye"
    bulletin = hydrorun.forecast([named, river(seed=1)], horizons=[1])
    assert set(bulletin.table["gauge"]) == {"Wye", "dataframe-2"}
    assert "Wye" in text_of(bulletin)
    dry, wet = (
        hydrorun.forecast(named, horizons=[2], future=each).table["forecast"][0] for each in (0 * weather, weather)
    )
    assert wet > dry


def test_init_saves_a_frame_beside_its_spec_and_replaces_no_other(tmp_path):
    spec = hydrorun.init(river(), tmp_path / "wye.yaml")
    assert "path: dataframe.csv" in spec.text
    pd.testing.assert_frame_equal(pd.read_csv(tmp_path / "dataframe.csv", comment="#")[["flow"]], river()[["flow"]])
    other = river(seed=1)
    with pytest.raises(hydrorun.InputError, match="give the DataFrame another name"):
        hydrorun.init(other, tmp_path / "lugg.yaml", force=True)
    other.attrs["name"] = "lugg"
    assert "path: lugg.csv" in hydrorun.init(other, tmp_path / "lugg.yaml").text


def test_a_sweep_of_frames_can_be_resumed_after_python_has_ended(tmp_path):
    sweep = hydrorun.sweep(SPEC | {"sweep": {"data.path": [river(), river(seed=1)]}}, tmp_path, jobs=1)
    shutil.rmtree(frames._scratch(), ignore_errors=True)
    assert list(hydrorun.resume(sweep.folder).best) == ["dataframe-1", "dataframe-2"]


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: hydrorun.fit(river()), "a record, not a spec"),
        (lambda: hydrorun.fit({"data": river()[:0], "model": "linear"}), "DataFrame is empty"),
        (lambda: hydrorun.fit({"data": river(), "model": "linear", "future": river()}), "future.archive"),
        (lambda: hydrorun.inspect(river()["flow"]), "date"),
        (lambda: hydrorun.inspect(np.arange(9.0)), "ndarray is not a record"),
    ],
)
def test_a_frame_in_the_wrong_place_is_explained(call, message):
    with pytest.raises(hydrorun.InputError, match=message):
        call()


@pytest.fixture(scope="module")
def run(tmp_path_factory):
    keys = {"name": "<b>$x$", "data": river(), "wavelet": {"name": "haar", "mode": "whole-record"}}
    return hydrorun.fit(SPEC | keys, tmp_path_factory.mktemp("shown"))


def text_of(result):
    """What a notebook shows. A user's markup must not have become a tag."""
    parser, texts, tags = HTMLParser(), [], []
    parser.handle_data, parser.handle_starttag = texts.append, lambda tag, _: tags.append(tag)
    parser.feed(result._repr_html_())
    assert "table" in tags
    assert not {"b", "script", "body"} & set(tags)
    return " ".join(texts)


def test_results_show_themselves_with_any_look_ahead_marked(run):
    for result in (run, hydrorun.compare(run)):
        assert all(text in text_of(result) for text in ("<b>$x$", "LOOK-AHEAD", "persistence"))
    assert "look-ahead" in text_of(hydrorun.forecast(run))
    assert "600 days" in text_of(hydrorun.inspect(river()))
    assert "reservoir.csv" in text_of(hydrorun.load_sweep(FIXTURES / "sweep-format-1"))


def test_a_figure_takes_a_style_and_keeps_its_mark_and_its_data(run):
    before = dict(matplotlib.rcParams)
    figure = run.plot("hydrograph", style={"font.size": 13})
    assert dict(matplotlib.rcParams) == before
    assert figure.axes[-1].yaxis.label.get_fontsize() == figure.axes[-1].get_yticklabels()[0].get_fontsize() == 13
    assert "LOOK-AHEAD" in figure.get_suptitle()
    np.testing.assert_array_equal(figure.axes[-1].lines[0].get_ydata(), river()["flow"][420:])
    assert figure._repr_png_().startswith(b"\x89PNG")


def test_every_kind_of_result_gives_a_figure(run):
    sweep = hydrorun.load_sweep(FIXTURES / "sweep-format-1")
    figures = [
        hydrorun.forecast(run).plot(),
        hydrorun.inspect(river()).plot("acf"),
        hydrorun.compare(run).plot("taylor"),
        sweep.plot(style="ggplot"),
    ]
    assert all(isinstance(figure, Figure) and figure.axes[0].has_data() for figure in figures)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [(["hydrogaph"], "Did you mean 'hydrograph'"), (["training"], "nothing to draw"), (["skill", "pretty"], "style")],
)
def test_a_figure_that_cannot_be_had_is_explained(run, arguments, message):
    with pytest.raises(hydrorun.InputError, match=message):
        run.plot(*arguments)


def test_the_latest_files_may_come_from_any_iterable(run, station):
    file = station()
    pd.testing.assert_frame_equal(
        hydrorun.forecast(run, file.parent.glob("*.csv")).table, hydrorun.forecast(run, file).table
    )
