"""One horizon with NeuralHydrology: `cudalstm`, 64 units, 30 steps of every column, 30 epochs."""

import contextlib
import io
import tempfile
import time
from pathlib import Path

import numpy as np
import pandas as pd
import xarray
from neuralhydrology.evaluation import get_tester
from neuralhydrology.training.train import start_training
from neuralhydrology.utils.config import Config


def forecast(file: str, horizon: int, test_start: str) -> tuple[float, dict[str, float]]:
    """Seconds to train and forecast, without the imports, and the test forecasts by their issue dates."""
    record = pd.read_csv(file, index_col="date", parse_dates=True)
    first = record.index.get_loc(pd.Timestamp(test_start))
    periods = {
        "train": (30, first - 1 - horizon),
        "validation": (30, first - 1 - horizon),  # required, though nothing is validated
        "test": (first - 1, len(record) - 1),
    }
    with tempfile.TemporaryDirectory() as name, contextlib.redirect_stderr(io.StringIO()) as void:
        folder = Path(name)
        (folder / "time_series").mkdir()
        (folder / "basins.txt").write_text("river\n")
        table = record.assign(target=record["flow"].shift(-horizon))
        xarray.Dataset.from_dataframe(table).to_netcdf(folder / "time_series" / "river.nc")
        settings = {
            **{f"{phase}_basin_file": folder / "basins.txt" for phase in periods},
            **{
                f"{phase}_{end}_date": record.index[step].strftime("%d/%m/%Y")
                for phase, steps in periods.items()
                for end, step in zip(("start", "end"), steps, strict=True)
            },
            **{"experiment_name": "bench", "run_dir": folder, "data_dir": folder, "dataset": "generic"},
            **{"dynamic_inputs": list(record.columns), "target_variables": ["target"]},
            **{"model": "cudalstm", "hidden_size": 64, "head": "regression", "output_activation": "linear"},
            **{"seq_length": 30, "predict_last_n": 1, "epochs": 30, "batch_size": 256, "save_weights_every": 30},
            **{"optimizer": "Adam", "learning_rate": 0.003, "loss": "MSE", "clip_gradient_norm": 1},
            **{"device": "cpu", "num_workers": 0, "seed": 1, "verbose": 0, "log_tensorboard": False},
        }
        started = time.perf_counter()
        with contextlib.redirect_stdout(void):
            config = Config(settings)
            start_training(config)
            results = get_tester(config, config.run_dir, "test", init_model=True).evaluate(
                save_results=False, metrics=[]
            )
        seconds = time.perf_counter() - started
    values = results["river"]["1D"]["xr"]["target_sim"].isel(time_step=-1).to_series()
    return seconds, dict(zip(values.index.strftime("%Y-%m-%d"), np.maximum(values, 0).tolist(), strict=True))
