"""Fuzzy inference, and the least-squares fit of the consequents. Premises may come in a batch."""

import functools
from collections.abc import Iterable
from dataclasses import dataclass

import torch
from torch import Tensor

from hydrorun.models.anfis.memberships import FLOOR, Membership
from hydrorun.models.base import Samples
from hydrorun.models.numerics.symmetric import add_gram, solve_damped

CHUNK_VALUES = 1_000_000

Chunk = tuple[Tensor, Tensor, Tensor]
"""A few samples: their inputs (rows, inputs), terms (inputs + 1, rows) and targets (outputs, rows)."""


def _design(strengths: Tensor, terms: Tensor, out: Tensor | None = None) -> Tensor:
    """Each rule's strength (..., rules, rows) times each term, as (..., unknowns, rows)."""
    return torch.mul(strengths[..., None, :], terms, out=out).flatten(-3, -2)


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

    def back(self, premises: Tensor, inputs: Tensor, strengths: Tensor, pull: Tensor) -> Tensor:
        """From a gradient in the `strengths` of these premises, the gradient in the premises."""
        if self.connective == "prod" and self.membership.back:
            weighted = strengths * pull
            fired = torch.addcmul(weighted, strengths, weighted.sum(dim=0), value=-1)
            grades = (self._selector.T @ fired).view(*premises.shape[:2], -1)
            return self.membership.back(inputs.T[:, None], premises[..., None, :], grades).view_as(premises)
        with torch.enable_grad():
            free = premises.detach().requires_grad_()
            return torch.autograd.grad((self.strengths(free, inputs) * pull).sum(), free)[0]

    def terms(self, inputs: Tensor) -> Tensor:
        """(inputs + 1, rows)"""
        return torch.cat([((inputs - self.centre) / self.scale).T, inputs.new_ones((1, len(inputs)))])

    def design(self, premises: Tensor, inputs: Tensor) -> Tensor:
        """(..., unknowns, rows): the output is linear in the consequents, with these coefficients."""
        return _design(self.strengths(premises, inputs), self.terms(inputs))

    def rows_at_once(self, batch: int = 1) -> int:
        return max(256, CHUNK_VALUES // (batch * self.unknowns))

    def by_rule(self, consequents: Tensor, terms: Tensor) -> Tensor:
        """(outputs, rules, rows): what each rule says."""
        return consequents.view(len(self.rules), -1, consequents.shape[1]).permute(2, 0, 1) @ terms

    def outputs(self, premises: Tensor, consequents: Tensor, inputs: Tensor) -> Tensor:
        """(rows, outputs), for one set of premises."""
        return torch.cat(
            [
                (self.strengths(premises, rows) * self.by_rule(consequents, self.terms(rows))).sum(dim=1).T
                for rows in inputs.split(self.rows_at_once())
            ]
        )

    def chunks(self, samples: Samples, batch: int = 1) -> list[Chunk]:
        """The samples in pieces that are small enough for a `batch` of premises."""
        pieces = zip(*(each.split(self.rows_at_once(batch)) for each in samples), strict=True)
        return [(inputs.T.contiguous().T, self.terms(inputs), targets.T.contiguous()) for inputs, targets in pieces]

    def solve(self, premises: Tensor, chunks: Iterable[Chunk], ridge: float) -> tuple[Tensor, Tensor]:
        """The best consequents for a batch of premises, and the mean squared error plus ridge penalty of each."""
        return self.solve_fired(((self.strengths(premises, inputs), *rest) for inputs, *rest in chunks), ridge)

    def solve_fired(self, chunks: Iterable[tuple[Tensor, ...]], ridge: float) -> tuple[Tensor, Tensor]:
        """The same from each chunk's batch of strengths, terms and targets."""
        size, count = self.unknowns, 0
        for strengths, terms, targets in chunks:
            # With the targets below the design, one symmetric product holds all the sums.
            both = terms.new_empty((len(strengths), size + len(targets), terms.shape[1]))
            _design(strengths, terms, out=both[:, :size].unflatten(1, (-1, len(terms))))
            both[:, size:] = targets
            if not count:
                sums = both.new_zeros((*both.shape[:2], both.shape[1]))
            add_gram(sums, both)
            count += terms.shape[1]
        consequents, objectives = [], []
        for gram in sums:
            moment, diagonal = gram[:size, size:], gram.diagonal()
            # Rounding perturbs the Gram matrix by about this much, so a smaller ridge would not keep it definite.
            solution = solve_damped(
                gram[:size, :size], max(1e-15 * float(diagonal[:size].sum()), ridge * count), moment
            )
            consequents.append(torch.zeros_like(moment) if solution is None else solution)
            objectives.append(diagonal[size:].sum() - (consequents[-1] * moment).sum())
        return torch.stack(consequents), torch.stack(objectives) / (count * len(targets))
