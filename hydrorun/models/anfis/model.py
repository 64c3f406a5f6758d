"""The ANFIS model: a rule base, fitted as corrections to one linear regression."""

import torch
from torch import Tensor

from hydrorun.models.anfis.memberships import MEMBERSHIPS
from hydrorun.models.anfis.partitions import check_size, partition
from hydrorun.models.anfis.system import FuzzySystem
from hydrorun.models.anfis.trainers import genetic, hybrid
from hydrorun.models.base import History, Model, RuleBase, TrainingJob, spread
from hydrorun.models.numerics.least_squares import choose_ridge, regression
from hydrorun.models.trainers.monitor import train
from hydrorun.spec.models import ANFISSpec
from hydrorun.spec.optimizers import GeneticSpec, HybridSpec

_MARGIN = 0.1
"""The rules apply up to this share of an input's training range beyond it. Further out, only the regression grows."""
_CURVE_POINTS = 101
"""At so many values across an input's range, `rule_bases` gives the grades of its sets."""


class ANFIS(Model[ANFISSpec]):
    """The firing strengths add up to 1, so the regression plus a rule's correction is that rule's consequent.

    The ridge acts on the corrections: a rule that hardly ever fires is left with the regression.
    """

    def __init__(self, spec: ANFISSpec, inputs: int, outputs: int) -> None:
        super().__init__(spec, inputs, outputs)
        check_size(spec, inputs)

    def fit(self, job: TrainingJob) -> History:
        points = torch.cat(job.train, dim=1)
        low = points.amin(dim=0)
        span = points.amax(dim=0) - low
        span = torch.where(span > 1e-12 * points.abs().amax(dim=0), span, 1.0)  # 1 for a constant column
        centres, halves, rules = partition(self.spec, (points - low) / span, self.inputs, job.generator)
        premises = torch.stack(MEMBERSHIPS[self.spec.membership].initial(centres, halves), dim=-1)

        slopes, intercept = regression(*job.train)
        self.weights = {
            "low": low[: self.inputs],
            "span": span[: self.inputs],
            "slopes": slopes,
            "intercept": intercept,
        }
        job = job.mapped(lambda x, y: (self._normalised(x), y - x @ slopes - intercept))
        self.weights |= {"rules": rules, "centre": job.train.inputs.mean(dim=0), "scale": spread(job.train.inputs)}
        return self._train_rules(premises, job)

    def _train_rules(self, premises: Tensor, job: TrainingJob) -> History:
        """Train the sets from these `premises`, and the rules' corrections, and put them in `weights`.

        The job's inputs are normalised, and its targets are what the regression leaves over.
        """
        system = self._system()
        ridge = self.spec.ridge
        if ridge == "auto":
            ridge = choose_ridge(lambda rows: system.design(premises, rows).T, *job.train)

        def unpack(flat: Tensor) -> tuple[Tensor, Tensor]:
            """The premises and the consequents, from the one vector that a trainer yields."""
            return flat[: premises.numel()].view(premises.shape), flat[premises.numel() :].view(-1, self.outputs)

        if isinstance(job.optimizer, GeneticSpec):
            steps = genetic(system, premises, job.train, ridge, job.optimizer, job.generator)
        else:
            assert isinstance(job.optimizer, HybridSpec)
            steps = hybrid(system, premises, job.train, ridge, job.optimizer)
        start = torch.cat([premises.flatten(), premises.new_zeros(system.unknowns * self.outputs)])
        flat, history = train(steps, lambda flat, rows: system.outputs(*unpack(flat), rows), start, job)
        self.weights["premises"], self.weights["corrections"] = unpack(flat)

        chunks = job.train.inputs.split(system.rows_at_once())
        fired = torch.stack([system.strengths(self.weights["premises"], rows).sum(dim=1) for rows in chunks])
        self.weights["shares"] = fired.sum(dim=0) / len(job.train.inputs)
        history.details = {"rules": len(system.rules), "ridge": ridge}
        return history

    def _system(self) -> FuzzySystem:
        """The fuzzy system that the spec and the stored rules describe."""
        return FuzzySystem(
            membership=MEMBERSHIPS[self.spec.membership],
            connective=self.spec.connective,
            rules=self.weights["rules"],
            centre=self.weights["centre"],
            scale=self.weights["scale"],
        )

    def _normalised(self, inputs: Tensor) -> Tensor:
        """The inputs with their training range as 0 to 1, and cut off at `_MARGIN` beyond that."""
        return ((inputs - self.weights["low"]) / self.weights["span"]).clamp(-_MARGIN, 1 + _MARGIN)

    def predict(self, inputs: Tensor) -> Tensor:
        weights = self.weights
        corrections = self._system().outputs(weights["premises"], weights["corrections"], self._normalised(inputs))
        return inputs @ weights["slopes"] + weights["intercept"] + corrections

    def rule_bases(self) -> list[RuleBase]:
        weights = self.weights
        system = self._system()
        # The corrections weigh normalised inputs. Here they are put in the model's units, and joined to the regression.
        corrections = weights["corrections"].view(len(system.rules), -1, self.outputs)
        slopes = corrections[:, :-1] / (weights["span"] * system.scale)[:, None]
        constants = corrections[:, -1] - (weights["low"] + weights["span"] * system.centre) @ slopes
        consequents = torch.cat([slopes + weights["slopes"], (constants + weights["intercept"])[:, None]], dim=1)
        across = torch.linspace(0, 1, _CURVE_POINTS, dtype=slopes.dtype, device=slopes.device)
        return [
            RuleBase(
                values=weights["low"][:, None] + weights["span"][:, None] * across,
                grades=system.membership.log_grade(across, weights["premises"][..., None, :]).exp(),
                rules=system.rules,
                any_input=self.spec.connective in ("max", "probor"),
                consequents=consequents,
                shares=weights["shares"],
            )
        ]
