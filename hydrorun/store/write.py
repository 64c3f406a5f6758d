"""An experiment's outcome to the files of a run folder."""

import hashlib
import platform
import shutil
from copy import deepcopy
from importlib.metadata import version
from pathlib import Path
from typing import Any

import numpy as np
import safetensors.numpy
import yaml

from hydrorun.evaluation.outcome import Outcome
from hydrorun.store import layout
from hydrorun.store.folder import Draft, replace_text, slug, write_json
from hydrorun.store.run import Run
from hydrorun.store.tables import write_table
from hydrorun.version import VERSION

_LIBRARIES = ("torch", "numpy", "pandas", "PyWavelets")


def write_outcome(draft: Draft, outcome: Outcome) -> Run:
    """Write the spec, data, tables and model. The rest is derived from the run that this returns, run.json last."""
    folder, spec = draft.path, outcome.spec.plain()
    data = _copy_data(folder, outcome, spec)
    paths = {key: spec["data"][key] for key in ("path", "join")}
    if search := outcome.config:
        write_config(folder, spec, layout.WINNER)
        write_config(folder, search | {"data": search["data"] | paths})
    else:
        write_config(folder, spec)
    for name, table in outcome.tables.items():
        write_table(table, folder / f"{name}.csv")
    if outcome.rules:
        write_json(folder / layout.RULES, outcome.rules, indent=None)
    model = deepcopy(outcome.model)
    for part in model.get("parts") or [model]:
        part["spec"]["data"] |= paths
    write_json(folder / layout.MODEL, {"format": layout.FORMAT, **model})
    arrays = {name: np.ascontiguousarray(array) for name, array in outcome.arrays.items()}
    (folder / layout.ARRAYS).write_bytes(safetensors.numpy.save(arrays))
    draft.info |= outcome.facts | {
        "data": data,
        "versions": {"hydrorun": VERSION, "python": platform.python_version()} | {n: version(n) for n in _LIBRARIES},
        "rows": {name: len(table) for name, table in outcome.tables.items()},
    }
    return Run(folder, draft.info)


def write_config(folder: Path, config: dict[str, Any], name: str = layout.CONFIG) -> None:
    replace_text(
        folder / name, yaml.safe_dump(config, sort_keys=False, allow_unicode=True, default_flow_style=None, width=100)
    )


def _copy_data(folder: Path, outcome: Outcome, config: dict[str, Any]) -> list[dict[str, str]]:
    """Keep the station files as they were read, and point `config` at the copies."""
    shutil.rmtree(folder / layout.DATA, ignore_errors=True)  # left by an attempt that is being resumed
    (folder / layout.DATA).mkdir()
    entries = []
    for source, section in zip(outcome.sources, [config["data"], *config["data"]["join"]], strict=True):
        name = Path(source.name)
        stem, suffix = slug(name.stem), f".{slug(name.suffix)}" if name.suffix else ""
        while (folder / layout.DATA / f"{stem}{suffix}").exists():
            stem += "-joined"
        copy = f"{layout.DATA}/{stem}{suffix}"
        (folder / copy).write_bytes(source.content)
        if section["path"]:  # a generated record has none
            section["path"] = copy
        entries.append({"file": source.name, "copy": copy, "sha256": hashlib.sha256(source.content).hexdigest()})
    return entries
