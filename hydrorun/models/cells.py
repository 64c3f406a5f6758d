"""One recurrent layer run over a sequence, in torch's weight layout."""

from collections.abc import Callable, Sequence

import torch
from torch import Tensor

from hydrorun.models.activations import ACTIVATIONS

GATES = {"elman": 1, "gru": 3, "lstm": 4}

_STATE_LIMIT = 50.0
"""With an unbounded activation a state could grow for a year of steps and overflow."""

Activate = Callable[[Tensor], Tensor]


def run_builtin(kind: str, sequence: Tensor, weights: Sequence[Tensor]) -> Tensor:
    """(steps, rows, inputs) to (steps, rows, units), with tanh. `weights`: input and state matrices, then biases."""
    start, arrays = sequence.new_zeros((1, sequence.shape[1], weights[1].shape[1])), list(weights)
    # torch.nn's own kernels, with: biases, one layer, no dropout, whether to train, one direction, steps first.
    options = (True, 1, 0.0, torch.is_grad_enabled(), False, False)
    if kind == "lstm":
        return torch.lstm(sequence, [start, start], arrays, *options)[0]
    return (torch.gru if kind == "gru" else torch.rnn_tanh)(sequence, start, arrays, *options)[0]


def run_stacked(kind: str, activation: str, sequence: Sequence[Tensor], weights: Sequence[Tensor]) -> list[Tensor]:
    """The same cells for a stack of models, with any activation in the place of tanh. Gates stay logistic.

    Each step goes from (models, inputs, rows) to (models, units, rows), so that a gate's values lie together.
    """
    from_input, from_state, input_bias, state_bias = weights
    from_input = torch.cat([from_input, (input_bias + (kind != "gru") * state_bias)[..., None]], dim=2)
    state_bias, ones = state_bias[..., None], torch.ones_like(sequence[0][:, :1])

    def activate(net: Tensor) -> Tensor:
        out = ACTIVATIONS[activation].value(net)
        return out if activation in ("tansig", "logsig") else out.clamp(-_STATE_LIMIT, _STATE_LIMIT)

    state = memory = ones.new_zeros((len(ones), from_state.shape[2], ones.shape[2]))
    states = []
    for inputs in sequence:
        fed = torch.bmm(from_input, torch.cat([inputs, ones], dim=1))
        if kind == "gru":
            state = _gru(fed, torch.baddbmm(state_bias, from_state, state), state, activate)
        elif kind == "lstm":
            state, memory = _lstm(fed.baddbmm_(from_state, state), memory, activate)
        else:
            state = activate(fed.baddbmm_(from_state, state))
        states.append(state)
    return states


def _gru(fed: Tensor, recalled: Tensor, state: Tensor, activate: Activate) -> Tensor:
    (reset, update, new), (own_reset, own_update, own_new) = fed.chunk(3, dim=1), recalled.chunk(3, dim=1)
    candidate = activate(torch.addcmul(new, (reset + own_reset).sigmoid_(), own_new))
    return candidate + (update + own_update).sigmoid_() * (state - candidate)


def _lstm(nets: Tensor, memory: Tensor, activate: Activate) -> tuple[Tensor, Tensor]:
    admit, forget, candidate, emit = nets.chunk(4, dim=1)
    memory = forget.sigmoid() * memory + admit.sigmoid() * activate(candidate)
    return emit.sigmoid() * activate(memory), memory
