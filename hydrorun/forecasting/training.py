"""Training a strategy's models: from a record's samples to scaled tensors, and on to trained models."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, TypeVar

import numpy as np
import torch

from hydrorun.core.arrays import Array, Mask
from hydrorun.core.errors import SpecError
from hydrorun.core.progress import Progress
from hydrorun.core.wording import counted, horizons_label
from hydrorun.features.inputs import count_inputs
from hydrorun.features.scaling import Scaler
from hydrorun.features.views import View
from hydrorun.forecasting.splits import MIN_TRAIN, Split, issues_for
from hydrorun.forecasting.trained_model import TrainedModel
from hydrorun.models.base import History, Samples, TrainingJob
from hydrorun.models.registry import create_model
from hydrorun.spec.experiment import Spec

T = TypeVar("T")

_STACK_VALUES = 10_000_000
"""The most input values, over all its models, that a stack may hold."""


@dataclass(frozen=True, eq=False)
class TrainingTask:
    """One model to train: for these horizons, on this split, from this seed.

    `ahead` maps columns to stand-ins for the steps after each issue time, as (issue times, steps).
    """

    horizons: list[int]
    ahead: Mapping[str, Array]
    view: View
    split: Split
    seed: int

    def job(self, device: torch.device, progress: Progress) -> tuple[TrainingJob, Scaler, Scaler]:
        """The scaled tensors that `Model.fit` takes, with the scalers of the inputs and of the targets."""
        view, horizons, encoding = self.view, self.horizons, self.view.encoding
        inputs, targets = view.inputs_for(horizons, self.ahead), view.targets(horizons, self.ahead)
        complete = np.isfinite(inputs).all(axis=1) & np.isfinite(targets).all(axis=1)
        train = complete & issues_for(self.split.train, max(horizons))[view.issues]
        validation = complete & issues_for(self.split.validation, max(horizons))[view.issues]
        if train.sum() < MIN_TRAIN and encoding.spec.model.needs_samples:
            raise SpecError(
                "strategy",
                f"gaps leave the model for {horizons_label(horizons)} too few samples to train on ({train.sum()}). "
                "Use strategy: miso, or data.fill.",
            )
        input_scaler = Scaler.fit(encoding.spec.scaling, inputs[train])
        target_scaler = Scaler.fit(encoding.spec.scaling, targets[train])

        def tensor(values: Array) -> torch.Tensor:
            return torch.tensor(values, device=device)

        def samples(rows: Mask) -> Samples:
            return Samples(tensor(input_scaler.apply(inputs[rows])), tensor(target_scaler.apply(targets[rows])))

        # Seeded by its horizon, a model stays the same when other horizons are added to the spec.
        state = np.random.SeedSequence([self.seed, horizons[0]]).generate_state(1)
        levels, newest = view.levels(horizons), f"{view.record.target}(t)"
        job = TrainingJob(
            train=samples(train),
            validation=samples(validation) if validation.any() else None,
            optimizer=encoding.spec.optimizer,
            generator=torch.Generator("cpu").manual_seed(int(state[0])),
            on_epoch=lambda epoch: progress.advance(f"loss {epoch.train:.4g}"),
            layout=self._layout(inputs.shape[1]),
            horizons=horizons,
            overlap=max(block.reach for block in encoding.blocks) + max(horizons),
            target=encoding.layout[encoding.names.index(newest)][0] if newest in encoding.names else None,
            levels=None if levels is None else (tensor(levels[train]), tensor(levels[validation])),
        )
        return job, input_scaler, target_scaler

    def _layout(self, inputs: int) -> list[tuple[int, int]]:
        """The series and the lag of each of so many inputs, any weather forecasts included."""
        encoding, weather = self.view.encoding, self.view.weather
        if weather is None:
            return encoding.layout
        return encoding.layout_with_weather((inputs - len(encoding.layout)) // len(weather))


def stack_size(spec: Spec, steps: int) -> int:
    """How many of a resolved spec's models are best trained as one, on a record of so many steps."""
    inputs = count_inputs(spec)
    best = create_model(spec.model, inputs, 1).stack_size(spec.optimizer)
    return max(1, min(best, _STACK_VALUES // (inputs * steps)))


def in_stacks(items: Sequence[T], size: int) -> list[list[T]]:
    """The items in order, cut into as few lists of at most `size` as can be, of nearly equal lengths."""
    count = math.ceil(len(items) / size)
    return [list(items[len(items) * i // count : len(items) * (i + 1) // count]) for i in range(count)]


def train_models(tasks: Sequence[TrainingTask], device: torch.device, progress: Progress) -> list[TrainedModel]:
    """A model for each task. All are for the same horizons of one spec, and those with the same inputs are stacked."""
    by_layout: dict[Any, list[TrainingTask]] = {}
    for task in tasks:
        by_layout.setdefault(tuple(task.view.encoding.layout), []).append(task)
    trained: dict[TrainingTask, TrainedModel] = {}
    for group in by_layout.values():
        size = stack_size(group[0].view.encoding.spec, len(group[0].view.record)) if len(group) > 1 else 1
        for stack in in_stacks(group, size):
            trained.update(zip(stack, _train_stack(stack, device, progress), strict=True))
    return [trained[task] for task in tasks]


def _train_stack(tasks: Sequence[TrainingTask], device: torch.device, progress: Progress) -> list[TrainedModel]:
    """Train the models of tasks with the same inputs as one computation."""
    spec, horizons = tasks[0].view.encoding.spec, tasks[0].horizons
    jobs, input_scalers, target_scalers = zip(*(task.job(device, progress) for task in tasks), strict=True)
    models = [create_model(spec.model, job.train.inputs.shape[1], len(horizons)) for job in jobs]
    progress.begin(_title(tasks), spec.optimizer.rounds * len(jobs) if spec.optimizer else None)
    histories = models[0].fit_stack(models, jobs)
    progress.end(_how_it_ended(histories))
    return [
        TrainedModel(horizons, task.seed, models[i], input_scalers[i], target_scalers[i], device, histories[i])
        for i, task in enumerate(tasks)
    ]


def _title(tasks: Sequence[TrainingTask]) -> str:
    """What the progress bar says while a stack trains."""
    first, last, spec = tasks[0], tasks[-1], tasks[0].view.encoding.spec
    title = f"Training {spec.model.type} for {horizons_label(first.horizons)}"
    if first.view.weather is not None:
        title += " with weather"
    if spec.ensemble == 1:
        return title
    return f"{title}, seed {first.seed}" if first is last else f"{title}, seeds {first.seed} to {last.seed}"


def _how_it_ended(histories: Sequence[History]) -> str:
    """What the progress bar says of a trained stack: the epochs of its longest training, and why that stopped."""
    longest = max(histories, key=lambda history: len(history.epochs))
    if len(longest.epochs) <= 1:
        return longest.stop
    up_to = "up to " if len(histories) > 1 else ""
    return f"{up_to}{counted(len(longest.epochs), 'epoch')}, {longest.stop}"
