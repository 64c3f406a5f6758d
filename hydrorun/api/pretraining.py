"""The work of `pretrain`, whether new or resumed, and the folder that it leaves."""

import json
import time
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pandas as pd
import safetensors.numpy
from safetensors import SafetensorError, safe_open

from hydrorun.core.device import find_device
from hydrorun.core.errors import InputError
from hydrorun.core.progress import Progress
from hydrorun.network.design import River
from hydrorun.network.weights import FILE, weights_file
from hydrorun.pretraining.rivers import read_rivers
from hydrorun.pretraining.training import Training, in_groups
from hydrorun.pretraining.validation import validate
from hydrorun.spec.pretraining import PretrainSpec
from hydrorun.store import layout
from hydrorun.store.folder import Draft, finishing, new_resumable_folder
from hydrorun.store.journal import locked
from hydrorun.store.start import write_start
from hydrorun.store.tables import write_table
from hydrorun.store.writing import replace_bytes


@dataclass(frozen=True, eq=False)
class Pretraining:
    """A finished folder of weights. It can be given as a spec's `model.weights`."""

    folder: Path

    def __fspath__(self) -> str:
        return str(self.folder)

    @property
    def info(self) -> dict[str, Any]:
        """What the folder states of the training, such as how many `rivers` it had, and those `set_aside`."""
        return dict(json.loads((self.folder / layout.PRETRAIN_INFO).read_text(encoding="utf-8")))

    @property
    def validation(self) -> pd.DataFrame:
        """The scores of each `river` that was set aside, at each `horizon`."""
        return pd.read_csv(self.folder / "validation.csv", dtype={"river": str})

    @property
    def history(self) -> pd.DataFrame:
        """For each `epoch`, the training `loss` and the mean `Gbench` of the rivers set aside."""
        return pd.read_csv(self.folder / "history.csv")


def start_pretraining(
    out: Path, spec: PretrainSpec, spec_file: Path | None, files: list[str], progress: Progress
) -> Pretraining:
    """Read the rivers in `files` and train on them, in a new folder under `out` that can be resumed.

    `spec_file` is the file that the spec was read from, if any.
    """
    find_device(spec.device)  # a missing GPU should show before the rivers are read
    rivers, aside, notes = read_rivers(spec, progress)
    draft = new_resumable_folder(out, f"{spec.name}-weights", layout.PRETRAIN_INFO)
    draft.info["notes"] = notes
    write_start(draft.path, "pretrain", spec.model_dump(mode="json"), spec_file, files)
    pretrain_into(draft, spec, rivers, aside, progress)
    return Pretraining(draft.final)


def pretrain_into(
    draft: Draft, spec: PretrainSpec, rivers: list[River], aside: list[River], progress: Progress
) -> None:
    """Train on the `rivers` from the draft's checkpoint, if it has one, score those set `aside`, and finish it."""
    how = f"hydrorun pretrain --resume {draft.path}"
    checkpoint = draft.path / layout.CHECKPOINT
    with locked(draft.path), finishing(draft, then=f"then go on with: {how}"):
        training = Training(spec, find_device(spec.device))
        history = _restore(training, checkpoint)
        if history:
            progress.note(f"Epochs done already: {len(history)}.")
        else:
            progress.note(f"If this is cut short, go on with: {how}")
        groups = len(in_groups(rivers))
        progress.count("Pretraining", spec.training.epochs * groups)
        progress.skip(len(history) * groups)
        for number in range(len(history), spec.training.epochs):
            history.append(_run_epoch(training, number, rivers, aside, progress))
            replace_bytes(checkpoint, safetensors.numpy.save(training.state(), {"history": json.dumps(history)}))
            write_table(pd.DataFrame(history), draft.path / "history.csv")
        progress.end(f"{spec.training.epochs} epochs")
        _store_weights(draft, spec, training, rivers, aside)
    checkpoint.unlink()


def _run_epoch(
    training: Training, number: int, rivers: list[River], aside: list[River], progress: Progress
) -> dict[str, float]:
    """Train the epoch of this `number`, from 0, and return its row of the history, with the skill on those `aside`."""
    started = time.perf_counter()
    loss = training.run_epoch(number, rivers, progress.advance)
    skill = validate(training.design, training.weights, aside)["Gbench"].mean()
    return {"epoch": number + 1, "loss": loss, "Gbench": skill, "seconds": time.perf_counter() - started}


def _store_weights(
    draft: Draft, spec: PretrainSpec, training: Training, rivers: list[River], aside: list[River]
) -> None:
    """Write the finished weights into the draft, with their scores on the rivers set `aside` and what they saw."""
    write_table(validate(training.design, training.weights, aside), draft.path / "validation.csv")
    last_day = max(river.record.times[-1] for river in rivers)
    facts = {"name": spec.name, "rivers": len(rivers), "seen_until": last_day.date().isoformat()}
    arrays = {name: each.cpu().numpy() for name, each in training.weights.items()}
    replace_bytes(draft.path / FILE, weights_file(training.design, arrays, facts))
    draft.info |= facts | {"set_aside": [river.name for river in aside], "device": str(training.device)}
    draft.info["design"] = training.design.number


def _restore(training: Training, checkpoint: Path) -> list[dict[str, float]]:
    """Put the `training` in the state of the checkpoint, if there is one, and return a row for each epoch so far."""
    if not checkpoint.exists():
        return []
    try:
        training.restore(safetensors.numpy.load_file(checkpoint))
        with safe_open(checkpoint, "np") as file:
            return list(json.loads(file.metadata()["history"]))
    except (SafetensorError, KeyError, TypeError, ValueError, RuntimeError):
        raise InputError(f"{checkpoint}: damaged. Delete it, and --resume starts from the first epoch.") from None
