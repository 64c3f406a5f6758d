"""Levenberg–Marquardt (Hagan and Menhaj 1994), and its Bayesian regularisation (Foresee and Hagan 1997)."""

import math

import torch
from torch import Tensor

from hydrorun.models.base import Samples
from hydrorun.models.numerics.network import Network
from hydrorun.models.numerics.symmetric import solve_damped
from hydrorun.models.trainers.linearisation import Linearisation
from hydrorun.models.trainers.monitor import Steps
from hydrorun.spec.optimizers import BayesianSpec, DampedSpec, LMSpec

MAX_WEIGHTS = 5000
"""Each step solves a system of this size, at a cost that grows with its cube."""
_SMALLEST_MU = 1e-20
"""The damping never falls below this. It also keeps divisors from being 0."""


def levenberg_marquardt(network: Network, weights: Tensor, samples: Samples, spec: DampedSpec) -> Steps:
    """Minimise Σ(error²) + penalty Σ(weight²) by damped Gauss–Newton steps.

    The penalty is fixed for `lm`. For `bayesian` it is α/β, estimated again before every step.
    """
    fit = Linearisation(network, samples)
    count = samples.targets.numel()
    penalty = spec.weight_decay * count if isinstance(spec, LMSpec) else 0.0

    def penalised(error: float, weights: Tensor) -> float:
        """The objective, from the sum of the squared errors at these weights."""
        return error + penalty * float(weights @ weights) if penalty else error

    mu = spec.mu
    error = fit.error(weights)
    has_stepped = False
    while True:
        product, descent = fit.normal_equations()
        if isinstance(spec, BayesianSpec) and has_stepped:
            penalty = evidence_penalty(product, weights, error, count, penalty)
        descent = descent.sub(weights, alpha=penalty)
        if 2 * math.sqrt(descent.dot(descent)) / count < spec.min_gradient:
            return "gradient below min_gradient"

        # The damping mu is raised until a step lowers the objective.
        objective = penalised(error, weights)
        while True:
            step = solve_damped(product, mu + penalty, descent)
            if step is not None:
                trial = weights + step
                trial_error = fit.error(trial)
                if penalised(trial_error, trial) < objective:
                    break
            mu *= spec.mu_increase
            if mu > spec.mu_max:
                return "mu above mu_max"
        weights, error = trial, trial_error
        has_stepped = True
        mu = max(mu * spec.mu_decrease, _SMALLEST_MU)
        yield weights, error / count


def evidence_penalty(product: Tensor, weights: Tensor, error: float, count: int, penalty: float) -> float:
    """The next penalty α/β by MacKay's update, from α = γ / 2Σ(weight²) and β = (count − γ) / 2Σ(error²).

    γ, the number of weights that the data determine, is Σ λ / (λ + `penalty`) over the eigenvalues λ of `product`,
    which is JᵀJ. `error` is the sum of the squared errors of `count` targets.
    """
    eigenvalues = torch.linalg.eigvalsh(product, UPLO="U").clamp(min=0)
    floor = 1e-12 * float(eigenvalues[-1]) + _SMALLEST_MU
    determined = float((eigenvalues / (eigenvalues + max(penalty, floor))).sum())
    return determined * error / (max(count - determined, 1.0) * max(float(weights @ weights), _SMALLEST_MU))
