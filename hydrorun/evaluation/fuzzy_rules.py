"""A fuzzy model's membership functions and rules, in words and in the record's units."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from hydrorun.core.arrays import Array
from hydrorun.core.wording import horizons_label
from hydrorun.features.blocks import input_name
from hydrorun.features.cycles import cycle_names
from hydrorun.features.encoding import Encoding
from hydrorun.features.scaling import Scaler
from hydrorun.features.transforms import Transform
from hydrorun.forecasting.trained_model import TrainedModel
from hydrorun.models.base import RuleBase
from hydrorun.spec.decomposition import RAW
from hydrorun.stations.columns import DIMENSIONLESS
from hydrorun.stations.record import Record

_LABELS = {
    1: ["any"],
    2: ["low", "high"],
    3: ["low", "medium", "high"],
    4: ["very low", "low", "high", "very high"],
    5: ["very low", "low", "medium", "high", "very high"],
}


@dataclass(frozen=True)
class Variable:
    """An input or an output of a rule base, as a reader is shown it."""

    name: str
    """What it is called in a rule's conditions and on a plot."""
    symbol: str
    """What it is called in a rule's formula, which is linear in the transformed value."""
    unit: str | None
    undo: Transform | None = None

    def shown(self, values: Array) -> Array:
        return self.undo.undo(values, np.zeros(0, dtype=np.int64)) if self.undo else values


def _variable(encoding: Encoding, record: Record, column: str, part: str, lag: int) -> Variable:
    """How one term of a column is shown.

    A log or a square root is undone for showing. A seasonal anomaly or a part of a transformed series cannot be.
    """
    transform, name = encoding.transforms[column], input_name(column, part, lag)
    symbol = name
    if "log" in transform.names:
        symbol = f"ln({name} + {transform.state['offset'][0]:.3g})" if part == RAW else f"log-{name}"
    elif "sqrt" in transform.names:
        symbol = f"√{name}" if part == RAW else f"root-{name}"
    if "deseasonalise" in transform.names:
        return Variable(f"{name} anomaly", f"{name} anomaly", "sd")
    if symbol == name or part == RAW:
        return Variable(name, symbol, record.columns[column].unit, transform)
    return Variable(symbol, symbol, None)


def describe_rules(encoding: Encoding, record: Record, models: list[TrainedModel]) -> list[dict[str, Any]]:
    """The contents of rules.json: an entry for each fuzzy system in these models."""
    return [description for trained in models for description in _describe_model(encoding, record, trained)]


def _describe_model(encoding: Encoding, record: Record, trained: TrainedModel) -> Iterator[dict[str, Any]]:
    """An entry for each of one model's fuzzy systems. A stack may have several, and most models have none."""
    target = record.target
    fed = trained.horizons[0] - 1 if encoding.spec.strategy == "recurrent" else 0
    inputs = [
        _variable(encoding, record, block.column, part, lag - fed if block.column == target else lag)
        for block in encoding.blocks
        for part, lag in block.terms
    ] + [Variable(name, name, None) for name in cycle_names(encoding.spec)]
    outputs = [_variable(encoding, record, target, RAW, -horizon) for horizon in trained.horizons]
    if "change" in encoding.transforms[target].names:
        last = _variable(encoding, record, target, RAW, -fed).symbol
        unit = record.columns[target].unit if list(encoding.transforms[target].names) == ["change"] else None
        outputs = [Variable("change", f"{each.symbol} − {last}", unit) for each in outputs]
    for base in trained.model.rule_bases():
        if base.combines is None:
            described = _describe(base, inputs, trained.input_scaler, outputs, trained.target_scaler)
        else:
            k, members = base.combines
            output, scaler = outputs[k], Scaler(trained.target_scaler.centre[[k]], trained.target_scaler.spread[[k]])
            forecasts = [
                Variable(f"{name}'s {output.name}", f"[{name}'s {output.symbol}]", output.unit, output.undo)
                for name in members
            ]
            described = _describe(base, forecasts, scaler, [output], scaler)
        yield {"model": f"{horizons_label(trained.horizons)} {base.name}".strip(), **described}


def _describe(
    base: RuleBase, inputs: list[Variable], input_scaler: Scaler, outputs: list[Variable], target_scaler: Scaler
) -> dict[str, Any]:
    """One rule base with its scaling undone: each input's curves, and the rules in words, the most used first."""
    values, grades, rules, consequents, shares = (
        tensor.cpu().numpy() for tensor in (base.values, base.grades, base.rules, base.consequents, base.shares)
    )
    values = input_scaler.undo(values.T).T
    slopes = consequents[:, :-1] / input_scaler.spread[:, None]
    constants = target_scaler.undo(consequents[:, -1] - (slopes * input_scaler.centre[:, None]).sum(axis=1))
    slopes = slopes * target_scaler.spread

    curves, conditions = [], []
    for i, variable in enumerate(inputs):
        shown, sets = variable.shown(values[i]), grades[i, : rules[:, i].max() + 1]
        shown = np.where(np.abs(shown) < 1e-9 * np.abs(shown).max(), 0.0, shown)  # scaling there and back rounds
        # A set's typical value is the middle of its top, within the training range.
        typical = [float(np.median(shown[curve >= 0.99 * curve.max()])) for curve in sets]
        order = np.lexsort(((sets * shown).sum(axis=1) / np.maximum(sets.sum(axis=1), 1e-300), typical))
        words = _LABELS.get(len(sets)) or [f"level {rank + 1} of {len(sets)}" for rank in range(len(sets))]
        unit = f" {variable.unit}" if variable.unit and variable.unit != DIMENSIONLESS else ""
        conditions.append(
            {
                j: f"{variable.name} is {word} (near {_number(typical[j], 3)}{unit})"
                for word, j in zip(words, order, strict=True)
            }
        )
        named = {word: sets[j].round(3).tolist() for word, j in zip(words, order, strict=True)}
        curves.append(
            {
                "name": variable.name,
                "unit": variable.unit,
                "values": [float(f"{value:.6g}") for value in shown],
                "sets": named,
            }
        )

    def formula(rule: int, k: int) -> str:
        terms = [(slope, f" × {variable.symbol}") for slope, variable in zip(slopes[rule, :, k], inputs, strict=True)]
        return f"{outputs[k].symbol} = {_number(constants[rule, k], 4)}" + "".join(
            f" {'−' if slope < 0 else '+'} {_number(abs(slope), 4)}{factor}" for slope, factor in terms
        )

    return {
        "inputs": curves,
        "joined_by": "OR" if base.any_input else "AND",
        "rules": [
            {
                "share": float(shares[rule]),
                "if": [conditions[i][j] for i, j in enumerate(rules[rule])],
                "then": [formula(rule, k) for k in range(len(outputs))],
            }
            for rule in np.argsort(-shares, kind="stable")
        ],
    }


def _number(value: float, figures: int) -> str:
    """A value to so many significant figures, with a true minus sign."""
    size = format(float(f"{abs(value):.{figures}g}"), "g")
    return f"−{size}" if value < 0 else size
