"""How a record becomes a model's inputs and targets, and how its outputs become forecasts."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from hydrorun.core.arrays import Array, Index, at
from hydrorun.features.blocks import Block
from hydrorun.features.cycles import cycle_inputs, cycle_names
from hydrorun.features.encoding import Encoding
from hydrorun.features.network_block import NetworkBlock
from hydrorun.features.seasons import season_of
from hydrorun.features.weather import Weather, only_with_weather
from hydrorun.stations.record import Record


@dataclass(frozen=True, eq=False)
class View:
    """A record seen through an encoding at a set of issue times. Every array has one row for each of them.

    `ahead` maps columns to stand-ins for the steps after each issue time, in the record's units.
    """

    encoding: Encoding
    record: Record
    issues: Index
    live: bool = False
    """With this, even a whole-record decomposition reads only the values up to each issue time."""
    weather: Weather | None = None
    """With this, the view is for the models that read weather forecasts."""

    @cached_property
    def _seasons(self) -> Index:
        """The season of each step, on to the furthest horizon. Only `deseasonalise` needs them; otherwise all are 0."""
        furthest = max(self.encoding.spec.horizons)
        if not any("deseasonalise" in transform.names for transform in self.encoding.transforms.values()):
            return np.zeros(len(self.record) + furthest, dtype=np.int64)
        return season_of(self.record.calendar(furthest), self.record.step)

    def _transformed(self, column: str, values: Array) -> Array:
        return self.encoding.transforms[column].apply(values, self._seasons[: len(values)])

    @cached_property
    def series(self) -> dict[str, Array]:
        """Each column at every step of the record, filled and transformed."""
        return {column: self._transformed(column, self.record.inputs(column)) for column in self.encoding.transforms}

    def _continuation(self, column: str, values: Array) -> Array:
        """A column's stand-ins for the steps after each issue time, transformed as the column is."""
        steps = self.issues[:, None] + np.arange(1, values.shape[1] + 1)
        return self.encoding.transforms[column].apply(values, self._seasons[steps])

    def _read(self, block: Block, ahead: Array | None = None) -> Array:
        read = block.read_live if self.live else block.read
        return read(self.series[block.column], self.issues, ahead)

    @cached_property
    def _at_issue(self) -> list[Array]:
        return [self._read(block) for block in self.encoding.blocks]

    @cached_property
    def _plain_inputs(self) -> Array:
        return self._assemble({})

    def inputs(self, ahead: Mapping[str, Array]) -> Array:
        """(issue times, inputs), unscaled, in the order of `Encoding.names`. Shared, so never change it."""
        return self._assemble(ahead) if ahead else self._plain_inputs

    def inputs_for(self, horizons: list[int], ahead: Mapping[str, Array]) -> Array:
        """`inputs`, and then any weather: from the step after those in `ahead`, up to the last of the `horizons`."""
        if self.weather is None:
            return self.inputs(ahead)
        pieces = [self.inputs(ahead)]
        for column, values in self.weather.items():
            known = ahead[column].shape[1] if column in ahead else 0
            pieces.append(self._continuation(column, values[:, : max(horizons)])[:, known:])
        return np.hstack(pieces)

    def _assemble(self, ahead: Mapping[str, Array]) -> Array:
        """The blocks' inputs side by side, then the cycles', all counted from the end of any stand-ins."""
        pieces = []
        for i, block in enumerate(self.encoding.blocks):
            if block.column in ahead:
                pieces.append(self._read(block, self._continuation(block.column, ahead[block.column])))
            else:
                pieces.append(self._at_issue[i] if ahead else self._read(block))
        if cycle_names(self.encoding.spec):
            steps_on = ahead[self.record.target].shape[1] if ahead else 0
            pieces.append(self._cycles[self.issues + steps_on])
        return np.hstack(pieces)

    @cached_property
    def _cycles(self) -> Array:
        spec = self.encoding.spec
        return cycle_inputs(spec, self.record.calendar(max(spec.horizons)), self.record.step)

    def levels(self, horizons: list[int]) -> Array | None:
        """The target now and over the horizons, as multiples of its training mean. None if that means nothing."""
        target = self.record.target
        if (self.encoding.lowest[target] < 0 and not self.encoding.is_floored) or self.encoding.means[target] <= 0:
            return None
        due = at(self.record.observed[target], self.issues[:, None] + horizons).mean(axis=1)
        levels = np.column_stack([self.record.inputs(target)[self.issues], due]) / self.encoding.means[target]
        return np.asarray(np.nan_to_num(levels, nan=1.0).clip(min=0))

    def _anchor(self, ahead: Mapping[str, Array]) -> Array:
        """What the model's output is added to: the latest value of the target under `change`, else 0."""
        target = self.record.target
        if "change" not in self.encoding.transforms[target].names:
            return np.zeros((len(self.issues), 1))
        if target in ahead:
            return self._continuation(target, ahead[target])[:, -1:]
        return self.series[target][self.issues, None]

    def targets(self, horizons: list[int], ahead: Mapping[str, Array]) -> Array:
        """What a model should output, as (issue times, horizons). Filled values are never targets."""
        observed = self._transformed(self.record.target, self.record.observed[self.record.target])
        return at(observed, self.issues[:, None] + horizons) - self._anchor(ahead)

    def forecasts(self, outputs: Array, horizons: list[int], ahead: Mapping[str, Array]) -> Array:
        """A model's outputs in the record's units, cut at 0 if the target is a flow.

        Undoing a log turns a moderate error into an absurd flow, so those forecasts have a ceiling too.
        """
        target = self.record.target
        seasons = self._seasons[self.issues[:, None] + horizons]
        values = self.encoding.transforms[target].undo(outputs + self._anchor(ahead), seasons)
        if "log" in self.encoding.transforms[target].names:
            values = np.minimum(values, self.log_ceiling[:, None])
        return np.maximum(values, 0) if self.encoding.is_floored else values

    @cached_property
    def log_ceiling(self) -> Array:
        """The most that a forecast may be under `log`: twice the training maximum, or twice the present value."""
        target = self.record.target
        return np.asarray(2 * np.fmax(self.record.inputs(target)[self.issues], self.encoding.highest[target]))

    def assumed(self, column: str, steps: int) -> Array:
        """(issue times, steps): what an input other than the target is taken to do next.

        That is its weather forecast, if it has one. Otherwise rain is at its training mean, and the rest stay put.
        """
        if self.weather is not None and column in self.weather:
            return self.weather[column][:, :steps]
        last = self.record.inputs(column)[self.issues, None]
        value = np.full_like(last, self.encoding.means[column]) if self.record.columns[column].total else last
        return np.repeat(value, steps, axis=1)


class NetworkView(View):
    """For the pretrained network, whose one block reads the record itself and has its own room for the weather."""

    @property
    def _block(self) -> NetworkBlock:
        (block,) = self.encoding.blocks
        assert isinstance(block, NetworkBlock)
        return block

    def _read(self, block: Block, ahead: Array | None = None) -> Array:
        return self._block.read_record(self.record, self.issues)

    def inputs_for(self, horizons: list[int], ahead: Mapping[str, Array]) -> Array:
        inputs = self.inputs(ahead)
        return inputs if self.weather is None else self._block.with_weather(inputs, self.weather)

    def forecasts(self, outputs: Array, horizons: list[int], ahead: Mapping[str, Array]) -> Array:
        """As for any model, a forecast with weather is NaN at the horizons that the weather does not reach."""
        values = super().forecasts(outputs, horizons, ahead)
        return values if self.weather is None else only_with_weather(values, self.weather, horizons)


def view_of(
    encoding: Encoding, record: Record, issues: Index, live: bool = False, weather: Weather | None = None
) -> View:
    """The kind of view that suits the encoding's model."""
    kind = NetworkView if encoding.spec.is_pretrained else View
    return kind(encoding, record, issues, live, weather)
