"""GA, PSO and random search over the unit cube. Each yields a generation, and is sent its losses."""

from collections.abc import Callable, Generator, Sequence

import numpy as np

from hydrorun.core.arrays import Array
from hydrorun.search.space import Gene
from hydrorun.spec.search import SearchSpec

Proposals = Generator[Array, Array, None]

_BLEND = 0.3
_MUTATION_SIZE = 0.15
_TOURNAMENT = 3
_TRIES_FOR_A_NEW_CHILD = 10
_TOP_SPEED = 0.5


def random_search(genes: Sequence[Gene], spec: SearchSpec, rng: np.random.Generator) -> Proposals:
    while True:
        yield rng.random((spec.population, len(genes)))


def evolve(
    population: Array,
    breed: Callable[[Array, Array], Array],
    identity: Callable[[Array], object],
    rng: np.random.Generator,
) -> Proposals:
    """Parents are chosen by tournament, and the best of parents and children survive.

    A child that has been seen before would teach nothing, so another is bred in its place, up to a point.
    """
    size, losses = len(population), (yield population)
    seen = set(map(identity, population))
    while True:
        children = []
        for _ in range(size):
            for _ in range(_TRIES_FOR_A_NEW_CHILD):
                rivals = rng.integers(len(population), size=(2, _TOURNAMENT))
                mother, father = population[[each[losses[each].argmin()] for each in rivals]]
                child = breed(mother, father)
                if identity(child) not in seen:
                    break
            seen.add(identity(child))
            children.append(child)
        losses = np.concatenate([losses, (yield np.array(children))])
        survivors = np.argsort(losses, kind="stable")[:size]
        population, losses = np.vstack([population, children])[survivors], losses[survivors]


def genetic(genes: Sequence[Gene], spec: SearchSpec, rng: np.random.Generator) -> Proposals:
    """Numbers are blended and nudged. Choices and seeds are inherited whole, and mutate to any other."""
    ordered, count = np.array([gene.ordered for gene in genes]), len(genes)
    nudge = np.array([max(_MUTATION_SIZE, 1 / (gene.levels or np.inf)) for gene in genes])
    rate = min(0.5, max(0.1, 1 / count)) if spec.mutation is None else spec.mutation

    def breed(mother: Array, father: Array) -> Array:
        share = np.where(ordered, rng.uniform(-_BLEND, 1 + _BLEND, count), rng.integers(2, size=count))
        child = mother + (rng.random() < spec.crossover) * share * (father - mother)
        mutant = np.where(ordered, child + nudge * rng.normal(size=count), rng.random(count))
        return np.where(rng.random(count) < rate, mutant, child).clip(0, 1)

    def identity(genome: Array) -> str:
        return repr([gene.value(position) for gene, position in zip(genes, genome, strict=True)])

    return evolve(rng.random((spec.population, count)), breed, identity, rng)


def particle_swarm(genes: Sequence[Gene], spec: SearchSpec, rng: np.random.Generator) -> Proposals:
    """Each particle is pulled towards its own best position and the swarm's, and bounces off the bounds."""
    positions = rng.random((spec.population, len(genes)))
    velocities = (rng.random(positions.shape) - positions) / 2
    own_best, own_losses = positions.copy(), np.full(len(positions), np.inf)
    while True:
        losses = yield positions
        better = losses < own_losses
        own_best[better], own_losses[better] = positions[better], losses[better]
        pulls = rng.random((2, *positions.shape)) * [own_best - positions, own_best[own_losses.argmin()] - positions]
        velocities = (spec.inertia * velocities + spec.pull * pulls.sum(axis=0)).clip(-_TOP_SPEED, _TOP_SPEED)
        moved = positions + velocities
        positions = moved.clip(0, 1)
        velocities[moved != positions] *= -0.5


METHODS = {"ga": genetic, "pso": particle_swarm, "random": random_search}
