"""What the training period says about each series that a model reads."""

import numpy as np

from hydrorun.core.arrays import Mask, State, below, nested
from hydrorun.features.cycles import cycle_names
from hydrorun.features.inputs import build_blocks, columns_of
from hydrorun.features.seasons import season_of
from hydrorun.features.transforms import Transform
from hydrorun.spec.decomposition import RAW
from hydrorun.spec.experiment import Spec
from hydrorun.stations.record import Record


class Encoding:
    """What is learnt from the training period about each series, before any model is trained."""

    def __init__(self, spec: Spec, state: State) -> None:
        self.spec = spec
        self.state = state
        self.blocks = [block.with_state(below(f"block{i}", state)) for i, block in enumerate(build_blocks(spec))]
        self.transforms = {
            column: Transform(spec.transform.get(column, []), below(f"transform{i}", state))
            for i, column in enumerate(columns_of(spec))
        }
        self.means = dict(zip(self.transforms, state["means"], strict=True))
        self.highest = dict(zip(self.transforms, state["highest"], strict=True))
        self.lowest = dict(zip(self.transforms, state["lowest"], strict=True))
        # An older run does not store "floored". Its forecasts were cut if its target was never negative in training.
        self.is_floored = bool(state["floored"][0] if "floored" in state else state["lowest"][0] >= 0)
        """Whether forecasts are cut at 0."""

    @classmethod
    def fit(cls, spec: Spec, record: Record, training: Mask) -> "Encoding":
        """Learn from the `training` steps: first each column's range and transform, then what each block needs."""
        seasons = season_of(record.times, record.step)
        series = {column: record.observed[column][training] for column in columns_of(spec)}
        state = {
            name: np.array([summary(values) for values in series.values()])
            for name, summary in (("means", np.nanmean), ("lowest", np.nanmin), ("highest", np.nanmax))
        }
        state["floored"] = np.array([float(record.kind_of(record.target, training).is_flow)])
        for i, (column, values) in enumerate(series.items()):
            transform = Transform.fit(spec.transform.get(column, []), values, seasons[training], record.step)
            state |= nested(f"transform{i}", transform.state)
        encoding = cls(spec, state)
        for i, block in enumerate(encoding.blocks):
            values = encoding.transforms[block.column].apply(record.inputs(block.column), seasons)
            state |= nested(f"block{i}", block.learn(np.where(training, values, np.nan)))
        return cls(spec, state)

    @property
    def has_root_errors(self) -> bool:
        """Whether intervals are set on the square root of the target.

        They are for a flow; and without `data.kind`, for any series that stays further above 0 than its own range.
        """
        lowest, highest = self.state["lowest"][0], self.state["highest"][0]
        return self.is_floored or (self.spec.data.kind is None and bool(lowest > highest - lowest))

    @property
    def layout(self) -> list[tuple[int, int]]:
        """For each input, the number of the series or part that it comes from, and its lag."""
        numbers: dict[tuple[str, str], int] = {}
        lagged = [
            (numbers.setdefault((block.column, part), len(numbers)), lag)
            for block in self.blocks
            for part, lag in block.terms
        ]
        return lagged + [(len(numbers) + i, 0) for i in range(len(cycle_names(self.spec)))]

    def layout_with_weather(self, leads: int) -> list[tuple[int, int]]:
        """`layout`, then the coming values of each `future` column, whose lags are negative."""
        assert self.spec.future
        layout = self.layout
        terms = [(block.column, part) for block in self.blocks for part, _ in block.terms]
        for column in self.spec.future.columns:
            is_lagged = (column, RAW) in terms  # if so, its coming values continue that series
            series = layout[terms.index((column, RAW))][0] if is_lagged else max(layout)[0] + 1
            layout += [(series, -lead) for lead in range(1, leads + 1)]
        return layout

    @property
    def names(self) -> list[str]:
        """Of every input but the weather forecasts, in the order in which a model reads them."""
        return [name for block in self.blocks for name in block.names] + cycle_names(self.spec)
