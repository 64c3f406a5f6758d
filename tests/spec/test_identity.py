"""A trial keeps its name from release to release."""

import pytest

from hydrorun.search.trial import fingerprint
from hydrorun.spec import identity as identities
from hydrorun.spec.base import section_classes
from hydrorun.spec.experiment import Spec
from hydrorun.spec.identity import identity

SPECS = {
    "blend": {"model": {"type": "committee", "pretrained": 0.7}, "wavelet": "db4", "cv": 3, "select": "ga"},
    "network": {"model": "pretrained", "thresholds": {"flood": 9}, "future": ["rain"], "ssa": {"window": 4}},
    "stack": {
        "data": {"path": "r.csv", "join": [{"path": "j.csv"}]},
        "model": {"type": "stack", "members": ["ffnn", "lstm", "elm", "svr", "boosting", "anfis"]},
        "search": {"space": {"lags.flow": {"low": 1, "high": 4}}},
        "metrics": {"common": {"steps": {"flow": 4}}},
    },
}
RELEASED = {
    "blend": "a6afb774b909798319d212bc",
    "network": "0166a2a98ab2be1bb0bedfc5",
    "stack": "7a52c7932915e23a5bbe56af",
}
"""The keys that hydrorun 0.2.0 gave to a sweep's trials with those specs."""


def identity_of(**keys):
    return identity(Spec.model_validate({"data": "r.csv", **keys}))


@pytest.mark.parametrize("name", SPECS)
def test_a_spec_has_the_key_that_the_release_gave_it(name):
    assert fingerprint(identity_of(**SPECS[name])) == RELEASED[name]


def test_a_newer_key_counts_only_once_it_is_changed():
    assert "design" not in identity_of(model={"type": "pretrained", "design": 1})["model"]
    assert identity_of(model={"type": "pretrained", "design": 2})["model"]["design"] == 2


def test_a_newer_section_is_told_by_its_type_and_its_changed_keys_even_inside_a_stack(monkeypatch):
    monkeypatch.delitem(identities._FIRST_KEYS, "SVRSpec")
    model = {"type": "stack", "members": [{"type": "svr", "C": 2}]}
    assert identity_of(model=model)["model"]["members"] == [{"type": "svr", "C": 2}]


def test_every_section_of_the_release_still_has_its_name_and_its_keys():
    classes = {each.__name__: each for each in section_classes()}
    for name, keys in identities._FIRST_KEYS.items():
        assert set(keys.split()) <= set(classes[name].model_fields)
