"""Which samples a run can use, how many it drops and why, and what would recover them."""

from collections.abc import Callable
from dataclasses import dataclass
from operator import attrgetter

import numpy as np

from hydrorun.core.arrays import Mask, at
from hydrorun.core.errors import InputError
from hydrorun.core.wording import counted
from hydrorun.evaluation.checks import MIN_SCORED, period
from hydrorun.evaluation.common_samples import scored_issues
from hydrorun.evaluation.facts import Dropped
from hydrorun.features.blocks import Block
from hydrorun.features.views import View
from hydrorun.forecasting.splits import MIN_TRAIN, Split, issues_for
from hydrorun.stations.processing.gaps import fill, unbroken

_FILLS = (1, 3, 7, 24)
_NEARLY_ALL = 0.8
"""The advice is the least of those values of `data.fill` that recovers this share of what the largest would."""
_WORTH_A_NOTE = 0.05
"""The share of samples that a decomposition may lose to gaps before the user is told."""


@dataclass(frozen=True, eq=False)
class UsableSamples:
    """Which issue times of a view over every step can be trained on and scored. Every mask has one value a step."""

    view: View
    split: Split
    ready: Mask
    """The issue times that have all their inputs, and a value of the target for persistence."""
    uncommon: int
    """How many more test forecasts there would be without `metrics.common`."""

    @classmethod
    def of(cls, view: View, split: Split) -> "UsableSamples":
        present = np.isfinite(view.record.inputs(view.record.target))
        able = np.isfinite(view.inputs({})).all(axis=1) & present
        ready = able & scored_issues(view.encoding.spec, view.record)
        return cls(view, split, ready, int((able & ~ready & split.test).sum()))

    @property
    def warm_up(self) -> int:
        """How many steps at the record's start cannot be issue times, since the inputs reach back before it."""
        return max(block.reach for block in self.view.encoding.blocks)

    def _has_target(self, horizon: int) -> Mask:
        record = self.view.record
        return np.isfinite(at(record.observed[record.target], self.view.issues + horizon))

    def usable(self, horizon: int) -> Mask:
        """The issue times that have all their inputs, and an observation at this horizon."""
        return self.ready & self._has_target(horizon)

    def usable_in(self, steps: Mask, horizon: int) -> Mask:
        """The usable issue times of the phase that has these `steps`."""
        return self.usable(horizon) & issues_for(steps, horizon)

    def require_enough(self) -> None:
        """Raise `InputError` if any period has too few samples at any horizon."""
        spec, record = self.view.encoding.spec, self.view.record
        inputs = len(self.view.encoding.names)
        for phase, steps in self.split.phases.items():
            least = max(MIN_TRAIN, inputs + 2) if phase == "train" else MIN_SCORED
            if not spec.model.needs_samples and phase != "test":
                continue
            for horizon in spec.horizons:
                count = int(self.usable_in(steps, horizon).sum())
                if count < least:
                    purpose = f" for {counted(inputs, 'input')}" if phase == "train" else ""
                    raise InputError(
                        f"{record.file}: too few samples: the {phase} period ({period(record, steps)}, "
                        f"{record.step.span(int(steps.sum()))}) gives {count} at t+{horizon}, and at least "
                        f"{least} are needed{purpose}. {self._remedy(steps, horizon)}"
                    )

    def _remedy(self, steps: Mask, horizon: int) -> str:
        """What would give the period with these steps more samples at this horizon."""
        spec = self.view.encoding.spec
        candidates = issues_for(steps, horizon)
        warm = candidates & (self.view.issues >= self.warm_up)
        if warm.sum() > 2 * (warm & self.usable(horizon)).sum():
            lower = ", lower data.coverage" if spec.data.resample else ""
            return self.recovery() or (
                f"Gaps take most of them. Avoid the gaps with data.start, data.end or split{lower}, or bridge short "
                "ones with data.fill."
            )
        shorter = ", ".join(["fewer lags", *(section.shortening for section in spec.decompositions.values())])
        return f"Use a longer record, {shorter}, a nearer horizon, or another split."

    def dropped(self, horizon: int, used: Mask) -> Dropped:
        """The issue times that are not `used` though their target lies inside the record, by cause."""
        issues = self.view.issues
        lost = ~used & (issues + horizon < len(issues))
        common = self.view.encoding.spec.metrics.common
        early = lost & (issues < max(self.warm_up, max(common.steps.values()) - 1 if common else 0))
        in_a_phase = np.any([issues_for(steps, horizon) for steps in self.split.phases.values()], axis=0)
        return Dropped(
            warm_up=int(early.sum()),
            gaps=int((lost & ~early & in_a_phase).sum()),
            between_phases=int((lost & ~early & ~in_a_phase).sum()),
        )

    def _count_with(self, reach_of: Callable[[Block], int], fill_steps: int = 0) -> int:
        """How many samples the nearest horizon would have past the warm-up, under other settings.

        `reach_of` says how far back a gap would cost each block its sample, and `fill_steps` is a `data.fill` to try.
        """
        record, encoding = self.view.record, self.view.encoding
        usable = self._has_target(min(encoding.spec.horizons)) & (self.view.issues >= self.warm_up)
        for block in encoding.blocks:
            # Whichever fill reaches further counts: the spec's own, or the one being tried.
            values = np.fmax(fill(record.observed[block.column], fill_steps), record.inputs(block.column))
            usable &= unbroken(values, reach_of(block) + 1)
        return int(usable.sum())

    def _count_with_setting(self, setting: str) -> int:
        """How many samples there would be with one of the settings in the blocks' `shorter_reaches`."""
        return self._count_with(lambda block: block.shorter_reaches.get(setting, block.gapless_reach))

    def recovery(self) -> str | None:
        """A note on the samples that decompositions lose to gaps, and what would recover them. None if they are few."""
        encoding, as_it_is = self.view.encoding, attrgetter("gapless_reach")
        now, plain = self._count_with(as_it_is), self._count_with(attrgetter("oldest_lag"))
        if plain - now <= _WORTH_A_NOTE * plain:
            return None
        by_fill = {steps: self._count_with(as_it_is, steps) - now for steps in _FILLS}
        enough = next(steps for steps, gain in by_fill.items() if gain >= _NEARLY_ALL * max(by_fill.values()))
        gains = {f"data.fill: {enough}": by_fill[enough]}
        for setting in dict.fromkeys(setting for block in encoding.blocks for setting in block.shorter_reaches):
            gains[setting] = self._count_with_setting(setting) - now
        remedies = [f"{setting} would add {gain:,}" for setting, gain in gains.items() if gain > 0]
        shorter = " or ".join(section.shortening for section in encoding.spec.decompositions.values())
        return (
            f"The decomposition needs {self.view.record.step.span(self.warm_up + 1)} without a gap, which leaves "
            f"{now:,} samples of the {plain:,} that plain lags have. "
            + "; ".join([*remedies, f"{shorter} needs fewer."])
        )
