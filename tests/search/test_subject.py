"""Audits and sweeps test the model that reads what they vary, and say so."""

import shlex

import pytest

from hydrorun.search.subject import notes_on_search, notes_on_sweep, subject_of_audit, subject_of_sweep
from hydrorun.spec.loading import load_spec
from hydrorun.spec.overrides import parse_assignments

BLEND = {"type": "committee", "networks": 2, "pretrained": 0.7}
ALONE = {"type": "pretrained", "tune": True, "rain": "rain", "temp": "none"}


def spec_of(model, overrides=None, **keys):
    return load_spec({"data": "r.csv", "model": model, **keys}, overrides)[0]


def advice_in(note):
    """The override that ends a note, as a shell would pass it on."""
    return parse_assignments(shlex.split(note.rpartition("--set ")[2].removesuffix(".")))


@pytest.mark.parametrize("key", ["wavelet.name", "lags.flow", "transform", "strategy", "model.hidden", "optimizer.lr"])
def test_a_sweep_of_what_the_network_does_not_read_is_of_the_committee_alone(key):
    keys = {"optimizer": {"weight_decay": 0.2}, "sweep": {key: [1, 2]}}
    subject = subject_of_sweep(spec_of(BLEND, **keys))
    assert subject.spec == spec_of(BLEND | {"pretrained": False}, **keys)
    assert subject.summary == "without the pretrained network's 70% of each forecast"
    assert f"does not read {key}" in subject.notes[0]
    assert notes_on_sweep(subject.spec) == []


@pytest.mark.parametrize("model", [BLEND, ALONE, "ffnn"], ids=["blend", "alone", "ffnn"])
def test_a_sweep_of_what_every_model_reads_is_of_the_spec_as_written(model):
    spec = spec_of(model, sweep={"horizons": [1, 2], "data.fill": [0, 3], "seed": [0, 1]})
    subject = subject_of_sweep(spec)
    assert (subject.spec, subject.summary, subject.notes, notes_on_sweep(spec)) == (spec, "", [], [])


@pytest.mark.parametrize(("model", "key"), [(BLEND, "model.pretrained.share"), (ALONE, "model.type")])
def test_a_sweep_that_names_the_network_keeps_it_with_a_note(model, key):
    spec = spec_of(model, sweep={key: [1, 2], "lags.flow": [2, 4]})
    assert subject_of_sweep(spec).spec == spec
    assert "does not read lags.flow, so" in notes_on_sweep(spec)[0]


def test_the_advice_keeps_the_network_or_puts_it_back_as_it_was():
    model = BLEND | {"pretrained": {"share": 0.6, "tune": False}}
    sweep = {"lags.flow": [2, 4]}
    left_out, best_run = subject_of_sweep(spec_of(model, sweep=sweep)).notes
    kept = subject_of_sweep(spec_of(model, advice_in(left_out), sweep=sweep)).spec
    assert kept.blend.share == 0.6
    assert "hides much of any effect" in notes_on_sweep(kept)[0]
    assert spec_of("committee", advice_in(best_run)).blend == spec_of(model).blend


def test_a_regression_stands_in_for_the_network_alone_and_reads_the_same_columns():
    subject = subject_of_sweep(spec_of(ALONE, sweep={"wavelet.name": ["none", "haar"]}))
    assert (subject.spec.model.type, subject.spec.lags) == ("linear", {"target": 4, "rain": 4})
    assert subject.notes[1].startswith("The best run is a regression too.")
    assert subject_of_audit(spec_of(ALONE, wavelet="haar", lags=12)).spec.lags == {"target": 12}


@pytest.mark.parametrize(
    "keys",
    [
        {"wavelet": "db4"},
        {"ssa": {"window": 4}},
        {"search": {"space": {"wavelet.name": ["haar"], "model.pretrained.share": [0.5]}}},
        {"horizons": [1, 2], "by_model": [{"model": BLEND}, {"model": BLEND, "wavelet": "haar"}]},
    ],
    ids=["wavelet", "ssa", "search", "by_model"],
)
def test_an_audit_of_a_decomposition_leaves_the_network_out(keys):
    subject = subject_of_audit(spec_of(BLEND, **keys))
    assert not any(part.network for part in subject.spec.parts())
    assert not subject.spec.search or list(subject.spec.search.space) == ["wavelet.name"]
    assert "left out of every variant" in subject.notes[0]


def test_an_audit_without_a_decomposition_is_of_the_spec_as_written():
    assert subject_of_audit(spec_of(BLEND)).spec == spec_of(BLEND)


def test_a_search_or_a_selection_says_what_the_network_does_not_read():
    search = {"space": {"transform": ["log", "sqrt"], "seed": [0, 1]}}
    (note,) = notes_on_search(spec_of(BLEND, search=search, select="forward"))
    assert "70% of each forecast from the pretrained network, on which select and transform can" in note
    assert notes_on_search(spec_of(BLEND, advice_in(note), search=search)) == []
    assert "the winner's means nothing" in notes_on_search(spec_of(ALONE, search=search))[0]
