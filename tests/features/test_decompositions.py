"""What every decomposition must offer. A new one is checked here once it is registered."""

import numpy as np
import pytest
import yaml

from hydrorun.features.decompositions.registry import METHODS, methods_of
from hydrorun.features.inputs import build_blocks
from hydrorun.search.candidates import candidate
from hydrorun.spec.decomposition import DECOMPOSITIONS, decompositions_in, section_of, without_part
from tests.forecasting.helpers import lesson_of, resolved, spec_of
from tests.records import made_river

RIVER = made_river(200)
every_decomposition = pytest.mark.parametrize("name", DECOMPOSITIONS)


def section(name, **keys):
    """The decomposition's own example, with some more keys."""
    example = resolved(RIVER, **yaml.safe_load(DECOMPOSITIONS[name].example))[0]
    return {name: example.plain()[name] | keys}


def test_each_section_has_its_method():
    assert list(METHODS) == list(DECOMPOSITIONS)


@every_decomposition
def test_its_parts_are_known_as_its_own_and_a_stored_spec_describes_it(name):
    spec = resolved(RIVER, **section(name))[0]
    keys = spec.decompositions[name]
    assert {section_of(part) for part in (*keys.parts, *keys.open_parts)} == {name}
    assert {without_part(f"flow.{part}(t-1)") for part in keys.parts} == {"flow(t-1)"}
    assert decompositions_in(spec.plain())[name].describe().startswith(keys.outline())
    assert min(methods_of(spec)[name].memory(keys.parts)) >= 1


@every_decomposition
@pytest.mark.parametrize("mode", ["causal", "whole-record"])
def test_only_its_whole_record_mode_looks_ahead_and_never_when_it_is_read_live(name, mode):
    (block,) = lesson_of(RIVER, **section(name, mode=mode)).view.encoding.blocks
    flow, issue = RIVER.observed["flow"], np.array([150])
    np.testing.assert_allclose(block.read_live(flow, issue), block.read(flow[:151], issue), atol=1e-9)
    assert np.allclose(block.read(flow, issue), block.read(flow[:151], issue)) == (mode == "causal")


@every_decomposition
def test_a_causal_block_reads_stand_ins_as_it_would_the_values_and_nothing_beyond_its_reach(name):
    (block,) = lesson_of(RIVER, **section(name)).view.encoding.blocks
    flow = RIVER.observed["flow"]
    expected = block.read(flow, np.array([152]))
    np.testing.assert_allclose(block.read(flow[:151], np.array([150]), flow[None, 151:153]), expected)
    np.testing.assert_allclose(
        block.read(np.where(np.arange(200) < 152 - block.reach, np.nan, flow), np.array([152])), expected
    )


@every_decomposition
def test_a_sweep_can_turn_it_off_although_lags_name_its_parts(name):
    first, second, *_ = resolved(RIVER, **section(name))[0].decompositions[name].parts
    base = spec_of(lags={"flow": {first: 3, second: 3}}, **section(name))
    assert candidate(base, {name: "none"}, RIVER).lags == {"flow": 3}
    assert list(candidate(base, {f"{name}.mode": "causal"}, RIVER).lags["flow"].values()) == [3, 3]


@pytest.mark.parametrize("part", ["raw", "*", "mean8", "PART1", "D1+S1"])
def test_a_name_that_no_decomposition_makes_is_not_taken_for_a_wavelets(part):
    assert section_of(part) is None


@pytest.mark.parametrize(
    ("parts", "blocks"),
    [
        (["S1", "raw"], [["raw"], ["S1"]]),
        (["S1", "raw", "D1"], [["raw", "D1"], ["S1"]]),
        (["raw"], [["raw"]]),
    ],
)
def test_blocks_come_in_the_order_that_stored_models_expect(parts, blocks):
    spec = resolved(RIVER, wavelet="haar", ssa=True, lags={"flow": dict.fromkeys(parts, 1)})[0]
    assert [[part for part, _ in block.terms] for block in build_blocks(spec)] == blocks
