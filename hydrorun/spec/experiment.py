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

from hydrorun.core.wording import counted, listed
from hydrorun.spec.base import (
    NONE,
    NUMBER,
    STRING,
    Count,
    Forms,
    Listed,
    Number,
    Section,
    Text,
    Whole,
    as_list,
    fault,
    moment,
    named,
    one_of,
    one_or_list,
    unquoted,
    within,
)
from hydrorun.spec.data import DataSpec
from hydrorun.spec.decomposition import DECOMPOSITIONS, DecompositionSections
from hydrorun.spec.decomposition import DecompositionSpec as DecompositionSpec  # scripts import these three from here
from hydrorun.spec.decomposition import SSASpec as SSASpec
from hydrorun.spec.decomposition import WaveletSpec as WaveletSpec
from hydrorun.spec.features import Cycles, LagsByColumn, MeansByColumn, Scaling, TransformsByColumn
from hydrorun.spec.models import BlendSpec, CommitteeSpec, ModelSpec, PretrainedSpec
from hydrorun.spec.operation import FutureSpec, Thresholds, future_section
from hydrorun.spec.optimizers import OptimizerSpec
from hydrorun.spec.search import PER_MODEL, CVSpec, Objective, SearchSpec, SelectSpec, SweepGrid, under

MAX_HORIZON = 10_000
USUAL_LEVEL = 0.9
"""The share of observations that an interval holds, where one is needed and none was asked for."""


def _extent(value: Any) -> int | float | str:
    """Validate a period's size: a share of the record, a count of steps, or its first date. None is 0."""
    value = unquoted(value)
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


def _seeds(value: Any) -> Any:
    """Refuse a list as `ensemble`, which is a number of seeds and not a list of models."""
    if isinstance(value, list):
        raise fault("is a number of seeds. To combine unlike models, use model: {type: stack, members: [...]}.")
    return value


def _folds(value: Any) -> Any:
    """The `cv` section that a bare number of folds stands for. Any other value stays as it is."""
    return {"folds": value} if type(unquoted(value)) is int else value


def _levels(value: Any) -> list[float]:
    """Validate `intervals`: one share or several, which are sorted and freed of repeats."""
    refusal = fault(f"needs shares from 0.1 to 0.999, such as [0.9] for a 90% interval, not {value!r}.")
    try:
        levels = sorted({float(item) for item in as_list(value)})
    except (TypeError, ValueError):
        raise refusal from None
    if not all(0.1 <= level <= 0.999 for level in levels):
        raise refusal
    return levels


def percent(level: float) -> str:
    """An interval's level as it stands in column names, such as lower90."""
    return f"{100 * level:.6g}"


def device_name(value: Any) -> str:
    """Validate a device's name, and give it in small letters."""
    name = str(value).strip().lower()
    if not re.fullmatch(r"auto|cpu|cuda(:\d{1,2})?", name):
        raise fault(f"{value!r} is not a device. Choose auto, cpu, cuda or cuda:N.")
    return name


Extent = Annotated[int | float | str, BeforeValidator(_extent)]


class SplitSpec(Section):
    test: Extent = 0.3
    """The end of the record, which only scores the model: a share (0.3), a count of steps, or its first date."""
    validation: Extent = 0.15
    """The end of what is left, which stops training and sets intervals. Written as test is; 0 for none."""

    @model_validator(mode="after")
    def _has_test_period(self) -> Self:
        if not self.test:
            raise fault("a run needs a test period. Write a fraction such as 0.3.", "test")
        return self


class CommonSpec(Section):
    """Only samples with so many `steps` of each column without a gap, after so much `fill`, are scored."""

    steps: Annotated[dict[str, Count], Field(min_length=1)]
    """For each column, how many steps without a gap a sample needs before its issue time."""
    fill: dict[str, Annotated[Whole, Field(ge=0)]] = Field(default_factory=dict)
    """For each column, how many steps of a gap count as filled."""
    test: bool = True
    """Whether that holds in the test period too."""


class MetricsSpec(Section):
    peak_threshold: Number | None = None
    """The flow above which PFC counts a step. Default: a third of the mean yearly peak."""
    objective: Objective = "RMSE"
    """The metric that a search or a sweep ranks by."""
    common: CommonSpec | None = None
    """Scores only the samples that several models can all forecast. A search or a sweep sets this for itself."""


class PlotsSpec(Section):
    formats: Annotated[list[Annotated[str, one_of("format", "png", "pdf", "svg")]], Listed] = Field(
        default_factory=lambda: ["png"]
    )
    """The kinds of file that each figure is saved as. [] draws nothing."""
    dpi: Annotated[Whole, Field(ge=50, le=1200)] = 200
    """Dots to the inch."""


class _InputSections(Section):
    """The part of a spec that names the record and the inputs. Its keys come first in a run's config.yaml."""

    name: Text | None = None
    """Names the run and its folder. Default: the spec file's name."""
    data: DataSpec
    """The station files, and how they are read."""
    lags: LagsByColumn = Field(default_factory=dict)
    """Each column's past values as inputs: a count, a list of steps back, or auto. Default: 4 of the target (12 if
    monthly)."""
    means: MeansByColumn = Field(default_factory=dict)
    """Adds each column's means over so many steps up to the issue time, as in {rain: [8, 32]}."""
    season: bool = False
    """Adds the time of year as an input."""
    cycles: Cycles = Field(default_factory=list)
    """Adds the time of the day or of the week as an input, for steps shorter than those."""
    future: Annotated[FutureSpec | None, BeforeValidator(future_section), Forms(one_or_list(STRING), NONE)] = None
    """The inputs whose coming values a weather service forecasts, such as [rain]."""


class Spec(DecompositionSections, _InputSections):
    """An experiment. The defaults that depend on the record are filled in by `forecasting.resolving`."""

    transform: TransformsByColumn = Field(default_factory=dict)
    """What is done to each column first, as in {flow: [sqrt, change]}. Forecasts are turned back before scoring."""
    scaling: Scaling = "auto"
    """How inputs and outputs are scaled: standard to mean 0 and deviation 1, minmax to −1…1, unit to 0…1."""
    model: Annotated[SerializeAsAny[ModelSpec], BeforeValidator(ModelSpec.parse)]
    """The model. Its type decides which other keys it takes."""
    optimizer: SerializeAsAny[OptimizerSpec] | None = None
    """How the model is trained. Its type decides which other keys it takes. Default: the model's usual one."""
    split: SplitSpec = Field(default_factory=SplitSpec)
    """The periods that are kept out of training."""
    cv: Annotated[CVSpec | None, BeforeValidator(_folds), Forms(NUMBER)] = None
    """Cross-validation before the test period. A number is that of the folds."""
    horizons: Annotated[
        list[Annotated[Count, Field(le=MAX_HORIZON)]],
        Field(min_length=1),
        Listed,
        AfterValidator(lambda horizons: sorted(set(horizons))),
    ] = Field(default_factory=lambda: [1])
    """The steps ahead to forecast. 1-3 is [1, 2, 3], and 3 is three steps ahead alone."""
    strategy: Annotated[str, one_of("strategy", "miso", "mimo", "mismo", "recursive", "recurrent")] = "miso"
    """miso is a model for each horizon, mimo one for all, and mismo one for each block. The others feed forecasts
    back."""
    block: Count = 2
    """How many horizons each model of the strategy mismo forecasts."""
    ensemble: Annotated[Count, Field(le=1000), BeforeValidator(_seeds)] = 1
    """How many times to train with different seeds. Their forecasts are averaged."""
    intervals: Annotated[list[float], BeforeValidator(_levels)] = Field(default_factory=list)
    """The shares of observations that intervals should hold, such as [0.9]."""
    thresholds: Thresholds = Field(default_factory=dict)
    """The values to give the chance of passing, as in {flood: 100, dry: {below: 0.5}}."""
    refit: bool = False
    """After scoring, trains again on the whole record, for hydrorun forecast."""
    by_model: list[dict[str, Any]] = Field(default_factory=list)
    """For each of the strategy's models, the sections that replace the spec's own. A search writes this."""
    select: SelectSpec | None = None
    """Chooses a subset of the inputs, before the test period."""
    search: SearchSpec | None = None
    """Searches for the best values of some keys, before the test period."""
    sweep: SweepGrid = Field(default_factory=dict)
    """For hydrorun sweep, the values to try for each dotted key, as in {lags.flow: [2, 4, 8]}."""
    metrics: MetricsSpec = Field(default_factory=MetricsSpec)
    """How forecasts are scored and ranked."""
    plots: PlotsSpec = Field(default_factory=PlotsSpec)
    """How figures are saved."""
    seed: Annotated[Whole, Field(ge=0, lt=2**63)] = 0
    """Fixes every random choice, such as the first weights, so that a run can be repeated."""
    device: Annotated[str, BeforeValidator(device_name), Forms(named("auto", "cpu", "cuda"))] = "auto"
    """Where to train: auto, cpu, cuda or cuda:N. auto takes a GPU only for a large model."""

    @classmethod
    def prepare(cls, value: dict[str, Any]) -> dict[str, Any]:
        """Drop each key with nothing after it, so that it takes its default. For `scaling`, nothing means none."""
        return {key: item for key, item in value.items() if item is not None or key == "scaling"}

    @property
    def device_for_the_work(self) -> str:
        """`device`; but `auto` leaves a small model to the CPU's cores, as its steps are too short for a GPU."""
        return "cpu" if self.device == "auto" and not self.model.is_large else self.device

    @field_validator("optimizer", mode="before")
    @classmethod
    def _suits_model(cls, value: Any, info: ValidationInfo) -> OptimizerSpec | None:
        """Validate `optimizer` for the model. If the model is at fault itself, there is nothing to check it by."""
        model: ModelSpec | None = info.data.get("model")
        return model.optimizer_from(value) if model else None

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        """Refuse sections that are each valid, but do not go together."""
        space = self.search.space if self.search else {}
        if "split.validation" in space and not self.cv:
            raise fault(
                "needs cv, or each candidate would be scored on other samples.", "search.space.split.validation"
            )
        for key in space:
            if self.select and under(key, "lags", *DECOMPOSITIONS, "strategy", "block"):
                raise fault(
                    "select chooses the inputs first, so a search cannot vary this. Keep one of the two.",
                    f"search.space.{key}",
                )
        if self.future and self.look_ahead:
            raise fault("cannot be combined with mode: whole-record. Use mode: causal, or remove this key.", "future")
        if "pretrained" in str(space.get("model.type", "")).lower() or (self.is_pretrained and self.select):
            raise fault(
                "the pretrained network makes its own inputs. To compare it with other models, use sweep.", "model"
            )
        for key in self.sweep:
            if key in space:
                raise fault("is in search.space too, which would overrule it. Keep one of the two.", f"sweep.{key}")
        if self.by_model:
            self._check_by_model()
        return self

    def _check_by_model(self) -> None:
        """Refuse a `by_model` that does not give one valid spec for each of the strategy's models."""
        if self.search or self.select:
            raise fault("a search or selection sets this for itself. Keep one of the two.", "by_model")
        if len(self.by_model) != len(self.model_horizons):
            models = counted(len(self.model_horizons), "model")
            raise fault(f"needs one entry for each of the strategy's {models}, not {len(self.by_model)}.", "by_model")
        for i, entry in enumerate(self.by_model):
            for key in entry:
                if key not in PER_MODEL:
                    raise fault(f"the models can differ only in {listed(PER_MODEL)}.", f"by_model.{i}.{key}")
            part_spec = within(f"by_model.{i}", self._part_spec, i)
            if part_spec.is_pretrained != self.is_pretrained:
                raise fault("the pretrained network must serve every horizon, or none.", f"by_model.{i}.model")
            if part_spec.split.test != self.split.test:
                raise fault("the models must share one test period.", f"by_model.{i}.split")

    @property
    def model_horizons(self) -> list[list[int]]:
        """The horizons that each of the strategy's models answers for."""
        if self.is_pretrained or self.strategy not in ("miso", "recurrent", "mismo"):
            size = len(self.horizons)
        elif self.strategy == "mismo":
            size = self.block
        else:
            size = 1
        return [self.horizons[i : i + size] for i in range(0, len(self.horizons), size)]

    def _part_spec(self, number: int) -> "Spec":
        """The spec of the strategy's model with this `number`: its own horizons, and its entry of `by_model`."""
        entry = self.by_model[number]
        values = self.plain() | {"by_model": [], "horizons": self.model_horizons[number]}
        if "model" in entry:
            values["optimizer"] = None  # the spec's own may not suit that model
        return Spec.model_validate(values | entry)

    def parts(self) -> list["Spec"]:
        """One plain spec for each entry of `by_model`; without any, the spec itself."""
        return [self._part_spec(i) for i in range(len(self.by_model))] or [self]

    @property
    def objective(self) -> str:
        """The name of the metric that a search or a sweep ranks by."""
        return (self.search and self.search.objective) or self.metrics.objective

    @property
    def levels(self) -> list[float]:
        """The shares that the run's intervals hold: `intervals`, or else the usual one if a distribution is needed.

        Thresholds need one for their chances, and the pretrained network always gives one.
        """
        if self.intervals:
            return self.intervals
        return [USUAL_LEVEL] if self.thresholds or self.is_pretrained else []

    @property
    def tunes_network(self) -> bool:
        """Whether the pretrained network is used, and is trained a little further on this river."""
        return self.network is not None and self.network.tune

    @property
    def is_pretrained(self) -> bool:
        """Whether the model is the pretrained network, which makes its own inputs and its own distribution."""
        return isinstance(self.model, PretrainedSpec)

    @property
    def blend(self) -> BlendSpec | None:
        """The keys of the pretrained network that a committee is blended with, if it is."""
        return self.model.pretrained if isinstance(self.model, CommitteeSpec) else None

    @property
    def network(self) -> PretrainedSpec | None:
        """The pretrained network, whether it is the model or is blended in."""
        if isinstance(self.model, PretrainedSpec):
            return self.model
        return self.blend.model if self.blend else None

    @property
    def network_key(self) -> str:
        """The dotted key of the section that holds the `network`'s keys."""
        return "model.pretrained" if self.blend else "model"

    def with_network(self, **keys: Any) -> "Spec":
        """A copy of the spec, with these keys of its pretrained `network` replaced."""
        update = {"pretrained": self.blend.model_copy(update=keys)} if self.blend else keys
        return self.model_copy(update={"model": self.model.model_copy(update=update)})

    @property
    def stops_early(self) -> bool:
        """Whether training needs a validation period to know when to stop."""
        return self.model.stops_early(self.optimizer)

    @property
    def seeds(self) -> range:
        """The seed of each member of the ensemble."""
        return range(self.seed, self.seed + self.ensemble)

    def plain(self) -> dict[str, Any]:
        """The spec as plain values, with every default written out."""
        return self.model_dump(mode="json")

    def open_ended(self) -> dict[str, Any]:
        """The spec as plain values, with every default written out but those of the model and the optimizer.

        Those two stay as they were given, because a candidate of another type has other defaults.
        """
        given = self.model_dump(mode="json", include={"model", "optimizer"}, exclude_unset=True)
        if self.optimizer and self.optimizer == self.model.optimizer_from(None):
            given["optimizer"] = None
        return self.plain() | given
