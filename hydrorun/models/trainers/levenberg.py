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


def levenberg_marquardt(network: Network, weights: Tensor, samples: Samples, spec: DampedSpec) -> Steps:
    """Minimise Σ(error²) + penalty Σ(weight²) by damped Gauss–Newton steps.

    The penalty is fixed for `lm`. For `bayesian` it is α/β, estimated again before every step.
    """
    fit, count = Linearisation(network, samples), samples.targets.numel()
    penalty = spec.weight_decay * count if isinstance(spec, LMSpec) else 0.0

    def penalised(error: float, weights: Tensor) -> float:
        return error + penalty * float(weights @ weights) if penalty else error

    mu, error, stepped = spec.mu, fit.error(weights), False
    while True:
        product, descent = fit.normal_equations()
        if isinstance(spec, BayesianSpec) and stepped:
            penalty = evidence_penalty(product, weights, error, count, penalty)
        descent = descent.sub(weights, alpha=penalty)
        if 2 * math.sqrt(descent.dot(descent)) / count < spec.min_gradient:
            return "gradient below min_gradient"
        objective = penalised(error, weights)
        while True:
            if (step := solve_damped(product, mu + penalty, descent)) is not None:
                trial = weights + step
                if penalised(trial_error := fit.error(trial), trial) < objective:
                    break
            mu *= spec.mu_increase
            if mu > spec.mu_max:
                return "mu above mu_max"
        weights, error, stepped = trial, trial_error, True
        mu = max(mu * spec.mu_decrease, _SMALLEST_MU)
        yield weights, error / count


def evidence_penalty(product: Tensor, weights: Tensor, error: float, count: int, penalty: float) -> float:
    """MacKay's update of α/β, from α = γ / 2Σ(weight²) and β = (count − γ) / 2Σ(error²).

    γ, the number of weights that the data determine, is Σ λ / (λ + α/β) over the eigenvalues λ of JᵀJ.
    """
    eigenvalues = torch.linalg.eigvalsh(product, UPLO="U").clamp(min=0)
    floor = 1e-12 * float(eigenvalues[-1]) + _SMALLEST_MU
    determined = float((eigenvalues / (eigenvalues + max(penalty, floor))).sum())
    return determined * error / (max(count - determined, 1.0) * max(float(weights @ weights), _SMALLEST_MU))
