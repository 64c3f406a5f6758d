"""A run in words and formatted numbers."""

from math import nan

import pytest

from hydrorun.reporting import wording
from hydrorun.reporting.design import design, inputs_text, lags_text, model_text, pretrained_share
from hydrorun.reporting.formats.document import Leaky
from hydrorun.spec.models import ModelSpec
from hydrorun.spec.operation import Threshold
from hydrorun.stations.columns import Column
from hydrorun.stations.kinds import SeriesKind
from hydrorun.store.run import open_run
from tests.records import FIXTURES
from tests.reporting.run.made import made_run, made_spec, table

FLOW, LEVEL = SeriesKind("flow", "", None), SeriesKind("level", "", 2)


@pytest.mark.parametrize(
    ("value", "expected"),
    [(0.87654, "0.877"), (-1e-9, "0.000"), (0.01234, "0.012"), (9.9, "9.900"), (10, "10.00"), (10.5, "10.50"),
     (-96.741, "-96.74"), (999_999, "999999"), (1e6, "1.0e+06"), (-3e12, "-3.0e+12"), (nan, "")],
)  # fmt: skip
def test_a_score_has_three_decimals_until_it_is_large(value, expected):
    assert wording.number(value) == expected


@pytest.mark.parametrize(
    ("value", "expected"),
    [(1402.3, "1402"), (54321.6, "54322"), (2.5, "2.500"), (0.040691, "0.04069"), (0, "0.000"), (-0.0, "0.000"),
     (1e-4, "0.000100"), (-9e-5, "-9.0e-05"), (nan, "")],
)  # fmt: skip
def test_a_quantity_has_four_figures(value, expected):
    assert wording.number(value, has_unit=True) == expected


def test_a_level_keeps_its_decimals_however_high_its_datum():
    assert [wording.value_text(value, LEVEL) for value in (1234.567, nan)] == ["1234.57", ""]
    assert [wording.value_text(value, FLOW) for value in (1234.567, 0.5, nan)] == ["1235", "0.5000", ""]


@pytest.mark.parametrize(
    ("forecast", "observed", "kind", "expected"),
    [(6, 8, FLOW, "-25%"), (0.6, 0.5, FLOW, "+20%"), (7.999, 8, FLOW, "+0%"), (1, 0, FLOW, ""), (nan, 8, FLOW, ""),
     (6, 8, LEVEL, "-2.00"), (-1, -1.5, LEVEL, "+0.50"), (nan, 8, LEVEL, "")],
)  # fmt: skip
def test_the_error_on_a_peak_is_a_share_of_a_flow_and_a_difference_in_a_level(forecast, observed, kind, expected):
    assert wording.peak_error_text(forecast, observed, kind) == expected


def test_a_share_has_one_decimal_and_a_chance_is_never_none_or_certain():
    assert [wording.share_text(share) for share in (0.1234, 1, nan)] == ["12.3%", "100.0%", ""]
    chances = [wording.chance_text(chance) for chance in (0, 0.0099, 0.01, 0.456, 0.99, 0.9901, 1, nan)]
    assert chances == ["<1%", "<1%", "1%", "46%", "99%", ">99%", ">99%", ""]


def test_a_threshold_is_named_unless_its_name_is_its_value():
    assert wording.threshold_text("flood", Threshold(above=100)) == "above 100 (flood)"
    assert wording.threshold_text("1 in 10", Threshold(above=1234.5678), "m") == "above 1234.5678 m (1 in 10)"
    assert wording.threshold_text("1e+02", Threshold(above=100), "m") == "above 100 m"
    assert wording.threshold_text("below_-0.5", Threshold(below=-0.5)) == "below -0.5"


def test_labels_give_the_unit_where_it_is_known():
    known, unknown = Column("flow at Y", unit="m³/s"), Column("q")
    assert [wording.with_unit("RMSE", column) for column in (known, unknown)] == ["RMSE (m³/s)", "RMSE"]
    assert [wording.with_unit("MSE", column, squared=True) for column in (known, unknown)] == ["MSE (m³/s)²", "MSE"]
    assert [wording.errors_in(column) for column in (known, unknown)] == ["; errors in m³/s", ""]
    assert [wording.quantity(column) for column in (known, unknown)] == ["Flow at Y (m³/s)", "Q"]
    assert wording.quantity(known, "observed") == "Observed flow at Y (m³/s)"


@pytest.mark.parametrize(
    ("horizons", "words", "three"),
    [
        ([], "", []),
        ([2], "t+2", [2]),
        ([1, 3], "t+1 and t+3", [1, 3]),
        ([1, 2, 3], "t+1, t+2 and t+3", [1, 2, 3]),
        ([2, 3, 4, 5], "t+2 to t+5", [2, 3, 5]),
        ([1, 2, 3, 4, 9], "t+1 to t+4 and t+9", [1, 3, 9]),
    ],
)
def test_horizons_in_words_and_the_three_that_are_shown(horizons, words, three):
    assert (wording.leads(horizons), wording.three_of(horizons)) == (words, three)


@pytest.mark.parametrize(
    ("look_ahead", "honest", "marked", "marks"),
    [(False, "test", ["perfect"], ["", ""]), (True, "live", ["train", "test", "perfect"], [", live", ", look-ahead"])],
)
def test_every_phase_that_looks_ahead_is_marked(look_ahead, honest, marked, marks):
    run = made_run(look_ahead=look_ahead)
    assert wording.honest_phase(run) == honest
    assert [wording.phase_mark(run, phase) for phase in ("live", "test")] == marks
    for phase in ("train", "test", "live", "perfect"):
        name = wording.phase_name(run, phase)
        assert (name, type(name)) == ((f"{phase} (look-ahead)", Leaky) if phase in marked else (phase, str))


def test_the_subject_has_the_test_period_to_the_minute():
    run = made_run(step="15min")
    assert wording.subject(run) == "15-minute flow of river.csv, 2001-01-01T00:30 to 2001-01-01T01:30"
    assert wording.subject(run, "validation") == "15-minute flow of river.csv"
    assert wording.period(run, "train") == "2001-01-01 to 2001-01-01T00:15"


def test_lags_are_a_count_a_list_or_a_range_for_each_column_or_part():
    lags = {"a": 1, "b": [0, 1, 2], "c": [2, 3, 4, 5], "d": [], "e": {"D1": 2, "D2": 0, "A2": [0, 1, 2, 7]}}
    assert lags_text(lags) == "a 1 lag, b lags [0, 1, 2], c lags 2 to 5, e (D1 2 lags, A2 lags [0, 1, 2, 7])"


def test_inputs_are_the_lags_then_the_means_then_the_cycles():
    run, means = made_run(), {"flow": [7, 30], "temp": [3], "rain": [7, 30]}
    assert inputs_text(run, made_spec(means=means, season=True, cycles=["day", "week"])) == (
        "flow 3 lags; means of flow and rain over 7 and 30 days; means of temp over 3 days; the season; "
        "the time of the day; the time of the week"
    )
    assert inputs_text(run, made_spec(lags={}, season=True)) == "the season"


@pytest.mark.parametrize(
    ("keys", "expected"),
    [
        ({"type": "ffnn", "hidden": [12, 4]}, "feed-forward network of 12 + 4 hidden units plus a linear term"),
        ({"type": "ffnn", "skip": False}, "feed-forward network of 8 hidden units"),
        ({"type": "ffnn", "hidden": []}, "ffnn"),
        ({"type": "elman"}, "Elman network of 32 hidden units plus a linear term"),
        ({"type": "lstm"}, "LSTM network of 32 hidden units plus a linear term"),
        ({"type": "gru"}, "GRU network of 32 hidden units plus a linear term"),
        ({"type": "elm"}, "extreme learning machine of 100 hidden units plus a linear term"),
        ({"type": "svr"}, "svr (rbf) plus a linear term"),
        ({"type": "svr", "kernel": "linear", "skip": False}, "svr (linear)"),
        ({"type": "boosting"}, "boosting plus a linear term"),
        ({"type": "committee"}, "committee of 12 networks"),
        ({"type": "linear"}, "linear"),
    ],
)
def test_a_model_is_described_from_its_keys(keys, expected):
    model = ModelSpec.parse(keys)
    run = made_run(facts={"model": model.describe()}, keys={"model": model.model_dump()})
    assert model_text(run) == expected


def test_a_users_own_model_and_optimizer_are_described_without_being_known():
    keys = {"model": {"type": "mine", "hidden": "lots"}, "optimizer": {"type": "luck"}}
    run = made_run(facts={"model": "my model", "inputs": 1}, keys=keys)
    assert design(run)["Model"] == "my model on 1 input, trained by luck"


def test_the_design_of_a_plain_run():
    assert list(design(made_run()).items()) == [
        ("Record", "river.csv: daily flow (m³/s)"),
        ("Kind", "flow: never below 0 (by its heading)"),
        ("Inputs", "flow 3 lags"),
        ("Model", "linear on 3 inputs"),
        ("Train", "2001-01-01 to 2001-01-02"),
        ("Test", "2001-01-03 to 2001-01-07"),
    ]


def test_the_design_of_a_run_with_everything():
    files = [{"file": name, "copy": "", "sha256": ""} for name in ("river.csv", "rain.csv", "ahead.csv")]
    dropped = {2: {"warm_up": 1200, "gaps": 0, "between_phases": 4}, 3: {"warm_up": 0, "gaps": 9, "between_phases": 0}}
    facts = {"data": files[:2], "archive": files[2], "target": {"name": "q"}, "kind": None, "model": "committee"}
    keys = {
        "lags": {"q": 2, "rain": 1, "temp": []},
        "future": {"columns": ["rain", "temp"]},
        "wavelet": {"name": "db4", "level": 2},
        "ssa": {"window": 6, "series": ["rain"]},
        "transform": {"q": ["log", "change"], "temp": [], "rain": ["sqrt"]},
        "model": {"type": "committee", "pretrained": {"share": 0.7, "tune": True}},
        "optimizer": {"type": "adam"},
        "strategy": "mismo",
        "select": {"method": "forward"},
        "search": {"method": "ga"},
    }
    run = made_run(
        [2, 3],
        facts=facts | {"samples_dropped": dropped, "refit_until": "2001-01-07T06:30:15"},
        keys=keys,
        trials=table("status", ["failed"], ["ok"], ["ok"]),
        rules=[{"rules": [{}] * count} for count in (8, 2, 8)],
        members=table("seed", [4], [3], [5]),
    )
    assert list(design(run).items()) == [
        ("Record", "river.csv + rain.csv: daily q (no unit given)"),
        ("Inputs", "q 2 lags, rain 1 lag"),
        ("Weather", "coming rain and temp; forecasts from ahead.csv"),
        ("Wavelet", "db4, level 2, causal undecimated transform of q and rain"),
        ("SSA", "window 6, causal SSA of rain"),
        ("Transform", "q: log, change; rain: sqrt"),
        ("Model", "committee on 3 inputs, trained by Adam; one model for every 2 horizons"),
        ("Blend", "70% of each forecast is the pretrained network's, tuned"),
        ("Trials", "forward selection and ga search: 2 ok, 1 failed"),
        ("Rules", "2 or 8, set out in the report"),
        ("Ensemble", "the mean of seeds 3 to 5"),
        ("Train", "2001-01-01 to 2001-01-02"),
        ("Test", "2001-01-03 to 2001-01-07"),
        ("Refit", "trained again up to 2001-01-07T06:30, for forecasts from then on"),
        ("Dropped", "samples at t+2: 1,200 to warm-up, 4 between periods"),
    ]


def test_the_design_leaves_out_an_archive_a_tuning_and_a_selection_that_there_were_not():
    model = {"type": "committee", "pretrained": {"share": 0.25, "tune": False}}
    keys = {"future": {"columns": ["rain"]}, "model": model, "search": {"method": "grid"}}
    lines = design(made_run(keys=keys, trials=table("status", ["ok"])))
    assert lines["Weather"] == "coming rain; no archived forecasts"
    assert lines["Blend"] == "25% of each forecast is the pretrained network's"
    assert lines["Trials"] == "grid search: 1 ok"


def test_the_pretrained_network_reads_the_whole_past_and_has_no_strategy():
    model = {"type": "pretrained", "rain": "rain", "temp": None}
    lines = design(made_run([1, 2], facts={"model": "pretrained network"}, keys={"model": model}))
    assert (lines["Inputs"], lines["Model"]) == ("the whole past of flow and rain", "pretrained network")
    assert "Blend" not in lines


@pytest.mark.parametrize(
    ("keys", "share"),
    [({"type": "pretrained"}, 1), ({"type": "committee", "pretrained": 0.4}, 0.4), ("committee", 0), ("linear", 0)],
)
def test_the_pretrained_networks_share(keys, share):
    assert pretrained_share({"model": ModelSpec.parse(keys).model_dump()}) == share


def test_models_that_differ_are_only_counted():
    lines = design(made_run([1, 2], specs=[made_spec(strategy="recurrent"), made_spec()]))
    assert list(lines) == ["Record", "Kind", "Models", "Train", "Test"]
    assert lines["Models"] == (
        "2, each with its own structure; a model for each step, fed with the earlier ones' forecasts"
    )


def test_a_run_of_the_first_format_is_described_too():
    assert design(open_run(FIXTURES / "format-1" / "stack"))["Model"].startswith("stack of ")


def with_weather(past_only):
    """A run of two horizons, whose Gbench without weather forecasts is this much above its Gbench with them."""
    run = made_run([1, 2], weather=True)
    tested = run.metrics.query("forecaster == 'model' and phase == 'test'")["Gbench"].to_numpy()
    run.metrics.loc[run.metrics["forecaster"] == "past_only", "Gbench"] = tested + past_only
    return run


BOUND = "With the weather that came (look-ahead, an upper bound) it would be 0.810 and 0.820."


@pytest.mark.parametrize(
    ("past_only", "change", "theirs", "is_bad"),
    [([-0.1, -0.3], "gain 0.200", "0.610 and 0.420", False), (0, "gain 0.000", "0.710 and 0.720", False),
     ([0.1, nan], "lose 0.100", "0.810 and undefined", True)],
)  # fmt: skip
def test_the_gain_from_weather_forecasts_is_bad_news_only_below_zero(past_only, change, theirs, is_bad):
    run = with_weather(past_only)
    run.forecasts.loc[run.forecasts["observed"] == 8, "weather"] = False
    sentence = (
        f"Weather forecasts, at hand for 80% of the test, {change} in mean Gbench: at t+1 and t+2 it is 0.710 and "
        f"0.720, against {theirs} from past values only. {BOUND}"
    )
    assert wording.weather_gain(run) == [(sentence, is_bad)]


def test_weather_forecasts_that_miss_the_test_period_gain_nothing():
    run = with_weather(0)
    run.forecasts["weather"] = run.forecasts["phase"] != "test"
    sentence = (
        "No archived weather forecast reaches the test period, so Gbench at t+1 and t+2 is that of past values only: "
        f"0.710 and 0.720. {BOUND} future.archive would show what real forecasts gain."
    )
    assert wording.weather_gain(run) == [(sentence, False)]
    assert wording.weather_gain(made_run()) == []


def test_each_reason_for_an_empty_test_score_of_the_model_is_given_once():
    metrics = table(
        "forecaster phase notes",
        ["model", "train", "Not this"],
        ["linear", "test", "Nor this"],
        ["model", "test", None],
        ["model", "test", "B; A"],
        ["model", "live", "A; C"],
    )
    assert wording.undefined_metrics(made_run(metrics=metrics)) == ["B.", "A.", "C."]


def test_a_thresholds_heading_keeps_the_capitals_of_its_name():
    assert wording.threshold_heading("HQ100", Threshold(above=100)) == "Above 100 (HQ100)"
