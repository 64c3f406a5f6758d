"""Linear regression, with an optional ridge penalty that spares the intercept."""

from torch import Tensor

from hydrorun.models.base import History, Job, Model
from hydrorun.models.least_squares import least_squares
from hydrorun.spec.models import LinearSpec


class Linear(Model[LinearSpec]):
    def fit(self, job: Job) -> History:
        inputs, targets = job.train
        centre, mean = inputs.mean(dim=0), targets.mean(dim=0)
        slopes = least_squares(inputs - centre, targets - mean, self.spec.ridge)
        self.weights = {"slopes": slopes, "intercept": mean - centre @ slopes}
        return self.solved(job)

    def predict(self, inputs: Tensor) -> Tensor:
        return inputs @ self.weights["slopes"] + self.weights["intercept"]
