"""Models trained as one computation, against the same models trained one by one in a plain torch loop."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
import torch
from hypothesis import given
from hypothesis import strategies as st

from hydrorun.evaluation.cross_validation import fold_stacks, score_folds
from hydrorun.forecasting.training import in_stacks
from hydrorun.models.base import Samples, TrainingJob
from hydrorun.models.numerics.network import Network
from hydrorun.models.registry import create_model
from hydrorun.models.trainers.adam import train_stack
from hydrorun.spec.models import FFNNSpec, Member
from hydrorun.spec.optimizers import AdamSpec
from tests.helpers import experiment, normal

ROWS = [45, 70, 64, 17]
"""With batches of 16: unequal numbers of batches, a full last batch, and one of a single row."""


def samples(rows, seed):
    x = normal(rows, 3, seed=seed)
    return Samples(x, x[:, :2] * x[:, 1:] + 0.5 * normal(rows, 2, seed=seed + 50))


def jobs(optimizer):
    return [
        TrainingJob(samples(rows, seed), samples(20, seed + 10), optimizer, torch.Generator().manual_seed(seed))
        for seed, rows in enumerate(ROWS)
    ]


def plain_loop(forward, start, job):
    """The weights of the best validation epoch, and every epoch's validation error."""
    spec, weights, kept, errors = job.optimizer, start.clone().requires_grad_(), [], []
    adam = torch.optim.AdamW([weights], spec.lr, tuple(spec.betas), weight_decay=spec.weight_decay)
    while len(errors) < spec.epochs and (not errors or len(errors) - 1 - np.argmin(errors) < spec.patience):
        for rows in torch.randperm(len(job.train.inputs), generator=job.generator).split(spec.batch_size):
            adam.zero_grad()
            (forward(weights, job.train.inputs[rows]) - job.train.targets[rows]).square().mean().backward()
            if spec.clip:
                torch.nn.utils.clip_grad_norm_([weights], spec.clip)
            adam.step()
        kept.append(weights.detach().clone())
        errors.append(float((forward(kept[-1], job.validation.inputs) - job.validation.targets).square().mean()))
    return kept[np.argmin(errors)], errors


@pytest.mark.parametrize("keys", [{"clip": None, "weight_decay": 0}, {"clip": 0.5, "weight_decay": 0.1}], ids=str)
def test_a_stack_is_torchs_adamw_on_each_model(keys):
    network, spec = Network(FFNNSpec(hidden=[5]), 3, 2), AdamSpec(lr=0.05, batch_size=16, epochs=30, patience=3, **keys)
    starts = [0.5 * normal(network.size, seed=seed) for seed in range(len(ROWS))]
    results = train_stack(network.forward, network.gradient, starts, jobs(spec))
    assert len({len(history.epochs) for _, history in results}) > 1
    for (weights, history), start, job in zip(results, starts, jobs(spec), strict=True):
        expected, errors = plain_loop(network.forward, start, job)
        torch.testing.assert_close(weights, expected)
        assert [epoch.validation for epoch in history.epochs] == pytest.approx(errors)


@pytest.mark.parametrize("kind", ["ffnn", "elman", "lstm", "gru"])
def test_each_model_of_a_stack_ends_as_it_would_alone_whatever_the_others_learn(kind):
    member = Member.parse(
        {"type": kind, "hidden": [4, 3], "optimizer": {"type": "adam", "epochs": 4, "batch_size": 16}}
    )

    def forecasts(given):
        models = [create_model(member.model, 3, 2) for _ in given]
        models[0].fit_stack(models, [replace(job, layout=[(0, 0), (0, 1), (1, 0)]) for job in given])
        return torch.stack([model.predict(normal(9, 3)) for model in models])

    together = forecasts(jobs(member.optimizer))
    alone = torch.cat([forecasts([job]) for job in jobs(member.optimizer)])
    torch.testing.assert_close(together, alone, rtol=1e-4, atol=1e-5)
    first, *others = jobs(member.optimizer)
    assert forecasts([first, *(job.mapped(lambda x, y: (-x, y**2)) for job in others)])[0].equal(together[0])


@pytest.mark.parametrize("strategy", ["miso", "recurrent"])
def test_folds_of_an_ensemble_score_the_same_together_and_one_by_one(station, strategy):
    keys = {"model": "ffnn", "optimizer": {"type": "adam", "epochs": 3}, "ensemble": 2, "cv": {"folds": 3}}
    whole = experiment(station(), strategy=strategy, horizons=[1, 2], **keys)
    assert fold_stacks(whole.spec, whole.record, range(3)) == [[0, 1, 2]]
    each = pd.concat([score_folds(whole.spec, whole.record, [number]) for number in range(3)], ignore_index=True)
    pd.testing.assert_frame_equal(score_folds(whole.spec, whole.record, range(3)), each, rtol=1e-7)


@given(st.integers(1, 50), st.integers(1, 25))
def test_stacks_are_few_and_even_and_keep_the_order(count, size):
    stacks = in_stacks(range(count), size)
    lengths = [len(stack) for stack in stacks]
    assert [item for stack in stacks for item in stack] == list(range(count))
    assert max(lengths) <= min(size, min(lengths) + 1)
    assert (len(stacks) - 1) * size < count
