"""Training the premises. Both trainers fit the consequents by least squares, and yield the best system so far."""

import functools
import itertools
import math
from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

import torch
from torch import Tensor

from hydrorun.models.anfis.system import CHUNK_VALUES, Chunk, Fired, FuzzySystem
from hydrorun.models.base import Samples
from hydrorun.models.trainers.monitor import Steps
from hydrorun.spec.optimizers import GeneticSpec, HybridSpec

_BLEND = 0.5
"""A child's gene may lie beyond either parent's by this share of the distance between them."""
_MUTATION_SIZE = 0.1
"""The deviation of a mutation, as a share of the gene's unit."""
_SCATTER = 0.15
"""The deviation of the first generation around the initial premises, as a share of each gene's unit."""


def _packed(premises: Tensor, consequents: Tensor) -> Tensor:
    """The premises and then the consequents as one vector, which is what a trainer yields."""
    return torch.cat([premises.flatten(), consequents.flatten()])


class StepLength:
    """Jang's rule: longer after four falls of the error in a row, shorter after two rises each followed by a fall."""

    def __init__(self, spec: HybridSpec) -> None:
        self.spec = spec
        self.length = spec.step
        self.errors: list[float] = []
        self.changed = {"longer": 0, "shorter": 0}
        """The epoch of the last such change."""

    def after(self, error: float) -> float:
        """Take note of an epoch's error, and return the length of the next step."""
        self.errors.append(error)
        fell = [later < earlier for earlier, later in itertools.pairwise(self.errors[-5:])]
        if fell == [True, True, True, True]:
            self._change("longer", self.spec.step_increase)
        elif fell == [False, True, False, True]:
            self._change("shorter", self.spec.step_decrease)
        return self.length

    def _change(self, direction: str, factor: float) -> None:
        """Multiply the length by `factor`, unless it changed in this direction fewer than `step_every` epochs ago."""
        epoch = len(self.errors)
        if epoch - self.changed[direction] >= self.spec.step_every:
            self.changed[direction] = epoch
            self.length *= factor


class HybridPass(NamedTuple):
    """What one pass over the samples finds for some premises."""

    consequents: Tensor
    """The best for those premises."""
    objective: float
    """The mean squared error plus the ridge penalty."""
    squares: float
    """The sum of the squared errors."""
    gradient: Tensor
    """Half the gradient of `squares` in the premises."""


def hybrid_pass(system: FuzzySystem, premises: Tensor, chunks: Sequence[Chunk], ridge: float) -> HybridPass:
    """Fit the consequents for these premises by least squares, and then find the gradient in the premises."""
    # Only the first chunk's strengths are kept for the second pass, which bounds the memory.
    first_strengths = system.strengths(premises, chunks[0].inputs)

    def fired() -> Iterator[Fired]:
        """Each chunk with its strengths, as a batch of one."""
        yield first_strengths[None], chunks[0]
        for chunk in chunks[1:]:
            yield system.strengths(premises, chunk.inputs)[None], chunk

    solved, objective = system.solve_fired(fired(), ridge)
    consequents = solved[0]
    gradient = torch.zeros_like(premises)
    squares = 0.0
    for strengths, chunk in fired():
        by_rule = system.by_rule(consequents, chunk.terms)
        errors = (strengths * by_rule).sum(dim=1) - chunk.targets
        gradient += system.back(premises, chunk.inputs, strengths[0], (by_rule * errors[:, None]).sum(dim=0))
        squares += float(errors.square().sum())
    return HybridPass(consequents, float(objective), squares, gradient)


def hybrid(system: FuzzySystem, premises: Tensor, samples: Samples, ridge: float, spec: HybridSpec) -> Steps:
    """Train by least squares for the consequents, then a step of fixed length down the gradient for the premises."""
    step = StepLength(spec)
    chunks = system.chunks(samples)
    move = torch.zeros_like(premises)
    lowest = math.inf
    while True:
        consequents, objective, squares, gradient = hybrid_pass(system, premises, chunks, ridge)
        if objective < lowest:
            lowest = objective
            best = _packed(premises, consequents)
            best_error = squares / samples.targets.numel()
        yield best, best_error
        length = float(gradient.norm())
        if not 0 < length < math.inf:
            return "the premises have no gradient"
        move = spec.momentum * move + (1 - spec.momentum) * step.after(objective) / length * gradient
        premises = premises - move


def genetic(
    system: FuzzySystem, premises: Tensor, samples: Samples, ridge: float, spec: GeneticSpec, generator: torch.Generator
) -> Steps:
    """Train the premises by a real-coded genetic algorithm, in which the best of each generation is kept unchanged."""
    breeder = _Breeder(premises.flatten(), spec, generator)
    # So many premises are scored at once, which bounds the size of both their Gram matrices and their designs.
    batch = max(1, CHUNK_VALUES // (system.unknowns * max(system.unknowns, min(len(samples.inputs), 2000))))
    chunks_for = functools.cache(functools.partial(system.chunks, samples))
    population = breeder.first_generation()
    while True:
        batches = population.view(spec.population, *premises.shape).split(batch)
        errors = torch.cat([system.objectives(each, chunks_for(len(each)), ridge) for each in batches])
        elite = population[errors.argmin()].view(premises.shape)
        solved, _ = system.solve(elite[None], chunks_for(1), ridge)
        error = (system.outputs(elite, solved[0], samples.inputs) - samples.targets).square().mean()
        yield _packed(elite, solved[0]), float(error)

        population = breeder.children_of(population, errors)
        population[0] = elite.flatten()


class _Breeder:
    """Makes the generations of the genetic algorithm, each as (population, genes), from the `initial` genes."""

    def __init__(self, initial: Tensor, spec: GeneticSpec, generator: torch.Generator) -> None:
        self.initial = initial
        self.spec = spec
        self.generator = generator
        self.unit = initial.abs().clamp(min=1)
        """The scale of each gene's variations: slopes and exponents vary in proportion to their size."""

    def first_generation(self) -> Tensor:
        """The initial genes, and variations of them."""
        noise = self._draw(torch.randn, self.spec.population, len(self.initial))
        population = self.initial + _SCATTER * self.unit * noise
        population[0] = self.initial
        return population

    def children_of(self, population: Tensor, errors: Tensor) -> Tensor:
        """The generation after one with these errors: by tournaments of two, blend crossover and Gaussian mutation."""
        size, genes = population.shape
        rivals = (size * self._draw(torch.rand, 2, 2, size)).long()
        mothers, fathers = population[torch.where(errors[rivals[0]] <= errors[rivals[1]], rivals[0], rivals[1])]
        blend = (1 + 2 * _BLEND) * self._draw(torch.rand, size, genes) - _BLEND
        is_crossed = self._draw(torch.rand, size, 1) < self.spec.crossover
        children: Tensor = mothers + is_crossed * blend * (fathers - mothers)
        is_mutated = self._draw(torch.rand, size, genes) < self.spec.mutation
        children += is_mutated * _MUTATION_SIZE * self.unit * self._draw(torch.randn, size, genes)
        return children

    def _draw(self, sampler: Callable[..., Tensor], *shape: int) -> Tensor:
        """Numbers of this shape from `torch.rand` or `torch.randn`, drawn on the CPU and put beside the genes."""
        return sampler(shape, generator=self.generator, dtype=self.initial.dtype, device="cpu").to(self.initial.device)
