"""An experiment's outcome to the files of a run folder."""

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
from hydrorun.network.weights import weights_of
from hydrorun.stations.record import Source
from hydrorun.store import layout
from hydrorun.store.checksums import checksum, checksums_of
from hydrorun.store.folder import Draft, slug
from hydrorun.store.run import StoredRun
from hydrorun.store.tables import write_table
from hydrorun.store.writing import replace_text, write_json
from hydrorun.version import VERSION

_LIBRARIES = ("torch", "numpy", "pandas", "PyWavelets")


def write_outcome(draft: Draft, outcome: Outcome) -> StoredRun:
    """Write the spec, data, tables and model. The rest is derived from the run that this returns, run.json last."""
    folder, spec = draft.path, outcome.spec.plain()
    files = _copy_files(folder, outcome)
    if outcome.config:
        write_config(folder, _pointing_at(files, spec), layout.WINNER)
    write_config(folder, _pointing_at(files, outcome.config or spec))
    for name, table in outcome.tables.items():
        write_table(table, folder / f"{name}.csv")
    if outcome.rules:
        write_json(folder / layout.RULES, outcome.rules, indent=None)
    model = deepcopy(outcome.model)
    for part in model.get("parts") or [model]:
        part["spec"] = _pointing_at(files, part["spec"])
    write_json(folder / layout.MODEL, {"format": layout.FORMAT, **model})
    arrays = {name: np.ascontiguousarray(array) for name, array in outcome.arrays.items()}
    (folder / layout.ARRAYS).write_bytes(safetensors.numpy.save(arrays))
    draft.info |= (
        outcome.facts.plain()
        | files
        | {
            "versions": {"hydrorun": VERSION, "python": platform.python_version()}
            | {n: version(n) for n in _LIBRARIES},
            "rows": {name: len(table) for name, table in outcome.tables.items()},
            "checksums": checksums_of(folder),
        }
    )
    return StoredRun(folder, draft.info)


def write_config(folder: Path, config: dict[str, Any], name: str = layout.CONFIG) -> None:
    replace_text(
        folder / name, yaml.safe_dump(config, sort_keys=False, allow_unicode=True, default_flow_style=None, width=100)
    )


def _copy_files(folder: Path, outcome: Outcome) -> dict[str, Any]:
    """Keep the files as they were read. Returns what run.json says of them, by kind."""
    shutil.rmtree(folder / layout.DATA, ignore_errors=True)  # left by an attempt that is being resumed
    (folder / layout.DATA).mkdir()
    files: dict[str, Any] = {"data": [_copy(folder, source, "-joined") for source in outcome.sources]}
    if outcome.archive:
        files["archive"] = _copy(folder, outcome.archive, "-forecasts")
    if (network := outcome.spec.network) and network.weights:
        path = weights_of(network).path
        files["own_weights"] = _copy(folder, Source(path.name, path.read_bytes()), "-pretrained")
    return files


def _copy(folder: Path, source: Source, if_taken: str) -> dict[str, str]:
    name = Path(source.name)
    stem, suffix = slug(name.stem), f".{slug(name.suffix)}" if name.suffix else ""
    while (folder / layout.DATA / f"{stem}{suffix}").exists():
        stem += if_taken
    copy = f"{layout.DATA}/{stem}{suffix}"
    (folder / copy).write_bytes(source.content)
    return {"file": source.name, "copy": copy, "sha256": checksum(source.content)}


def _pointing_at(files: dict[str, Any], config: dict[str, Any]) -> dict[str, Any]:
    """The spec with the run's copies in the place of its files."""
    config = deepcopy(config)
    for entry, section in zip(files["data"], [config["data"], *config["data"]["join"]], strict=True):
        if section["path"]:  # a generated record has none
            section["path"] = entry["copy"]
    if "archive" in files:
        config["future"]["archive"] = files["archive"]["copy"]
    if "own_weights" in files:
        (config["model"].get("pretrained") or config["model"])["weights"] = files["own_weights"]["copy"]
    return config
