"""Tables of cross-validation and of what a search chose."""

from itertools import zip_longest

import pandas as pd

from hydrorun.core.wording import horizons_label
from hydrorun.evaluation.facts import Winner
from hydrorun.reporting.design import StoredSpec, lags_text
from hydrorun.reporting.formats.document import TextTable
from hydrorun.reporting.run.tables import scores
from hydrorun.reporting.wording import number
from hydrorun.scoring.metrics import OBJECTIVES
from hydrorun.spec.decomposition import DECOMPOSITIONS, decompositions_in
from hydrorun.spec.search import under
from hydrorun.store.run import StoredRun

_FOLD_METRICS = ("RMSE", "NSE", "Gbench")
_SHAPE_KEYS = ("hidden", "activation", "output_activation", "membership", "connective", "partition")
"""The keys of a model that get a row in its structure, where it has them."""
_SHOWN_GENES = (
    *("lags", "inputs", "optimizer.type", "seed"),
    *(f"{name}.{key}" for name, keys in DECOMPOSITIONS.items() for key in keys.outlined_keys),
    *(f"model.{key}" for key in ("type", "layers", *_SHAPE_KEYS)),
)
"""The keys of a search whose values the rows of a structure already show."""


def fold_table(run: StoredRun, horizons: list[int]) -> TextTable | None:
    """The model's scores at these horizons, fold by fold. None without cross-validation."""
    if run.folds is None:
        return None
    folds = run.folds[(run.folds["forecaster"] == "model") & (run.folds["phase"] == "cv")]
    groups = [_fold_rows(folds[folds["horizon"] == horizon], f"t+{horizon}") for horizon in horizons]
    title = f"{run.config['cv']['type'].capitalize()} cross-validation before the test period"
    if run.look_ahead:
        title += ", with look-ahead"
    return TextTable(title, ["Horizon", "Fold", "From", "To", "n", *_FOLD_METRICS], groups, labels=4)


def _fold_rows(folds: pd.DataFrame, label: str) -> list[list[str]]:
    """A row of cells for each of one horizon's folds, then their mean and standard deviation. `label` starts each."""
    rows = []
    for _, fold in folds.iterrows():
        dates = [fold["start"].date().isoformat(), fold["end"].date().isoformat()]
        rows.append([label, str(fold["fold"]), *dates, f"{fold['n']:,}", *scores(fold, _FOLD_METRICS)])
    summaries = folds[list(_FOLD_METRICS)].agg(["mean", "std"]).rename({"std": "SD"})
    for name, summary in summaries.iterrows():
        rows.append([label, str(name), "", "", "", *scores(summary, _FOLD_METRICS)])
    return rows


def _structure(spec: StoredSpec) -> dict[str, str]:
    """A spec's inputs, decompositions, model and optimizer, as cells by the labels of their rows."""
    cells = {"Inputs": lags_text(spec["lags"])}
    sections = decompositions_in(spec)
    for name, keys in DECOMPOSITIONS.items():
        cells[keys.title] = sections[name].outline() if name in sections else "none"
    cells["Model"] = spec["model"]["type"]
    for key in _SHAPE_KEYS:
        value = spec["model"].get(key)
        if value is not None:
            label = key.replace("_", " ").capitalize()
            cells[label] = "-".join(map(str, value)) if isinstance(value, list) else str(value)
    cells["Optimizer"] = spec["optimizer"]["type"] if spec["optimizer"] else "none"
    return cells


def _model_column(run: StoredRun, spec: StoredSpec, winner: Winner | None) -> dict[str, str]:
    """The cells of one of a run's specs, by label. The `winner` of a search adds its other keys and its score."""
    cells = _structure(spec)
    if winner:
        cells |= {key: str(value) for key, value in winner.params.items() if not under(key, *_SHOWN_GENES)}
    cells["Seed"] = str(spec["seed"])
    if winner:
        judged_by = "CV" if run.config["cv"] else "Validation"
        cells[f"{judged_by} {winner.objective}"] = number(winner.score, OBJECTIVES[winner.objective].has_unit)
    return cells


def _labels_in_use(columns: list[dict[str, str]]) -> list[str]:
    """The labels of the columns' cells as they first appear, without those for which no column has a value."""
    labels = dict.fromkeys(label for cells in columns for label in cells)
    return [label for label in labels if any(cells.get(label, "") not in ("none", "") for cells in columns)]


def structure_tables(run: StoredRun, side_by_side: int) -> list[TextTable]:
    """What was chosen for each of the strategy's models, in tables of up to `side_by_side` models, a column for each.

    There are none for a run of one spec in which nothing was chosen.
    """
    winners = run.facts.winners
    if not winners and len(run.specs) == 1:
        return []
    columns = {
        horizons_label(spec["horizons"]): _model_column(run, spec, winner)
        for spec, winner in zip_longest(run.specs, winners)
    }
    labels = _labels_in_use(list(columns.values()))
    title = "Chosen structure, by scores with look-ahead" if run.look_ahead else "Chosen structure"
    tables = []
    for start in range(0, len(columns), side_by_side):
        models = list(columns)[start : start + side_by_side]
        rows = []
        for label in labels:
            rows.append([label, *(columns[model].get(label, "") for model in models)])
        headings = ["Setting", *models]
        tables.append(TextTable(title, headings, [rows], labels=len(headings)))
    return tables
