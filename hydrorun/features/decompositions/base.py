"""What every decomposition offers."""

from abc import ABC, abstractmethod
from collections.abc import Collection, Mapping
from dataclasses import dataclass
from typing import Any, ClassVar, Generic, NamedTuple, TypeVar

from hydrorun.core.arrays import Terms
from hydrorun.features.decompositions.blocks import DecomposedBlock
from hydrorun.spec.decomposition import CAUSAL, WHOLE_RECORD, DecompositionSpec
from hydrorun.stations.record import Record

Keys = TypeVar("Keys", bound=DecompositionSpec)


class Memory(NamedTuple):
    """The trailing means that would tell a model about as much of the past as some parts do."""

    means: int
    """How many there are."""
    steps: int
    """How far the longest reaches back beyond the oldest lag."""


@dataclass(frozen=True)
class Decomposition(ABC, Generic[Keys]):
    """A way to split a series into parts, with the `keys` that a spec gives it."""

    keys: Keys

    reads_raw: ClassVar[bool] = False
    """Whether its blocks can give the series itself as one more part. If not, plain lags give that."""

    def resolved(self, asked: Mapping[str, list[str]], record: Record, training_steps: int, notes: list[str]) -> Keys:
        """The keys with the defaults filled in that depend on the record. Raises `SpecError` if they do not suit it.

        `asked` has those of its parts that `lags` names, by the dotted key that names them. Anything that the user
        should be told is added to `notes`.
        """
        return self.keys

    def check_oldest_lag(self, lag: int) -> None:
        """Raise `SpecError` if its parts cannot be read so many steps back."""

    @abstractmethod
    def block(self, column: str, terms: Terms) -> DecomposedBlock:
        """The block that gives these parts of a column, at these lags, in the mode that the keys name."""

    @abstractmethod
    def memory(self, parts: Collection[str]) -> Memory:
        """What stands in for these parts in the same-memory control of `audit` and `reproduce`."""

    def whole_record_keys(self) -> dict[str, Any]:
        """The keys that turn a causal section into the papers' protocol."""
        return {"mode": WHOLE_RECORD}

    def causal_keys(self, oldest_lag: int, training_steps: int, is_searched: bool) -> dict[str, Any]:
        """The keys that turn a whole-record section into the causal one that is most like it.

        With `is_searched`, a search may still change the section's other keys.
        """
        return {"mode": CAUSAL}
