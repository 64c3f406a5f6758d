"""The whole spec."""

import re
from typing import Annotated, Any, Self

from pydantic import (
    AfterValidator,
    BeforeValidator,
    Field,
    SerializeAsAny,
    ValidationInfo,
    field_validator,
    model_validator,
)

from hydrorun.spec.base import Count, Listed, Number, Section, Text, Whole, fault, moment, one_of
from hydrorun.spec.data import DataSpec
from hydrorun.spec.decomposition import DecompositionSpec, SSASpec, WaveletSpec, absent_ssa, absent_wavelet
from hydrorun.spec.features import LagsByColumn, Scaling, TransformsByColumn
from hydrorun.spec.models import ModelSpec
from hydrorun.spec.optimizers import OptimizerSpec

MAX_HORIZON = 10_000


def _extent(value: Any) -> int | float | str:
    if value is None:
        return 0
    if not isinstance(value, int | float) and re.match(r"\d{4}-", str(value)):
        return moment(value)
    if (type(value) is int and value >= 0) or (isinstance(value, float) and 0 <= value < 1):
        return value
    raise fault(
        f"{value!r} is not a share of the record. Write a fraction below 1 (0.3), a whole number of steps "
        "(365) or the first date (1986-01-01)."
    )


def device_name(value: Any) -> str:
    name = str(value).strip().lower()
    if not re.fullmatch(r"auto|cpu|cuda(:\d{1,2})?", name):
        raise fault(f"{value!r} is not a device. Choose auto, cpu, cuda or cuda:N.")
    return name


Extent = Annotated[int | float | str, BeforeValidator(_extent)]


class SplitSpec(Section):
    test: Extent = 0.3
    validation: Extent = 0.15

    @model_validator(mode="after")
    def _has_test_period(self) -> Self:
        if not self.test:
            raise fault("a run needs a test period. Write a fraction such as 0.3.", "test")
        return self


class MetricsSpec(Section):
    peak_threshold: Number | None = None


class PlotsSpec(Section):
    formats: Annotated[list[Annotated[str, one_of("format", "png", "pdf", "svg")]], Listed] = Field(
        default_factory=lambda: ["png"]
    )
    dpi: Annotated[Whole, Field(ge=50, le=1200)] = 200


class Spec(Section):
    """An experiment. The defaults that depend on the record are filled in by `forecasting.settle`."""

    name: Text | None = None
    data: DataSpec
    lags: LagsByColumn = Field(default_factory=dict)
    wavelet: Annotated[WaveletSpec | None, BeforeValidator(absent_wavelet)] = None
    ssa: Annotated[SSASpec | None, BeforeValidator(absent_ssa)] = None
    transform: TransformsByColumn = Field(default_factory=dict)
    scaling: Scaling = "auto"
    model: Annotated[SerializeAsAny[ModelSpec], BeforeValidator(ModelSpec.parse)]
    optimizer: SerializeAsAny[OptimizerSpec] | None = None
    split: SplitSpec = Field(default_factory=SplitSpec)
    horizons: Annotated[
        list[Annotated[Count, Field(le=MAX_HORIZON)]],
        Field(min_length=1),
        Listed,
        AfterValidator(lambda horizons: sorted(set(horizons))),
    ] = Field(default_factory=lambda: [1])
    strategy: Annotated[str, one_of("strategy", "miso", "mimo", "mismo", "recursive", "recurrent")] = "miso"
    block: Count = 2
    ensemble: Annotated[Count, Field(le=1000)] = 1
    metrics: MetricsSpec = Field(default_factory=MetricsSpec)
    plots: PlotsSpec = Field(default_factory=PlotsSpec)
    seed: Annotated[Whole, Field(ge=0, lt=2**63)] = 0
    device: Annotated[str, BeforeValidator(device_name)] = "auto"

    @classmethod
    def prepare(cls, value: dict[str, Any]) -> dict[str, Any]:
        """A key with nothing after it takes its default."""
        return {key: item for key, item in value.items() if item is not None or key == "scaling"}

    @field_validator("optimizer", mode="before")
    @classmethod
    def _suits_model(cls, value: Any, info: ValidationInfo) -> OptimizerSpec | None:
        model: ModelSpec | None = info.data.get("model")
        return model.optimizer_from(value) if model else None

    @property
    def seeds(self) -> range:
        """One for each member of the ensemble."""
        return range(self.seed, self.seed + self.ensemble)

    @property
    def decompositions(self) -> dict[str, DecompositionSpec]:
        return {name: spec for name, spec in (("wavelet", self.wavelet), ("ssa", self.ssa)) if spec}

    @property
    def look_ahead(self) -> bool:
        """Whether the inputs hold values from after the issue time."""
        return any(spec.look_ahead for spec in self.decompositions.values())

    def plain(self) -> dict[str, Any]:
        """The spec as plain values, with every default written out."""
        return self.model_dump(mode="json")
