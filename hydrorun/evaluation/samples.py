"""Which samples a run can use, how many it drops and why, and what would recover them."""

from dataclasses import dataclass

import numpy as np

from hydrorun.evaluation.checks import MIN_SCORED, period
from hydrorun.evaluation.common_samples import scored_issues
from hydrorun.features.arrays import Mask, at
from hydrorun.features.blocks import CausalWaveletBlock, MeanBlock, RiverBlock
from hydrorun.features.encoding import View
from hydrorun.features.wavelets import window_length
from hydrorun.forecasting.splits import MIN_TRAIN, Split, issues_for
from hydrorun.spec.errors import InputError, counted
from hydrorun.stations.processing.gaps import fill, unbroken

_FILLS = (1, 3, 7, 24)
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
        return max(block.reach for block in self.view.encoding.blocks)

    def _has_target(self, horizon: int) -> Mask:
        record = self.view.record
        return np.isfinite(at(record.observed[record.target], self.view.issues + horizon))

    def usable(self, horizon: int) -> Mask:
        return self.ready & self._has_target(horizon)

    def usable_in(self, steps: Mask, horizon: int) -> Mask:
        """The usable issue times of the phase that has these `steps`."""
        return self.usable(horizon) & issues_for(steps, horizon)

    def require_enough(self) -> None:
        spec, record = self.view.encoding.spec, self.view.record
        inputs = len(self.view.encoding.names)
        for phase, steps in self.split.phases.items():
            least = max(MIN_TRAIN, inputs + 2) if phase == "train" else MIN_SCORED
            if spec.is_pretrained and phase != "test":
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
        candidates = issues_for(steps, horizon)
        warm = candidates & (self.view.issues >= self.warm_up)
        if warm.sum() > 2 * (warm & self.usable(horizon)).sum():
            lower = ", lower data.coverage" * bool(self.view.encoding.spec.data.resample)
            return self.recovery() or (
                f"Gaps take most of them. Avoid the gaps with data.start, data.end or split{lower}, or bridge short "
                "ones with data.fill."
            )
        shorter = "fewer lags, a lower wavelet level" if self.view.encoding.spec.wavelet else "fewer lags"
        return f"Use a longer record, {shorter}, a nearer horizon, or another split."

    def dropped(self, horizon: int, used: Mask) -> dict[str, int]:
        """The issue times that are not `used` though their target lies inside the record, by cause."""
        issues = self.view.issues
        lost = ~used & (issues + horizon < len(issues))
        common = self.view.encoding.spec.metrics.common
        early = lost & (issues < max(self.warm_up, max(common.steps.values()) - 1 if common else 0))
        in_a_phase = np.any([issues_for(steps, horizon) for steps in self.split.phases.values()], axis=0)
        return {
            "warm_up": int(early.sum()),
            "gaps": int((lost & ~early & in_a_phase).sum()),
            "between_phases": int((lost & ~early & ~in_a_phase).sum()),
        }

    def _count_with(self, fill_steps: int = 0, filters: str | None = "same") -> int:
        """How many samples the nearest horizon would have, past the warm-up, with other settings."""
        record, encoding = self.view.record, self.view.encoding
        issues = self.view.issues
        usable = self._has_target(min(encoding.spec.horizons)) & (issues >= self.warm_up)
        for block in encoding.blocks:
            length = max(lag for _, lag in block.terms) + 1
            if filters == "haar" and isinstance(block, CausalWaveletBlock):
                length = window_length(block.wavelet.model_copy(update={"name": "haar"}), block.terms)
            elif filters and not isinstance(block, MeanBlock | RiverBlock):
                length = block.reach + 1
            # Whichever fill reaches further counts: the spec's own, or the one being tried.
            values = np.fmax(fill(record.observed[block.column], fill_steps), record.inputs(block.column))
            usable &= unbroken(values, length)
        return int(usable.sum())

    def recovery(self) -> str | None:
        """What the decompositions lose to gaps, when that is much, and what would recover it."""
        now, plain = self._count_with(), self._count_with(filters=None)
        if plain - now <= _WORTH_A_NOTE * plain:
            return None
        gains = {steps: self._count_with(steps) - now for steps in _FILLS}
        steps = next(steps for steps, gain in gains.items() if gain >= 0.8 * max(gains.values()))
        options = {
            f"data.fill: {steps}": gains[steps],
            "wavelet.name: haar": self._count_with(filters="haar") - now,
        }
        remedies = [f"{option} would add {gain:,}" for option, gain in options.items() if gain > 0]
        spec = self.view.encoding.spec
        shorter = ["a lower wavelet.level"] * bool(spec.wavelet) + ["a shorter ssa.window"] * bool(spec.ssa)
        return (
            f"The decomposition needs {self.view.record.step.span(self.warm_up + 1)} without a gap, which leaves "
            f"{now:,} samples of the {plain:,} that plain lags have. "
            + "; ".join([*remedies, f"{' or '.join(shorter)} needs fewer."])
        )
