"""One NeuralHydrology `cudalstm` across many rivers, trained for a given processor time.

It is given hydrorun's footing, so that no unit of flow matters: it reads the root of the flow over its mean, and its
targets are the coming changes in flow over the river's error of persistence.
"""

import contextlib
import io
import tempfile
import time
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import torch
import xarray
from neuralhydrology.evaluation import get_tester
from neuralhydrology.training.basetrainer import BaseTrainer
from neuralhydrology.utils.config import Config

HORIZONS = (1, 3)
INPUTS = ["root", "change", "usual_change", "rain", "root_rain", "temp"]
KNOWN = 0.7
"""The share of a scored river that its mean and its errors of persistence are taken from."""
RATE = 0.005
NO_TEMP = 18.0


def _table(file: str, known: float) -> tuple[pd.DataFrame, dict[int, float]]:
    """The inputs and targets, and what one unit of each target is in the file's unit."""
    record = pd.read_csv(file, index_col="date", parse_dates=True)
    flow, before = record["flow"], slice(round(known * len(record)))
    root = np.sqrt(flow.clip(lower=0) / flow.iloc[before].mean())
    usual = root.diff().iloc[before].std()
    table = pd.DataFrame({"root": root, "change": root.diff() / usual, "usual_change": np.log(usual)})
    table = table.assign(rain=record["rain"], root_rain=np.sqrt(record["rain"]), temp=record.get("temp", NO_TEMP))
    table = table.fillna({"temp": NO_TEMP})
    changes = {horizon: flow.shift(-horizon) - flow for horizon in HORIZONS}
    units = {horizon: float(np.sqrt((change.iloc[before] ** 2).mean())) for horizon, change in changes.items()}
    return table.assign(**{f"t{horizon}": changes[horizon] / units[horizon] for horizon in HORIZONS}), units


def changes(training: list[str], scored: list[str], seconds: float) -> tuple[float, dict[str, Any]]:
    """Passes over the samples; and for each scored file, the forecast changes in flow by horizon and issue date."""
    with tempfile.TemporaryDirectory() as name, contextlib.redirect_stderr(io.StringIO()) as void:
        folder, units = Path(name), {}
        (folder / "time_series").mkdir()
        for phase, files, known in (("train", training, 1.0), ("test", scored, KNOWN)):
            (folder / f"{phase}.txt").write_text("".join(f"{phase}{i}\n" for i in range(len(files))))
            for i, file in enumerate(files):
                table, units[file] = _table(file, known)
                xarray.Dataset.from_dataframe(table).to_netcdf(folder / "time_series" / f"{phase}{i}.nc")
        with contextlib.redirect_stdout(void):
            config = Config(_settings(folder))
            passes = _train(config, seconds)
            tester = get_tester(config, config.run_dir, "test", init_model=True)
            results = tester.evaluate(save_results=False, metrics=[])
    forecasts = {}
    for i, file in enumerate(scored):
        last = results[f"test{i}"]["1D"]["xr"].isel(time_step=-1)
        table = pd.DataFrame({h: last[f"t{h}_sim"].to_series() * units[file][h] for h in HORIZONS}).dropna()
        forecasts[file] = table.set_axis(table.index.strftime("%Y-%m-%d")).to_dict()
    return passes, forecasts


def _settings(folder: Path) -> dict[str, object]:
    files = {"train": "train.txt", "validation": "train.txt", "test": "test.txt"}  # nothing is validated
    return {
        **{f"{phase}_basin_file": folder / file for phase, file in files.items()},
        **{f"{phase}_start_date": "01/01/1940" for phase in files},
        **{f"{phase}_end_date": "31/12/2025" for phase in files},
        **{"experiment_name": "bench", "run_dir": folder, "data_dir": folder, "dataset": "generic"},
        **{"dynamic_inputs": INPUTS, "target_variables": [f"t{horizon}" for horizon in HORIZONS]},
        **{"model": "cudalstm", "hidden_size": 64, "head": "regression", "output_activation": "linear"},
        **{"seq_length": 60, "predict_last_n": 20, "batch_size": 256, "initial_forget_bias": 3},
        **{"optimizer": "Adam", "learning_rate": RATE, "loss": "MSE", "clip_gradient_norm": 1},
        **{"epochs": 1, "max_updates_per_epoch": 500},
        **{"device": "cpu", "num_workers": 0, "seed": 1, "verbose": 0, "log_tensorboard": False},
    }


def _train(config: Config, seconds: float) -> float:
    """Its own epochs, of 500 updates, at a rate that falls to 0 as the time runs out. Loading is not counted."""
    trainer = BaseTrainer(config)
    trainer.initialize_training()
    started, epochs = time.process_time(), 0
    while (done := (time.process_time() - started) / seconds) < 1:
        for group in trainer.optimizer.param_groups:
            group["lr"] = RATE * (1 - done)
        epochs += 1
        trainer._train_epoch(epochs)
    torch.save(trainer.model.state_dict(), config.run_dir / "model_epoch001.pt")
    return epochs * min(config.max_updates_per_epoch, len(trainer.loader)) / len(trainer.loader)
