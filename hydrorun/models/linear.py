"""Linear regression, with an optional ridge penalty that spares the intercept."""

from torch import Tensor

from hydrorun.models.base import History, Job, Model, solved
from hydrorun.models.least_squares import regression
from hydrorun.spec.models import LinearSpec


class Linear(Model[LinearSpec]):
    def fit(self, job: Job) -> History:
        self.weights["slopes"], self.weights["intercept"] = regression(*job.train, self.spec.ridge)
        return solved(self.predict, job)

    def predict(self, inputs: Tensor) -> Tensor:
        return inputs @ self.weights["slopes"] + self.weights["intercept"]
