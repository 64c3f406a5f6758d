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
from hydrorun.pretraining.training import Training, in_groups
from hydrorun.pretraining.validation import validate
from hydrorun.spec.pretraining import PretrainSpec
from hydrorun.store import layout
from hydrorun.store.folder import Draft, finishing
from hydrorun.store.journal import locked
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
        return dict(json.loads((self.folder / layout.PRETRAIN_INFO).read_text(encoding="utf-8")))

    @property
    def validation(self) -> pd.DataFrame:
        """The scores of each `river` that was set aside, at each `horizon`."""
        return pd.read_csv(self.folder / "validation.csv", dtype={"river": str})

    @property
    def history(self) -> pd.DataFrame:
        """For each `epoch`, the training `loss` and the mean `Gbench` of the rivers set aside."""
        return pd.read_csv(self.folder / "history.csv")


def pretrain_into(
    draft: Draft, spec: PretrainSpec, rivers: list[River], aside: list[River], progress: Progress
) -> None:
    """Train from the folder's checkpoint, if it has one, and finish the folder."""
    how, checkpoint = f"hydrorun pretrain --resume {draft.path}", draft.path / layout.CHECKPOINT
    with locked(draft.path), finishing(draft, then=f"then go on with: {how}"):
        training = Training(spec, find_device(spec.device))
        history = _restore(training, checkpoint)
        progress.note(
            f"Epochs done already: {len(history)}." if history else f"If this is cut short, go on with: {how}"
        )
        groups = len(in_groups(rivers))
        progress.count("Pretraining", spec.training.epochs * groups)
        progress.skip(len(history) * groups)
        for number in range(len(history), spec.training.epochs):
            started = time.perf_counter()
            loss = training.run_epoch(number, rivers, progress.advance)
            skill = validate(training.design, training.weights, aside)["Gbench"].mean()
            history.append(
                {"epoch": number + 1, "loss": loss, "Gbench": skill, "seconds": time.perf_counter() - started}
            )
            replace_bytes(checkpoint, safetensors.numpy.save(training.state(), {"history": json.dumps(history)}))
            write_table(pd.DataFrame(history), draft.path / "history.csv")
        progress.end(f"{spec.training.epochs} epochs")
        write_table(validate(training.design, training.weights, aside), draft.path / "validation.csv")
        last_day = max(river.record.times[-1] for river in rivers)
        facts = {"name": spec.name, "rivers": len(rivers), "seen_until": last_day.date().isoformat()}
        arrays = {name: each.cpu().numpy() for name, each in training.weights.items()}
        replace_bytes(draft.path / FILE, weights_file(training.design, arrays, facts))
        draft.info |= facts | {"set_aside": [river.name for river in aside], "device": str(training.device)}
    checkpoint.unlink()


def _restore(training: Training, checkpoint: Path) -> list[dict[str, float]]:
    """Returns the epochs so far."""
    if not checkpoint.exists():
        return []
    try:
        training.restore(safetensors.numpy.load_file(checkpoint))
        with safe_open(checkpoint, "np") as file:
            return list(json.loads(file.metadata()["history"]))
    except (SafetensorError, KeyError, TypeError, ValueError, RuntimeError):
        raise InputError(f"{checkpoint}: damaged. Delete it, and --resume starts from the first epoch.") from None
