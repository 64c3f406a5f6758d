"""A study's folder: its manifest, its models and its published figures."""

import csv
import re
from collections.abc import Sequence
from copy import deepcopy
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

import pandas as pd

from hydrorun.core.errors import InputError
from hydrorun.core.wording import did_you_mean, listed
from hydrorun.spec.document import Document
from hydrorun.spec.origin import Origin
from hydrorun.studies.bundled import STUDIES
from hydrorun.studies.manifest import BUDGETS, Budget, Manifest, PaperTable, matches

MANIFEST = "study.yaml"
FIGURE = re.compile(r"(train|validation|test) (\w+)")
"""A heading of a published table of scores."""

_PUBLISHED_NUMBER = re.compile(r"(-?\d*\.?\d+)?")
"""A cell under such a heading: a plain decimal, or nothing."""
_LONGEST_PATH = 4000
"""A longer name is cut to this before it is tried as a folder, since the system would refuse it."""


@dataclass(frozen=True)
class Model:
    """One row of models.csv."""

    name: str
    record: str
    spec: str
    """The name of its spec's file in the study's folder, without .yaml."""
    overrides: dict[str, Any]


@dataclass(frozen=True, eq=False)
class Study:
    """A published study, as its folder describes it."""

    folder: Path
    manifest: Manifest

    @classmethod
    def load(cls, folder: Path) -> "Study":
        """Read the manifest in a study's folder. Its other files are read when they are first needed."""
        path = folder / MANIFEST
        document = Document.parse(_text(path), str(path))
        with Origin(str(path), document.lines).locating():
            return cls(folder, Manifest.model_validate(document.value))

    @property
    def name(self) -> str:
        return self.folder.resolve().name

    def budget_name(self, asked: str) -> str:
        """The name of the budget that serves for the one `asked` for: itself, or the next larger that there is."""
        larger = [name for name in BUDGETS[BUDGETS.index(asked) :] if name in self.manifest.budgets]
        if not larger:
            raise InputError(f"{self.folder / MANIFEST}: there is no {asked} budget. Add one under budgets.")
        return larger[0]

    def budget(self, asked: str) -> Budget:
        """The budget of this name, or the next larger that the study has."""
        return self.manifest.budgets[self.budget_name(asked)]

    def spec_file(self, model: Model) -> Path:
        return self.folder / f"{model.spec}.yaml"

    @cached_property
    def models(self) -> list[Model]:
        """The rows of models.csv. Any further column there is a dotted key, which overrides the model's spec."""
        path = self.folder / "models.csv"
        models = []
        parsed: dict[str, Any] = {}  # most cells repeat, and YAML is slow to parse
        for line, row in enumerate(_rows(path, "model", "record", "spec"), start=2):
            name, record, spec = row.pop("model"), row.pop("record"), row.pop("spec")
            if record not in self.manifest.records:
                choices = listed(self.manifest.records, "or")
                raise InputError(f"{path}, line {line}: there is no record '{record}'. Write {choices}.")
            for cell in filter(None, row.values()):
                if cell not in parsed:
                    parsed[cell] = Document.parse(cell, f"{path}, line {line}").value
            cells = {key: deepcopy(parsed[cell]) for key, cell in row.items() if cell}
            models.append(Model(name, record, spec, cells))
        return models

    @cached_property
    def families(self) -> dict[str, list[str]]:
        """The names of each family's models. If the manifest names no families, each model is one."""
        names = [model.name for model in self.models]
        if not self.manifest.families:
            return {name: [name] for name in names}
        families = {}
        for label, patterns in self.manifest.families.items():
            families[label] = [name for name in names if matches(name, patterns)]
        return families

    def published(self, table: PaperTable) -> pd.DataFrame:
        """One of the paper's tables as it was printed: every cell but the horizon is text."""
        path = self.folder / "published" / f"table-{table.number}.csv"
        rows = _rows(path, "model", "horizon")
        names = {model.name for model in self.models}
        for line, row in enumerate(rows, start=2):
            if row["model"] not in names or not row["horizon"].isdecimal():
                raise InputError(f"{path}, line {line}: give a model from models.csv, and a whole horizon.")
            for heading in filter(FIGURE.fullmatch, row):
                if not _PUBLISHED_NUMBER.fullmatch(row[heading]):
                    raise InputError(f"{path}, line {line}: {heading} is not a number. Correct it, or leave it empty.")
        return pd.DataFrame(rows).astype({"horizon": int})

    @cached_property
    def figures(self) -> dict[tuple[str, int, str, str], float]:
        """Every published score, by model, horizon, phase and metric."""
        values: dict[tuple[str, int, str, str], float] = {}
        for table in self.manifest.tables:
            for row in self.published(table).to_dict("records"):
                for heading, cell in row.items():
                    found = FIGURE.fullmatch(str(heading))
                    if cell and found:
                        phase, metric = found.groups()
                        values.setdefault((row["model"], row["horizon"], phase, metric), float(cell))
        return values


def _text(path: Path) -> str:
    """The text of one of a study's files. Raises `InputError` if it cannot be read."""
    try:
        return path.read_text(encoding="utf-8-sig")
    except (OSError, ValueError):
        raise InputError(f"{path}: missing, or not UTF-8 text. A study needs this file.") from None


def _rows(path: Path, *required: str) -> list[dict[str, str]]:
    """The rows of a study's CSV file, by their headings. Raises `InputError` if a `required` column is absent."""
    rows = list(csv.DictReader(_text(path).splitlines(), restval="", restkey=""))
    if not rows or not set(required) <= set(rows[0]) or any("" in row for row in rows):
        raise InputError(f"{path}: needs the columns {listed(required)}, and rows no longer than the heading.")
    return rows


def _bundled_folders() -> dict[str, Path]:
    """The folder of each study that comes with hydrorun, by its name."""
    return {path.parent.name: path.parent for path in sorted(STUDIES.glob(f"*/{MANIFEST}"))}


def all_studies() -> list[Study]:
    """The studies that come with hydrorun, in the order of their names."""
    return [Study.load(folder) for folder in _bundled_folders().values()]


def find_studies(names: Sequence[str]) -> list[Study]:
    """The studies that some names stand for, each once; with no names, all that are bundled.

    A name is that of a study, the start of several such as `zakhrouf`, `all`, or a folder that holds a study.yaml.
    """
    bundled = _bundled_folders()
    found: dict[str, Study] = {}
    for name in names or ["all"]:
        word = name.casefold()
        folders = [folder for key, folder in bundled.items() if word in ("all", key) or key.startswith(f"{word}-")]
        if not folders and (Path(name[:_LONGEST_PATH]) / MANIFEST).is_file():
            folders = [Path(name)]
        if not folders:
            hint = did_you_mean(name, [*bundled, *(key.partition("-")[0] for key in bundled)])
            raise InputError(f"There is no study '{name}'.{hint} Run hydrorun reproduce alone to list them.")
        found |= {study.name: study for study in map(Study.load, folders)}
    return list(found.values())
