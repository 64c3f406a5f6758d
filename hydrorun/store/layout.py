"""The names in a run folder, and the version of its format."""

FORMAT = 2
"""The format that is written. Format 1 has no weather forecasts, chances or refit, and is read as it is."""

INFO = "run.json"
CONFIG = "config.yaml"
MODEL = "model.json"
ARRAYS = "model.safetensors"
RULES = "rules.json"
WINNER = "winner.yaml"
"""The spec that a search or a selection chose."""
TRIALS = "trials.csv"
SCORES = "scores.csv"
JOURNAL = "trials.jsonl"
"""The results of the trials so far, from which a search or a sweep is resumed."""
START = "resume.json"
"""What a resumable job started from."""
SWEEP_INFO = "sweep.json"
STUDY_INFO = "reproduce.json"
PRETRAIN_INFO = "pretrain.json"
CHECKPOINT = "checkpoint.safetensors"
AUDIT_INFO = "audit.json"
BEST = "best"
"""In a sweep: the folder of its best run, or with several groups of trials, of a folder for each group's."""
REPORT = "report.html"
PLOTS = "plots"
DATA = "data"
FRAMES = "dataframes"
"""Beside the folders of searches and sweeps: the DataFrames that they were given, so that they can be resumed."""
ISSUED = "issued"
"""The folder of the forecasts that were issued from a run."""
ISSUED_LOG = "log.jsonl"

UNFINISHED = ".partial"
"""The suffix of a folder that is still being written, or whose writer died."""

NEWER = ".new"
"""What goes before the ending of a table that could not replace its older form, as in trials.new.csv."""

COMPLETE = "complete"
"""The status of a folder that was finished."""

TIME_COLUMNS = ("issued", "valid", "time", "start", "end")
"""The columns that hold times, in whichever table."""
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
"""Each table that a folder may hold, with the columns without which it counts as damaged."""
