"""The names in a run folder, and the version of its format."""

FORMAT = 2
"""Format 1 has no weather forecasts, chances or refit. It is read as it is."""

INFO = "run.json"
CONFIG = "config.yaml"
MODEL = "model.json"
ARRAYS = "model.safetensors"
RULES = "rules.json"
WINNER = "winner.yaml"
TRIALS = "trials.csv"
SCORES = "scores.csv"
JOURNAL = "trials.jsonl"
START = "resume.json"
SWEEP_INFO = "sweep.json"
STUDY_INFO = "reproduce.json"
PRETRAIN_INFO = "pretrain.json"
CHECKPOINT = "checkpoint.safetensors"
AUDIT_INFO = "audit.json"
BEST = "best"
REPORT = "report.html"
PLOTS = "plots"
DATA = "data"
FRAMES = "dataframes"
"""Beside the folders of searches and sweeps: the DataFrames that they were given, so that they can be resumed."""
ISSUED = "issued"
ISSUED_LOG = "log.jsonl"

UNFINISHED = ".partial"
"""The suffix of a folder that is still being written, or whose writer died."""

NEWER = ".new"
"""Before the ending of a table that could not replace its older form, as in trials.new.csv."""

COMPLETE = "complete"

TIME_COLUMNS = ("issued", "valid", "time", "start", "end")
REQUIRED_COLUMNS = {
    "metrics": ("forecaster", "phase", "horizon", "n", "RMSE", "NSE"),
    "forecasts": ("issued", "valid", "horizon", "phase", "observed", "forecast"),
    "history": ("model", "epoch", "train_loss", "validation_loss", "kept"),
    "members": ("seed", "phase", "horizon", "RMSE", "NSE"),
    "intervals": ("level", "phase", "horizon", "coverage"),
    "chances": ("threshold", "phase", "horizon", "events", "Brier"),
    "folds": ("fold", "forecaster", "phase", "horizon", "RMSE", "NSE"),
    "trials": ("trial", "status", "score"),
    "scores": ("trial", "phase", "horizon", "n", "RMSE", "NSE", "look_ahead"),
    "series": ("time", "observed"),
    "components": ("time", "series"),
}
