"""`prune: screen`: a search judges every candidate briefly, on the folds with the floods. Only its best run in full."""

import numpy as np

from hydrorun.evaluation.folds import folds
from hydrorun.spec.experiment import Spec
from hydrorun.spec.optimizers import EpochSpec
from hydrorun.stations.record import Record

_FOLDS = 2
"""How many folds a screened candidate runs."""
_SHARE_OF_EPOCHS = 0.05
"""The share of its epochs that a screened candidate trains for, though no fewer than `_LEAST_EPOCHS`."""
_LEAST_EPOCHS = 5


def telling_folds(spec: Spec, record: Record) -> tuple[int, ...]:
    """The numbers of the folds to screen on: those in which the target varies most, from the most varied on."""
    target = record.observed[record.target]
    spreads = [np.nanstd(target[split.test]) for split in folds(spec, record)]
    return tuple(np.argsort(spreads, kind="stable")[::-1][:_FOLDS].tolist())


def brief(spec: Spec) -> Spec:
    """The spec with a small share of its epochs. One whose optimizer has no epochs stays as it is."""
    optimizer = spec.optimizer
    if not isinstance(optimizer, EpochSpec):
        return spec
    epochs = min(optimizer.epochs, max(_LEAST_EPOCHS, round(_SHARE_OF_EPOCHS * optimizer.epochs)))
    return spec.model_copy(update={"optimizer": optimizer.model_copy(update={"epochs": epochs})})
