"""The inputs that a resolved spec asks for: their columns, their terms, and the blocks that read them."""

from hydrorun.core.arrays import Terms
from hydrorun.features.blocks import Block, LagBlock, MeanBlock
from hydrorun.features.cycles import cycle_names
from hydrorun.features.decompositions.registry import methods_of
from hydrorun.features.network_block import NetworkBlock
from hydrorun.spec.decomposition import RAW, section_of
from hydrorun.spec.experiment import Spec
from hydrorun.spec.features import steps_back
from hydrorun.spec.models import PretrainedSpec


def parts_of(spec: Spec, column: str) -> list[str]:
    """What a column is replaced by, unless its lags name parts. The parts of several decompositions are pooled."""
    return [part for each in spec.decompositions.values() if each.covers(column) for part in each.parts] or [RAW]


def terms_of(spec: Spec, column: str) -> Terms:
    """The (part, lag) pairs that a resolved spec takes from a column."""
    lags = spec.lags[column]
    assert not isinstance(lags, str), "auto is replaced when a spec is resolved"
    if not isinstance(lags, dict):
        lags = dict.fromkeys(parts_of(spec, column), lags)
    return tuple((part, lag) for part, each in lags.items() for lag in steps_back(each))


def build_blocks(spec: Spec) -> list[Block]:
    """The blocks of a resolved spec: those of its lags in their order, then those of its means."""
    if isinstance(spec.model, PretrainedSpec):
        return [NetworkBlock.of(spec.model, str(spec.data.target))]
    blocks = [block for column in spec.lags for block in _lag_blocks(spec, column)]
    return blocks + [MeanBlock.over(column, windows) for column, windows in spec.means.items()]


def _lag_blocks(spec: Spec, column: str) -> list[Block]:
    """A block of a column's plain lags, and one for each decomposition of which it has parts.

    A stored model expects its inputs in this order.
    """
    left = terms_of(spec, column)
    sections = {part: section_of(part) for part, _ in left}
    decomposed: list[Block] = []
    for name, method in methods_of(spec).items():
        if name in sections.values():
            own = tuple(term for term in left if sections[term[0]] == name or (method.reads_raw and term[0] == RAW))
            decomposed.append(method.block(column, own))
            left = tuple(term for term in left if term not in own)
    return [LagBlock(column, left), *decomposed] if left else decomposed


def count_inputs(spec: Spec) -> int:
    """How many inputs a resolved spec has, without any weather forecast."""
    return sum(len(block.terms) for block in build_blocks(spec)) + len(cycle_names(spec))


def columns_of(spec: Spec) -> list[str]:
    """The columns that a resolved spec reads, the target first."""
    assert spec.data.target
    read = [name for block in build_blocks(spec) for name in block.columns]
    coming = spec.future.columns if spec.future else []
    return list(dict.fromkeys([spec.data.target, *read, *coming]))
