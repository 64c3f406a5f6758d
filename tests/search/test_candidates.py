"""The candidates of a committee, and of models that have no layers."""

import pytest

from hydrorun.core.errors import SpecError
from hydrorun.search.candidates import candidate
from hydrorun.search.space import genes_of
from hydrorun.spec.loading import load_spec
from tests.records import made_record
from tests.spec.test_overrides import COMMITTEE, optimizer_of

NO_LAYERS = {"type": "ffnn", "hidden": []}


@pytest.fixture(scope="module")
def record():
    return made_record(flow=[1.0, 2.0, 3.0])


def spec_of(overrides=None, **keys):
    return load_spec(COMMITTEE | keys, overrides)[0]


@pytest.mark.parametrize("key", ["model", "model.type"])
def test_only_the_committee_among_several_types_has_the_committees_optimizer(record, key):
    base = spec_of()
    committee, lstm = (candidate(base, {key: kind}, record) for kind in ("committee", "lstm"))
    assert (committee.optimizer, lstm.optimizer) == (base.optimizer, optimizer_of("lstm"))


def test_an_optimizers_key_that_is_set_for_a_sweep_or_a_search_of_types_reaches_them_all(record):
    types = {"model.type": ["committee", "lstm"]}
    assert spec_of({"optimizer.epochs": 5}, sweep=types).sweep == types | {"optimizer.epochs": [5]}
    assert spec_of({"optimizer": "adam"}, search={"space": types}).search.space == types | {"optimizer.type": ["adam"]}
    assert spec_of({"optimizer.epochs": 5}, sweep={"seed": [1]}).sweep == {"seed": [1]}
    lstm = candidate(spec_of(), {"model.type": "lstm", "optimizer.epochs": 5}, record)
    assert lstm.optimizer == optimizer_of("lstm", epochs=5)


def test_a_varied_key_that_the_new_types_usual_optimizer_lacks_is_not_passed_over(record):
    ffnn = candidate(spec_of(), {"model.type": "ffnn", "optimizer.lr": 0.5}, record)
    assert ffnn.optimizer == optimizer_of("ffnn", type="adam", lr=0.5)


@pytest.mark.parametrize("params", [{"model.hidden.0": 5}, {"model.hidden.*": 5, "model.layers": 1}])
def test_a_committees_one_layer_can_be_searched(record, params):
    assert candidate(spec_of(), params, record).model.hidden == 5


def test_a_committee_has_no_activation_to_search_unless_other_types_are_tried(record):
    with pytest.raises(SpecError, match="committee has no activation"):
        candidate(spec_of(), {"model.activation.0": "relu"}, record)
    assert candidate(spec_of(), {"model.type": "committee", "model.activation.0": "relu"}, record).model.hidden == 16


def test_an_empty_list_of_layers_among_the_genes_takes_the_types_default(record):
    params = {"model.type": "elm", "model.hidden": [], "model.activation.0": "relu"}
    assert candidate(spec_of(), params, record).model.hidden == 100


@pytest.mark.parametrize(("model", "expected"), [(NO_LAYERS, "model.hidden is empty"), ("svr", "svr has no layers")])
def test_a_search_of_each_layer_is_refused_if_there_is_none(record, model, expected):
    with pytest.raises(SpecError, match=expected):
        genes_of(spec_of(model=model, optimizer=None, search={"space": {"model.hidden.*": [2, 4]}}), record)


@pytest.mark.parametrize("more", [{"model.layers": [1]}, {"model.type": ["lstm"]}])
def test_a_layer_that_other_genes_add_has_its_gene(record, more):
    spec = spec_of(model=NO_LAYERS, search={"space": {"model.hidden.*": [2, 4], **more}})
    assert [gene.key for gene in genes_of(spec, record)] == ["model.hidden.0", *more]
