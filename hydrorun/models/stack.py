"""Stacking: a combiner learns the forecast from those of several member models."""

from abc import abstractmethod
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

import torch
from torch import Tensor

from hydrorun.core.errors import SpecError
from hydrorun.models.base import History, Model, RuleBase, Samples, TrainingJob
from hydrorun.spec.models import Member, ModelSpec, StackSpec

_MIN_ROWS = 10
"""The fewest samples that a member is trained on in a fold."""


class Stack(Model[StackSpec]):
    """The combiner trains on out-of-fold forecasts, so that it does not trust a member for overfitting.

    Each output has a combiner of its own, which reads the members' forecasts of that output.
    """

    def __init__(self, spec: StackSpec, inputs: int, outputs: int) -> None:
        super().__init__(spec, inputs, outputs)
        kinds = [member.model.type for member in spec.members]
        self.names = [kind if kinds.count(kind) == 1 else f"{kind}{i + 1}" for i, kind in enumerate(kinds)]
        self.members = []
        for i, member in enumerate(spec.members):
            with _pointing_at(f"members.{i}"):
                self.members.append(self.create_model(member.model, inputs, outputs))
        with _pointing_at("combiner"):
            self.combiners = [self.create_model(spec.combiner.model, len(kinds), 1) for _ in range(outputs)]

    @abstractmethod
    def create_model(self, spec: ModelSpec, inputs: int, outputs: int) -> Model[Any]:
        """A member or a combiner, untrained. The registry supplies this, as only it knows every type."""

    def _inner(self) -> dict[str, Model[Any]]:
        """The members and the combiners, each by the prefix of its stored weights."""
        members = {f"member{i}/": model for i, model in enumerate(self.members)}
        return members | {f"combiner{i}/": model for i, model in enumerate(self.combiners)}

    def load(self, weights: dict[str, Tensor]) -> None:
        super().load(weights)
        for prefix, model in self._inner().items():
            model.load({name.removeprefix(prefix): value for name, value in weights.items() if name.startswith(prefix)})

    def fit(self, job: TrainingJob) -> History:
        job = replace(job, levels=None)  # they would not match a fold's rows
        list(self._folds(job))  # too few samples are the stack's fault, not its first member's
        held_out = []
        parts = {}
        for i, (member, model) in enumerate(zip(self.spec.members, self.members, strict=True)):
            own = replace(job, optimizer=member.optimizer)
            with _pointing_at(f"members.{i}"):
                held_out.append(self.out_of_fold(member, own))
                parts[self.names[i]] = model.fit(own)
        parts |= self._fit_combiners(job, torch.stack(held_out, dim=2))

        self.weights = {}
        for prefix, model in self._inner().items():
            self.weights |= {prefix + name: value for name, value in model.weights.items()}
        return History(stop=f"members fitted on {self.spec.folds} folds and on all samples", parts=parts)

    def _fit_combiners(self, job: TrainingJob, forecasts: Tensor) -> dict[str, History]:
        """Fit the combiners on out-of-fold `forecasts`, (rows, outputs, members). Returns their histories by name."""
        histories = {}
        checked = self._forecasts(job.validation.inputs) if job.validation else None
        for k, combiner in enumerate(self.combiners):
            train = Samples(forecasts[:, k], job.train.targets[:, k : k + 1])
            validation = None
            if job.validation and checked is not None:
                validation = Samples(checked[:, k], job.validation.targets[:, k : k + 1])
            own = replace(
                job, train=train, validation=validation, optimizer=self.spec.combiner.optimizer, layout=(), target=None
            )
            histories[self._combiner_name(k)] = combiner.fit(own)
        return histories

    def out_of_fold(self, member: Member, job: TrainingJob) -> Tensor:
        """A member's forecasts of the training samples, each by a fit that has not seen it."""
        inputs, targets = job.train
        forecasts = torch.empty_like(targets)
        for held, rest in self._folds(job):
            model = self.create_model(member.model, self.inputs, self.outputs)
            model.fit(replace(job, train=Samples(inputs[rest], targets[rest])))
            with torch.no_grad():
                forecasts[held] = model.predict(inputs[held])
        return forecasts

    def _folds(self, job: TrainingJob) -> Iterator[tuple[Tensor, Tensor]]:
        """The rows of each contiguous fold, and the rows that are left without it and those that overlap it."""
        rows = torch.arange(len(job.train.inputs), device=job.train.inputs.device)
        margin = min(job.overlap, len(rows) // (2 * self.spec.folds))
        for held in rows.tensor_split(min(self.spec.folds, len(rows))):
            rest = rows[(rows < held[0] - margin) | (rows > held[-1] + margin)]
            if len(rest) < _MIN_ROWS:
                raise SpecError(
                    "model.folds",
                    f"too few samples: {len(rows)} leave {len(rest)} to train on in a fold. Use more folds, or a "
                    "longer record.",
                )
            yield held, rest

    def _forecasts(self, inputs: Tensor) -> Tensor:
        """The members' forecasts, as (rows, outputs, members)."""
        return torch.stack([model.predict(inputs) for model in self.members], dim=2)

    def predict(self, inputs: Tensor) -> Tensor:
        forecasts = self._forecasts(inputs)
        return torch.cat([combiner.predict(forecasts[:, k]) for k, combiner in enumerate(self.combiners)], dim=1)

    def _combiner_name(self, k: int) -> str:
        """What histories and rules call the combiner of output `k`, counted from 0."""
        return "combiner" if self.outputs == 1 else f"combiner {k + 1}"

    def rule_bases(self) -> list[RuleBase]:
        bases = []
        for name, model in zip(self.names, self.members, strict=True):
            bases += [replace(base, name=f"{name} {base.name}".strip()) for base in model.rule_bases()]
        for k, combiner in enumerate(self.combiners):
            for base in combiner.rule_bases():
                name = f"{self._combiner_name(k)} {base.name}".strip()
                combined = base.combines[1] if base.combines else self.names  # a combiner may be a stack itself
                bases.append(replace(base, name=name, combines=(k, combined)))
        return bases


@contextmanager
def _pointing_at(place: str) -> Iterator[None]:
    """Move the key of an inner model's `SpecError` from `model` to `model.<place>`, where the spec has it."""
    try:
        yield
    except SpecError as error:
        raise SpecError(error.key.replace("model", f"model.{place}", 1), error.problem) from None
