"""What the sections of a spec make of their keys, and what they say of themselves."""

import pytest

from hydrorun.core.errors import InputError
from hydrorun.spec.loading import load_spec
from hydrorun.spec.models import ModelSpec


def load(**keys):
    return load_spec({"data": "river.csv", "model": "ffnn", **keys})[0]


def refusal(**keys):
    with pytest.raises(InputError) as caught:
        load(**keys)
    return str(caught.value).removeprefix("spec: ")


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"type": "ffnn", "hidden": [4, 2]}, "ffnn 4-2"),
        ({"type": "elm"}, "elm 100"),
        ({"type": "svr"}, "svr (rbf)"),
        ({"type": "boosting"}, "boosting"),
    ],
)
def test_a_model_mentions_its_skip_links_only_if_it_has_them(keys, words):
    assert ModelSpec.parse(keys).describe() == f"{words} with skip links"
    assert ModelSpec.parse(keys | {"skip": False}).describe() == words


def test_the_output_layer_has_a_bias_as_the_others_do_unless_it_is_set_apart():
    keys = {"type": "ffnn", "hidden": [3, 3], "bias": False}
    assert ModelSpec.parse(keys).biases == [False, False, False]
    assert ModelSpec.parse(keys | {"output_bias": True}).biases == [False, False, True]


def test_anfis_lays_out_a_grid_of_up_to_32_rules():
    assert [ModelSpec.parse("anfis").settled(inputs).partition for inputs in (5, 6)] == ["grid", "fcm"]


def test_anfis_remarks_on_a_changed_key_that_its_partition_does_not_read():
    model = ModelSpec.parse({"type": "anfis", "partition": "fcm", "clusters": 3, "mfs": 3, "radius": 0.5})
    assert model.remarks() == ["partition: fcm does not use mfs."]


@pytest.mark.parametrize(("value", "share"), [(True, 0.7), (0.4, 0.4), ({}, 0.7), (False, None), ("None", None)])
def test_ways_to_write_a_blend(value, share):
    blend = load(model={"type": "committee", "pretrained": value}).blend
    assert (blend.share if blend else None) == share


@pytest.mark.parametrize(
    ("keys", "expected"),
    [
        ({"strategy": "miso"}, [[1], [2], [5]]),
        ({"strategy": "recurrent"}, [[1], [2], [5]]),
        ({"strategy": "mismo"}, [[1, 2], [5]]),
        ({"strategy": "mimo"}, [[1, 2, 5]]),
        ({"strategy": "recursive"}, [[1, 2, 5]]),
        ({"strategy": "miso", "model": "pretrained"}, [[1, 2, 5]]),
    ],
)
def test_the_horizons_of_each_model(keys, expected):
    assert load(horizons=[1, 2, 5], **keys).model_horizons == expected


def test_a_part_with_a_model_of_its_own_does_not_inherit_the_optimizer():
    first, second = load(horizons=[1, 3], optimizer="gdm", by_model=[{"seed": 4}, {"model": "gru"}]).parts()
    assert (first.horizons, first.seed, first.optimizer.type) == ([1], 4, "gdm")
    assert (second.horizons, second.seed, second.optimizer.type) == ([3], 0, "adam")


def test_thresholds_imply_an_interval_unless_some_are_given():
    assert load().levels == []
    assert load(thresholds=5).levels == [0.9]
    assert load(thresholds=5, intervals=[0.999, 0.1, 0.1]).levels == [0.1, 0.999]


def test_a_value_at_a_threshold_counts_as_below_it():
    thresholds = load(thresholds={"flood": 5, "dry": {"below": 5}}).thresholds
    assert [thresholds["flood"].is_passed_by(value) for value in (4, 5, 6)] == [False, False, True]
    assert [thresholds["dry"].is_passed_by(value) for value in (4, 5, 6)] == [True, True, False]


@pytest.mark.parametrize(
    ("written", "step"), [("Monthly", "monthly"), ("7D", "weekly"), ("6 hours", "6h"), ("015 minutes", "15min")]
)
def test_a_step_takes_its_usual_spelling(written, step):
    assert load(data={"path": "a.csv", "resample": written}).data.resample == step


@pytest.mark.parametrize(("written", "rule"), [("Safe", "safe"), ("on", True), (0, False), (None, False)])
def test_ways_to_write_a_pruning_rule(written, rule):
    assert load(search={"space": {"seed": [1]}, "prune": written}).search.prune == rule


def test_a_sweeps_keys_may_be_nested_and_its_ranges_are_spelt_out():
    sweep = {"lags": {"flow": {"low": 2, "high": 4}, "rain": "0,2,2"}, "season": [True, 1]}
    assert load(sweep=sweep).sweep == {"lags.flow": [2, 3, 4], "lags.rain": [0, 2], "season": [True, 1]}


def test_set_reaches_a_bound_of_a_range_under_a_dotted_key():
    values = {"data": "a.csv", "model": "ffnn", "search": {"space": {"lags.flow": {"low": 1, "high": 3}}}}
    span = load_spec(values, {"search.space.lags.flow.high": 9})[0].search.space["lags.flow"]
    assert (span.low, span.high) == (1, 9)


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        (
            {"data": {"path": "a.csv", "resample": "7h"}},
            "data.resample: 7h does not divide a day. Choose a step that does, such as 15min or 6h.",
        ),
        (
            {"intervals": "wide"},
            "intervals: needs shares from 0.1 to 0.999, such as [0.9] for a 90% interval, not 'wide'.",
        ),
        ({"intervals": 90}, "intervals: needs shares from 0.1 to 0.999, such as [0.9] for a 90% interval, not 90."),
        (
            {"thresholds": {"flood:9": None}},
            "thresholds.flood:9: has no value. Put a space after the colon: flood: 9.",
        ),
        (
            {"select": "forward", "search": {"space": {"seed": [1], "lags.flow": [1]}}},
            "search.space.lags.flow: select chooses the inputs first, so a search cannot vary this. Keep one of the "
            "two.",
        ),
        (
            {"sweep": {"seed": [1]}, "search": {"space": {"seed": [1]}}},
            "sweep.seed: is in search.space too, which would overrule it. Keep one of the two.",
        ),
        (
            {"by_model": [{}], "select": "ga"},
            "by_model: a search or selection sets this for itself. Keep one of the two.",
        ),
        ({"by_model": [{"split": {"test": 0.2}}]}, "by_model.0.split: the models must share one test period."),
        (
            {"by_model": [{"model": "pretrained"}]},
            "by_model.0.model: the pretrained network must serve every horizon, or none.",
        ),
    ],
)
def test_whole_messages(keys, message):
    assert refusal(**keys) == message
