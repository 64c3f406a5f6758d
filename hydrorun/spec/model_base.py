"""The base of every `model` section. The types themselves are in `spec.models`, from where users import this too."""

from collections.abc import Mapping
from typing import Any, ClassVar, Self

from hydrorun.core.wording import listed
from hydrorun.spec.base import fault
from hydrorun.spec.optimizers import OptimizerSpec
from hydrorun.spec.typed import Typed, typed_keys


class ModelSpec(Typed):
    """What every type of model has, and what the rest of hydrorun may ask of any. A subclass adds its keys."""

    family: ClassVar[dict[str, Any]] = {}
    noun = "model type"

    optimizers: ClassVar[tuple[str, ...]] = ()
    """The optimizers that can train this model, the default first. None for a closed-form fit."""
    optimizer_defaults: ClassVar[Mapping[str, Any]] = {}
    """Where this model wants other defaults than its optimizer's own."""
    shares_optimizer: ClassVar[bool] = True
    """Whether an `optimizer` section that was written for this model also serves another type in its place."""
    needs_samples: ClassVar[bool] = True
    """Whether it learns from the record, and so needs enough samples to train on."""

    @classmethod
    def where_instead(cls, key: str) -> str:
        if key == "optimizer":
            return " It is a section of its own: move it out of model."
        return super().where_instead(key)

    def scalings(self) -> tuple[str, ...]:
        """The scalings whose range the model's output can cover, the default first."""
        return ("standard", "minmax", "unit", "none")

    def settled(self, inputs: int) -> Self:
        """This section with the defaults filled in that depend on the number of `inputs`, as a spec is resolved."""
        return self

    @property
    def is_large(self) -> bool:
        """Whether a GPU is likely to be quicker than a core. The limits are judgements: none has been measured."""
        return False

    def remarks(self) -> list[str]:
        """Notes for the user on the model's keys, once the spec is resolved."""
        return []

    def how_to_drop(self, column: str) -> str:
        """The advice for doing without one of its input columns."""
        return "remove it from lags"

    def stops_early(self, optimizer: OptimizerSpec | None) -> bool:
        """Whether its training with this optimizer ends by the validation error."""
        return bool(optimizer and optimizer.patience)

    def describe(self) -> str:
        """The model in a few words, for tables."""
        return self.type

    def optimizer_from(self, value: Any) -> OptimizerSpec | None:
        """Validate an `optimizer` section for this model. Its type defaults to what suits the model."""
        if isinstance(value, OptimizerSpec):
            value = value.model_dump()
        if not self.optimizers:
            if value:
                raise fault(self._without_optimizer())
            return None
        given = typed_keys(value)
        name = str(given.get("type", "")).strip().lower()
        if name in OptimizerSpec.family and name not in self.optimizers:
            choices = listed(self.optimizers, "or")
            raise fault(f"{name} cannot train the {self.type} model. Choose {choices}, or remove the key.", "type")
        return OptimizerSpec.parse({"type": self.optimizers[0], **self.optimizer_defaults, **given})

    def _without_optimizer(self) -> str:
        """The message that refuses an `optimizer` section, for a model that takes none."""
        return f"the {self.type} model is fitted without an optimizer. Remove this key."
