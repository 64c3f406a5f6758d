"""Draws mutants at random, and runs the tests of each one's own package against it. It needs `os.fork`."""

import argparse
import compileall
import importlib
import importlib.util
import os
import random
import shutil
import signal
import sys
import tempfile
import time
from contextlib import suppress
from pathlib import Path

import pytest

from tests.mutation.mutants import mutants_of

PACKAGES = ["operation", "forecasting", "scoring", "reporting", "stations"]
COPIED = ["hydrorun", "tests", "configs", "data", "docs", "notebooks", "pyproject.toml", "README.md", "CITATION.cff"]
LIBRARIES = ["pandas", "torch", "matplotlib.figure", "scipy.stats", "scipy.optimize", "openpyxl", "docx"]
"""Imported once, so that no mutant waits for them."""


def parse_options():
    parser = argparse.ArgumentParser(prog="python -m tests.mutation", description=__doc__)
    parser.add_argument("paths", nargs="*", type=Path, default=[Path("hydrorun", name) for name in PACKAGES])
    parser.add_argument("--count", type=int, default=60, help="how many mutants to draw")
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--only", type=int, nargs="+", help="try only the drawn mutants with these numbers")
    parser.add_argument("--tests", nargs="+", help="the tests to run, in place of each mutant's own package's")
    parser.add_argument("--patience", type=int, default=600, help="the seconds after which a run counts as hung")
    return parser.parse_args()


def own_tests(path):
    """The test files of a source file's package. Those that name it come first, as they are likeliest to fail."""
    files = sorted(Path("tests", path.parts[1]).rglob("test_*.py"))

    def distance(file):
        return path.stem not in file.stem, path.parent.name not in str(file), path.stem not in file.read_text("utf-8")

    return [str(file) for file in sorted(files, key=distance)]


def tests_pass(folder, tests, patience):
    """Run the tests on the copy in `folder`, in a process of their own, up to the first that fails."""
    sys.stdout.flush()
    if child := os.fork():
        status = os.waitpid(child, 0)[1]
        with suppress(ProcessLookupError):
            os.killpg(child, signal.SIGKILL)  # whatever the tests have left running
        return status == 0
    os.setsid()
    os.chdir(folder)
    os.environ["PYTHONPATH"] = sys.path[0] = str(folder)
    del sys.modules["tests"]
    with (folder / "pytest.log").open("w") as log:
        os.dup2(log.fileno(), 1)
        os.dup2(log.fileno(), 2)
    signal.alarm(patience)
    code = pytest.main(["-xq", "--tb=line", "-p", "no:cacheprovider", f"--basetemp={folder / 'temp'}", *tests])
    sys.stdout.flush()
    os._exit(int(code))


def is_caught(mutant, folder, tests, patience):
    target = folder / mutant.path
    compiled = Path(importlib.util.cache_from_source(target))
    try:
        compiled.unlink(missing_ok=True)
        target.write_text(mutant.source(), encoding="utf-8")
        return not tests_pass(folder, tests, patience)
    finally:
        compiled.unlink(missing_ok=True)
        shutil.copy(mutant.path, target)


def main():
    options = parse_options()
    files = [file for path in options.paths for file in (sorted(path.rglob("*.py")) if path.is_dir() else [path])]
    every = [mutant for file in files for mutant in mutants_of(file)]
    drawn = dict(enumerate(random.Random(options.seed).sample(every, min(options.count, len(every))), start=1))
    drawn = {number: mutant for number, mutant in drawn.items() if number in (options.only or drawn)}
    for name in LIBRARIES:
        importlib.import_module(name)

    with tempfile.TemporaryDirectory() as name:
        folder, caught = Path(name), 0
        for each in map(Path, COPIED):
            (shutil.copytree if each.is_dir() else shutil.copy)(each, folder / each)
        compileall.compile_dir(folder / "hydrorun", quiet=1)
        tests = {number: options.tests or own_tests(mutant.path) for number, mutant in drawn.items()}
        if not tests_pass(folder, sorted({file for each in tests.values() for file in each}), options.patience):
            sys.exit(f"The tests fail without any mutant:\n{(folder / 'pytest.log').read_text()[-2000:]}")
        for number, mutant in drawn.items():
            started, found = time.monotonic(), is_caught(mutant, folder, tests[number], options.patience)
            caught += found
            print(f"{number:3} {'caught' if found else 'MISSED'} {time.monotonic() - started:3.0f} s  {mutant}")
    print(
        f"Caught {caught} of {len(drawn)}, drawn from {len(every):,}. A missed one may change no behaviour: read each."
    )


if __name__ == "__main__":
    main()
