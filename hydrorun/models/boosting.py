"""Gradient-boosted trees: fitted by scikit-learn on the CPU, stored and evaluated as plain arrays."""

from typing import Any

import numpy as np
import torch
from torch import Tensor

from hydrorun.core.device import thread_pools
from hydrorun.core.errors import RunError
from hydrorun.models.base import Epoch, History, Samples, TrainingJob
from hydrorun.models.corrector import Corrector
from hydrorun.spec.models import BoostingSpec

_CHUNK_VALUES = 1_000_000
"""About the most rows times trees that are walked at once."""
_PROBE_ROWS = 50
"""On so many samples, the copied trees are checked against scikit-learn's."""
_DEEPEST = 30
"""scikit-learn's trees have at most 31 leaves, and so at most this depth."""
_FIELDS = ("roots", "input", "threshold", "left", "right", "value")
"""A forest's stored arrays. `roots` has each tree's first node, and the others have an entry for each node."""


class Boosting(Corrector[BoostingSpec]):
    """One forest for each output. An epoch is one more tree."""

    def fit_own(self, job: TrainingJob) -> History:
        from sklearn.ensemble import HistGradientBoostingRegressor

        histories = {}
        for k in range(self.outputs):
            forest = HistGradientBoostingRegressor(
                learning_rate=self.spec.learning_rate,
                max_iter=self.spec.trees,
                max_depth=self.spec.max_depth,
                min_samples_leaf=self.spec.min_leaf,
                max_features=self.spec.input_share,
                early_stopping=False,
                random_state=int(torch.randint(2**31, (), generator=job.generator, device="cpu")),
            )
            with thread_pools().limit(limits=1):
                forest.fit(job.train.inputs.cpu().numpy(), job.train.targets[:, k].cpu().numpy())
                history = self._stop_early(forest, job, k)
                self._keep(forest, history.kept, k, job.train.inputs[:_PROBE_ROWS])
            histories[f"output {k + 1}"] = history
        return history if self.outputs == 1 else History(stop="one forest for each horizon", parts=histories)

    def _stop_early(self, forest: Any, job: TrainingJob, k: int) -> History:
        """The history of the forest of output `k`, whose `kept` is the number of trees to keep.

        scikit-learn would hold out random rows; this uses the chronological validation samples.
        """

        def errors(samples: Samples) -> list[float]:
            """The mean squared error after each tree."""
            inputs, targets = samples.inputs.cpu().numpy(), samples.targets[:, k].cpu().numpy()
            return [float(np.mean((staged - targets) ** 2)) for staged in forest.staged_predict(inputs)]

        train = errors(job.train)
        validation = errors(job.validation) if job.validation else None
        history = History(stop="tree limit")
        for i, error in enumerate(train):
            history.epochs.append(Epoch(error, validation[i] if validation else None))
            if not validation or not self.spec.patience or validation[i] < validation[history.kept - 1]:
                history.kept = i + 1
            elif i + 1 - history.kept >= self.spec.patience:
                history.stop = "early stopping"
                break
        return history

    def _keep(self, forest: Any, count: int, k: int, probe: Tensor) -> None:
        """Copy the first `count` trees of output `k` into `weights`, and check the copy on the inputs `probe`."""
        try:
            for name, array in _as_arrays(forest, count).items():
                self.weights[f"forest{k}/{name}"] = torch.tensor(array, device=probe.device)
            expected = list(forest.staged_predict(probe.cpu().numpy()))[count - 1]
            agrees = np.allclose(self._forest_output(probe, k).cpu().numpy(), expected)
        except (AttributeError, ValueError):
            agrees = False
        if not agrees:  # scikit-learn has no public access to these trees
            raise RunError("This scikit-learn stores its trees in a new way. Install the version in constraints.txt.")

    def _forest_output(self, inputs: Tensor, k: int) -> Tensor:
        """Output `k` for each row of inputs, from the stored trees."""
        roots, column, threshold, left, right, value = (self.weights[f"forest{k}/{name}"] for name in _FIELDS)

        def walk(rows: Tensor) -> Tensor:
            """Take each row down every tree at once, and add up the leaves that it reaches."""
            node = roots.expand(len(rows), -1)
            for _ in range(min(self.spec.max_depth, _DEEPEST)):
                node = torch.where(rows.gather(1, column[node]) <= threshold[node], left[node], right[node])
            return value[node].sum(dim=1)

        return torch.cat([walk(rows) for rows in inputs.split(1 + _CHUNK_VALUES // len(roots))])

    def predict_own(self, inputs: Tensor) -> Tensor:
        return torch.stack([self._forest_output(inputs, k) for k in range(self.outputs)], dim=1)


def _as_arrays(forest: Any, count: int) -> dict[str, np.ndarray]:
    """The first `count` trees of a scikit-learn forest, as the `_FIELDS`.

    A leaf is its own two children, so a walk can overshoot it. The trees share the forest's constant among them.
    """
    trees = [tree.nodes for (tree,) in forest._predictors[:count]]
    sizes = [len(tree) for tree in trees]
    roots = np.cumsum([0, *sizes[:-1]])
    nodes = np.concatenate(trees)
    is_leaf = nodes["is_leaf"].astype(bool)
    itself = np.arange(len(nodes))
    own_root = np.repeat(roots, sizes)
    return {
        "roots": roots,
        "input": nodes["feature_idx"].astype(np.int64),
        "threshold": nodes["num_threshold"].copy(),
        "left": np.where(is_leaf, itself, own_root + nodes["left"]),
        "right": np.where(is_leaf, itself, own_root + nodes["right"]),
        "value": nodes["value"] + float(forest._baseline_prediction[0, 0]) / count,
    }
