"""What the candidates of a search may need of the past, so that all can be scored on the same samples."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from pydantic import ValidationError

from hydrorun.core.errors import InputError, SpecError
from hydrorun.evaluation.common_samples import needs
from hydrorun.search.candidates import Params, candidate
from hydrorun.search.space import Gene, genes_of
from hydrorun.search.trial import Result
from hydrorun.spec.decomposition import DECOMPOSITIONS
from hydrorun.spec.experiment import CommonSpec, Spec
from hydrorun.spec.origin import is_key_error
from hydrorun.spec.search import under
from hydrorun.stations.record import Record

_RANDOM_PROBES = 60
"""How many candidates are drawn at random, to see what they need."""
_CLIMBS = 3
"""From so many of the most demanding of those, each gene in turn is moved to the value that demands most."""
_PASSES = 2
"""How often a climb goes through the genes."""
_PROBES_OF_A_REAL = 8
_MOST_PROBES_OF_A_GENE = 64


def possible_needs(spec: Spec, record: Record) -> Iterator[CommonSpec]:
    """What a spec's candidates may need of the past: probed at random, then gene by gene from the most demanding.

    Without a search, these are the needs of the spec's own models. If no candidate is valid, they are the spec's.
    """
    if not spec.search:
        yield from (needs(part_spec, record) for part_spec in spec.parts())
        return
    genes = genes_of(spec, record)
    shaping = [gene for gene in genes if under(gene.key, "lags", *DECOMPOSITIONS, "data")]
    probe = _Probe(spec, record)
    rng = np.random.default_rng(0)
    starts = [{gene.key: gene.value(rng.random()) for gene in genes} for _ in range(_RANDOM_PROBES)]
    for params in sorted(starts, key=probe.demand)[-_CLIMBS:]:
        for gene in shaping * _PASSES:
            neighbours = [{**params, gene.key: value} for value in _values_to_probe(gene)]
            params = max(neighbours, key=probe.demand)

    found = [need for need in probe.found.values() if need]
    yield from found
    if not found:
        refuse_unknown_keys(probe.faults, "search.space")
        with suppress(InputError):
            yield needs(spec, record)


@dataclass
class _Probe:
    """Works out what candidates of a spec need of a record, once for each, and keeps the answers."""

    spec: Spec
    record: Record
    found: dict[str, CommonSpec | None] = field(default_factory=dict)
    """Each candidate's needs, by its parameters as text. None for one that is invalid."""
    faults: list[Exception] = field(default_factory=list)
    """Why those are invalid."""

    def demand(self, params: Params) -> int:
        """How many steps without a gap a candidate needs, summed over its columns; -1 if it is invalid."""
        key = repr(params)
        if key not in self.found:
            try:
                self.found[key] = needs(candidate(self.spec, params, self.record), self.record)
            except (InputError, ValidationError) as error:
                self.found[key] = None
                self.faults.append(error)
        need = self.found[key]
        return sum(need.steps.values()) if need else -1


def _values_to_probe(gene: Gene) -> list[Any]:
    """Every value of a gene that has few, since its highest may be too deep for the record; else a spread of them."""
    count = min(gene.levels or _PROBES_OF_A_REAL, _MOST_PROBES_OF_A_GENE)
    return [*gene.extremes, *(gene.value((i + 0.5) / count) for i in range(count))]


def refuse_unknown_keys(errors: list[Exception], section: str) -> None:
    """Refuse a spec's `section` if the `errors`, which are those of all its candidates, each blame a key.

    A key that suits no candidate is a slip in the spec, not a bad candidate.
    """
    if errors and all(map(is_key_error, errors)):
        raise SpecError(section, Result.of_error(errors[0]).reason)


def with_common(spec: Spec, common: CommonSpec | None) -> Spec:
    """The spec with this as its `metrics.common`, so that it scores only those samples."""
    return spec.model_copy(update={"metrics": spec.metrics.model_copy(update={"common": common})})
