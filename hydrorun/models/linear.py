"""Linear regression, with an optional ridge penalty that spares the intercept."""

from torch import Tensor

from hydrorun.models.base import History, Model, TrainingJob, solved
from hydrorun.models.numerics.least_squares import regression
from hydrorun.spec.models import LinearSpec


class Linear(Model[LinearSpec]):
    def fit(self, job: TrainingJob) -> History:
        self.weights["slopes"], self.weights["intercept"] = regression(*job.train, self.spec.ridge)
        return solved(self.predict, job)

    def predict(self, inputs: Tensor) -> Tensor:
        return inputs @ self.weights["slopes"] + self.weights["intercept"]
