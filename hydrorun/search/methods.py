"""GA, PSO and random search over the unit cube. Each yields a generation, and is sent its losses."""

from collections.abc import Callable, Generator, Sequence

import numpy as np

from hydrorun.core.arrays import Array
from hydrorun.search.space import Gene
from hydrorun.spec.search import SearchSpec

Proposals = Generator[Array, Array, None]
"""Yields a generation as (candidates, genes), and is then sent a loss for each of those candidates."""

_BLEND = 0.3
"""How far outside its parents a child's number may lie, as a share of the distance between them."""
_MUTATION_SIZE = 0.15
"""The standard deviation of a nudge, as a share of the gene's range; but at least one step of a whole number."""
_TOURNAMENT = 3
"""Each parent is the best of so many candidates, drawn at random."""
_TRIES_FOR_A_NEW_CHILD = 10
_TOP_SPEED = 0.5
"""The most that a particle moves in one generation, as a share of a gene's range."""


def random_search(genes: Sequence[Gene], spec: SearchSpec, rng: np.random.Generator) -> Proposals:
    """Generations that are each drawn afresh, whatever the losses were."""
    while True:
        yield rng.random((spec.population, len(genes)))


def evolve(
    population: Array,
    breed: Callable[[Array, Array], Array],
    identity: Callable[[Array], object],
    rng: np.random.Generator,
) -> Proposals:
    """The generations of a genetic algorithm, from a first `population`. The best of parents and children survive.

    `breed` makes a child of two parents, and `identity` is equal for rows that stand for the same candidate. A child
    that has been seen before would teach nothing, so another is bred in its place, up to a point.
    """
    size = len(population)
    losses = yield population
    seen = set(map(identity, population))
    while True:
        children = []
        for _ in range(size):
            for _ in range(_TRIES_FOR_A_NEW_CHILD):
                tournaments = rng.integers(size, size=(2, _TOURNAMENT))
                winners = [rivals[losses[rivals].argmin()] for rivals in tournaments]
                mother, father = population[winners]
                child = breed(mother, father)
                if identity(child) not in seen:
                    break
            seen.add(identity(child))
            children.append(child)
        children_losses = yield np.array(children)
        losses = np.concatenate([losses, children_losses])
        survivors = np.argsort(losses, kind="stable")[:size]
        population = np.vstack([population, children])[survivors]
        losses = losses[survivors]


def genetic(genes: Sequence[Gene], spec: SearchSpec, rng: np.random.Generator) -> Proposals:
    """The generations of a genetic algorithm over these genes.

    Numbers are blended and nudged. Choices and seeds are inherited whole, and mutate to any other.
    """
    count = len(genes)
    ordered = np.array([gene.ordered for gene in genes])
    nudge = np.array([max(_MUTATION_SIZE, 1 / (gene.levels or np.inf)) for gene in genes])
    rate = min(0.5, max(0.1, 1 / count)) if spec.mutation is None else spec.mutation

    def breed(mother: Array, father: Array) -> Array:
        share = np.where(ordered, rng.uniform(-_BLEND, 1 + _BLEND, count), rng.integers(2, size=count))
        has_two_parents = rng.random() < spec.crossover
        child = mother + share * (father - mother) if has_two_parents else mother
        mutant = np.where(ordered, child + nudge * rng.normal(size=count), rng.random(count))
        return np.where(rng.random(count) < rate, mutant, child).clip(0, 1)

    def identity(genome: Array) -> str:
        return repr([gene.value(position) for gene, position in zip(genes, genome, strict=True)])

    return evolve(rng.random((spec.population, count)), breed, identity, rng)


def particle_swarm(genes: Sequence[Gene], spec: SearchSpec, rng: np.random.Generator) -> Proposals:
    """The positions of a swarm of particles, step by step.

    Each is pulled towards its own best position and the swarm's, and bounces off the bounds at half its speed.
    """
    positions = rng.random((spec.population, len(genes)))
    velocities = (rng.random(positions.shape) - positions) / 2
    own_best = positions.copy()
    own_losses = np.full(len(positions), np.inf)
    while True:
        losses = yield positions
        better = losses < own_losses
        own_best[better] = positions[better]
        own_losses[better] = losses[better]
        swarm_best = own_best[own_losses.argmin()]
        pulls = rng.random((2, *positions.shape)) * [own_best - positions, swarm_best - positions]
        velocities = (spec.inertia * velocities + spec.pull * pulls.sum(axis=0)).clip(-_TOP_SPEED, _TOP_SPEED)
        moved = positions + velocities
        positions = moved.clip(0, 1)
        velocities[moved != positions] *= -0.5


METHODS = {"ga": genetic, "pso": particle_swarm, "random": random_search}
