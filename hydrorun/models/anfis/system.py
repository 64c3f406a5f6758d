"""Fuzzy inference, and the least-squares fit of the consequents. Premises may come in a batch."""

import functools
from dataclasses import dataclass

import torch
from torch import Tensor

from hydrorun.models.anfis.memberships import FLOOR, Membership
from hydrorun.models.base import Samples

CHUNK_VALUES = 1_000_000


@dataclass(frozen=True, eq=False)
class FuzzySystem:
    """Inputs span 0 to 1. Premises are (..., inputs, sets, parameters), consequents (..., unknowns, outputs)."""

    membership: Membership
    connective: str
    rules: Tensor
    centre: Tensor
    scale: Tensor
    """Consequents weigh the inputs less `centre` over `scale`, so that one ridge suits them all."""

    @property
    def unknowns(self) -> int:
        return len(self.rules) * (self.rules.shape[1] + 1)

    @functools.cached_property
    def _selector(self) -> Tensor:
        """(rules, inputs × sets): multiplying by it sums over each rule's conditions."""
        return torch.nn.functional.one_hot(self.rules).flatten(1).to(self.centre.dtype)

    def strengths(self, premises: Tensor, inputs: Tensor) -> Tensor:
        """(..., rules, rows): how strongly each rule fires, as a share of all."""
        grades = self.membership.log_grade(inputs.T.contiguous()[:, None], premises[..., None, :])
        if self.connective == "prod":
            fired = self._selector @ grades.flatten(-3, -2)
        elif self.connective == "probor":
            unmet = torch.log1p(-grades.exp().clamp(FLOOR, 1 - 1e-15))
            fired = (-torch.expm1(self._selector @ unmet.flatten(-3, -2))).log()
        else:
            named = (each[..., sets, :] for each, sets in zip(grades.unbind(-3), self.rules.T, strict=True))
            fired = functools.reduce(torch.minimum if self.connective == "min" else torch.maximum, named)
        # Shares too small to matter are raised a little, because arithmetic on denormal numbers is very slow.
        return (fired - fired.amax(dim=-2, keepdim=True).detach()).clamp(min=-200).softmax(dim=-2)

    def _terms(self, inputs: Tensor) -> Tensor:
        """(inputs + 1, rows)"""
        return torch.cat([((inputs - self.centre) / self.scale).T, inputs.new_ones((1, len(inputs)))])

    def design(self, premises: Tensor, inputs: Tensor) -> Tensor:
        """(..., unknowns, rows): the output is linear in the consequents, with these coefficients."""
        return (self.strengths(premises, inputs)[..., None, :] * self._terms(inputs)).flatten(-3, -2)

    def rows_at_once(self, batch: int = 1) -> int:
        return max(256, CHUNK_VALUES // (batch * self.unknowns))

    def outputs(self, premises: Tensor, consequents: Tensor, inputs: Tensor) -> Tensor:
        """(rows, outputs), for one set of premises."""
        by_rule = consequents.view(len(self.rules), -1, consequents.shape[1]).permute(2, 0, 1)
        chunks = inputs.split(self.rows_at_once())
        return torch.cat(
            [(self.strengths(premises, rows) * (by_rule @ self._terms(rows))).sum(dim=1).T for rows in chunks]
        )

    def solve(self, premises: Tensor, samples: Samples, ridge: float) -> tuple[Tensor, Tensor]:
        """The best consequents for a batch of premises, and the mean squared error plus ridge penalty of each."""
        count = len(samples.inputs)
        gram = premises.new_zeros((len(premises), self.unknowns, self.unknowns))
        moment = premises.new_zeros((len(premises), self.unknowns, samples.targets.shape[1]))
        rows = self.rows_at_once(len(premises))
        for inputs, targets in zip(samples.inputs.split(rows), samples.targets.split(rows), strict=True):
            design = self.design(premises, inputs)
            gram.baddbmm_(design, design.mT)
            moment += design @ targets
        diagonal = gram.diagonal(dim1=1, dim2=2)
        # Rounding perturbs the Gram matrix by about this much, so a smaller ridge would not keep it definite.
        damping = (1e-15 * diagonal.sum(dim=1, keepdim=True)).clamp(min=ridge * count)
        diagonal += damping
        factor, failed = torch.linalg.cholesky_ex(gram)
        consequents = torch.where((failed == 0)[:, None, None], torch.cholesky_solve(moment, factor), 0.0)
        return consequents, (
            samples.targets.square().sum() - (consequents * moment).sum(dim=(1, 2))
        ) / samples.targets.numel()
