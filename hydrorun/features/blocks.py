"""Blocks of model inputs. A block reads one series at a set of issue times."""

from abc import ABC, abstractmethod
from dataclasses import dataclass, replace
from typing import ClassVar, Self

import numpy as np

from hydrorun.core.arrays import Array, Index, State, Terms, filtered, lagged
from hydrorun.spec.decomposition import RAW
from hydrorun.stations.record import Record


def input_name(column: str, part: str, lag: int) -> str:
    """Such as flow(t) and flow.D1(t-2). A negative lag is a forecast that was fed back."""
    series = column if part == RAW else f"{column}.{part}"
    return f"{series}(t{-lag:+d})" if lag else f"{series}(t)"


@dataclass(frozen=True, eq=False)
class Block(ABC):
    """The inputs that come from one `column`: one for each of the `terms`."""

    column: str
    terms: Terms

    bridges_gaps: ClassVar[bool] = False
    """Whether it copes with missing values itself, so that nothing need stand in for them."""

    @property
    def oldest_lag(self) -> int:
        return max(lag for _, lag in self.terms)

    @property
    def reach(self) -> int:
        """How many steps before the issue time the oldest value that it reads lies."""
        return self.oldest_lag

    @property
    def gapless_reach(self) -> int:
        """How many steps before the issue time a gap costs it the sample."""
        return self.reach

    @property
    def shorter_reaches(self) -> dict[str, int]:
        """Settings that would lose fewer samples to gaps, as a spec writes them, each with the reach it would give."""
        return {}

    @property
    def columns(self) -> list[str]:
        """The record's columns that it reads."""
        return [self.column]

    @property
    def names(self) -> list[str]:
        return [input_name(self.column, part, lag) for part, lag in self.terms]

    def steps_needed(self, record: Record, issue: int) -> list[int]:
        """The steps at which its column must have a value, for a forecast from the step `issue`."""
        return list(range(max(0, issue - self.reach), issue + 1))

    def learn(self, training: Array) -> State:
        """What the block needs to know about the series, which is NaN outside the training period.

        Each key is the name of a field of the block.
        """
        return {}

    def with_state(self, state: State) -> Self:
        """The block with what `learn` returned."""
        return replace(self, **state)  # type: ignore[arg-type]

    @abstractmethod
    def read(self, values: Array, issues: Index, ahead: Array | None = None) -> Array:
        """(issue times, terms) from the series `values`; NaN where a gap is touched.

        `ahead` is (issue times, steps), and continues the series past each issue time. Lags then count from its end.
        """

    def read_live(self, values: Array, issues: Index, ahead: Array | None = None) -> Array:
        """`read`, from the values up to each issue time alone. Only a block that looks ahead needs its own."""
        return self.read(values, issues, ahead)


class LagBlock(Block):
    """The series itself, at some lags."""

    def steps_needed(self, record: Record, issue: int) -> list[int]:
        return [issue - lag for _, lag in self.terms if lag <= issue]

    def read(self, values: Array, issues: Index, ahead: Array | None = None) -> Array:
        return lagged(values, issues, [lag for _, lag in self.terms], ahead)


@dataclass(frozen=True, eq=False)
class MeanBlock(Block):
    """Trailing means of whatever values their windows hold. A window must lie inside the record."""

    windows: tuple[int, ...]

    @classmethod
    def over(cls, column: str, windows: list[int]) -> Self:
        return cls(column, tuple((f"mean{window}", 0) for window in windows), tuple(windows))

    @property
    def reach(self) -> int:
        return max(self.windows) - 1

    @property
    def gapless_reach(self) -> int:
        return 0

    def steps_needed(self, record: Record, issue: int) -> list[int]:
        """One value in the shortest window will do, so the issue time is needed only if the rest of that is empty."""
        before = record.inputs(self.column)[max(0, issue + 1 - min(self.windows)) : issue]
        return [issue] if np.isnan(before).all() else []

    def read(self, values: Array, issues: Index, ahead: Array | None = None) -> Array:
        ages = np.arange(self.reach, -1, -1)
        bank = (ages[:, None] < self.windows).astype(np.float64)
        totals = filtered(np.nan_to_num(values), issues, bank, ahead)
        is_present = np.isfinite(values).astype(np.float64)
        is_present_ahead = None if ahead is None else np.where(np.isfinite(ahead), 1.0, np.nan)
        counts = filtered(is_present, issues, bank, is_present_ahead)
        return totals / np.where(counts > 0, counts, np.nan)
