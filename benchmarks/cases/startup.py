"""The commands that need no model, each as a whole process."""

from collections.abc import Iterator
from functools import partial

from benchmarks.bench import ROOT, Bench, Line, in_turns

ROUNDS = 7


def run(bench: Bench) -> Iterator[Line]:
    spec, out = ROOT / "configs" / "fulda.yaml", bench.scratch / "startup"
    for lags in (2, 4):
        bench.hydrorun("fit", spec, "--out", out, "--set", f"lags.flow={lags}")
    commands = {
        "--help": (["--help"], 0),
        "inspect": (["inspect", bench.river], 0),
        "report": (["report", *sorted(out.iterdir())], 0),
        "A spec error": (["fit", spec, "--set", "model.hiden=3"], 2),
    }
    sides = [partial(bench.python, "-m", "hydrorun", *words, code=code) for words, code in commands.values()]
    (torch, _), *times = in_turns(ROUNDS, [partial(bench.python, "-c", "import torch"), *sides])
    for (name, (words, code)), (seconds, _) in zip(commands.items(), times, strict=True):
        log = bench.python("-X", "importtime", "-m", "hydrorun", *words, code=code)[1].stderr
        imported = "torch" in (line.rpartition("|")[2].strip() for line in log.splitlines())
        yield Line(name, "import torch", seconds, torch, 1, "IMPORTS TORCH" if imported else "imports no torch")
