"""Runs the cases and prints a Markdown table, a line at a time."""

import argparse
import os
import platform
import tempfile
from importlib.metadata import version
from pathlib import Path

from benchmarks.bench import FULDA, Bench, Line
from benchmarks.cases import anfis, anfis_ga, gauges, growth, levenberg, recipe, scaling, search, stacks, startup, sweep
from hydrorun.core.device import computing

CASES = {
    "levenberg": levenberg.run,
    "anfis": anfis.run,
    "anfis-ga": anfis_ga.run,
    "search": search.run,
    "stacks": stacks.run,
    "recipe": recipe.run,
    "gauges": gauges.run,
    "sweep": sweep.run,
    "startup": startup.run,
    "scaling": scaling.run,
    "memory": scaling.memory,
    "growth": growth.run,
}
ESTERON = "esteron_daily.csv"
_WIDTHS = {"Work": 34, "Against": 25, "hydrorun": 8, "Other": 8, "Ratio": 12, "Target": 13, "Accuracy": 8}


def _amount(value: float, unit: str) -> str:
    if unit == "s" and value < 0.9995:
        return f"{1e6 * value:.3g} µs" if value < 0.0009995 else f"{1000 * value:.3g} ms"
    return f"{value:,.0f} {unit}" if value >= 1000 else f"{value:.3g} {unit}"


def _row(*cells: str) -> str:
    return "| " + " | ".join(cell.ljust(width) for cell, width in zip(cells, _WIDTHS.values(), strict=True)) + " |"


def row_of(line: Line) -> str:
    ratio = f"{line.ratio:.2f}×" if line.at_most else f"{line.ratio:.2f}× faster"
    target = f"{'≤' if line.at_most else '≥'} {line.target:g}× {'met' if line.met else 'MISSED'}"
    times = (_amount(each, line.unit) for each in (line.ours, line.other))
    return _row(line.work, line.against, *times, ratio, target, line.accuracy)


def _machine() -> str:
    info = Path("/proc/cpuinfo")
    lines = info.read_text().splitlines() if info.exists() else []
    name = next((line.partition(": ")[2] for line in lines if line.startswith("model name")), platform.processor())
    libraries = ", ".join(f"{each} {version(each)}" for each in ("torch", "numpy", "scipy"))
    return f"{name}, {os.cpu_count()} cores, {platform.system()}; Python {platform.python_version()}, {libraries}"


def main() -> None:
    parser = argparse.ArgumentParser("python -m benchmarks", description="Time hydrorun and its peers side by side.")
    parser.add_argument("cases", nargs="*", help=f"any of {', '.join(CASES)} (default: all)")
    parser.add_argument("--peers", type=Path, required=True, help="the Python of the peers' environment")
    parser.add_argument("--data-dir", type=Path, help=f"a folder that holds {ESTERON} (default: use the Fulda)")
    options = parser.parse_args()
    if unknown := [name for name in options.cases if name not in CASES]:
        parser.error(f"there is no case {unknown[0]}. Choose from {', '.join(CASES)}.")
    river = options.data_dir.resolve() / ESTERON if options.data_dir else FULDA
    if not river.is_file():
        parser.error(f"{river} does not exist. Name another folder, or none to use the Fulda.")

    print(f"{_machine()}. One thread a process.\n")
    print(_row(*_WIDTHS), _row(*("-" * width for width in _WIDTHS.values())), sep="\n", flush=True)
    lines = []
    with tempfile.TemporaryDirectory() as scratch, computing():
        bench = Bench(options.peers.absolute(), river, Path(scratch))
        for name in options.cases or CASES:
            for line in CASES[name](bench):
                lines.append(line)
                print(row_of(line), flush=True)
    print(f"\n{sum(line.met for line in lines)} of {len(lines)} targets met.")


if __name__ == "__main__":
    main()
