"""The committee's hand-written parts, against torch's own."""

import torch
from hypothesis import given
from hypothesis import strategies as st
from torch.nn import functional

from hydrorun.models.committee import WeightedDraws
from hydrorun.models.numerics.committee_networks import Networks, with_ones
from tests.helpers import normal


def plain_outputs(arrays, inputs):
    hidden, hidden_bias, gated, output, skip, bias = arrays
    bounded, rising, gates = (inputs @ hidden + hidden_bias).chunk(3)
    units = torch.cat([bounded.tanh(), functional.silu(rising), gates.sigmoid() * (inputs[-len(gated) :] @ gated)])
    return units @ output + inputs @ skip + bias


@given(st.integers(1, 3), st.integers(1, 4), st.integers(1, 5), st.integers(1, 3))
def test_outputs_and_gradient_are_autograds(third, inputs, units, outputs):
    count = 3 * third
    shapes = [(count, inputs, units), (count, 1, units), (third, inputs, units)]
    shapes += [(count, units, outputs), (count, inputs, outputs), (count, 1, outputs)]
    arrays = [normal(*shape, seed=i).requires_grad_() for i, shape in enumerate(shapes)]
    x, y = normal(count, 7, inputs, seed=8), normal(count, 7, outputs, seed=9)
    slopes = torch.autograd.grad((plain_outputs(arrays, x) - y).square().mean(dim=(1, 2)).sum(), arrays)

    networks = Networks.from_stored([each.detach() for each in arrays])
    gradient = networks.gradient(torch.stack([with_ones(rows) for rows in x]), y)
    torch.testing.assert_close(list(networks.viewing(gradient).stored().values()), list(slopes))
    torch.testing.assert_close(networks.outputs(with_ones(x[0])), plain_outputs(arrays, x[0].expand_as(x)))


@given(st.integers(1, 300), st.sampled_from([0, 1, 8]), st.integers(0, 99))
def test_weighted_draws_are_those_of_a_binary_search(count, unevenness, seed):
    chances = (unevenness * normal(3, count, seed=seed)).exp()
    uniform = torch.rand((3, 500), generator=torch.Generator().manual_seed(seed))
    uniform[:, :2] = torch.tensor([0, 1 - 2**-24])
    sums = chances.cumsum(dim=1)
    assert torch.equal(WeightedDraws(chances)(uniform), torch.searchsorted(sums, uniform.double() * sums[:, -1:]))
