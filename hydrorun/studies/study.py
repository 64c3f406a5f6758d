"""A study's folder: its manifest, its models and its published figures."""

import csv
import re
from collections.abc import Sequence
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


@dataclass(frozen=True)
class Model:
    """One row of models.csv."""

    name: str
    record: str
    spec: str
    overrides: dict[str, Any]


@dataclass(frozen=True, eq=False)
class Study:
    folder: Path
    manifest: Manifest

    @classmethod
    def load(cls, folder: Path) -> "Study":
        path = folder / MANIFEST
        document = Document.parse(_text(path), str(path))
        with Origin(str(path), document.lines).locating():
            return cls(folder, Manifest.model_validate(document.value))

    @property
    def name(self) -> str:
        return self.folder.resolve().name

    def budget_name(self, asked: str) -> str:
        larger = [name for name in BUDGETS[BUDGETS.index(asked) :] if name in self.manifest.budgets]
        if not larger:
            raise InputError(f"{self.folder / MANIFEST}: there is no {asked} budget. Add one under budgets.")
        return larger[0]

    def budget(self, asked: str) -> Budget:
        return self.manifest.budgets[self.budget_name(asked)]

    @cached_property
    def models(self) -> list[Model]:
        path, models = self.folder / "models.csv", []
        for line, row in enumerate(_rows(path, "model", "record", "spec"), start=2):
            name, record, spec = row.pop("model"), row.pop("record"), row.pop("spec")
            if record not in self.manifest.records:
                choices = listed(self.manifest.records, "or")
                raise InputError(f"{path}, line {line}: there is no record '{record}'. Write {choices}.")
            cells = {key: Document.parse(cell, f"{path}, line {line}").value for key, cell in row.items() if cell}
            models.append(Model(name, record, spec, cells))
        return models

    @property
    def families(self) -> dict[str, list[str]]:
        """The names of each family's models."""
        patterns = self.manifest.families.items()
        named = {label: [model.name for model in self.models if matches(model.name, each)] for label, each in patterns}
        return named or {model.name: [model.name] for model in self.models}

    def published(self, table: PaperTable) -> pd.DataFrame:
        """As printed: every cell but the horizon is text."""
        path = self.folder / "published" / f"table-{table.number}.csv"
        rows, names = _rows(path, "model", "horizon"), {model.name for model in self.models}
        for line, row in enumerate(rows, start=2):
            if row["model"] not in names or not row["horizon"].isdecimal():
                raise InputError(f"{path}, line {line}: give a model from models.csv, and a whole horizon.")
            for heading in filter(FIGURE.fullmatch, row):
                if not re.fullmatch(r"(-?\d*\.?\d+)?", row[heading]):
                    raise InputError(f"{path}, line {line}: {heading} is not a number. Correct it, or leave it empty.")
        return pd.DataFrame(rows).astype({"horizon": int})

    @cached_property
    def figures(self) -> dict[tuple[str, int, str, str], float]:
        """Every published score, by model, horizon, phase and metric."""
        values: dict[tuple[str, int, str, str], float] = {}
        for table in self.manifest.tables:
            for row in self.published(table).to_dict("records"):
                for heading, cell in row.items():
                    if cell and (found := FIGURE.fullmatch(str(heading))):
                        values.setdefault((row["model"], row["horizon"], found[1], found[2]), float(cell))
        return values


def _text(path: Path) -> str:
    try:
        return path.read_text(encoding="utf-8-sig")
    except (OSError, ValueError):
        raise InputError(f"{path}: missing, or not UTF-8 text. A study needs this file.") from None


def _rows(path: Path, *required: str) -> list[dict[str, str]]:
    rows = list(csv.DictReader(_text(path).splitlines(), restval="", restkey=""))
    if not rows or not set(required) <= set(rows[0]) or any("" in row for row in rows):
        raise InputError(f"{path}: needs the columns {listed(required)}, and rows no longer than the heading.")
    return rows


def all_studies() -> list[Study]:
    return [Study.load(path.parent) for path in sorted(STUDIES.glob(f"*/{MANIFEST}"))]


def find_studies(names: Sequence[str]) -> list[Study]:
    """Each is a study, the start of several such as `zakhrouf`, `all`, or a folder that holds a study.yaml."""
    known, found = {study.name: study for study in all_studies()}, dict[str, Study]()
    for name in names or ["all"]:
        word = name.casefold()
        named = [study for key, study in known.items() if word in ("all", key) or key.startswith(f"{word}-")]
        if not named and (Path(name[:4000]) / MANIFEST).is_file():
            named = [Study.load(Path(name))]
        if not named:
            hint = did_you_mean(name, [*known, *(key.partition("-")[0] for key in known)])
            raise InputError(f"There is no study '{name}'.{hint} Run hydrorun reproduce alone to list them.")
        found |= {study.name: study for study in named}
    return list(found.values())
