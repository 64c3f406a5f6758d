"""Gradient-boosted trees: fitted by scikit-learn on the CPU, stored and evaluated as plain arrays."""

from typing import Any

import numpy as np
import torch
from threadpoolctl import threadpool_limits
from torch import Tensor

from hydrorun.core.errors import RunError
from hydrorun.models.base import Epoch, History, Samples, TrainingJob
from hydrorun.models.corrector import Corrector
from hydrorun.spec.models import BoostingSpec

_CHUNK_VALUES = 1_000_000
_FIELDS = ("roots", "input", "threshold", "left", "right", "value")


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
            with threadpool_limits(1):
                forest.fit(job.train.inputs.cpu().numpy(), job.train.targets[:, k].cpu().numpy())
                history = histories[f"output {k + 1}"] = self._stop_early(forest, job, k)
                self._keep(forest, history.kept, k, job.train.inputs[:50])
        return history if self.outputs == 1 else History(stop="one forest for each horizon", parts=histories)

    def _stop_early(self, forest: Any, job: TrainingJob, k: int) -> History:
        """scikit-learn would hold out random rows; this uses the chronological validation samples."""

        def errors(samples: Samples) -> list[float]:
            inputs, targets = samples.inputs.cpu().numpy(), samples.targets[:, k].cpu().numpy()
            return [float(np.mean((staged - targets) ** 2)) for staged in forest.staged_predict(inputs)]

        train, validation = errors(job.train), errors(job.validation) if job.validation else None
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
        """Copy the first trees into `weights`. A leaf is its own two children, so a walk can overshoot it."""
        try:
            trees = [tree.nodes for (tree,) in forest._predictors[:count]]
            sizes = [len(tree) for tree in trees]
            roots, nodes = np.cumsum([0, *sizes[:-1]]), np.concatenate(trees)
            leaf, start = nodes["is_leaf"].astype(bool), np.repeat(roots, sizes)
            left, right = (np.where(leaf, np.arange(len(nodes)), start + nodes[side]) for side in ("left", "right"))
            value = nodes["value"] + float(forest._baseline_prediction[0, 0]) / count
            arrays = (roots, nodes["feature_idx"].astype(np.int64), nodes["num_threshold"].copy(), left, right, value)
            for name, array in zip(_FIELDS, arrays, strict=True):
                self.weights[f"forest{k}/{name}"] = torch.tensor(array, device=probe.device)
            expected = list(forest.staged_predict(probe.cpu().numpy()))[count - 1]
            agrees = np.allclose(self._forest(probe, k).cpu().numpy(), expected)
        except (AttributeError, ValueError):
            agrees = False
        if not agrees:  # scikit-learn has no public access to these trees
            raise RunError("This scikit-learn stores its trees in a new way. Install the version in constraints.txt.")

    def _forest(self, inputs: Tensor, k: int) -> Tensor:
        roots, column, threshold, left, right, value = (self.weights[f"forest{k}/{name}"] for name in _FIELDS)

        def walk(rows: Tensor) -> Tensor:
            node = roots.expand(len(rows), -1)
            for _ in range(min(self.spec.max_depth, 30)):  # 31 leaves are at most 30 deep
                node = torch.where(rows.gather(1, column[node]) <= threshold[node], left[node], right[node])
            return value[node].sum(dim=1)

        return torch.cat([walk(rows) for rows in inputs.split(1 + _CHUNK_VALUES // len(roots))])

    def predict_own(self, inputs: Tensor) -> Tensor:
        return torch.stack([self._forest(inputs, k) for k in range(self.outputs)], dim=1)
