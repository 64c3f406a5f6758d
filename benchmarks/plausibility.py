"""What the checks on a forecast's inputs do to real readings, and to spoilt ones.

    python -m benchmarks.plausibility FILE... [--trials 100] [--runs FOLDER] [--shorter]

The files are daily records with the columns date and flow. Every reading is judged as it was on its own day, and on
each of the days after. Then, in each trial, one value of one column is multiplied by a factor between 0 and 100,000,
at an age from 0 days to years, and the forecast is set against the clean one. It is the pretrained network's, or that
of the run in FOLDER that has the file's name.
"""

import argparse
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

import hydrorun
from hydrorun.api.outlook import Outlook
from hydrorun.operation.faults import find_faults
from hydrorun.operation.influence import movement
from hydrorun.spec.data import DataSpec
from hydrorun.stations.loading import load_record
from hydrorun.stations.record import Record

DAYS_WATCHED = 3
"""A reading is judged on its own day and on so many more. After that, nothing more can count against it."""
TRIALS_A_DAY = 4
DAYS_GIVEN = 3000


def rejected_readings(record: Record) -> set[tuple[str, pd.Timestamp]]:
    """The column and the time of each reading that is ever taken for a fault, as a record grows day by day."""
    rejected = set()
    for column, values in record.observed.items():
        is_new_extreme = (values == np.fmax.accumulate(values)) | (values == np.fmin.accumulate(values))
        steps = np.flatnonzero(is_new_extreme & (values != 0))
        ends = {len(record), *(step + 1 + later for step in steps for later in range(DAYS_WATCHED + 1))}
        for end in sorted(end for end in ends if 90 <= end <= len(record)):
            rejected |= {(column, record.times[fault.start]) for fault in find_faults(record.first(end), column)}
    return rejected


def shorter(record: Record) -> Iterator[Record]:
    """The record as it would be if it started a year later, two years later and so on; whole, and its flow alone."""
    for start in range(0, len(record) - 365, 365):
        observed = {name: values[start:] for name, values in record.observed.items()}
        later = replace(record, times=record.times[start:], issued=record.issued[start:], observed=observed, filled={})
        yield later
        yield replace(later, observed={record.target: observed[record.target]})


def spoilt(frame: pd.DataFrame, rng: np.random.Generator) -> tuple[pd.DataFrame, dict[str, object]]:
    """A copy of a record with one value spoilt, and what was done."""
    column = str(rng.choice(frame.columns[1:]))
    steps = np.flatnonzero(frame[column].fillna(0) != 0)
    age = int(np.exp(rng.uniform(0, np.log(5 if rng.random() < 0.5 else len(steps))))) - 1
    step = steps[-1 - age]
    factor = 0.0 if rng.random() < 0.05 else 10 ** rng.uniform(-2, 2 if rng.random() < 0.6 else 5)
    changed = frame.copy()
    changed.loc[changed.index[step], column] *= factor
    return changed, {"column": column, "age": len(frame) - 1 - step, "factor": factor}


def trials(file: Path, run: Path | None, count: int, rng: np.random.Generator) -> list[dict[str, object]]:
    """A row for each of so many spoilt forecasts, issued in the last 30% of a file."""
    whole, rows = pd.read_csv(file), []
    complete = np.flatnonzero(whole.notna().all(axis=1).rolling(8).min() == 1)

    def forecast(frame: pd.DataFrame) -> Outlook:
        day = frame["date"].iloc[-1]
        return hydrorun.forecast(run, frame, at=day) if run else hydrorun.forecast(frame, at=day, horizons=[1, 2, 3])

    for end in rng.choice(complete[complete > 0.7 * len(whole)], count // TRIALS_A_DAY) + 1:
        frame = whole[max(0, end - DAYS_GIVEN) : end]
        clean = forecast(frame)
        for _ in range(TRIALS_A_DAY):
            changed, row = spoilt(frame, rng)
            outlook = forecast(changed)
            before, after = (each.table["forecast"].to_numpy() for each in (clean, outlook))
            moved = movement(clean.record, before, after)
            row["moved"], row["is_higher"] = moved.max(), bool((after > before)[moved.argmax()])
            row["is_noted"] = not outlook.table["notes"].equals(clean.table["notes"])
            rows.append(row | {"file": file.stem, "day": frame["date"].iloc[-1], "clean": clean.table["notes"][0]})
    return rows


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("files", nargs="+", type=Path)
    parser.add_argument("--trials", type=int, default=100, help="for each file")
    parser.add_argument("--shorter", action="store_true", help="also start each record in every later year")
    parser.add_argument("--runs", type=Path)
    parser.add_argument("--seed", type=int, default=0)
    options = parser.parse_args()

    rng, readings, rejected, rows = np.random.default_rng(options.seed), 0, 0, []
    for file in options.files:
        record = load_record(DataSpec.model_validate({"path": file, "target": "flow"}))
        faults = set().union(*map(rejected_readings, shorter(record) if options.shorter else [record]))
        readings += sum(int(np.isfinite(values).sum()) for values in record.observed.values())
        rejected += len(faults)
        if faults:
            print(f"{file.name}: rejected {', '.join(f'{name} on {time:%F}' for name, time in sorted(faults))}")
        if options.trials:
            run = max(options.runs.glob(f"*{file.stem}")) if options.runs else None
            rows += trials(file, run, options.trials, rng)
    print(f"{rejected} of {readings:,} real readings are ever taken for faults.")
    if not rows:
        return
    table = pd.DataFrame(rows)
    silent = table[~table["is_noted"]]
    print(f"Of {len(table)} spoilt forecasts, {len(table) - len(silent)} gain a note.")
    print(f"Without one, {(silent['moved'] > 1).sum()} double or halve. Those that move most:")
    print(silent.nlargest(8, "moved").round(2).to_string(index=False))
    print(f"{table['clean'].str.contains('rests on').mean():.1%} of the clean forecasts rest on one value.")


if __name__ == "__main__":
    main()
