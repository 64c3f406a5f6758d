"""One recurrent layer run over a sequence, in torch's weight layout."""

from collections.abc import Callable

import torch
from torch import Tensor

from hydrorun.models.activations import ACTIVATIONS

GATES = {"elman": 1, "gru": 3, "lstm": 4}

_STATE_LIMIT = 50.0
"""With an unbounded activation a state could grow for a year of steps and overflow."""

Activate = Callable[[Tensor], Tensor]


def run_layer(kind: str, activation: str, sequence: Tensor, weights: list[Tensor]) -> Tensor:
    """(steps, rows, inputs) to (steps, rows, units). `weights`: input and state matrices, then their biases."""
    if activation != "tansig":
        return run_stepwise(kind, activation, sequence, weights)
    start = sequence.new_zeros((1, sequence.shape[1], weights[1].shape[1]))
    # torch.nn's own kernels, with: biases, one layer, no dropout, whether to train, one direction, steps first.
    options = (True, 1, 0.0, torch.is_grad_enabled(), False, False)
    if kind == "lstm":
        return torch.lstm(sequence, [start, start], weights, *options)[0]
    return (torch.gru if kind == "gru" else torch.rnn_tanh)(sequence, start, weights, *options)[0]


def run_stepwise(kind: str, activation: str, sequence: Tensor, weights: list[Tensor]) -> Tensor:
    """The same cells with any activation in the place of tanh. Gates stay logistic."""
    from_input, from_state, input_bias, state_bias = weights

    def activate(net: Tensor) -> Tensor:
        return ACTIVATIONS[activation].value(net).clamp(-_STATE_LIMIT, _STATE_LIMIT)

    state = memory = sequence.new_zeros((sequence.shape[1], from_state.shape[1]))
    states = []
    for fed in (sequence @ from_input.T + input_bias).unbind():
        state, memory = _CELLS[kind](fed, torch.addmm(state_bias, state, from_state.T), state, memory, activate)
        states.append(state)
    return torch.stack(states)


def _elman(fed: Tensor, recalled: Tensor, state: Tensor, memory: Tensor, activate: Activate) -> tuple[Tensor, Tensor]:
    return activate(fed + recalled), memory


def _gru(fed: Tensor, recalled: Tensor, state: Tensor, memory: Tensor, activate: Activate) -> tuple[Tensor, Tensor]:
    gates = 2 * state.shape[1]
    reset, update = torch.sigmoid(fed[:, :gates] + recalled[:, :gates]).chunk(2, dim=1)
    return torch.lerp(activate(fed[:, gates:] + reset * recalled[:, gates:]), state, update), memory


def _lstm(fed: Tensor, recalled: Tensor, state: Tensor, memory: Tensor, activate: Activate) -> tuple[Tensor, Tensor]:
    admit, forget, candidate, emit = (fed + recalled).chunk(4, dim=1)
    memory = forget.sigmoid() * memory + admit.sigmoid() * activate(candidate)
    return emit.sigmoid() * activate(memory), memory


_CELLS = {"elman": _elman, "gru": _gru, "lstm": _lstm}
