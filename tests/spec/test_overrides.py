"""What becomes of a spec's optimizer when an override gives it another type of model."""

import pytest

from hydrorun.spec.loading import load_spec
from hydrorun.spec.models import ModelSpec

COMMITTEE = {
    "data": "r.csv",
    "model": {"type": "committee", "hidden": 16, "pretrained": 0.7},
    "optimizer": {"type": "adam", "epochs": 60, "lr": 0.01, "weight_decay": 0.2},
}
GRU = {"data": "r.csv", "model": "gru", "optimizer": {"type": "adam", "epochs": 150}}


def optimizer_of(model, **keys):
    return ModelSpec.parse(model).optimizer_from(keys)


@pytest.mark.parametrize("model", ["lstm", "ffnn", "anfis", "linear"])
@pytest.mark.parametrize("key", ["model", "model.type"])
def test_another_type_has_its_own_optimizer_and_not_the_committees(key, model):
    spec, origin = load_spec(COMMITTEE, {key: model})
    assert spec.optimizer == optimizer_of(model)
    (note,) = origin.notes
    assert note.endswith("the committee's optimizer, so that the new type has its own defaults.")


@pytest.mark.parametrize(
    ("model", "overrides", "keys"),
    [
        ("lstm", {"optimizer.epochs": 5}, {"epochs": 5}),
        ("lstm", {"optimizer": {"lr": 0.5}}, {"lr": 0.5}),
        ("ffnn", {"optimizer.type": "adam"}, {"type": "adam"}),
        ("ffnn", {"optimizer.epochs": 5}, {"type": "lm", "epochs": 5}),
        ("ffnn", {"optimizer.lr": 0.5}, {"type": "adam", "lr": 0.5}),
    ],
)
def test_an_optimizer_that_is_set_with_the_new_type_counts(model, overrides, keys):
    assert load_spec(COMMITTEE, overrides | {"model": model})[0].optimizer == optimizer_of(model, **keys)


def test_a_committee_that_stays_a_committee_keeps_its_optimizer():
    spec, origin = load_spec(COMMITTEE, {"model": "committee"})
    assert (spec.optimizer.weight_decay, origin.notes) == (0.2, [])


def test_one_network_keeps_the_optimizer_of_another_and_says_how_to_drop_it():
    spec, origin = load_spec(GRU, {"model.type": "ffnn"})
    assert spec.optimizer == optimizer_of("ffnn", type="adam", epochs=150)
    (note,) = origin.notes
    assert "keeps the spec's optimizer" in note
    assert "--set optimizer=null" in note
    spec, origin = load_spec(GRU, {"model.type": "ffnn", "optimizer": None})
    assert (spec.optimizer, origin.notes) == (optimizer_of("ffnn"), [])


def test_an_optimizer_that_cannot_train_the_new_type_goes_even_if_one_of_its_keys_is_set():
    spec, _ = load_spec(GRU, {"model": "anfis", "optimizer.patience": 3})
    assert spec.optimizer == optimizer_of("anfis", patience=3)


def test_a_key_that_by_model_overrules_gets_a_note():
    winners = {"data": "r.csv", "model": "ffnn", "horizons": [1, 2], "by_model": [{"model": "elm"}, {"model": "svr"}]}
    (note,) = load_spec(winners, {"model": "lstm", "seed": 1})[1].notes
    assert note.startswith("by_model overrules model for every model")
    spec, origin = load_spec(winners, {"model": "lstm", "by_model": None})
    assert ([part.model.type for part in spec.parts()], origin.notes) == (["lstm"], [])
