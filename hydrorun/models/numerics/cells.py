"""One recurrent layer run over a sequence, in torch's weight layout."""

from collections.abc import Callable, Sequence

import torch
from torch import Tensor

from hydrorun.models.numerics.activations import ACTIVATIONS

GATES = {"elman": 1, "gru": 3, "lstm": 4}
"""How many rows of a layer's matrices each unit has."""

_STATE_LIMIT = 50.0
"""With an unbounded activation a state could grow for a year of steps and overflow."""

Activate = Callable[[Tensor], Tensor]


def run_builtin(kind: str, sequence: Tensor, weights: Sequence[Tensor]) -> Tensor:
    """One model's states as (steps, rows, units), by torch's own tanh cells, from (steps, rows, inputs).

    `kind` is a key of `GATES`. `weights` has the matrices on the input and on the state, then the bias of each.
    """
    arrays = list(weights)
    units = weights[1].shape[1]
    start = sequence.new_zeros((1, sequence.shape[1], units))
    # torch.nn's own kernels, with: biases, one layer, no dropout, whether to train, one direction, steps first.
    options = (True, 1, 0.0, torch.is_grad_enabled(), False, False)
    if kind == "lstm":
        return torch.lstm(sequence, [start, start], arrays, *options)[0]
    if kind == "gru":
        return torch.gru(sequence, start, arrays, *options)[0]
    return torch.rnn_tanh(sequence, start, arrays, *options)[0]


def run_stacked(kind: str, activation: str, sequence: Sequence[Tensor], weights: Sequence[Tensor]) -> list[Tensor]:
    """The states after each step for a stack of models, with any activation in the place of tanh. Gates stay logistic.

    Each step goes from (models, inputs, rows) to (models, units, rows), so that a gate's values lie together.
    `weights` has the matrices on the input and on the state, then the bias of each, all with the model as first axis.
    """
    matrix = _joined(kind, *weights)
    ones = torch.ones_like(sequence[0][:, :1])

    def activate(net: Tensor) -> Tensor:
        """The activation of these net inputs, kept within `_STATE_LIMIT`."""
        out = ACTIVATIONS[activation].value(net)
        return out if activation in ("tansig", "logsig") else out.clamp(-_STATE_LIMIT, _STATE_LIMIT)

    models, _, rows = ones.shape
    units = weights[1].shape[2]
    state = memory = ones.new_zeros((models, units, rows))
    states = []
    for inputs in sequence:
        nets = torch.bmm(matrix, torch.cat([inputs, ones, state], dim=1))
        if kind == "gru":
            state = _gru_step(nets, state, activate)
        elif kind == "lstm":
            state, memory = _lstm_step(nets, memory, activate)
        else:
            state = activate(nets)
        states.append(state)
    return states


def _joined(kind: str, from_input: Tensor, from_state: Tensor, input_bias: Tensor, state_bias: Tensor) -> Tensor:
    """A layer's arrays as one matrix for each model, on the inputs, a constant 1 and the state.

    A GRU's candidate gets rows for each of its two parts, as the reset gate acts on only one.
    """
    fed = torch.cat([from_input, input_bias[..., None], torch.zeros_like(from_state)], dim=2)
    recalled = torch.cat([torch.zeros_like(from_input), state_bias[..., None], from_state], dim=2)
    if kind != "gru":
        return fed + recalled
    units = from_state.shape[2]
    return torch.cat([(fed + recalled)[:, :-units], fed[:, -units:], recalled[:, -units:]], dim=1)


def _gru_step(nets: Tensor, state: Tensor, activate: Activate) -> Tensor:
    """A GRU's next state, from its last and the net inputs that the `_joined` matrix gives."""
    reset, update, fed, recalled = nets.chunk(4, dim=1)
    candidate = activate(torch.addcmul(fed, reset.sigmoid(), recalled))
    return torch.lerp(candidate, state, update.sigmoid())


def _lstm_step(nets: Tensor, memory: Tensor, activate: Activate) -> tuple[Tensor, Tensor]:
    """An LSTM's next state and memory, from its last memory and the net inputs of its gates."""
    admit, forget, candidate, emit = nets.chunk(4, dim=1)
    memory = forget.sigmoid() * memory + admit.sigmoid() * activate(candidate)
    return emit.sigmoid() * activate(memory), memory
