"""Tables of cross-validation and of what a search chose."""

from itertools import zip_longest
from typing import Any

import pandas as pd

from hydrorun.core.wording import horizons_label
from hydrorun.reporting.formats.document import TextTable
from hydrorun.reporting.run.tables import scores
from hydrorun.reporting.wording import lags_text, number
from hydrorun.scoring.metrics import OBJECTIVES
from hydrorun.spec.decomposition import DECOMPOSITIONS, decompositions_in
from hydrorun.spec.search import under
from hydrorun.stations.step import iso
from hydrorun.store.run import StoredRun

_BY_FOLD = ("RMSE", "NSE", "Gbench")
_SHAPE = ("hidden", "activation", "output_activation", "membership", "connective", "partition")
_SHOWN = (
    *("lags", "inputs", "optimizer.type", "seed"),
    *(f"{name}.{key}" for name, keys in DECOMPOSITIONS.items() for key in keys.outlined_keys),
    *(f"model.{key}" for key in ("type", "layers", *_SHAPE)),
)
"""The genes that the rows of a structure already show."""


def _model_folds(run: StoredRun, folds: pd.DataFrame) -> tuple[pd.DataFrame, str]:
    mark = ", with look-ahead" * run.look_ahead
    return folds[(folds["forecaster"] == "model") & (folds["phase"] == "cv")], mark


def fold_table(run: StoredRun, horizons: list[int]) -> TextTable | None:
    """The model's scores fold by fold, with their mean and standard deviation."""
    if run.folds is None:
        return None
    rows, mark = _model_folds(run, run.folds)
    groups = []
    for horizon in horizons:
        own = rows[rows["horizon"] == horizon]
        group = [
            [
                f"t+{horizon}",
                str(row["fold"]),
                iso(row["start"])[:10],
                iso(row["end"])[:10],
                f"{row['n']:,}",
                *scores(row, _BY_FOLD),
            ]
            for _, row in own.iterrows()
        ]
        summary = own[list(_BY_FOLD)].agg(["mean", "std"]).rename({"std": "SD"})
        groups.append(
            group
            + [[f"t+{horizon}", str(name), "", "", "", *scores(row, _BY_FOLD)] for name, row in summary.iterrows()]
        )
    title = f"{run.config['cv']['type'].capitalize()} cross-validation before the test period{mark}"
    return TextTable(title, ["Horizon", "Fold", "From", "To", "n", *_BY_FOLD], groups, labels=4)


def _structure(spec: dict[str, Any]) -> dict[str, str]:
    sections = decompositions_in(spec)
    return {
        "Inputs": lags_text(spec["lags"]),
        **{
            keys.title: sections[name].outline() if name in sections else "none"
            for name, keys in DECOMPOSITIONS.items()
        },
        "Model": spec["model"]["type"],
        **{
            key.replace("_", " ").capitalize(): "-".join(map(str, value)) if isinstance(value, list) else str(value)
            for key in _SHAPE
            if (value := spec["model"].get(key)) is not None
        },
        "Optimizer": spec["optimizer"]["type"] if spec["optimizer"] else "none",
    }


def structure_tables(run: StoredRun, side_by_side: int) -> list[TextTable]:
    """What was chosen for each of the strategy's models, a column for each."""
    winners = run.facts.winners
    if not winners and len(run.specs) == 1:
        return []
    columns = {}
    for spec, winner in zip_longest(run.specs, winners):
        cells = _structure(spec)
        if winner:
            cells |= {key: str(value) for key, value in winner.params.items() if not under(key, *_SHOWN)}
        cells["Seed"] = str(spec["seed"])
        if winner:
            how = "CV" if run.config["cv"] else "Validation"
            cells[f"{how} {winner.objective}"] = number(winner.score, OBJECTIVES[winner.objective].has_unit)
        columns[horizons_label(spec["horizons"])] = cells
    table = (
        pd.DataFrame(columns)
        .reindex(list(dict.fromkeys(key for cells in columns.values() for key in cells)))
        .fillna("")
    )
    table = table[~table.isin(["none", ""]).all(axis=1)]
    title = "Chosen structure" + ", by scores with look-ahead" * run.look_ahead
    return [
        TextTable(title, ["Setting", *part.columns], [part.reset_index().to_numpy().tolist()], labels=1 + part.shape[1])
        for part in (table.iloc[:, i : i + side_by_side] for i in range(0, table.shape[1], side_by_side))
    ]
