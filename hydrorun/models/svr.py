"""Support vector regression: fitted by scikit-learn on the CPU, stored and evaluated as plain arrays."""

import numpy as np
import torch
from torch import Tensor

from hydrorun.models.base import History, Job, solved
from hydrorun.models.corrector import Corrector
from hydrorun.spec.models import SVRSpec

_CHUNK_VALUES = 2_000_000


class SVR(Corrector[SVRSpec]):
    def fit_own(self, job: Job) -> History:
        from sklearn import svm

        inputs, targets = (tensor.cpu().numpy() for tensor in job.train)
        spec = self.spec
        gamma = 1 / (self.inputs * (inputs.var() or 1.0)) if spec.gamma == "auto" else spec.gamma
        duals, offsets = np.zeros_like(targets), np.zeros(self.outputs)
        for k in range(self.outputs):
            machine = svm.SVR(kernel=spec.kernel, C=spec.C, epsilon=spec.epsilon, gamma=gamma).fit(
                inputs, targets[:, k]
            )
            duals[machine.support_, k], offsets[k] = machine.dual_coef_[0], machine.intercept_[0]
        support = duals.any(axis=1)
        arrays = {"support": inputs[support], "duals": duals[support], "offsets": offsets, "gamma": np.array([gamma])}
        self.weights |= {name: torch.tensor(array, device=job.train.inputs.device) for name, array in arrays.items()}
        return solved(self.predict_own, job, support_vectors=int(support.sum()))

    def predict_own(self, inputs: Tensor) -> Tensor:
        support, duals, offsets, gamma = (self.weights[name] for name in ("support", "duals", "offsets", "gamma"))
        if self.spec.kernel == "linear":
            return inputs @ (support.T @ duals) + offsets
        lengths = support.square().sum(dim=1)

        def kernel(rows: Tensor) -> Tensor:
            distances = rows.square().sum(dim=1, keepdim=True) - 2 * rows @ support.T + lengths
            return torch.exp(-gamma * distances.clamp(min=0))

        return (
            torch.cat([kernel(rows) @ duals for rows in inputs.split(1 + _CHUNK_VALUES // (1 + len(support)))])
            + offsets
        )
