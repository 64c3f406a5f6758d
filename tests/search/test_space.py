"""Genes, and what the candidates that they make need of the past."""

import pytest

from hydrorun.search.needs import possible_needs
from hydrorun.search.space import Gene, genes_of
from hydrorun.spec.search import Range
from tests.search.helpers import spec_and_record


@pytest.mark.parametrize(
    ("gene", "expected"),
    [
        (Gene("", ["a", "b"]), ["a", "a", "b", "b", "b"]),
        (Gene("", Range(low=1, high=4)), [1, 2, 3, 4, 4]),
        (Gene("", Range(low=1.0, high=4.0)), [1, 2.47, 2.5, 3.25, 4]),
        (Gene("", Range(low=1, high=4), optional=True), [None, None, 1, 3, 4]),
    ],
)
def test_the_value_at_each_position(gene, expected):
    assert [gene.value(position) for position in (0, 0.49, 0.5, 0.75, 1)] == expected


def test_a_real_keeps_six_figures():
    assert Gene("", Range(low=0.0, high=1.0)).value(1 / 3) == 0.333333


def test_a_star_leaves_a_layer_that_has_a_gene_of_its_own(station):
    space = {"model.hidden.*": {"low": 1.5, "high": 4.5}, "model.hidden.0": [9]}
    genes = genes_of(*spec_and_record(station(), model={"type": "ffnn", "hidden": [3, 3]}, search={"space": space}))
    assert genes == [Gene("model.hidden.1", Range(low=2, high=4)), Gene("model.hidden.0", [9])]


def test_the_most_demanding_candidate_is_found_although_chance_would_miss_it(station):
    space = {"lags.flow": {"low": 1, "high": 20}, "lags.rain": {"low": 1, "high": 15}}
    demands = possible_needs(*spec_and_record(station(), search={"space": space}))
    assert {"flow": 20, "rain": 15} in [demand.steps for demand in demands]
