"""Fuzzy inference, and the least-squares fit of the consequents. Premises may come in a batch."""

import functools
from collections.abc import Iterable
from dataclasses import dataclass
from typing import NamedTuple

import torch
from torch import Tensor

from hydrorun.models.anfis.memberships import FLOOR, Membership
from hydrorun.models.base import Samples
from hydrorun.models.numerics.symmetric import add_gram, explained, solve_damped

CHUNK_VALUES = 1_000_000
"""About the most entries of design matrices that are held at once."""
_LEAST_LOG = -200
"""The logarithm of the least strength that a rule is given, as a share of the strongest rule's."""
_ROUNDING = 1e-15
"""The rounding error of a Gram matrix, as a share of its trace. A smaller ridge would not keep it definite."""


class Chunk(NamedTuple):
    """A few samples, laid out for fitting the consequents."""

    inputs: Tensor
    """(rows, inputs)"""
    terms: Tensor
    """(inputs + 1, rows): what the consequents weigh."""
    targets: Tensor
    """(outputs, rows)"""


Fired = tuple[Tensor, Chunk]
"""The rules' strengths (batch, rules, rows) for a batch of premises, and the samples that they are for."""


def _design(strengths: Tensor, terms: Tensor, out: Tensor | None = None) -> Tensor:
    """Each rule's strength (..., rules, rows) times each term, as (..., unknowns, rows)."""
    return torch.mul(strengths[..., None, :], terms, out=out).flatten(-3, -2)


@dataclass(frozen=True, eq=False)
class FuzzySystem:
    """Inputs span 0 to 1. Premises are (..., inputs, sets, parameters), consequents (..., unknowns, outputs)."""

    membership: Membership
    connective: str
    """How a rule's conditions are joined: `prod`, `min`, `max` or `probor`."""
    rules: Tensor
    """(rules, inputs): the set of each input that a rule names."""
    centre: Tensor
    scale: Tensor
    """Consequents weigh the inputs less `centre` over `scale`, so that one ridge suits them all."""

    @property
    def unknowns(self) -> int:
        """How many consequent coefficients each output has: for each rule, a slope for each input and a constant."""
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
        return (fired - fired.amax(dim=-2, keepdim=True).detach()).clamp(min=_LEAST_LOG).softmax(dim=-2)

    def _strengths_of_many(self, premises: Tensor, inputs: Tensor) -> Tensor:
        """(batch, rules, rows): the rules' `strengths` for a batch of premises, but for rounding.

        A product of Gaussians takes one matrix product, and no grade is formed.
        """
        if self.connective != "prod" or not self.membership.quadratic:
            return self.strengths(premises, inputs)
        by_input = torch.arange(inputs.shape[1], device=inputs.device)
        factors = self.membership.quadratic(premises)[:, by_input, self.rules]  # (batch, rules, inputs, 3)
        factors = torch.cat([factors[..., 0], factors[..., 1], factors[..., 2].sum(dim=-1, keepdim=True)], dim=-1)
        fired = factors @ torch.cat([inputs.T.square(), inputs.T, inputs.new_ones((1, len(inputs)))])
        fired = fired.sub_(fired.amax(dim=1, keepdim=True)).clamp_(min=_LEAST_LOG).exp_()
        return fired.mul_(fired.sum(dim=1, keepdim=True).reciprocal_())

    def back(self, premises: Tensor, inputs: Tensor, strengths: Tensor, pull: Tensor) -> Tensor:
        """The gradient in the premises, from the gradient `pull` in the `strengths` that they give these inputs."""
        if self.connective == "prod" and self.membership.back:
            weighted = strengths * pull
            fired = torch.addcmul(weighted, strengths, weighted.sum(dim=0), value=-1)
            grades = (self._selector.T @ fired).view(*premises.shape[:2], -1)
            return self.membership.back(inputs.T[:, None], premises[..., None, :], grades).view_as(premises)
        with torch.enable_grad():
            free = premises.detach().requires_grad_()
            return torch.autograd.grad((self.strengths(free, inputs) * pull).sum(), free)[0]

    def terms(self, inputs: Tensor) -> Tensor:
        """What the consequents weigh, as (inputs + 1, rows): the standardised inputs, and then a constant 1."""
        return torch.cat([((inputs - self.centre) / self.scale).T, inputs.new_ones((1, len(inputs)))])

    def design(self, premises: Tensor, inputs: Tensor) -> Tensor:
        """(..., unknowns, rows): the output is linear in the consequents, with these coefficients."""
        return _design(self.strengths(premises, inputs), self.terms(inputs))

    def rows_at_once(self, batch: int = 1) -> int:
        """How many samples to work on at a time, with a batch of so many premises."""
        return max(256, CHUNK_VALUES // (batch * self.unknowns))

    def by_rule(self, consequents: Tensor, terms: Tensor) -> Tensor:
        """(outputs, rules, rows): the output that each rule's consequent gives for these `terms`."""
        return consequents.view(len(self.rules), -1, consequents.shape[1]).permute(2, 0, 1) @ terms

    def outputs(self, premises: Tensor, consequents: Tensor, inputs: Tensor) -> Tensor:
        """The system's outputs as (rows, outputs), for one set of premises and its consequents."""
        pieces = []
        for rows in inputs.split(self.rows_at_once()):
            weighted = self.strengths(premises, rows) * self.by_rule(consequents, self.terms(rows))
            pieces.append(weighted.sum(dim=1).T)
        return torch.cat(pieces)

    def chunks(self, samples: Samples, batch: int = 1) -> list[Chunk]:
        """The samples in pieces that are small enough for a `batch` of premises."""
        size = self.rows_at_once(batch)
        return [
            Chunk(inputs.T.contiguous().T, self.terms(inputs), targets.T.contiguous())
            for inputs, targets in zip(samples.inputs.split(size), samples.targets.split(size), strict=True)
        ]

    def solve(self, premises: Tensor, chunks: Iterable[Chunk], ridge: float) -> tuple[Tensor, Tensor]:
        """The best consequents for a batch of premises, and the mean squared error plus ridge penalty of each."""
        return self.solve_fired(((self.strengths(premises, chunk.inputs), chunk) for chunk in chunks), ridge)

    def objectives(self, premises: Tensor, chunks: Iterable[Chunk], ridge: float) -> Tensor:
        """For each of a batch of premises, the mean squared error plus ridge penalty with its best consequents.

        `solve` gives the same but for rounding. This is quicker for a large batch, as it never forms the consequents.
        """
        sums, count = self._sums((self._strengths_of_many(premises, chunk.inputs), chunk) for chunk in chunks)
        size = self.unknowns
        squares = sums.diagonal(dim1=1, dim2=2)
        damping = (_ROUNDING * squares[:, :size].sum(dim=1)).clamp(min=ridge * count)
        return (squares[:, size:].sum(dim=1) - explained(sums, size, damping)) / (count * (sums.shape[1] - size))

    def solve_fired(self, fired: Iterable[Fired], ridge: float) -> tuple[Tensor, Tensor]:
        """For a batch with known strengths: the best consequents, and each one's mean squared error plus penalty."""
        sums, count = self._sums(fired)
        size = self.unknowns
        consequents, objectives = [], []
        for gram in sums:
            moment = gram[:size, size:]
            diagonal = gram.diagonal()
            damping = max(_ROUNDING * float(diagonal[:size].sum()), ridge * count)
            solution = solve_damped(gram[:size, :size], damping, moment)
            consequents.append(torch.zeros_like(moment) if solution is None else solution)
            objectives.append(diagonal[size:].sum() - (consequents[-1] * moment).sum())
        return torch.stack(consequents), torch.stack(objectives) / (count * (sums.shape[1] - size))

    def _sums(self, fired: Iterable[Fired]) -> tuple[Tensor, int]:
        """The sums that least squares needs for each of a batch, and the number of samples.

        With the targets below the design, one symmetric product holds them all.
        """
        size = self.unknowns
        count = 0
        for strengths, (_, terms, targets) in fired:
            both = terms.new_empty((len(strengths), size + len(targets), terms.shape[1]))
            _design(strengths, terms, out=both[:, :size].unflatten(1, (-1, len(terms))))
            both[:, size:] = targets
            if count == 0:
                sums = both.new_zeros((*both.shape[:2], both.shape[1]))
            add_gram(sums, both)
            count += terms.shape[1]
        return sums, count
