"""What the pretrained network gains: python -m benchmarks.pretrained FILE... [--ways WAY...]

Each file is a daily record with the columns date and flow. Its last 30% is scored, at 1 and 3 days.
"""

import argparse
import tempfile
from pathlib import Path
from typing import NamedTuple

import pandas as pd
from joblib import Parallel, delayed

import hydrorun
from hydrorun.stations.parsing.text import station_name

TEST = 0.3


class Way(NamedTuple):
    days: int | None
    """The history before the test period; None for all of it."""
    model: dict[str, object] | None
    """None for the one that `init` chooses."""


WAYS = {
    "init": Way(None, None),
    "untuned": Way(None, {"type": "pretrained"}),
    "tuned": Way(None, {"type": "pretrained", "tune": True}),
    "flow-only": Way(None, {"type": "pretrained", "rain": "none", "temp": "none"}),
    "init-2y": Way(730, None),
    "untuned-2y": Way(730, {"type": "pretrained"}),
}


def measure(file: Path, name: str) -> pd.DataFrame:
    way, record = WAYS[name], pd.read_csv(file, dtype=str)
    before = len(record) - round(TEST * len(record))
    first = max(0, before - way.days) if way.days else 0
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "river.csv"
        spec: object = {"data": str(path), "model": way.model, "horizons": [1, 3], "split": {"validation": 0}}
        if way.model is None:  # init is shown a record that has so much history
            record[first : first + round((before - first) / (1 - TEST))].to_csv(path, index=False)
            spec = hydrorun.init(path, path.with_suffix(".yaml"), horizons=[1, 3])
        record[first:].to_csv(path, index=False)
        keys = {"split.test": record["date"][before], "intervals": [0.9], "refit": False, "plots.formats": []}
        rows = hydrorun.fit(spec, folder, overrides=keys).forecasts.query("phase == 'test'")
    scores = rows.groupby("horizon").apply(_scores).reset_index()
    return scores.assign(way=name, river=station_name(file))


def _scores(rows: pd.DataFrame) -> pd.Series:
    model, persistence = (((rows[each] - rows["observed"]) ** 2).sum() for each in ("forecast", "persistence"))
    inside = rows["observed"].between(rows["lower90"], rows["upper90"])
    return pd.Series({"Gbench": 1 - model / persistence, "coverage": inside.mean()})


def main() -> None:
    parser = argparse.ArgumentParser("python -m benchmarks.pretrained", description=__doc__)
    parser.add_argument("files", nargs="+", type=Path)
    parser.add_argument("--ways", nargs="+", choices=list(WAYS), default=list(WAYS))
    parser.add_argument("--jobs", type=int, default=-1)
    options = parser.parse_args()
    work = (delayed(measure)(file, name) for name in options.ways for file in options.files)
    table = pd.concat(Parallel(n_jobs=options.jobs)(work))
    print(table.pivot(index="river", columns=["way", "horizon"], values="Gbench").round(2).to_string(), end="\n\n")
    print(table.groupby("way", sort=False)[["Gbench", "coverage"]].agg(["mean", "min", "max"]).round(3).to_string())


if __name__ == "__main__":
    main()
