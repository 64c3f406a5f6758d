"""Training a strategy's models. Those of several seeds or folds train as one computation where that is faster."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, TypeVar

import numpy as np
import torch

from hydrorun.features.arrays import Array
from hydrorun.features.blocks import count_inputs
from hydrorun.features.encoding import View
from hydrorun.features.scaling import Scaler
from hydrorun.forecasting.checks import MIN_TRAIN
from hydrorun.forecasting.outcome import label
from hydrorun.forecasting.progress import Progress
from hydrorun.forecasting.splits import Split, issues_for
from hydrorun.forecasting.stage import Stage
from hydrorun.models.base import Job, Samples
from hydrorun.models.registry import create_model
from hydrorun.spec.errors import SpecError, counted
from hydrorun.spec.experiment import Spec

T = TypeVar("T")

_STACK_VALUES = 10_000_000
"""The most input values, over all its models, that a stack may hold."""


@dataclass(frozen=True, eq=False)
class Lesson:
    """What one model is to learn. `ahead` holds stand-ins for the steps after each issue time."""

    horizons: list[int]
    ahead: Mapping[str, Array]
    view: View
    split: Split
    seed: int

    def job(self, device: torch.device, progress: Progress) -> tuple[Job, Scaler, Scaler]:
        """With the scalers of its inputs and its targets."""
        view, horizons, encoding = self.view, self.horizons, self.view.encoding
        inputs, targets = view.inputs(self.ahead), view.targets(horizons, self.ahead)
        complete = np.isfinite(inputs).all(axis=1) & np.isfinite(targets).all(axis=1)
        train, validation = (
            complete & issues_for(steps, max(horizons))[view.issues]
            for steps in (self.split.train, self.split.validation)
        )
        if train.sum() < MIN_TRAIN:
            raise SpecError(
                "strategy",
                f"gaps leave the model for {label(horizons)} too few samples to train on ({train.sum()}). "
                "Use strategy: miso, or data.fill.",
            )
        scalers = Scaler.fit(encoding.spec.scaling, inputs[train]), Scaler.fit(encoding.spec.scaling, targets[train])

        def samples(rows: np.ndarray) -> Samples:
            pairs = zip(scalers, (inputs, targets), strict=True)
            return Samples(*(torch.tensor(scaler.apply(values[rows]), device=device) for scaler, values in pairs))

        # Seeded by its horizon, a model stays the same when other horizons are added to the spec.
        state = np.random.SeedSequence([self.seed, horizons[0]]).generate_state(1)
        levels, own = view.levels(horizons), f"{view.record.target}(t)"
        job = Job(
            samples(train),
            samples(validation) if validation.any() else None,
            encoding.spec.optimizer,
            torch.Generator("cpu").manual_seed(int(state[0])),
            lambda epoch: progress.advance(f"loss {epoch.train:.4g}"),
            encoding.layout,
            overlap=max(block.reach for block in encoding.blocks) + max(horizons),
            target=encoding.layout[encoding.names.index(own)][0] if own in encoding.names else None,
            levels=None
            if levels is None
            else (torch.tensor(levels[train], device=device), torch.tensor(levels[validation], device=device)),
        )
        return job, *scalers


def stack_size(spec: Spec, steps: int) -> int:
    """How many of a settled spec's models are best trained as one, on a record of so many steps."""
    inputs = count_inputs(spec)
    return max(
        1, min(create_model(spec.model, inputs, 1).stack_size(spec.optimizer), _STACK_VALUES // (inputs * steps))
    )


def in_stacks(items: Sequence[T], size: int) -> list[list[T]]:
    """In order, in as few lists of at most `size` as can be, of lengths as equal as can be."""
    count = -(-len(items) // size)
    return [list(items[len(items) * i // count : len(items) * (i + 1) // count]) for i in range(count)]


def teach(lessons: Sequence[Lesson], device: torch.device, progress: Progress) -> list[Stage]:
    """The lessons are for the same horizons of one spec. Folds that chose other lags cannot share a stack."""
    alike: dict[Any, list[Lesson]] = {}
    for lesson in lessons:
        alike.setdefault(tuple(lesson.view.encoding.layout), []).append(lesson)
    stages: dict[Lesson, Stage] = {}
    for group in alike.values():
        size = stack_size(group[0].view.encoding.spec, len(group[0].view.record)) if len(group) > 1 else 1
        for stack in in_stacks(group, size):
            stages.update(zip(stack, _teach_stack(stack, device, progress), strict=True))
    return [stages[lesson] for lesson in lessons]


def _teach_stack(lessons: Sequence[Lesson], device: torch.device, progress: Progress) -> list[Stage]:
    first, last, spec = lessons[0], lessons[-1], lessons[0].view.encoding.spec
    jobs, input_scalers, target_scalers = zip(*(lesson.job(device, progress) for lesson in lessons), strict=True)
    models = [create_model(spec.model, job.train.inputs.shape[1], len(first.horizons)) for job in jobs]
    seeds = f", seed {first.seed}" if first is last else f", seeds {first.seed} to {last.seed}"
    task = f"Training {spec.model.type} for {label(first.horizons)}{seeds * (spec.ensemble > 1)}"
    progress.begin(task, spec.optimizer.rounds * len(jobs) if spec.optimizer else None)
    histories = models[0].fit_stack(models, jobs)
    longest = max(histories, key=lambda history: len(history.epochs))
    epochs = f"{'up to ' * (len(jobs) > 1)}{counted(len(longest.epochs), 'epoch')}, "
    progress.end(epochs * (len(longest.epochs) > 1) + longest.stop)
    return [
        Stage(lesson.horizons, lesson.seed, model, inputs, targets, device, history)
        for lesson, model, inputs, targets, history in zip(
            lessons, models, input_scalers, target_scalers, histories, strict=True
        )
    ]
