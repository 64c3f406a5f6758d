"""The keys of a study.yaml."""

from collections.abc import Iterable
from fnmatch import fnmatchcase
from typing import Annotated, Any

from pydantic import BeforeValidator, Field

from hydrorun.spec.base import Count, Listed, Moment, Positive, Section, Text, one_of
from hydrorun.spec.search import Objective

BUDGETS = ("quick", "medium", "full")
"""Smallest first. A study that lacks one takes the next."""

Patterns = Annotated[list[Text], BeforeValidator(lambda value: value if isinstance(value, list) else [value])]
"""Patterns for the names of models or specs, with * and ? as in a shell. One may stand without a list."""
Overrides = Annotated[dict[str, Any], Field(default_factory=dict)]
"""Dotted keys that replace those of a study's specs."""


def matches(name: str, patterns: Iterable[str]) -> bool:
    """Whether a name matches any of some shell patterns, in the same letter case."""
    return any(fnmatchcase(name, pattern) for pattern in patterns)


class StandIn(Section):
    """A record that a study can run on when the paper's own is not at hand."""

    file: Text
    river: Text
    bundled: bool = False
    """Whether it comes with hydrorun. If not, it is looked for in `--data-dir`."""
    other_years: bool = False
    """The paper's own gauge, but not its period."""
    set: Overrides


class PaperRecord(Section):
    """A record that the paper used: how to find it, read it, and tell it from any other."""

    gauge: Text
    generated: bool = False
    file: Text = "none"
    agency: Text = "none"
    start: Moment | None = None
    end: Moment | None = None
    years: Count | None = None
    """For a paper that gives no dates."""
    step: Text = "hourly"
    mean: Positive | None = None
    """The mean flow in m³/s, which a file must be near to pass for this record."""
    columns: Annotated[list[Text], Listed] = Field(default_factory=lambda: ["flow"])
    needs: Annotated[list[Text], Listed] | None = None
    """The columns that a stand-in must have; by default, all."""
    set: Overrides
    stand_ins: list[StandIn] = Field(default_factory=list)

    @property
    def period(self) -> str:
        """The span of the record in words: its dates, or else its length."""
        return f"{self.start} to {self.end}" if self.start else f"{self.years} years"


class PaperTable(Section):
    """One of the paper's tables, whose figures are in published/table-NUMBER.csv."""

    number: Text
    title: Text
    across: Annotated[str, one_of("layout", "metrics", "horizons")] = "metrics"
    settings: dict[str, str] = Field(default_factory=dict)
    """For a table of structures, the spec's key under each heading. `lags:rain` is the lags of the rain alone."""
    peaks: Annotated[str, one_of("period of peaks", "test", "record")] = "test"
    """For a table of peaks, what they are the highest of."""
    note: Text | None = None
    """Shown under the table, such as why its figures are not met."""

    @property
    def printed_number(self) -> str:
        """The number as the paper has it, without what follows a dash to tell the parts of one table apart."""
        return self.number.partition("-")[0]


class Claim(Section):
    """The median of `these` models beats that of each pattern in `beat`; or with `pairs`, one beats one in turn."""

    text: Text
    these: Patterns
    beat: Patterns
    pairs: bool = False


class Improvement(Section):
    """By how many percent one model's test scores are better than another's."""

    title: Text
    of: Text
    over: Text
    metrics: Annotated[list[Objective], Listed]


class Tolerance(Section):
    """How far the test scores of some `models` may lie from the paper's; with `or_better`, on the worse side only."""

    models: Patterns
    within: Positive
    or_better: bool = False


class Budget(Section):
    """How much of a study's work is done, and with how many seeds."""

    seeds: Count
    steps: Count | None = None
    """A stand-in is cut to its last so many steps."""
    models: Patterns = Field(default_factory=lambda: ["*"])
    set: dict[str, dict[str, Any]] = Field(default_factory=dict)
    """Overrides for the specs whose names match each pattern."""
    once: Patterns = Field(default_factory=list)
    """The models that take too long for more than one seed."""
    minutes: Positive | None = None
    """About how long it takes on one core."""


class Manifest(Section):
    """The whole of a study.yaml."""

    title: Text
    paper: Text
    metric: Objective = "NSE"
    records: Annotated[dict[str, PaperRecord], Field(min_length=1)]
    notes: list[Text] = Field(default_factory=list)
    tables: list[PaperTable]
    claims: list[Claim] = Field(default_factory=list)
    families: dict[str, Patterns] = Field(default_factory=dict)
    """The models that a page sums up together, the paper's own proposal first. Default: each model alone."""
    horizon: Count | None = None
    """The one that a page features. Default: the first."""
    shown: Patterns = Field(default_factory=list)
    """The models whose forecasts are drawn. Default: of each family and record, the paper's best at that horizon."""
    further_metrics: Annotated[list[Objective], Listed] = Field(default_factory=list)
    """Those that the paper defines but prints no table of."""
    improvement: Improvement | None = None
    tolerances: list[Tolerance] = Field(default_factory=lambda: [Tolerance(models=["*"], within=0.1)])
    drift: Positive = 0.05
    """The share by which a trained model's RMSE may differ from the reference."""
    once: Patterns = Field(default_factory=list)
    """The specs that have nothing random in them, and so need one seed."""
    budgets: dict[Annotated[str, one_of("budget", *BUDGETS)], Budget]
